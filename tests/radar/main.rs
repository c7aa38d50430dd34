//! The whole radar, run as the real program on the simulator or a replay, and judged by its files and its status.

mod bad_input;
mod closed_loop;
mod data;
mod faults;
mod full_disk;
mod kills;
mod lifecycle;
mod products;
mod replay;
mod schedule;
mod search;
mod usrp;
