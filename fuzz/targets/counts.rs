//! The counts of haplotypes, in an alignment's own file and in a table.

#![no_main]

use skyglass_fuzz::formats::{expand, own_counts, read_alignment, read_count_table};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let read = |bytes| read_alignment("in", bytes, &mut Vec::new());
    let (haplotypes, counts) = match read(bytes) {
        Ok(own) => (own.clone(), own_counts("in", bytes, &own.names)),
        Err(_) => {
            let two = read(b">a\nAC\n>b c\nAG\n").unwrap();
            (two.clone(), read_count_table("in", bytes, &two.names, &mut Vec::new()))
        }
    };
    let Ok(counts) = counts else { return };
    if let Ok(individuals) = expand(&haplotypes, &counts) {
        let names: std::collections::BTreeSet<_> = individuals.alignment.names.iter().collect();
        assert_eq!(names.len(), counts.iter().map(|one| one.count as usize).sum());
    }
});
