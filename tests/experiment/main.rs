//! The commands on experiments, beams and arrays, run as users run them.

mod arrays;
mod beams;
mod check;
mod fits;
mod patterns;
mod tables;
