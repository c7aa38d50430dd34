//! Averaging, file rotation and crash safety.
