//! Experiment files to checked plans.
