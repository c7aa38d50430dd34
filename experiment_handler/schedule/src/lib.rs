//! Schedule files and their timelines.
