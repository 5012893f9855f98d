//! `skyglass simulate` and `skyglass study`.

use crate::workspace::Workspace;

const SMALL: &str =
    "[history]\nages = [0, 400]\nsizes = [2000, 100]\n[[locus]]\nsamples = 6\nsites = 300\nrate = 1e-4\n";

#[test]
fn a_preset_is_ready_to_run_and_its_scenario_repeats_it() {
    let workspace = Workspace::new();
    workspace.succeeds("simulate --preset constant-four-loci --out data");
    workspace.succeeds("simulate data/scenario.toml --out again");
    for name in ["nuc3.fasta", "mt.fasta", "mt.true.nwk", "truth.json"] {
        assert!(workspace.read(&format!("data/{name}")) == workspace.read(&format!("again/{name}")), "{name}");
    }
    workspace.refuses("simulate --preset constant-four-loci --out data --seed 1", &["--force"]);
    workspace.succeeds("simulate --preset constant-four-loci --out data --seed 1 --force");
    workspace.succeeds("run data/analysis.toml --out out --seed 1 --sweeps 300 --chains 2");
    let [lower, upper] = ["cpd_lower", "cpd_upper"].map(|column| workspace.column("out/skyline.tsv", column)[60]);
    assert!(15_000.0 < lower && upper < 160_000.0, "the band runs from {lower} to {upper}, and the truth is 50,000");
}

#[test]
fn a_faulty_scenario_is_refused_by_its_key() {
    let workspace = Workspace::new();
    for (from, to, words) in [
        ("[0, 400]", "[400, 0]", "[history] ages"),
        ("[2000, 100]", "[2000]", "[history] sizes"),
        ("samples = 6", "samples = 1", "number 1, samples"),
        ("samples = 6", "sample = 6", "Did you mean `samples`?"),
        ("rate = 1e-4", "rate = 1e-4\nname = '../up'", "name"),
        ("sites = 300", "sites = 4000000000", "200 million"),
    ] {
        workspace.write("s.toml", &SMALL.replace(from, to));
        workspace.refuses("simulate s.toml --out data", &["s.toml", words]);
    }
}

#[test]
fn a_study_finds_that_more_loci_narrow_the_band_and_show_the_change() {
    let workspace = Workspace::new();
    workspace.write("s.toml", SMALL);
    workspace.refuses("study s.toml --vary loci --values 4,2 --out out", &["out of order"]);
    workspace.succeeds("study s.toml --vary loci --values 1,12 --replicates 9 --fixed-trees --seed 1 --out out");
    let [size, power] = ["interval_size", "power"].map(|column| workspace.column("out/study.tsv", column));
    assert!(size[1] < 0.5 * size[0] && power[1] > power[0], "{size:?}, {power:?}");
    let mut errors: Vec<f64> = workspace.column("out/replicates.tsv", "error").into_iter().step_by(2).collect();
    errors.sort_by(f64::total_cmp);
    assert_eq!(workspace.column("out/study.tsv", "error")[0], errors[4]);
    assert!(workspace.read("out/study.svg").contains("reject a constant size"));
    workspace.refuses("study s.toml --out out", &["study.tsv", "--force"]);
}
