//! The files of many loci: ipyrad, Stacks, BPP, G-PhoCS and VCF.

#![no_main]

use skyglass_fuzz::formats::{Choice, Layout, Multilocus, VcfOptions};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let Some(layout) = Layout::of(bytes) else { return };
    for total_sites in [None, Some(100)] {
        let mut options = VcfOptions { total_sites, ..VcfOptions::default() };
        let Ok(file) = Multilocus::open(layout, "in", bytes, &mut options, &mut Vec::new()) else { continue };
        let [individuals, loci] = [&file.individuals, &file.loci].map(|names| names.iter().take(50).cloned().collect());
        let choice = Choice { individuals: &individuals, loci: &loci, forgets_phase: false };
        for locus in file.read(&choice, &mut Vec::new()).unwrap_or_default() {
            assert!(locus.alignment.rows().flatten().all(|bases| (1..16).contains(&bases.0)));
        }
    }
});
