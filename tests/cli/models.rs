//! Each population model from the command line: its grid, its figure and its closing words.

use crate::workspace::Workspace;

const SHORT: &str = "--out out --force --seed 1 --chains 2 --sweeps 250";
/// Coalescences at ages 1, 3 and 10, after waits that expose 6, 6 and 7 pair-years.
const TREE: &str = "((a:1,b:1):9,(c:3,d:3):7);\n";

fn dengue() -> Workspace {
    let workspace = Workspace::new();
    workspace.write("dengue.nex", include_str!("../../www/examples/dengue/Dengue4.env.nex"));
    workspace.write("dates.tsv", include_str!("../../www/examples/dengue/dates.tsv"));
    workspace
}

fn on_tree(population: &str, run: &str) -> Workspace {
    let workspace = Workspace::new();
    workspace.write("tree.nwk", TREE);
    let time = "[time]\nunit = 'years'\nyoungest_sample = 2000";
    workspace
        .write("a.toml", &format!("{time}\n[population]\n{population}\n[[locus]]\nfile = 'tree.nwk'\n[run]\n{run}"));
    workspace
}

/// Of both chains, after the burn-in.
fn draws(workspace: &Workspace, column: &str) -> Vec<f64> {
    let burn_in = workspace.json("out/summary.json")["burn_in"].as_u64().unwrap() as usize;
    [1, 2].map(|chain| workspace.column(&format!("out/chain-{chain}.log"), column).split_off(burn_in)).concat()
}

fn assert_mean(found: f64, draws: &[f64]) {
    let mean = draws.iter().sum::<f64>() / draws.len() as f64;
    assert!((found - mean).abs() <= 1e-9 * mean.abs(), "{found} is not {mean}");
}

#[test]
fn slow_every_model_runs_on_dated_sequences_and_says_what_it_found() {
    let workspace = dengue();
    for (model, words) in [
        ("ebsp", "Bayes factor"),
        ("constant", "cannot show a change"),
        ("exponential", "The growth rate, per year, is"),
        ("skyline", "popSize.1 is the youngest"),
        ("skyride", "that at the root, around 19"),
        ("skygrid", "that at the root, around 19"),
        ("birth-death-skyline", "R.1 is the oldest"),
    ] {
        let outcome = workspace.succeeds(&format!("run dengue.nex --dates dates.tsv --model {model} {SHORT}"));
        assert!(outcome.stdout.contains(words), "{model}: {}", outcome.stdout);
        assert!(outcome.stderr.contains("R² 0.") && outcome.stderr.contains("carry a signal"), "{}", outcome.stderr);
        let summary = workspace.json("out/summary.json");
        assert!(summary["model"] == model && outcome.stdout.contains(summary["finding"].as_str().unwrap()));
        assert_eq!(summary["prob_change"].is_null(), model != "ebsp");
        let skyline = |column| workspace.column("out/skyline.tsv", column);
        assert!(skyline("age").is_sorted_by(|a, b| a < b) && skyline("date")[0] == 1994.0, "{model}");
        assert!(skyline("median").iter().all(|median| median.is_normal()), "{model}");
        assert!(workspace.read("out/skyline.svg").contains("Year"));
    }
}

#[test]
fn slow_the_birth_death_table_can_be_recomputed_from_the_logs() {
    let workspace = dengue();
    let locus = "[[locus]]\nfile = 'dengue.nex'\ndates = 'dates.tsv'";
    workspace.write("a.toml", &format!("[population]\nmodel = 'birth-death-skyline'\nintervals = 3\n{locus}"));
    workspace.succeeds(&format!("run a.toml {SHORT}"));
    let [origins, deltas, oldest, middle, youngest] =
        ["origin", "delta", "R.1", "R.2", "R.3"].map(|column| draws(&workspace, column));
    let [ages, means, above, begun, delta_means] = ["age", "mean", "prob_above_1", "prob_begun", "delta_mean"]
        .map(|column| workspace.column("out/skyline.tsv", column));
    let root = &workspace.json("out/summary.json")["parameters"]["height.dengue"]["median"];
    assert!(ages.len() == 100 && (ages[99] / root.as_f64().unwrap() - 1.0).abs() < 1e-12);
    for (row, &age) in ages.iter().enumerate() {
        let counted: Vec<usize> = (0..origins.len()).filter(|&i| origins[i] >= age).collect();
        let r: Vec<f64> =
            counted.iter().map(|&i| [&youngest, &middle, &oldest][(3.0 * age / origins[i]) as usize][i]).collect();
        assert_mean(means[row], &r);
        assert_mean(above[row], &r.iter().map(|&r| f64::from(r > 1.0)).collect::<Vec<_>>());
        assert_mean(delta_means[row], &counted.iter().map(|&i| deltas[i]).collect::<Vec<_>>());
        assert_eq!(begun[row], counted.len() as f64 / origins.len() as f64);
    }
    let parameters = &workspace.json("out/summary.json")["parameters"];
    assert!(["R.1", "delta", "samplingProportion", "origin"].iter().all(|name| parameters[name]["watched"] == true));
    let figure = workspace.read("out/skyline.svg");
    assert!(
        ["R = 1", "Pr(R &gt; 1)", "Become-uninfectious rate", "R.1 is the oldest"].iter().all(|x| figure.contains(x))
    );
}

