//! Properties over the whole polar cap, the cases that ocbpy gets wrong, and damaged files.

mod coordinates;
mod files;
mod images;
