//! Describes an analysis as a run would take it: its loci, its input files and what a chain needs.

use serde_json::{Value, json};
use std::collections::BTreeSet;

use super::{Description, printable};
use crate::analysis::{Analysis, Files, contents};
use crate::cli::report::aligned;
use crate::error::{Result, Warning};
use crate::exploratory::Suspicion;
use crate::export::sha256;
use crate::model::{Locus, Model};
use crate::numbers::{counted, whole};
use crate::run::{describe_loci, loci_table, memory_needed};
use crate::threads::most_threads;

/// The loci that the text lists, besides those that look suspect.
const MOST_LISTED: usize = 20;

pub fn describe(analysis: &Analysis, files: &Files, warnings: &mut Vec<Warning>) -> Result<Description> {
    let model = Model::new(analysis, files)?;
    warnings.extend(model.warnings.iter().cloned());
    let megabytes = (memory_needed(&model, files, 1) / 1e6).ceil();
    let mut table = loci_table(&model.loci.raw);
    let mut is_listed = (0..).zip(&model.loci).map(|(place, locus)| place < MOST_LISTED || locus.suspicion.is_some());
    table.rows.retain(|_| is_listed.next() == Some(true));
    let mut lines = vec![printable(&describe_loci(&model.loci.raw)), aligned(&table)];
    let unlisted = model.loci.len() - table.rows.len();
    lines.extend(
        (unlisted > 0).then(|| format!("  and {} that --json lists", counted(unlisted, "more locus", "more loci"))),
    );
    let sources: BTreeSet<&str> = model.loci.iter().filter_map(|locus| locus.dating.source()).collect();
    lines.extend(sources.iter().map(|source| printable(&format!("The dates are from {source}."))));
    lines.push(format!("The analysis can run. One chain needs up to {} MB of memory.", whole(megabytes)));

    let loci: Vec<Value> = model.loci.iter().map(|locus| of_locus(&model, locus)).collect();
    let mut json = if let [only] = &loci[..] { only.clone() } else { json!({}) };
    let inputs =
        analysis.files().into_iter().map(|file| Ok(json!({ "file": file, "sha256": sha256(contents(files, file)?) })));
    json["inputs"] = inputs.collect::<Result<_>>()?;
    json["chain"] = json!({ "memory_mb": megabytes as u64, "threads": most_threads(&model) });
    (json["loci"], json["analysis"]) = (loci.into(), json!(Analysis { run: analysis.run.clone(), ..model.analysis }));
    Ok(Description { lines, json })
}

fn of_locus(model: &Model, locus: &Locus) -> Value {
    let latest = model.spec(locus).dates.as_ref().map(|_| model.time.youngest_date.unwrap_or(0.0));
    let dates = locus
        .tip_names
        .iter()
        .zip(&locus.tip_ages)
        .filter_map(|(name, age)| Some((name.clone(), json!(latest? - age))));
    let diversity = locus.diversity.as_ref();
    json!({
        "name": locus.name,
        "names": locus.tip_names,
        "sites": locus.sites() as u64,
        "segregating_sites": diversity.map(|own| own.segregating_sites),
        "pairwise_diversity": diversity.map(|_| locus.pairwise_diversity()),
        "date_source": locus.dating.source(),
    "looks": locus.suspicion.map(Suspicion::word),
        "dates": dates.collect::<serde_json::Map<_, _>>(),
    })
}