#[test]
fn a_skygrid_has_a_row_for_each_cell_up_to_the_root() {
    let workspace = on_tree("model = 'skygrid'\ngrid_points = 4\ncutoff = 16", "");
    workspace.succeeds(&format!("run a.toml {SHORT}"));
    assert_eq!(workspace.column("out/skyline.tsv", "age"), [0.0, 4.0, 8.0, 10.0]);
    for (mean, cell) in workspace.column("out/skyline.tsv", "mean").into_iter().zip([1, 1, 2, 3]) {
        assert_mean(
            mean,
            &draws(&workspace, &format!("logPopSize.{cell}")).into_iter().map(f64::exp).collect::<Vec<_>>(),
        );
    }
}

#[test]
fn a_fixed_tree_runs_to_the_target_and_gives_the_exact_size() {
    let workspace = on_tree("model = 'constant'\nsize = 'one-over-x'", "ess = 4000");
    workspace.succeeds("run a.toml --out out --seed 1");
    assert_eq!(workspace.json("out/summary.json")["converged"], true);
    // 19/N is gamma with shape 3, whose median is 2.674. The estimate's standard error is about 1.2%.
    assert!((workspace.column("out/skyline.tsv", "median")[0] * 2.674 / 19.0 - 1.0).abs() < 0.05);
}

#[test]
fn a_run_with_nothing_to_estimate_ends() {
    let workspace = on_tree("model = 'exponential'\nsize = 8\ngrowth_rate = 0.1", "max_seconds = 60");
    let stdout = workspace.succeeds("run a.toml --out out --seed 1").stdout;
    assert_eq!(workspace.json("out/summary.json")["ending"], "target");
    assert!(stdout.contains("doubles every 6.93 years."), "{stdout}");
}

#[test]
fn the_flag_replaces_the_files_model_and_names_what_it_drops() {
    let workspace = on_tree("model = 'exponential'\nsize = { exponential = { mean = 7 } }\ngrowth_rate = 0.1", "");
    let stderr = workspace.succeeds(&format!("run a.toml --model constant {SHORT}")).stderr;
    assert!(stderr.contains("--model") && stderr.contains("file's growth_rate, so"), "{stderr}");
    assert!(workspace.read("out/analysis.toml").contains("mean = 7"));

    workspace.write("other.fasta", &workspace.read("mt.fasta"));
    workspace.refuses("run mt.fasta other.fasta --model skyline --out two", &["--model", "one locus", "skygrid"]);
}

#[test]
fn a_relaxed_clock_with_partitions_and_a_vague_date_is_reported_stored_and_extended() {
    let workspace = Workspace::new();
    workspace.write(
        "dates.tsv",
        "name\tdate\na_2010\t2010-05-01\nb_2008\t2008\nc_2005\t2005-02-03\nd_2001\t2001-07-09\ne_2000\t2000-01-20\n",
    );
    let flags =
        "mt.fasta --dates dates.tsv --clock relaxed-lognormal --partitions codons --model constant --seed 1 --chains 1";
    workspace.succeeds(&format!("run {flags} --sweeps 200 --out whole"));
    workspace.succeeds(&format!("run {flags} --sweeps 120 --out out"));
    let shown = workspace.succeeds("resume out --sweeps 200").stdout;
    for file in ["chain-1.log", "chain-1.mt.trees", "mcc.mt.tree"] {
        assert_eq!(workspace.read(&format!("out/{file}")), workspace.read(&format!("whole/{file}")), "{file}");
    }
    let summary = workspace.json("out/summary.json");
    let date = summary["sampled_dates"]["b_2008"]["median"].as_f64().unwrap();
    assert!((2008.0..2009.0).contains(&date) && summary["clock_tests"]["mt"]["bayes_factor"].is_f64());
    assert!(shown.contains("against a strict clock") && workspace.read("out/mcc.mt.tree").contains("rate="));
    let rates = [1, 2, 3]
        .map(|position| workspace.column("out/chain-1.log", &format!("relative_rate.mt.codon{position}"))[150]);
    assert!((rates.iter().sum::<f64>() - 3.0).abs() < 1e-9);
    assert!(workspace.read("out/report.html").contains("Relaxed phylogenetics"));
}

#[test]
fn a_run_without_data_returns_the_prior_and_says_so() {
    let workspace = Workspace::new();
    let population = "[population]\nmodel = 'constant'\nsize = { lognormal = { mu = 3, sigma = 0.5 } }";
    workspace.write("a.toml", &format!("{population}\n[[locus]]\nfile = 'mt.fasta'\nrate = 1e-5"));
    workspace.succeeds("run a.toml --prior-only --out out --seed 1 --chains 1");
    let summary = workspace.json("out/summary.json");
    assert!((summary["parameters"]["popSize"]["median"].as_f64().unwrap().ln() - 3.0).abs() < 0.125);
    assert!(summary["finding"].as_str().unwrap().contains("ignored the sequences"));
}

#[test]
fn the_priors_band_is_drawn_on_request() {
    let workspace = Workspace::new();
    workspace.write("a.fasta", ">a\nACGTACGTAA\n>b\nACGTACGTAC\n>c\nACCTACGTAC\n");
    workspace.write("a.toml", "[population]\nmodel = 'constant'\nsize = { uniform = { min = 1, max = 3 } }\n[[locus]]\nfile = 'a.fasta'\nrate = 0.01");
    for (flag, is_drawn) in [("", false), (" --prior-band", true)] {
        let outcome = workspace.succeeds(&format!("run a.toml {SHORT}{flag}"));
        assert_eq!(workspace.read("out/skyline.svg").contains("Prior, 95%"), is_drawn);
        assert!(!outcome.stderr.contains("prior_band"), "{}", outcome.stderr);
    }
}
