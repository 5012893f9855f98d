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
