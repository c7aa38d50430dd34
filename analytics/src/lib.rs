//! Post-processing of SuperDARN data.
