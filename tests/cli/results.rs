//! `skyglass run`, and the files that it writes.

use std::fs;

use crate::workspace::{FASTA, Workspace};

fn assert_close(found: f64, expected: f64) {
    assert!((found / expected - 1.0).abs() < 1e-9, "{found} is not {expected}");
}

fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

#[test]
fn an_alignment_alone_runs_to_the_target() {
    let workspace = Workspace::new();
    let outcome = workspace.succeeds("run mt.fasta --out out --seed 1");
    assert!(outcome.stderr.contains("Finished: the chains agree") && outcome.stdout.contains("Bayes factor"));
    let summary = workspace.json("out/summary.json");
    assert_eq!(summary["converged"], true);
    assert!(summary["min_ess"].as_f64().unwrap() >= 400.0 && summary["max_rhat"].as_f64().unwrap() <= 1.02);
    let figure = workspace.read("out/skyline.svg");
    assert!(figure.contains("Ne × μ") && figure.contains("Substitutions per site before"));
    let table = workspace.read("out/skyline.tsv");
    assert!(table.starts_with("age\tmean\tmedian\thpd_lower\thpd_upper\tcpd_lower\tcpd_upper\n0\t"));
}

#[test]
fn the_summaries_can_be_recomputed_from_the_logs() {
    let workspace = Workspace::new();
    let time = "[time]\nunit = 'years'\ngeneration_time = 5\nyoungest_sample = 2010";
    workspace.write("a.toml", &format!("{time}\n[[locus]]\nfile = 'mt.fasta'\nrate = 1e-4\n[run]\nlog_ages = [0]\n"));
    workspace.succeeds("run a.toml --out out --seed 1 --chains 2 --sweeps 900");
    let summary = workspace.json("out/summary.json");
    let burn_in = summary["burn_in"].as_u64().unwrap() as usize;
    let pooled =
        |column| [1, 2].map(|i| workspace.column(&format!("out/chain-{i}.log"), column).split_off(burn_in)).concat();
    assert!(workspace.column("out/chain-2.log", "state").into_iter().eq((0..=900).map(f64::from)));

    let changed: Vec<f64> = pooled("changes").into_iter().map(|r| r.min(1.0)).collect();
    assert_close(summary["prob_change"].as_f64().unwrap(), mean(&changed));
    let odds = mean(&changed) / (1.0 - mean(&changed));
    // Four coalescences cut the Poisson prior short, which takes its odds just below 1.
    assert!((summary["bayes_factor_nominal"].as_f64().unwrap() / odds - 1.0).abs() < 0.01);
    assert!(summary["bayes_factor"].as_f64().unwrap() < odds / 2.0);

    let mut present: Vec<f64> = pooled("logN@0").into_iter().map(|log| log.exp() / 5.0).collect();
    present.sort_by(f64::total_cmp);
    let skyline = |column| workspace.column("out/skyline.tsv", column);
    assert_close(skyline("mean")[0], mean(&present));
    assert_close(skyline("median")[0], present[present.len() / 2 - 1]);
    let root = mean(&pooled("height.mt"));
    assert_close(summary["parameters"]["height.mt"]["mean"].as_f64().unwrap(), root);
    assert_close(skyline("age")[4], root);
    assert_close(skyline("date")[4], 2010.0 - root);
}

#[test]
fn each_tree_belongs_to_a_row_of_the_log() {
    let workspace = Workspace::new();
    workspace.succeeds("run mt.fasta --out out --seed 1 --chains 1 --sweeps 2500");
    let lengths = workspace.column("out/chain-1.log", "length.mt");
    let text = workspace.read("out/chain-1.mt.trees");
    let trees: Vec<_> = text.lines().filter_map(|line| line.strip_prefix("tree STATE_")?.split_once(" = ")).collect();
    assert_eq!(trees.len(), 626);
    for (state, newick) in trees {
        let branches = newick.split(':').skip(1).map(|rest| rest.split([',', ')', ';']).next().unwrap());
        let length: f64 = branches.map(|branch| branch.parse::<f64>().unwrap()).sum();
        assert!((length / lengths[state.parse::<usize>().unwrap()] - 1.0).abs() < 1e-6);
    }
}

