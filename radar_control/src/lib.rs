//! Plans to timed sequences.
