//! From the analysis file to a validated model with every default filled in.

pub mod spec;

pub use spec::Analysis;
