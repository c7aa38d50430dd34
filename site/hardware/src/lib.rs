//! SuperDARN hardware tables.
