//! Files as people save them must give what a clean file gives, or a refusal that names the cause.

mod alignments;
mod containers;
mod cut_off;
mod dates;
mod manifest;
mod round_trips;
mod trees;

use std::fmt::Debug;
use std::ops::ControlFlow;

use super::*;
use crate::data::{Alignment, Bases, NamedGenealogy};
use crate::error::{Result, Warning};

fn data(path: &str) -> Vec<u8> {
    std::fs::read(format!("{}/tests/data/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

fn read(bytes: impl AsRef<[u8]>) -> Result<Alignment> {
    read_alignment("in", bytes.as_ref(), &mut Vec::new())
}

fn alignment(rows: &[(&str, &str)]) -> Alignment {
    let bases = |text: &str| text.chars().map(|symbol| Bases::from_symbol(symbol).unwrap()).collect();
    let (names, sequences): (_, Vec<_>) = rows.iter().map(|(name, text)| (name.to_string(), bases(text))).unzip();
    Alignment::from_rows(names, sequences)
}

#[track_caller]
fn assert_refused<T: Debug>(result: Result<T>, words: &str) {
    let message = result.expect_err(words).to_string();
    assert!(message.contains(words), "{words:?} is not in {message:?}");
}
