//! The commands on coordinates and boundaries, run as users run them.

mod boundaries;
mod convert;
mod coordinates;
mod luminosity;
mod sheet;
mod tables;
