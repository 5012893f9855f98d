//! The `skyglass` command, run as a user would run it.

mod bad_input;
mod inspect;
mod results;
mod workspace;
