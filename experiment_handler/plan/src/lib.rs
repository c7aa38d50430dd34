//! What a checked experiment will do.
