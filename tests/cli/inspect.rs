//! `skyglass inspect`.

use serde_json::{Value, json};

use crate::workspace::Workspace;

fn inspect(workspace: &Workspace, flags: &str) -> Value {
    serde_json::from_str(&workspace.succeeds(&format!("inspect mt.fasta {flags}")).stdout).unwrap()
}

#[test]
fn it_counts_sequences_and_sites() {
    let workspace = Workspace::new();
    let found = inspect(&workspace, "--json");
    assert_eq!(found["names"], json!(["a_2010", "b_2008", "c_2005", "d_2001", "e_2000"]));
    assert_eq!([&found["sites"], &found["segregating_sites"], &found["dates"]], [&json!(24), &json!(5), &json!({})]);
    assert!(workspace.succeeds("inspect mt.fasta").stdout.contains("5 sequences of 24 sites"));
}

#[test]
fn it_reads_dates_from_a_table_or_the_names() {
    let workspace = Workspace::new();
    workspace
        .write("dates.csv", "name,date\ne_2000,1990.25\nd_2001,1991.5\nc_2005,1992.5\nb_2008,1993.5\na_2010,1994.75\n");
    let dates = &inspect(&workspace, "--dates dates.csv --json")["dates"];
    assert_eq!([&dates["a_2010"], &dates["e_2000"]], [1994.75, 1990.25]);
    assert_eq!(inspect(&workspace, "--dates names --json")["dates"]["c_2005"].as_f64().unwrap().floor(), 2005.0);
}

fn json_of(workspace: &Workspace, arguments: &str) -> Value {
    serde_json::from_str(&workspace.succeeds(&format!("inspect {arguments} --json")).stdout).unwrap()
}

#[test]
fn it_runs_the_data_check() {
    let workspace = Workspace::new();
    workspace.write("mt.fasta", ">a\nACGTACGT\n>b\nACGTACGA\n>poor\nNNNNN--A\n");
    assert!(workspace.succeeds("inspect mt.fasta").stderr.contains("missing in \"poor\""));
}

#[test]
fn it_describes_trees_and_traces_that_are_cut_off() {
    let workspace = Workspace::new();
    workspace.write("run.trees", "((a:1,b:0.5):2,c:3);\n((a:1,b:0.5):3,c:4);\n((a:1,b:0.");
    workspace.write("run.log", "state\tposterior\n0\t-3\n10\t-1\n20\t-2");
    let (trees, trace) = (json_of(&workspace, "run.trees"), json_of(&workspace, "run.log"));
    assert_eq!([&trees["heights"], &trees["tip_ages"]], [&json!([3.0, 4.0]), &json!([0.0, 0.5, 0.0])]);
    assert_eq!([&trace["last_state"], &trace["columns"][0]["mean"]], [10.0, -2.0]);
    assert!(trees["warnings"][0].as_str().unwrap().starts_with("run.trees, line 3: The file ends inside a tree"));
    assert!(trace["warnings"][0].as_str().unwrap().starts_with("run.log, line 4: The file ends inside a row"));
}
