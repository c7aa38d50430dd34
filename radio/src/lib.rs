//! The driver and its radios.
