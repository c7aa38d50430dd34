//! `classify` and the live page, as their users meet them.

mod classify;
mod page;
