//! The commands on coordinates and boundaries, run as users run them.

mod convert;
mod coordinates;
mod sheet;
mod tables;
