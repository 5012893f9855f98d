//! Posterior means on real and simulated data against long runs of BEAST.

use std::path::Path;

use serde_json::Value;

use super::*;
use crate::analysis::Analysis;

/// The hepatitis C data are not ours to distribute, so those cases are read from a folder beside the project.
fn load(case: &str) -> Arc<Model> {
    let folder = if case.starts_with("hcv") { "../shared/analyses" } else { "tests/data/posteriors" };
    let folder = Path::new(env!("CARGO_MANIFEST_DIR")).join(folder);
    let mut analysis = Analysis::parse(case, &std::fs::read(folder.join(format!("{case}.toml"))).unwrap()).unwrap();
    analysis.run.seed = Some(1);
    // The reference was drawn with BDSKY's cut, which removes most of this posterior.
    analysis.population.min_survival = (case == "hcv-bdsky").then_some(1e-10);
    let files =
        analysis.files().into_iter().map(|file| (file.into(), std::fs::read(folder.join(file)).unwrap())).collect();
    Arc::new(Model::new(&analysis, &files).unwrap())
}

/// What a reference's own shortcomings allow for a quantity.
#[derive(Clone, Copy)]
struct Allowance {
    /// Multiplies the reference's standard error.
    error_factor: f64,
    /// A known bias of the reference, as a share of its mean.
    bias: f64,
}

/// Every quantity must be within four combined standard errors. φ has a heavy tail and is compared by its logarithm.
fn compare(case: &str, quantities: &str, sweeps: usize, allowance: fn(&str) -> Allowance) {
    let model = load(case);
    let file = format!("{}/tests/data/posteriors/{case}.json", env!("CARGO_MANIFEST_DIR"));
    let reference: Value = serde_json::from_slice(&std::fs::read(file).unwrap()).unwrap();
    let found = traces(&model, &[], sweeps, |chain| chain.draw().values);
    let column = |name: &str| &found[model.columns.iter().position(|column| column.name == name).expect(name)];
    let quantities = reference.pointer(quantities).unwrap().as_object().unwrap();
    assert_none(quantities.iter().filter(|(name, _)| *name != "phi").map(|(name, summary)| {
        let found = match name.as_str() {
            "logPhi" => Estimate::of(&column("phi").iter().map(|phi| phi.ln()).collect::<Vec<_>>()),
            _ => Estimate::of(column(name)),
        };
        let (Allowance { error_factor, bias }, mean) = (allowance(name), summary["mean"].as_f64().unwrap());
        let error = error_factor * summary["mcse"].as_f64().unwrap();
        println!(
            "{case}\t{name}\t{:.5}\t{mean:.5}\tz = {:.1}",
            found.mean,
            (found.mean - mean) / found.error.hypot(error)
        );
        let nearest = found.mean.clamp(mean - (bias * mean).abs(), mean + (bias * mean).abs());
        found.differs(Estimate::known(nearest, error), 4.0, name)
    }));
}

/// BEAST 1's tuning never quite dies away, and makes trees about 1.5% short.
fn beast_1(name: &str) -> Allowance {
    Allowance {
        error_factor: 1.0,
        bias: if name.starts_with("height") || name.starts_with("length") { 0.015 } else { 0.0 },
    }
}

#[test]
#[cfg_attr(not(has_shared_data), ignore = "needs ../shared")]
fn hepatitis_c_ebsp() {
    compare("hcv-ebsp", "/quantities", 6_000, beast_1);
}

#[test]
fn dengue_ebsp() {
    compare("dengue-ebsp", "/quantities", 10_000, beast_1);
}

/// With continuous rates in BEAST too, and without the operators and the tuning that bias it.
#[test]
fn dengue_with_relaxed_clocks() {
    for case in ["dengue-relaxed", "dengue-relaxed-ctmc"] {
        compare(case, "/quantities", 10_000, |_| Allowance { error_factor: 1.0, bias: 0.0 });
    }
}

/// The reference's two chains disagree on the changes and on N(t), so it asks for doubled errors there.
#[test]
fn four_loci() {
    compare("four-loci", "/quantities", 10_000, |name| Allowance {
        error_factor: if name == "changes" || name.starts_with("logN") { 2.0 } else { 1.0 },
        ..beast_1(name)
    });
}

/// Against the run without BEAST 2.7.3's `EpochFlexOperator`, which makes trees too tall.
#[test]
#[cfg_attr(not(has_shared_data), ignore = "needs ../shared")]
fn hepatitis_c_bayesian_skyline() {
    compare("hcv-bsp", "/other_runs/0/quantities", 6_000, |_| Allowance { error_factor: 1.0, bias: 0.0 });
}

/// The only reference run used that operator; on the Bayesian skyline it added 2.1% to the root age.
#[test]
#[cfg_attr(not(has_shared_data), ignore = "needs ../shared")]
fn hepatitis_c_birth_death_skyline() {
    compare("hcv-bdsky", "/quantities", 6_000, |name| Allowance {
        error_factor: 1.0,
        bias: if ["height.hcv", "length.hcv", "origin"].contains(&name) { 0.03 } else { 0.0 },
    });
}
