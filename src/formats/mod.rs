//! Bytes to data and back, one file a format.
