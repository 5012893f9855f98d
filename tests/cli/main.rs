//! The `skyglass` command, run as a user would run it.

mod awkward;
mod bad_input;
mod combine;
mod convert;
mod inputs;
mod inspect;
mod library;
mod many_loci;
mod models;
mod postprocess;
mod results;
mod resume;
mod samples;
mod simulate;
mod summarise;
mod workspace;
