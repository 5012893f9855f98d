//! The crate's interface, beside the command line.

use std::ops::ControlFlow;

use crate::workspace::{FASTA, Workspace};

#[test]
fn the_library_gives_the_commands_results_and_can_be_stopped() {
    let (workspace, files) = (Workspace::new(), [("mt.fasta".to_owned(), FASTA.into())].into());
    let analysis = |sweeps: u64| format!("[[locus]]\nfile = 'mt.fasta'\n[run]\nseed = 3\nsweeps = {sweeps}");
    workspace.succeeds("run mt.fasta --seed 3 --sweeps 150 --out out");
    let results = skyglass::run(&analysis(150), &files, |_| ControlFlow::Continue(())).unwrap();
    assert!(results["skyline.tsv"] == workspace.read("out/skyline.tsv").as_bytes());

    let stopped = skyglass::run(&analysis(1 << 40), &files, |_| ControlFlow::Break(())).unwrap();
    assert!(String::from_utf8_lossy(&stopped["summary.json"]).contains(r#""ending": "stopped""#));
    let error = skyglass::run("[[locus]]\nfile = 'x.fasta'", &files, |_| ControlFlow::Continue(())).unwrap_err();
    assert_eq!(error.place, "x.fasta");
}

#[test]
fn completions_know_the_flags() {
    assert!(Workspace::new().succeeds("completions bash").stdout.contains("--only-chains"));
}
