//! The logs of runs.

#![no_main]

use skyglass_fuzz::formats::{Trace, read_trace};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(Trace { names, columns }) = read_trace("in", bytes, &mut Vec::new()) {
        assert!(names.len() == columns.len() && !columns[0].is_empty());
        assert!(columns.iter().all(|column| column.len() == columns[0].len()));
    }
});
