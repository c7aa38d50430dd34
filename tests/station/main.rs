//! The commands on a site and its schedule, run as an operator would.

mod doctor;
mod launcher;
mod schedule;
mod site;
