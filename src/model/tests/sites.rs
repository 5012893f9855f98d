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
    assert_eq!(found.partitions.raw[0].patterns.row(0), found.partitions.raw[0].patterns.row(2));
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

#[test]
fn partitions_can_have_a_clock_each_and_one_can_carry_the_rate() {
    let keys = "partitions = 'codons-12-3'\nrate = 0.5\nrate_partition = 'codon3'\nclock = { model = 'relaxed-gamma', linked = false }";
    let found = with("x.fasta", keys).unwrap();
    assert!(
        ["rate_sigma.x.codon12", "rate_cv.x.codon3", "mean_rate.x"].iter().all(|name| names(&found).contains(name))
    );
    let mut values = found.typical_values();
    values[found.partitions.raw[1].weight.unwrap()] *= 2.0;
    values.multipliers.raw[0] = Some([[3.0; 5], [1.0; 5]].concat().into());
    let rates = [0, 1].map(|id| found.partition_rates(id.into(), &values).of(2));
    assert!((rates[0] - 0.75).abs() < 1e-12 && (rates[1] - 0.5).abs() < 1e-12, "{rates:?}");
    assert!(with("x.fasta", &keys.replace("codon3", "3")).err().unwrap().remedy.ends_with("codon12, codon3"));
}

#[test]
fn tim_and_tvm_tie_their_rates() {
    for (name, pattern) in [("tim", [0, 1, 2, 2, 4, 0]), ("tvm", [0, 1, 2, 3, 1, 5])] {
        let exchange =
            with("x.fasta", &format!("substitution = {{ model = '{name}' }}")).unwrap().substitutions.raw[0].exchange;
        assert_eq!(exchange.map(|id| exchange.iter().position(|&other| other == id).unwrap()), pattern);
    }
    assert!(with("x.fasta", "substitution = { model = 'tvm', exchange = { AG = 2 } }").is_err());
}

#[test]
fn clades_are_logged_and_faulty_ones_refused() {
    let clade = |name: &str, samples: &str, rest: &str| {
        format!("[[locus.clade]]\nname = '{name}'\nsamples = [{samples}]\n{rest}\n")
    };
    let dated = clade("ab", "'a', 'b'", "age = { uniform = { min = 5, max = 6 } }");
    let found = with("x.fasta", &dated).unwrap();
    assert!(names(&found).contains(&"tmrca.ab") && found.time.unit == crate::data::TimeUnit::Years);
    for (keys, cause) in [
        (clade("ab", "'a', 'z'", ""), "not one of the locus's samples"),
        (clade("ab", "'a', 'a'", ""), "fewer than two"),
        (dated.clone() + &clade("bc", "'b', 'c'", ""), "cannot both be monophyletic"),
        (dated.clone() + &clade("ab", "'a', 'b', 'c'", ""), "another clade"),
        (format!("root_age = {{ uniform = {{ min = 1, max = 4 }} }}\n{dated}"), "younger than one of its descendants"),
    ] {
        let error = with("x.fasta", &keys).err().unwrap();
        assert!(error.cause.contains(cause), "{error}");
    }
}
