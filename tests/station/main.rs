//! The commands on a site and its schedule, run as an operator would.

mod launcher;
mod schedule;
mod site;
