//! Experiment files in, plans or refusals out.

mod reference;
