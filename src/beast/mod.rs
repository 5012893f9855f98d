//! Working with BEAST: reading its XML and the results of its runs, and writing an analysis as its XML. See
//! `docs/reference/beast.md`.

pub mod convert;
pub mod import;
pub mod xml;
