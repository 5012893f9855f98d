//! Chains that run apart, and are joined.

use crate::workspace::{FASTA, Workspace};

const FILES: [&str; 6] =
    ["chain-1.log", "chain-3.log", "chain-2.mt.trees", "skyline.tsv", "summary.json", "analysis.toml"];

#[track_caller]
fn assert_same(workspace: &Workspace, one: &str, other: &str) {
    for file in FILES {
        assert!(workspace.read(&format!("{one}/{file}")) == workspace.read(&format!("{other}/{file}")), "{file}");
    }
}

#[test]
fn slow_chains_run_apart_equal_one_run_even_if_one_fell_short() {
    let workspace = Workspace::new();
    workspace.succeeds("run mt.fasta --seed 5 --sweeps 1100 --chains 3 --out whole");
    workspace.succeeds("run mt.fasta --seed 5 --sweeps 1100 --only-chains 3,1 --out a");
    workspace.succeeds("run mt.fasta --seed 5 --sweeps 300 --only-chains 2 --out b");
    assert!(workspace.read("a/chain-3.log") == workspace.read("whole/chain-3.log"));
    assert!(workspace.succeeds("combine a b/run.skyglass --out joined").stderr.contains("from 300 sweeps to 1100"));
    assert_same(&workspace, "whole", "joined");
}

#[test]
fn runs_of_different_seeds_join_and_can_be_repeated() {
    let workspace = Workspace::new();
    workspace.succeeds("run mt.fasta --seed 1 --chains 2 --ess 50 --out a");
    workspace.succeeds("run mt.fasta --seed 2 --chains 1 --ess 50 --out b");
    workspace.succeeds("combine a b --out joined");
    assert!(workspace.read("joined/chain-3.log").starts_with(&workspace.read("b/chain-1.log")));
    workspace.succeeds("run joined/analysis.toml --out again");
    assert_same(&workspace, "joined", "again");
    workspace.refuses("combine joined b --out none", &["b: the same chain, 1 of seed 2, is in joined"]);
}

#[test]
fn other_data_other_settings_and_a_repeated_chain_are_refused() {
    let workspace = Workspace::new();
    workspace.write("other/mt.fasta", &FASTA.replace("AAAG", "AAAC"));
    workspace.succeeds("run mt.fasta --sweeps 5 --seed 1 --rate 1e-3 --out a");
    workspace.succeeds("run other/mt.fasta --sweeps 5 --seed 2 --rate 1e-3 --out data");
    workspace.succeeds("run mt.fasta --sweeps 5 --seed 2 --rate 2e-3 --out rate");
    workspace.refuses("combine a data --out none", &["data: its data are not those of a"]);
    workspace.refuses("combine a rate --out none", &["locus.1.rate"]);
    workspace.refuses("combine a a --out none", &["the same chain"]);
    workspace.refuses("combine a --out a --force", &["would replace this run"]);
    workspace.refuses("run mt.fasta --only-chains 2,2 --out none", &["--only-chains", "repeated"]);
    assert!(!workspace.path("none").exists());
}
