//! BEAST's XML as input.

use crate::workspace::{Workspace, shared, test_data};

#[test]
fn a_beast_file_runs_as_its_conversion_does_and_substitutes_need_approval() {
    let workspace = Workspace::new();
    workspace.copy(&test_data("beast/xml/study-2.xml"));
    workspace.succeeds("run study-2.xml --out direct --seed 1 --chains 1 --sweeps 20");
    workspace.succeeds("convert study-2.xml --out converted");
    workspace.succeeds("run converted/analysis.toml --out later --seed 1 --chains 1 --sweeps 20");
    assert_eq!(workspace.read("direct/chain-1.log"), workspace.read("later/chain-1.log"));
    assert!(workspace.succeeds("inspect study-2.xml").stdout.contains("6 sequences"));

    workspace.write("other.xml", &workspace.read("study-2.xml").replace("\"BayesianSkyline\"", "\"BICEPS\""));
    workspace.refuses("run other.xml --out none", &["other.xml", "BICEPS", "--approximate"]);
    workspace.refuses("convert other.xml --out none", &["BICEPS"]);
    workspace.succeeds("run other.xml --out accepted --approximate --chains 1 --sweeps 20");
    let methods = "other.xml, with these differences. The Bayesian skyline, with 2 groups, takes the place of BICEPS.";
    assert!(workspace.read("accepted/report.html").contains(methods));
}

#[test]
#[cfg_attr(not(has_shared_data), ignore = "needs ../shared")]
fn published_files_run_or_are_refused_for_the_right_reason() {
    let refused = [
        ("dengue-template", "template"),
        ("ebola-sampled-ancestors", "sampled ancestors"),
        ("outbreaks-plates", "several trees"),
    ];
    let exact = [
        "bison-skygrid",
        "butterfly-ebsp",
        "ebola",
        "h1n1-skyline",
        "h3n2-bdsky",
        "hcv-skyride",
        "rsv-codons",
        "treponema",
        "zika",
        "zika-florida",
    ];
    let index = std::fs::read_to_string(shared("published/index.tsv")).unwrap();
    for name in index.lines().skip(1).filter_map(|row| row.split('\t').next()) {
        let workspace = Workspace::new();
        workspace.copy(&shared(&format!("published/{name}.xml.gz")));
        let command = format!("run {name}.xml.gz --out out --seed 1 --chains 1 --sweeps 2");
        if let Some((_, reason)) = refused.iter().find(|(other, _)| *other == name) {
            workspace.refuses(&format!("{command} --approximate"), &[reason]);
        } else if exact.contains(&name) {
            workspace.succeeds(&command);
        } else {
            workspace.refuses(&command, &["Line ", "--approximate"]);
            workspace.succeeds(&format!("{command} --approximate"));
        }
    }
}
