//! Files of many loci, unphased diploids, and compact results.

use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::workspace::{Workspace, shared, test_data};

fn with_rad() -> Workspace {
    let workspace = Workspace::new();
    workspace.copy(&Path::new(env!("CARGO_MANIFEST_DIR")).join("www/examples/rad/study.loci.gz"));
    workspace
}

fn inspect(workspace: &Workspace, arguments: &str) -> Value {
    serde_json::from_str(&workspace.succeeds(&format!("inspect {arguments} --json")).stdout).unwrap()
}

fn total(found: &Value, key: &str) -> u64 {
    found["loci"].as_array().unwrap().iter().map(|locus| locus[key].as_u64().unwrap()).sum()
}

#[test]
fn compact_results_run_again_and_extend_to_the_same_bits() {
    let workspace = with_rad();
    let flags = "--random-loci 220 --random-individuals 4 --exclude ind3 --rate 1.5e-8 --seed 1 --chains 1";
    workspace.succeeds(&format!("run study.loci.gz {flags} --sweeps 10 --threads 1 --out a"));
    let mut names: Vec<_> =
        fs::read_dir(workspace.path("a")).unwrap().map(|entry| entry.unwrap().file_name()).collect();
    names.sort();
    assert_eq!(
        names,
        "analysis.toml chain-1.log inputs loci.tsv report.html run.skyglass skyline.svg skyline.tsv summary.json"
            .split(' ')
            .collect::<Vec<_>>()
    );
    assert_eq!(workspace.column("a/loci.tsv", "sequences"), [8.0; 220]);
    assert!(
        workspace.read("a/analysis.toml").lines().count() < 50
            && workspace.read("a/report.html").contains("220 loci drawn at random")
    );
    workspace.succeeds("run a/analysis.toml --sweeps 4 --trees --out b");
    workspace.succeeds("resume b --sweeps 10 --threads 2");
    assert_eq!(workspace.read("a/chain-1.log"), workspace.read("b/chain-1.log"));
    assert_eq!(fs::read_dir(workspace.path("b")).unwrap().count(), names.len() + 2 * 220);
}

#[test]
fn the_loci_of_a_file_share_one_estimated_rate() {
    let workspace = with_rad();
    let loci = "[[locus]]\nfile = 'study.loci.gz'\nrandom_loci = 5\n[[locus]]\nfile = 'mt.fasta'";
    workspace.write("a.toml", &format!("{loci}\nrate = 1e-7"));
    workspace.write("b.toml", &format!("{loci}\nrelative_to = 'study'\nrate = 9"));
    for name in ["a", "b"] {
        workspace.succeeds(&format!("run {name}.toml --sweeps 5 --chains 1 --out {name}"));
        workspace.succeeds(&format!("resume {name} --sweeps 8"));
    }
    let log = workspace.read("a/chain-1.log");
    assert_eq!(log.split_whitespace().filter(|title| title.contains("rate")).collect::<Vec<_>>(), ["rate.study"]);
}

#[test]
fn suspect_loci_are_left_out_only_on_request() {
    let workspace = Workspace::new();
    let locus = |(number, rows): (usize, [&str; 4])| {
        let rows = ["a", "b", "c", "d"].into_iter().zip(rows).map(|(name, bases)| format!("{name}  {bases:T<60}\n"));
        format!("{}//  |{number}|\n", rows.collect::<String>())
    };
    workspace.write(
        "x.loci",
        &[["AC", "RC", "AC", "AC"], ["AC", "RC", "AY", "GY"]].into_iter().enumerate().map(locus).collect::<String>(),
    );
    assert!(workspace.succeeds("inspect x.loci").stderr.contains("1 recombinant"));
    assert_eq!(inspect(&workspace, "x.loci")["loci"][1]["looks"], "recombinant");
    let without = inspect(&workspace, "x.loci --exclude-suspect-loci");
    assert_eq!((&without["name"], &without["analysis"]["locus"][0]["exclude_loci"][0]), (&"0".into(), &"1".into()));
    workspace.refuses("run x.loci --exclude e --out a", &["no sample \"e\""]);
    workspace.refuses("run mt.fasta --random-loci 3 --out a", &["random_loci", "one locus"]);
    workspace.refuses("beast-xml x.loci", &["unphased"]);
}

/// `tests/data/many-loci/README.md` says how Stacks and bcftools made them from one set of reads.
#[test]
fn what_stacks_and_bcftools_write_gives_the_same_loci() {
    let workspace = Workspace::new();
    fs::read_dir(test_data("many-loci")).unwrap().for_each(|entry| workspace.copy(&entry.unwrap().path()));
    let truth = inspect(&workspace, "true.alleles.gz");
    for arguments in [
        "stacks.samples.fa.gz",
        "stacks.all.vcf.gz",
        "bcftools.all.vcf.gz",
        "bcftools.gvcf.gz",
        "bcftools.snps.vcf.gz --mask loci.bed --reference genome.fa.gz",
    ] {
        let found = inspect(&workspace, arguments);
        for key in ["sites", "segregating_sites"] {
            assert_eq!(total(&found, key), total(&truth, key), "{key} of {arguments}");
        }
        assert_eq!(found["loci"][0]["names"].as_array().unwrap().len(), 8, "{arguments}");
    }
    workspace.refuses("inspect bcftools.snps.vcf.gz", &["--vcf-all", "mask"]);
}

#[test]
#[cfg_attr(not(has_shared_data), ignore = "../shared is absent")]
fn published_files_are_read() {
    let workspace = Workspace::new();
    ["pyrad.loci.gz", "stacks-snps.vcf.gz", "tuberculosis.vcf.gz"]
        .iter()
        .for_each(|name| workspace.copy(&shared("large/formats").join(name)));
    assert_eq!(inspect(&workspace, "pyrad.loci.gz")["analysis"]["locus"][0]["phase"], "unknown");
    workspace.refuses("inspect stacks-snps.vcf.gz", &["only sites that vary"]);
    let genome = inspect(&workspace, "tuberculosis.vcf.gz --total-sites 4411532");
    assert_eq!(
        (genome["names"].as_array().unwrap().len(), &genome["analysis"]["locus"][0]["factor"]),
        (150, &1.0.into())
    );
}
