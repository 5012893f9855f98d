//! What the terminal shows before and after a run.

use std::path::Path;

use crate::analysis::Model;
use crate::run::Summary;
use crate::summary::{Estimate, Skyline, rounded, whole};

/// The ages at which the curve is tabulated.
const CURVE_ROWS: usize = 6;
/// Parameters beyond these are left to `summary.json`.
const PARAMETER_ROWS: usize = 14;

pub fn opening(model: &Model) -> String {
    let sequences = model.loci.iter().map(|locus| locus.tip_names.len()).sum();
    format!(
        "Running {} on {} at {}, with seed {}.",
        count(model.run.chains, "chain", "chains"),
        count(sequences, "sequence", "sequences"),
        count(model.loci.len(), "locus", "loci"),
        model.run.seed,
    )
}

pub fn closing(model: &Model, summary: &Summary, seconds: f64, folder: &Path) -> String {
    let mut parts = vec![curve(&summary.skyline)];
    if let Some(changes) = &summary.changes {
        let set: Vec<String> = changes.credible_set.iter().map(ToString::to_string).collect();
        parts.push(format!("{}\nNumber of changes, 95% credible set: {}.", changes.verdict, set.join(", ")));
    }
    parts.push(parameters(summary));
    let floor = model.min_size().map(|floor| format!(" The floor on sizes (min_size) was {}.", rounded(floor)));
    parts.push(format!(
        "Each chain made {} sweeps in {seconds:.1} s; the first {} are burn-in.{}\nThe results are in {}; the figure is skyline.svg.",
        whole(summary.sweeps as f64),
        whole(summary.burn_in as f64),
        floor.unwrap_or_default(),
        folder.display(),
    ));
    format!("\n{}", parts.join("\n\n"))
}

fn curve(skyline: &Skyline) -> String {
    let last = skyline.points.len() - 1;
    let mut ranks: Vec<usize> = (0..CURVE_ROWS).map(|row| row * last / (CURVE_ROWS - 1)).collect();
    ranks.dedup();
    let rows = ranks.into_iter().map(|rank| &skyline.points[rank]).map(|point| {
        let date = point.date.map(|date| format!(" ({date:.1})")).unwrap_or_default();
        let Estimate { median, cpd_lower, cpd_upper, .. } = point.size;
        [format!("{}{date}", rounded(point.age)), rounded(median), range(cpd_lower, cpd_upper)]
    });
    format!("{}\n{}", skyline.size_title, table([&skyline.age_title, "Median", "95% central interval"], rows))
}

fn parameters(summary: &Summary) -> String {
    let shown = summary.parameters.iter().filter(|parameter| parameter.watched || parameter.prior.is_some());
    let more = shown.clone().count().saturating_sub(PARAMETER_ROWS);
    let rows = shown.take(PARAMETER_ROWS).map(|parameter| {
        let Estimate { median, hpd_lower, hpd_upper, .. } = parameter.estimate;
        let ess = parameter.ess.map_or("-".to_owned(), whole);
        let rhat = parameter.rhat.map_or("-".to_owned(), |rhat| format!("{rhat:.3}"));
        [parameter.name.clone(), rounded(median), range(hpd_lower, hpd_upper), ess, rhat]
    });
    let table = table(["Parameter", "Median", "95% HPD interval", "ESS", "R-hat"], rows);
    if more == 0 { table } else { format!("{table}\n  and {more} more in summary.json") }
}

fn range(lower: f64, upper: f64) -> String {
    format!("{} to {}", rounded(lower), rounded(upper))
}

fn count(number: usize, one: &str, many: &str) -> String {
    format!("{} {}", whole(number as f64), if number == 1 { one } else { many })
}

/// The first column is set left and the others right.
fn table<const COLUMNS: usize>(header: [&str; COLUMNS], rows: impl Iterator<Item = [String; COLUMNS]>) -> String {
    let rows: Vec<[String; COLUMNS]> = std::iter::once(header.map(str::to_owned)).chain(rows).collect();
    let widths: [usize; COLUMNS] =
        std::array::from_fn(|i| rows.iter().map(|row| row[i].chars().count()).max().unwrap_or(0));
    let cell = |(i, (text, width)): (usize, (&String, usize))| match i {
        0 => format!("  {text:<width$}"),
        _ => format!("   {text:>width$}"),
    };
    let lines: Vec<String> = rows.iter().map(|row| row.iter().zip(widths).enumerate().map(cell).collect()).collect();
    lines.join("\n")
}
