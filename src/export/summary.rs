//! `summary.json`: the run's verdict, its estimates and what it was made from.

use serde_json::{Map, Value, json};
use sha2::{Digest, Sha256};

use super::ResultFile;
use crate::exploratory::RootToTip;
use crate::model::{Model, Quantity};
use crate::plot::Inference;
use crate::summary::{ClockTest, MoveSummary};

/// Another program's run has no `model`.
pub fn json(inference: &Inference, model: Option<&Model>, inputs: &[ResultFile]) -> String {
    let (summary, run) = (inference.summary, model.map(|model| &model.run));
    let changes = summary.changes.as_ref();
    let bayes_factor = changes.and_then(|changes| changes.bayes_factor.as_ref());
    let parameters = summary.parameters.iter().map(|parameter| {
        let mut entry = json!(parameter.estimate);
        entry["ess"] = json!(parameter.ess);
        entry["tail_ess"] = json!(parameter.tail_ess);
        entry["leans_on_prior"] = json!(parameter.leans_on_prior);
        entry["rhat"] = json!(parameter.rhat);
        entry["watched"] = json!(parameter.watched);
        (parameter.name.clone(), entry)
    });
    let moves = summary.moves.iter().map(|MoveSummary { name, proposed, acceptance, work_share }| {
        (name.clone(), json!({ "proposed": proposed, "acceptance": acceptance, "work_share": work_share }))
    });
    let clock_tests = summary.clock_tests.iter().map(|ClockTest { locus, bayes_factor, bound, verdict }| {
        (locus.clone(), json!({ "bayes_factor": bayes_factor, "bound": bound, "verdict": verdict }))
    });
    let dates = model.into_iter().flat_map(|model| {
        (0..).zip(&model.sampled_ages).filter_map(|(place, sample)| {
            let (age, youngest) =
                (summary.parameters[model.column_of(Quantity::SampleAge(place))?].estimate, model.time.youngest_date?);
            let [median, hpd_lower, hpd_upper] = [age.median, age.hpd_upper, age.hpd_lower].map(|age| youngest - age);
            Some((sample.name.clone(), json!({ "median": median, "hpd_lower": hpd_lower, "hpd_upper": hpd_upper })))
        })
    });
    let inputs = inputs.iter().map(|(file, bytes)| json!({ "file": file, "sha256": sha256(bytes) }));
    let clocks = model.iter().flat_map(|model| &model.loci).filter_map(|locus| {
        let RootToTip { rate, root_age, r_squared, has_signal, .. } = locus.root_to_tip.as_ref()?;
        let entry = json!({ "rate": rate, "root_age": root_age, "r_squared": r_squared, "has_signal": has_signal });
        Some((locus.name.clone(), entry))
    });
    let warnings = model.iter().flat_map(|model| &model.warnings).chain(&summary.warnings).map(ToString::to_string);
    let document = json!({
        "version": env!("CARGO_PKG_VERSION"),
        "status": summary.status,
        "ending": summary.ending,
        "converged": summary.converged,
        "target_ess": run.map(|run| run.ess),
        "min_ess": summary.min_ess,
        "max_rhat": summary.max_rhat,
        "slowest": summary.slowest,
        "seed": run.map(|run| run.seed),
        "chains": inference.posterior.rows.len(),
        "sweeps": summary.sweeps,
        "burn_in": summary.burn_in,
        "draws": summary.draws,
        "model": model.map(Model::population_model),
        "finding": summary.finding.as_ref().map(|finding| &finding.answer).or(changes.map(|changes| &changes.verdict)),
        "numbering": summary.numbering,
        "prob_change": changes.map(|changes| changes.prob_change),
        "bayes_factor": bayes_factor.map(|factor| factor.effective),
        "bayes_factor_nominal": bayes_factor.map(|factor| factor.nominal),
        "bayes_factor_bound": bayes_factor.and_then(|factor| factor.bound),
        "bayes_factor_prior_error": bayes_factor.map(|factor| factor.prior_error),
        "changes": changes.map(|changes| json!({
            "verdict": changes.verdict,
            "posterior": changes.posterior,
            "prior": changes.prior,
            "prior_nominal": changes.prior_nominal,
            "credible_set": changes.credible_set,
        })),
        "time_unit": inference.posterior.time.unit,
        "size_title": summary.skyline.as_ref().map(|skyline| &skyline.value_title),
        "min_size": model.and_then(Model::min_size),
        "parameters": parameters.collect::<Map<_, _>>(),
        "clock_tests": clock_tests.collect::<Map<_, _>>(),
        "model_checks": summary.model_checks,
    "sampled_dates": dates.collect::<Map<_, _>>(),
        "moves": moves.collect::<Map<_, _>>(),
        "root_to_tip": clocks.collect::<Map<_, _>>(),
        "inputs": inputs.collect::<Value>(),
        "warnings": warnings.collect::<Value>(),
    });
    format!("{document:#}\n")
}

pub fn sha256(bytes: &[u8]) -> String {
    Sha256::digest(bytes).iter().map(|byte| format!("{byte:02x}")).collect()
}

#[cfg(test)]
mod tests {
    #[test]
    fn checksums_match_the_standard_example() {
        assert_eq!(super::sha256(b"abc"), "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad");
    }
}
