//! Loci from folders, archives and charsets, and names that must stay text.

use std::fs::{self, File};
use std::io::Write;

use serde_json::{Value, json};

use crate::workspace::{FASTA, Workspace};

const BRIEFLY: &str = "--seed 1 --chains 1 --sweeps 20";

#[test]
fn slow_a_folder_or_a_zip_gives_what_its_files_give() {
    let workspace = Workspace::new();
    let other = FASTA.replace("AAAG", "ACAG");
    let dates = "a_2010,2010\nb_2008,2009\nc_2005,2005\nd_2001,2001\ne_2000,1999\n";
    let files =
        [("a.fa", FASTA), ("deep/b.txt", &other), ("d.csv", dates), ("README", "Loci"), ("__MACOSX/._a.fa", "")];
    let mut zip = zip::ZipWriter::new(File::create(workspace.path("loci.zip")).unwrap());
    for (name, text) in files {
        workspace.write(&format!("loci/{name}"), text);
        zip.start_file(name, zip::write::SimpleFileOptions::default()).unwrap();
        zip.write_all(text.as_bytes()).unwrap();
    }
    zip.finish().unwrap();
    workspace.succeeds(&format!("run loci/a.fa loci/deep/b.txt --dates loci/d.csv --out plain {BRIEFLY}"));
    for (given, out) in [("loci.zip", "zip"), ("loci/", "loci/out"), ("loci", "loci/out")] {
        let notes = workspace.succeeds(&format!("run {given} --dates d.csv --out {out} --force {BRIEFLY}")).stderr;
        assert!(notes.contains("skipped: __MACOSX/._a.fa") && notes.contains("skipped: README"), "{notes}");
        assert_eq!(workspace.read(&format!("{out}/chain-1.log")), workspace.read("plain/chain-1.log"));
    }
    workspace.succeeds("run zip/analysis.toml --out again");
    assert_eq!(workspace.read("again/chain-1.log"), workspace.read("plain/chain-1.log"));

    fs::remove_dir_all(workspace.path("loci/out")).unwrap();
    workspace.write("loci/lost.fasta", "");
    workspace.refuses("run loci --out none", &["loci/lost.fasta", "empty"]);
}

#[test]
fn charsets_give_what_separate_files_give() {
    let workspace = Workspace::new();
    let matrix = "matrix\na ACGTAAAA\nb ACGAAACA\nc ACCAATCA\n;end;";
    let sets = "begin sets; charset one = 1-4; charset two = 5-.; end;";
    workspace.write("both.nex", &format!("#NEXUS\nbegin data; dimensions ntax=3 nchar=8; {matrix} {sets}"));
    workspace.write("one.fa", ">a\nACGT\n>b\nACGA\n>c\nACCA\n");
    workspace.write("two.fa", ">a\nAAAA\n>b\nAACA\n>c\nATCA\n");
    workspace.succeeds(&format!("run one.fa two.fa --out plain {BRIEFLY}"));
    assert!(workspace.succeeds(&format!("run both.nex --charsets --out sets {BRIEFLY}")).stderr.contains("unlinked"));
    workspace.succeeds("run sets/analysis.toml --out again");
    for out in ["sets", "again"] {
        assert_eq!(workspace.read(&format!("{out}/chain-1.log")), workspace.read("plain/chain-1.log"));
    }
    let found: Value = serde_json::from_str(&workspace.succeeds("inspect both.nex --charsets --json").stdout).unwrap();
    assert_eq!([&found["loci"][1]["charset"], &found["loci"][1]["sites"]], [&json!("two"), &json!(4)]);
    workspace.refuses("run one.fa --charsets --out none", &["one.fa", "no charsets"]);
}

#[test]
fn too_much_is_refused() {
    let workspace = Workspace::new();
    workspace.write("many.toml", &"[[locus]]\nfile = 'mt.fasta'\n".repeat(10_001));
    workspace.refuses("run many.toml --out none", &["10,001 loci", "limit of 10,000"]);
    File::create(workspace.path("huge.fasta")).unwrap().set_len(513 << 20).unwrap();
    workspace.refuses("inspect huge.fasta", &["huge.fasta", "limit of 512 MB"]);
}

