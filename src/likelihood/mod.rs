//! The probability of sequences on a genealogy.
