//! `skyglass reweight`, `migration` and `dispersal`.

use serde_json::Value;

use crate::workspace::{Workspace, test_data};

/// The reference vector `evidence-4`, as a tree and as sequences.
const TREE: &str = "((a:1,b:0):2,(c:2,d:3):1);";
const ALIGNMENT: &str = ">a\nCCCAAAAAA-\n>b\nACCAAAAAAA\n>c\nAAACCCAAAA\n>d\nAAACAACCCA\n>out\nAAAAAAAAAA\n";

fn json(workspace: &Workspace, arguments: &str) -> Value {
    serde_json::from_str(&workspace.succeeds(&format!("{arguments} --json --seed 1")).stdout).unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn with_tree() -> Workspace {
    let workspace = Workspace::new();
    workspace.write("t.nwk", TREE);
    workspace
}

#[test]
fn slow_a_tree_and_its_alignment_give_the_reference_evidence() {
    let workspace = with_tree();
    workspace.write("a.fasta", ALIGNMENT);
    workspace.write("root.fasta", ">root\nAAAAA\nAAAAA\n");
    workspace.write("in.fasta", ALIGNMENT.split(">out").next().unwrap());
    let models = "--theta 6 --draws 100000 --model constant --model exponential:beta=0.7 --model \
        piecewise:ages=0/0.165/0.175,sizes=1/0.1/1";
    for source in ["--mutation-tree t.nwk", "a.fasta --outgroup out", "in.fasta --ancestor root.fasta"] {
        let found = json(&workspace, &format!("reweight {source} {models}"));
        // Each with its Monte Carlo error at this many draws.
        for (model, (expected, error)) in
            [(-11.978_273, 0.0012), (-11.661_668, 0.0013), (-12.132_842, 0.0053)].into_iter().enumerate()
        {
            assert!(
                (number(&found["models"][model]["log_evidence"]) - expected).abs() < 4.0 * error,
                "{source}: {found}"
            );
        }
    }
    let outcome = workspace
        .succeeds("reweight a.fasta --outgroup out --theta 6 --model exponential --curve beta=0:4 --out figures");
    assert!(outcome.stdout.contains("is the likeliest") && outcome.stderr.contains("1 site is left out for a gap"));
    assert!(
        workspace.read("figures/likelihood.svg").contains("ln marginal likelihood")
            && workspace.read("figures/tmrca.svg").contains("TMRCA")
    );
}

#[test]
fn faults_in_the_source_or_the_model_are_named() {
    let workspace = with_tree();
    workspace.write("x.fasta", ">a\nCCAA\n>b\nCAGA\n>c\nACAA\n>d\nAAAT\n");
    workspace.write("half.nwk", "(a:0.5,b:1);");
    workspace.refuses("reweight x.fasta --theta 2 --model constant", &["x.fasta", "1 with 2", "--drop-conflicts"]);
    assert!(
        workspace
            .succeeds("reweight x.fasta --theta 2 --model constant --drop-conflicts")
            .stderr
            .contains("for a conflict")
    );
    workspace.refuses("reweight x.fasta --theta 2 --model constant --outgroup z", &["outgroup", "\"z\""]);
    workspace.refuses("reweight --mutation-tree half.nwk --theta 2 --model constant", &["half.nwk", "whole number"]);
    workspace.refuses("reweight --mutation-tree t.nwk --model constant", &["theta"]);
    workspace.refuses("reweight --mutation-tree t.nwk --theta 6 --model exponential:bta=1", &["bta", "beta"]);
    workspace.refuses("reweight --mutation-tree t.nwk --theta 6 --model bottleneck:s1=2", &["s2", "out of range"]);
}

#[test]
fn slow_reweighting_a_constant_run_agrees_with_a_direct_run_of_growth() {
    let workspace = Workspace::new();
    let rest = "[substitution]\nmodel = 'jc'\ngamma_categories = 1\n[[locus]]\nfile = 'mt.fasta'\nrate = 0.004\n\
        dates = 'names'\n\
        [[locus]]\nname = 'again'\nfile = 'mt.fasta'\nrate = 0.002\nfactor = 2\ndates = 'names'\n[run]\n\
        seed = 1\nsweeps = 3900";
    workspace.write("constant.toml", &format!("[population]\nmodel = 'constant'\n{rest}"));
    workspace
        .write("growth.toml", &format!("[population]\nmodel = 'exponential'\nsize = 36\ngrowth_rate = 0.04\n{rest}"));
    for name in ["constant", "growth"] {
        workspace.succeeds(&format!("run {name}.toml --out {name}"));
    }
    let found = &json(&workspace, "reweight --run constant --model exponential:size=36,beta=0.04")["models"][0];
    let oldest = (1..=4).flat_map(|chain| {
        let [a, b] =
            ["height.mt", "height.again"].map(|column| workspace.column(&format!("growth/chain-{chain}.log"), column));
        a.into_iter().zip(b).skip(400).step_by(4).map(|(a, b)| a.max(b))
    });
    let oldest: Vec<f64> = oldest.collect();
    let (count, mean) = (oldest.len() as f64, oldest.iter().sum::<f64>() / oldest.len() as f64);
    let variance = oldest.iter().map(|age| (age - mean).powi(2)).sum::<f64>() / count;
    let error = (variance * (1.0 / count + 1.0 / number(&found["ess"]))).sqrt();
    let unweighted = number(&workspace.json("constant/summary.json")["parameters"]["height.again"]["mean"]);
    assert!((number(&found["tmrca_mean"]) - mean).abs() < 4.0 * error, "{found}, against {mean} ± {error}");
    assert!((unweighted - mean).abs() > 10.0 * error, "the two models must differ: {unweighted}, {mean} ± {error}");
    workspace.refuses("reweight --run constant --model exponential", &["lacks beta"]);
}

#[test]
fn beasts_trees_are_reweighted_with_their_log() {
    let workspace = Workspace::new();
    for name in ["constant.log", "constant.trees"] {
        workspace.copy(&test_data(&format!("beast/{name}")));
    }
    workspace.refuses("reweight --trees constant.trees --model constant", &["--log"]);
    let found = json(
        &workspace,
        "reweight --trees constant.trees --log constant.log --model constant --model exponential:beta=1e-5",
    );
    assert!(
        number(&found["models"][1]["tmrca_mean"]) < number(&found["models"][0]["tmrca_mean"])
            && found["relative"] == true
    );
    workspace.write("other.log", &workspace.read("constant.log").replace("popSize", "x").replace("kappa", "popSize"));
    workspace.refuses(
        "reweight --trees constant.trees --log other.log --model constant",
        &["is not the coalescent density"],
    );
}

#[test]
fn slow_demes_that_follow_the_tree_have_less_migration() {
    let workspace = with_tree();
    let rate = |demes: &str, flags: &str| {
        let rows: String = "abcd".chars().zip(demes.chars()).map(|(name, deme)| format!("{deme};{name}\n")).collect();
        workspace.write("d.csv", &format!("Deme;name\n{rows}"));
        json(&workspace, &format!("migration --mutation-tree t.nwk --theta 6 --samples d.csv{flags}"))
    };
    let (apart, mixed) = (rate("ppqq", ""), rate("pqpq", ""));
    assert!(number(&apart["rates"][0]["rate"]) < 2.0 && apart["rates"][0]["on_bound"] == false, "{apart}");
    assert!(mixed["rates"][0]["on_bound"] == true && mixed["rates"][0]["interval"][1].is_null(), "{mixed}");
    assert!(mixed["warnings"].to_string().contains("sample sizes (p 2, q 2)"));
    let held = rate("ppqq", " --deme-sizes 7,3");
    assert!((number(&held["rates"][0]["rate"]) / number(&held["rates"][1]["rate"]) - 3.0 / 7.0).abs() < 1e-9);
    assert_eq!(rate("ppqr", "")["rates"].as_array().unwrap().len(), 6);
    workspace.write("d.csv", "name,deme\na,East\nb,east\nc,west\nd,west");
    workspace.refuses("migration --mutation-tree t.nwk --theta 6 --samples d.csv", &["d.csv", "look like one name"]);
}

#[test]
fn dispersal_scales_with_the_map_and_refuses_identical_places() {
    let workspace = with_tree();
    let command = "dispersal --mutation-tree t.nwk --theta 6 --samples p.tsv";
    let fit = |titles: &str, scale: f64, flags: &str| {
        let rows = [("a", 0.0, 0.1), ("b", 0.2, 0.0), ("c", 1.0, 0.7), ("d", 0.6, 1.1)]
            .map(|(name, x, y)| format!("{name}\t{}\t{}\n", x * scale, y * scale));
        workspace.write("p.tsv", &format!("name\t{titles}\n{}", rows.concat()));
        json(&workspace, &format!("{command}{flags}"))
    };
    let (plane, globe) = (fit("x\ty", 111.195, ""), fit("longitude\tlatitude", 1.0, ""));
    assert!((number(&plane["sigma"]) / number(&globe["sigma"]) - 1.0).abs() < 1e-3, "{plane} {globe}");
    assert!((number(&plane["root_location"][1]) / 111.195 - number(&globe["root_location"][1])).abs() < 1e-3);
    assert!(
        number(&plane["interval"][0]) < number(&plane["sigma"])
            && number(&plane["sigma"]) < number(&plane["interval"][1])
    );
    assert!(fit("x\tnote", 1.0, " --method pairwise")["interval"].is_null());

    workspace.write("p.tsv", "name\tx\ty\na\t1\t1\nb\t1\t1\nc\t2\t0\nd\t3\t3\n");
    workspace.refuses(command, &["\"a\" and \"b\"", "--jitter"]);
    assert!(workspace.succeeds(&format!("{command} --jitter 0.1 --out figures")).stderr.contains("moved at random"));
    assert!(workspace.read("figures/ancestor.svg").contains("Samples"));
}