#[test]
fn ages_marked_bp_get_no_calendar() {
    let workspace = Workspace::new();
    workspace.write("ages.csv", "id,age BP\na_2010,0\nb_2008,10\nc_2005,200\nd_2001,300\ne_2000,450\n");
    workspace.succeeds(&format!("run mt.fasta --dates ages.csv --rate 1e-4 --out out {BRIEFLY}"));
    assert!(workspace.read("out/skyline.tsv").starts_with("age\tmean"));
}

#[test]
fn names_stay_text() {
    let workspace = Workspace::new();
    let names = ["=1+1", "O'Brien (2004): [a,b];", "<b>x</b> & \"y\"", "-2 @home"];
    let rows = names.iter().zip(["ACGT", "ACGA", "ACCA", "TCCA"]).map(|(name, bases)| format!(">{name}\n{bases}\n"));
    workspace.write("=a b.fasta", &rows.collect::<String>());
    let loci = ["=SUM(A1)", "../<i>up</i> \"&\"", "NUL"];
    let tables = loci.map(|name| format!("[[locus]]\nfile = '=a b.fasta'\nname = '{name}'\n"));
    workspace.write("a.toml", &tables.concat());
    workspace.succeeds(&format!("run a.toml --out out {BRIEFLY}"));

    let files =
        fs::read_dir(workspace.path("out")).unwrap().map(|file| file.unwrap().file_name().into_string().unwrap());
    let trees: Vec<String> = files.filter(|file| file.ends_with(".trees")).collect();
    assert_eq!(trees.len(), 3);
    for file in trees {
        assert!(file.chars().all(|c| c.is_alphanumeric() || "-_.".contains(c)), "{file}");
        let found: Value =
            serde_json::from_str(&workspace.succeeds(&format!("inspect out/{file} --json")).stdout).unwrap();
        assert!(names.iter().all(|name| found["names"].as_array().unwrap().contains(&json!(name))));
    }
    // A spreadsheet takes a cell that starts with one of these for a formula, or for a quotation that may span cells.
    let log = workspace.read("out/chain-1.log");
    let titles: Vec<&str> = log.lines().next().unwrap().split('\t').collect();
    assert!(
        titles.contains(&"height.=SUM(A1)") && !titles.iter().any(|title| title.starts_with(['=', '+', '-', '@', '"']))
    );
    assert!(!workspace.read("out/skyline.svg").contains("<i>"));
    workspace.succeeds("run out/analysis.toml --out again");
    assert_eq!(workspace.read("again/chain-1.log"), log);
}

#[test]
fn a_rate_flag_leaves_a_relative_rate_a_multiple() {
    let workspace = Workspace::new();
    workspace.write("b.fasta", &workspace.read("mt.fasta"));
    workspace
        .write("a.toml", "[[locus]]\nfile = 'mt.fasta'\n[[locus]]\nfile = 'b.fasta'\nrelative_to = 'mt'\nrate = 2");
    workspace.succeeds("run a.toml --rate 1e-6 --out out --sweeps 2");
    assert_eq!(workspace.column("out/chain-1.log", "rate.b")[0], 2e-6);
}

#[test]
fn a_rate_or_dates_given_to_a_written_analysis_bring_their_own_unit_and_defaults() {
    let workspace = Workspace::new();
    for model in ["ebsp", "skygrid"] {
        let rest = format!("--model {model} --seed 1 --sweeps 2 --force");
        workspace.succeeds(&format!("run mt.fasta --out first {rest}"));
        for flag in ["--rate 1e-6", "--dates names"] {
            workspace.succeeds(&format!("run first/analysis.toml {flag} --out again {rest}"));
            workspace.succeeds(&format!("run mt.fasta {flag} --out direct {rest}"));
            assert_eq!(workspace.read("again/analysis.toml"), workspace.read("direct/analysis.toml"));
        }
    }
    workspace.write("own.toml", &workspace.read("first/analysis.toml").replace("cutoff = ", "cutoff = 1"));
    workspace.write("inputs/mt.fasta", &workspace.read("mt.fasta"));
    workspace.refuses("run own.toml --rate 1e-6 --out none", &["cutoff", "substitutions per site"]);
}
