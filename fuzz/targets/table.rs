//! Sample tables as text, and the dates in them.

#![no_main]

use skyglass_fuzz::check_table;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| check_table(bytes));
