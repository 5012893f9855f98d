//! Decoding, detection, every format of alignment, and charsets.

#![no_main]

use skyglass_fuzz::formats::{Charsets, FileKind, read_alignment, sniff};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let kind = sniff("in", bytes);
    let Ok(alignment) = read_alignment("in", bytes, &mut Vec::new()) else { return };
    assert_eq!(kind, FileKind::Alignment);
    assert!(
        alignment.names.len() > 1 && alignment.names.len() == alignment.differences().len() && alignment.sites() > 0
    );

    assert!(alignment.rows().flatten().all(|bases| (1..16).contains(&bases.0)));
    if let Ok(sets) = Charsets::read("in", bytes, &mut Vec::new()) {
        let loci = sets.loci(&sets.names(), &mut Vec::new()).unwrap_or_default();
        assert!(loci.iter().map(|locus| locus.sites()).sum::<usize>() <= alignment.sites());
    }
});
