//! The simulator against theory and against msprime.
