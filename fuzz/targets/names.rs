//! Dates in names, given a name a line.

#![no_main]

use skyglass_fuzz::check_dates;
use skyglass_fuzz::formats::DateSource;

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let names: Vec<String> = String::from_utf8_lossy(bytes).lines().map(String::from).collect();
    check_dates(DateSource::Names, &names);
});
