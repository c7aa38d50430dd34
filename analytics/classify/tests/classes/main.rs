//! Classification against the published program's output, and on made-up echoes.

mod made_up;
mod published;
