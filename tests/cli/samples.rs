//! Choosing the dates and the samples, and haplotypes with counts.

use serde_json::{Value, json};

use crate::workspace::{Workspace, shared, test_data};

fn inspected(workspace: &Workspace, arguments: &str) -> Value {
    serde_json::from_str(&workspace.succeeds(&format!("inspect {arguments} --json")).stdout).unwrap()
}

fn with(files: &[&str]) -> Workspace {
    let workspace = Workspace::new();
    files.iter().for_each(|name| workspace.copy(&test_data(&format!("awkward/{name}"))));
    workspace
}

#[test]
fn a_tie_is_shown_and_its_remedy_works() {
    let workspace = with(&["s02-a.fasta", "base.fasta"]);
    let ages = "s02-a.fasta --dates names --date-direction before-present";
    workspace.refuses(&format!("inspect {ages}"), &["0, 12450, 28900", "0, 60, 210", "--date-field to -1 or -2"]);
    let read = inspected(&workspace, &format!("{ages} --date-field -2"));
    assert_eq!(read["dates"]["EK3_Ura_12450_60"], -12450.0);
    assert_eq!(read["date_source"], "field 2 from the end of the names");

    let rows: String = (1..=6).map(|row| format!("elk_{row},199{row},200{row}\n")).collect();
    workspace.write("t.csv", &format!("name,year found,year seen\n{rows}"));
    workspace.refuses("inspect base.fasta --dates t.csv", &["\"year found\" (1991, 1992, 1993)", "date_column"]);
    assert_eq!(inspected(&workspace, "base.fasta --dates t.csv --date-column 3")["dates"]["elk_2"], 2002.0);
    workspace.write("a.toml", "[[locus]]\nfile = 'base.fasta'\ndates = 't.csv'\ndate_column = 'Year_found'");
    assert_eq!(inspected(&workspace, "a.toml")["date_source"], "column \"year found\" of t.csv");
}

#[test]
fn unused_dates_are_offered_with_a_flag_that_works() {
    let workspace = with(&["s17.nex"]);
    assert!(workspace.succeeds("inspect mt.fasta").stderr.contains("--dates names"));
    assert!(workspace.succeeds("inspect s17.nex").stderr.contains("--dates s17.nex"));
    let read = inspected(&workspace, "s17.nex --dates s17.nex --date-direction before-present");
    assert_eq!(read["dates"]["elk_4"], -12000.0);
}

#[test]
fn edits_and_exclusions_reach_the_run_and_its_methods() {
    let workspace = Workspace::new();
    workspace.write("t.csv", "name,date\na_2010,2010\nb_2008,?\nc_2005,2005\n");
    let locus = "[[locus]]\nfile = 'mt.fasta'\ndates = 't.csv'\nrate = 1e-2\nexclude = ['e_2000']\nedited_dates = \
                 [{ sample = 'b_2008', date = '2007' }, { sample = 'd_2001', date = '1999' }]";
    workspace.write("a.toml", locus);
    let dates = json!({ "a_2010": 2010.0, "b_2008": 2007.0, "c_2005": 2005.0, "d_2001": 1999.0 });
    assert_eq!(inspected(&workspace, "a.toml")["dates"], dates);
    workspace.succeeds("run a.toml --chains 1 --sweeps 60 --out out");
    assert_eq!(inspected(&workspace, "out/analysis.toml")["dates"], dates);
    let report = workspace.read("out/report.html");
    assert!(["b_2008 to 2007", "all samples but e_2000"].iter().all(|words| report.contains(words)));
    workspace.write("a.toml", &locus.replace("'d_2001'", "'d'"));
    workspace.refuses("inspect a.toml", &["d_2001", "no row"]);
}

/// All five spellings hold the same 32 individuals.
#[test]
fn haplotypes_give_the_diversity_of_their_individuals() {
    let workspace = with(&["s11-a.nex", "s11-b.nex", "m02.txt"]);
    let text = workspace.read("s11-b.nex");
    let rows: Vec<&str> = text.lines().filter(|line| line.starts_with('H')).map(|line| &line[4..]).collect();
    let copies = rows.iter().zip([17, 9, 1, 4, 1]).flat_map(|(row, count)| vec![row; count]);
    workspace
        .write("all.fasta", &copies.enumerate().map(|(name, row)| format!(">i{name}\n{row}\n")).collect::<String>());
    workspace
        .write("h.fasta", &rows.iter().zip(1..).map(|(row, name)| format!(">H{name}\n{row}\n")).collect::<String>());
    workspace.write("wide.csv", "Haplotype;North;South;Total\nH1;14.0;3;17\nH2;-;9;9\nH3;1;;1\nH4;2;2;4\nH5;0;1;1\n");
    workspace.write("long.tsv", "id\tpop\tn\nH1\tNorth\t14\nH1\tSouth\t3\nH2\tSouth\t9\nH3\tNorth\t1\nH4\tNorth\t2\nH4\tSouth\t2\nH5\tSouth\t1\n");
    let diversity = |arguments: &str| inspected(&workspace, arguments)["pairwise_diversity"].as_f64().unwrap();
    for arguments in ["s11-a.nex", "s11-b.nex", "m02.txt", "h.fasta --counts wide.csv", "h.fasta --counts long.tsv"] {
        assert!((diversity(arguments) - diversity("all.fasta")).abs() < 1e-12, "{arguments}");
    }
    let size = |arguments: &str| inspected(&workspace, arguments)["names"].as_array().unwrap().len();
    for arguments in ["s11-a.nex", "h.fasta --counts wide.csv", "h.fasta --counts long.tsv"] {
        assert_eq!(size(&format!("{arguments} --population South")), 15, "{arguments}");
    }
    assert_eq!(size("s11-a.nex --counts none"), 5);

    workspace.succeeds("run s11-a.nex --chains 1 --sweeps 60 --out out");
    workspace.succeeds("resume out --sweeps 80");
    assert_eq!(size("out/analysis.toml"), 32);
    workspace.write("m02.txt", &workspace.read("m02.txt").replace("h1 9", "h1 8"));
    workspace.refuses("inspect m02.txt", &["line", "SampleSize"]);
}

#[test]
#[cfg_attr(not(has_shared_data), ignore = "needs ../shared")]
fn arlequins_own_example_has_its_declared_size() {
    let workspace = Workspace::new();
    workspace.copy(&shared("large/formats/arlequin.arp"));
    assert_eq!(inspected(&workspace, "arlequin.arp")["names"].as_array().unwrap().len(), 119);
}
