//! Working with BEAST: reading the results of its runs, and writing an analysis as its XML. See `docs/beast.md`.

pub mod import;
pub mod xml;
