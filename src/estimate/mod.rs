//! Quick estimates that need no chain.