#[test]
fn results_run_again_from_anywhere_to_the_same_bits() {
    let workspace = Workspace::new();
    workspace.write("study/data/mt.fasta", FASTA);
    workspace.write("study/data/nuclear.fasta", &FASTA.replace("AAAG", "CCAG"));
    let loci =
        "[[locus]]\nfile = 'data/mt.fasta'\n[[locus]]\nname = 'β-fib 7'\nfile = 'data/nuclear.fasta'\nfactor = 4\n";
    workspace.write("study/a.toml", loci);
    workspace.write(
        "dates.tsv",
        "name\tdate\na_2010\t2010.5\nb_2008\t2008.5\nc_2005\t2005.5\nd_2001\t2001.5\ne_2000\t2000.5\n",
    );
    // No seed: the one drawn must be written out.
    workspace.succeeds("run study/a.toml --out first --rate 0.001 --dates dates.tsv --sweeps 150");
    fs::remove_dir_all(workspace.path("study")).unwrap();
    fs::remove_file(workspace.path("dates.tsv")).unwrap();
    fs::rename(workspace.path("first"), workspace.path("moved")).unwrap();
    workspace.succeeds("run moved/analysis.toml --out second");
    for name in ["analysis.toml", "chain-4.log", "chain-1.β-fib_7.trees", "skyline.tsv", "skyline.svg"] {
        assert!(workspace.read(&format!("moved/{name}")) == workspace.read(&format!("second/{name}")), "{name}");
    }
}

#[test]
#[cfg(target_os = "linux")]
fn one_core_gives_the_same_result_as_all() {
    let workspace = Workspace::new();
    workspace.succeeds("run mt.fasta --out all --seed 7");
    let status = fs::read_to_string("/proc/self/status").unwrap();
    let cores = status.lines().find_map(|line| line.strip_prefix("Cpus_allowed_list:")).unwrap().trim();
    let mut pinned = std::process::Command::new("taskset");
    pinned.args(["-c", cores.split([',', '-']).next().unwrap(), crate::workspace::PROGRAM]);
    assert_eq!(workspace.launch(&mut pinned, "run mt.fasta --out one --seed 7").status, 0);
    for name in ["chain-1.log", "chain-4.log", "chain-3.mt.trees", "summary.json"] {
        assert!(workspace.read(&format!("all/{name}")) == workspace.read(&format!("one/{name}")), "{name}");
    }
    assert!(workspace.read("all/chain-1.log") != workspace.read("all/chain-2.log"));
}

#[test]
fn a_missed_target_is_a_warning_and_not_a_failure() {
    let workspace = Workspace::new();
    for (flags, ending) in
        [("--max-seconds 0.000001", "time-limit"), ("--sweeps 150", "sweeps"), ("--sweeps 1", "sweeps")]
    {
        let stderr = workspace.succeeds(&format!("run mt.fasta --out out --force --ess 30000 {flags}")).stderr;
        assert!(stderr.contains("warning: Finished") && stderr.contains("target was missed"), "{stderr}");
        let summary = workspace.json("out/summary.json");
        assert!(summary["converged"] == false && summary["ending"] == ending);
    }
}

#[test]
fn no_variable_site_runs_with_a_warning() {
    let workspace = Workspace::new();
    workspace.write("same.fasta", ">a\nACGTACGT\n>b\nACGTACGT\n>c\nACGTACGT\n");
    assert!(workspace.succeeds("run same.fasta --out out --sweeps 200").stderr.contains("prior"));
    assert!(workspace.json("out/summary.json")["warnings"][0].as_str().unwrap().contains("No site is variable"));
}
