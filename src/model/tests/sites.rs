//! Partitions and constant sites.

use super::{model, names};
use crate::model::Model;

/// Frame 1 has a stop codon.
const CODING: &str = ">a\nCATGCTAAATAAGGGCCCAAA\n>b\nCATGCTAAATAAGGGCCTAAA\n>c\nCATGCTGAATAAGGGCCCAAA\n";
const NEXUS: &str = "#NEXUS\nbegin data; dimensions ntax=2 nchar=6; format datatype=dna; matrix\na ACGTAC\nb ACGTAA\n; end;\n\
    begin sets; charset one = 1-2; charset two = 3-6; end;";

fn with(file: &str, keys: &str) -> crate::error::Result<Model> {
    let files = [("x.fasta", CODING), ("x.nex", NEXUS), ("more.fasta", ">c\nAAT\n>a\nAAC\n")];
    let first = model(&format!("[[locus]]\nfile = '{file}'\n{keys}\n[run]\nseed = 1"), &files)?;
    assert_eq!(model(&first.analysis.to_toml(), &files)?.analysis, first.analysis);
    Ok(first)
}

fn sizes(model: &Model) -> Vec<(&str, f64)> {
    model.partitions.iter().map(|partition| (partition.name.as_str(), partition.patterns.sites())).collect()
}

#[test]
fn codon_positions_follow_the_frame_without_stop_codons() {
    let found = with("x.fasta", "partitions = 'codons-12-3'").unwrap();
    assert_eq!(
        (found.analysis.locus[0].reading_frame, sizes(&found)),
        (Some(2), vec![("codon12", 14.0), ("codon3", 7.0)])
    );
    assert_eq!(found.partitions.raw[0].patterns.symbols[0], found.partitions.raw[0].patterns.symbols[2]);
    assert!(["kappa.x.codon3", "relative_rate.x.codon12"].iter().all(|name| names(&found).contains(name)));
    let forced = with("x.fasta", "partitions = 'codons'\nreading_frame = 1").unwrap();
    assert!(found.warnings.is_empty() && forced.warnings[0].message.contains("set reading_frame"));
}

#[test]
fn charsets_ranges_and_files_make_partitions() {
    assert_eq!(sizes(&with("x.nex", "partitions = 'charsets'").unwrap()), [("one", 2.0), ("two", 4.0)]);
    let keys = "[[locus.partition]]\nsites = '1-6 7-.\\3'\n[[locus.partition]]\nfile = 'more.fasta'\nsubstitution = { model = 'jc' }";
    let listed = with("x.fasta", keys).unwrap();
    assert_eq!(sizes(&listed), [("part1", 11.0), ("more", 3.0)]);
    assert!(names(&listed).contains(&"kappa.x.part1") && !names(&listed).contains(&"kappa.x.more"));
    let linked = with("x.fasta", "partitions = 'codons'\nsubstitution = { linked = true }").unwrap();
    assert_eq!((linked.partitions.len(), linked.substitutions.len()), (3, 1));
}

#[test]
fn counted_constant_sites_equal_written_ones() {
    let padded: String = CODING
        .lines()
        .map(|line| format!("{line}{}\n", if line.starts_with('>') { "" } else { "AAAAACCGTT" }))
        .collect();
    let written = model("[[locus]]\nfile = 'x.fasta'", &[("x.fasta", &padded)]).unwrap();
    let counted = with("x.fasta", "constant_sites = [5, 2, 1, 2]").unwrap();
    let describe = |model: &Model| format!("{:?} {:?}", model.partitions.raw[0].patterns, model.analysis.population);
    assert_eq!(describe(&counted), describe(&written));
    assert_eq!(with("x.fasta", "total_sites = 1000").unwrap().loci.raw[0].sites(), 1_000.0);
}

#[test]
fn faulty_keys_are_refused_with_their_place() {
    for (keys, expected) in [
        ("partition = [{ sites = '1-9' }, { sites = '9-12' }]", "site 9 is in both"),
        ("partition = [{ sites = '1-99' }]", "number 1: \"1-99\" is not a range"),
        ("partition = [{ file = 'x.nex' }, { file = 'x.nex' }]", "its name is empty or taken"),
        ("partitions = 'charsets'", "defines no charsets"),
        ("partitions = 'codons'\ntotal_sites = 99", "which partition"),
        ("reading_frame = 1", "reading_frame: this key has no effect"),
        ("constant_sites = [1, 2]", "constant_sites: it has 2 numbers"),
        ("total_sites = 20", "the file alone has 21 sites"),
        ("root_age = 5", "root_age: a calibration must be a proper prior"),
        ("clock = { sigma = 1 }", "sigma: this key has no effect"),
        ("substitution = { kappa = 'ctmc-reference' }", "only for a locus's own clock rate"),
    ] {
        let message = with("x.fasta", keys).err().map(|error| error.to_string()).unwrap_or_default();
        assert!(message.contains(expected), "{keys}\ngave: {message}");
    }
}
