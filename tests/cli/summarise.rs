//! `skyglass summarise` on files that BEAST wrote.

use crate::workspace::{Workspace, shared, test_data};

#[track_caller]
fn assert_close(found: &[f64], expected: &[f64], tolerance: f64) {
    assert_eq!(found.len(), expected.len());
    for (found, expected) in found.iter().zip(expected) {
        assert!((found - expected).abs() <= tolerance * expected.abs(), "{found} is not {expected}");
    }
}

fn tutorial(files: &[&str]) -> Workspace {
    let (folder, workspace) = (shared("data/tutorial"), Workspace::new());
    files.iter().for_each(|name| workspace.copy(&folder.join(name)));
    workspace
}

#[test]
#[cfg_attr(not(has_shared_data), ignore = "needs ../shared")]
fn the_tutorials_bayesian_skyline_is_tracers() {
    let workspace = tutorial(&["hcv_coal.log", "hcv_coal_30M.log", "hcv_coal-hcv.trees.gz", "hcv_coal.tsv"]);
    workspace.succeeds("summarise hcv_coal.log hcv_coal-hcv.trees.gz --out out --youngest-sample 1993");
    // Tracer's has a title line, dates as text, and no numbers in its last row.
    let tracer = workspace.read("hcv_coal.tsv");
    let rows: Vec<Vec<&str>> = tracer.lines().skip(2).take(99).map(|row| row.split('\t').collect()).collect();
    for (ours, theirs) in [("date", 0), ("mean", 4), ("median", 5), ("cpd_upper", 6), ("cpd_lower", 7)] {
        let expected: Vec<f64> = rows.iter().map(|row| row[theirs].parse().unwrap()).collect();
        assert_close(&workspace.column("out/skyline.tsv", ours)[..99], &expected, 1e-9);
    }
    assert_eq!(workspace.json("out/summary.json")["draws"], 901);

    workspace.refuses("summarise hcv_coal.log --out none", &["hcv_coal.log", ".trees"]);
    workspace.refuses("summarise hcv_coal_30M.log hcv_coal-hcv.trees.gz --out none", &["trees.gz", "roots' ages"]);
    workspace.refuses("summarise mt.fasta --out none", &["mt.fasta", "alignment"]);
}

#[test]
#[cfg_attr(not(has_shared_data), ignore = "needs ../shared")]
fn the_tutorials_birth_death_skyline_reads_its_youngest_interval_at_age_0() {
    let workspace = tutorial(&["hcv_bdsky_30M.log"]);
    workspace.succeeds("summarise hcv_bdsky_30M.log --out out");
    let parameters = &workspace.json("out/summary.json")["parameters"];
    let median = |name: &str| parameters[name]["median"].as_f64().unwrap();
    let column = |name| workspace.column("out/skyline.tsv", name);
    let expected = ["reproductiveNumber_BDSKY_Contemp.10", "becomeUninfectiousRate_BDSKY_Contemp", "Tree.height"];
    assert_close(&[column("median")[0], column("delta_median")[0], column("age")[99]], &expected.map(median), 1e-12);
}

/// BEAST's own record of each N(t) checks the one that is rebuilt from its trace and trees.
#[test]
fn an_ebsp_log_agrees_with_the_trace_and_trees_of_its_run() {
    let workspace = Workspace::new();
    for name in ["EBSP.log", "trace.log", "one.trees", "two.trees"] {
        workspace.copy(&test_data(&format!("beast/{name}")));
    }
    workspace.succeeds("summarise EBSP.log --out alone");
    workspace.succeeds("summarise trace.log one.trees two.trees --out rebuilt");
    for column in ["age", "mean", "cpd_upper"] {
        assert_close(
            &workspace.column("rebuilt/skyline.tsv", column),
            &workspace.column("alone/skyline.tsv", column),
            1e-9,
        );
    }
    assert!(workspace.json("alone/summary.json")["prob_change"].as_f64().unwrap() > 0.1);
    workspace.refuses("summarise trace.log one.trees --out none", &["trace.log", "every locus's"]);
}
