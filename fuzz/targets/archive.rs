//! Zip archives of loci.

#![no_main]

use skyglass_fuzz::formats::{keep_inputs, unpack};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    if let Ok(Some(mut files)) = unpack("in", bytes, &mut Vec::new()) {
        assert!(files.iter().all(|(name, _)| !name.contains(['/', '\\']) && name != ".."));
        keep_inputs("in", &mut files, &mut Vec::new());
    }
});
