//! What the terminal shows before and after a run.

use std::path::Path;

use crate::model::Model;
use crate::numbers::{counted, rounded, whole};
use crate::order::Order;
use crate::plot::Table;
use crate::run::Run;
use crate::summary::{Epidemic, Estimate, Skyline, Summary, clock_verdict};

/// The ages at which the curve is tabulated.
const CURVE_ROWS: usize = 6;
/// The dated loci whose regression is shown.
const CLOCK_LINES: usize = 5;
/// Parameters beyond these are left to `summary.json`.
const PARAMETER_ROWS: usize = 24;

pub fn opening(run: &Run) -> String {
    let model = run.model();
    let from = if run.sweeps() > 0 { format!(", from sweep {}", whole(run.sweeps() as f64)) } else { String::new() };
    let sequences = model.loci.iter().map(|locus| locus.tip_names.len()).sum();
    let clocks = model.loci.iter().filter_map(|locus| {
        Some(format!("Locus {}: {}\n", locus.name, clock_verdict(locus.root_to_tip.as_ref()?, model.time.unit)))
    });
    format!(
        "{}Running {} on {} at {}, with seed {}{from}.",
        clocks.take(CLOCK_LINES).collect::<String>(),
        counted(model.run.chains, "chain", "chains"),
        counted(sequences, "sequence", "sequences"),
        counted(model.loci.len(), "locus", "loci"),
        model.run.seed,
    )
}

/// The curve, the verdicts and the parameters.
pub fn inference(summary: &Summary) -> String {
    let mut parts: Vec<String> =
        summary.skyline.iter().map(|skyline| curve(skyline, summary.epidemic.as_ref())).collect();
    parts.extend(summary.finding.as_ref().map(|finding| finding.answer.clone()));
    if let Some(changes) = &summary.changes {
        let set: Vec<String> = changes.credible_set.iter().map(ToString::to_string).collect();
        parts.push(format!("{}\nNumber of changes, 95% credible set: {}.", changes.verdict, set.join(", ")));
    }
    parts.extend(summary.clock_tests.iter().take(CLOCK_LINES).map(|test| test.verdict.clone()));
    parts.extend(summary.model_checks.as_ref().map(|checks| format!("Does the model fit? {}", checks.verdict)));
    parts.push(parameters(summary));
    parts.join("\n\n")
}

pub fn closing(model: &Model, summary: &Summary, seconds: f64, folder: &Path) -> String {
    let floor = model.min_size().map(|floor| format!(" The floor on sizes (min_size) was {}.", rounded(floor)));
    format!(
        "\n{}\n\nEach chain has made {} sweeps, after {seconds:.1} s; the first {} are burn-in.{}\n\
         The results are in {}; open report.html.",
        inference(summary),
        whole(summary.sweeps as f64),
        whole(summary.burn_in as f64),
        floor.unwrap_or_default(),
        folder.display(),
    )
}

fn curve(skyline: &Skyline, epidemic: Option<&Epidemic>) -> String {
    let last = skyline.points.len() - 1;
    let mut shown: Vec<usize> = (0..CURVE_ROWS).map(|row| row * last / (CURVE_ROWS - 1)).collect();
    shown.dedup();
    let when = |i: usize| {
        let point = &skyline.points[i];
        format!("{}{}", rounded(point.age), point.date.map(|date| format!(" ({date:.1})")).unwrap_or_default())
    };
    let rows = shown.into_iter().map(|i| (i, skyline.points[i].value));
    let table = match epidemic {
        None => table(
            [&skyline.age_title, "Median", "95% central interval"],
            rows.map(|(i, size)| [when(i), rounded(size.median), range(size.cpd_lower, size.cpd_upper)]),
        ),
        Some(epidemic) => table(
            [&skyline.age_title, "Median", "95% HPD interval", "Pr(R > 1)"],
            rows.map(|(i, r)| {
                [
                    when(i),
                    rounded(r.median),
                    range(r.hpd_lower, r.hpd_upper),
                    format!("{:.2}", epidemic.prob_growing[i]),
                ]
            }),
        ),
    };
    format!("{}\n{table}", skyline.value_title)
}

fn parameters(summary: &Summary) -> String {
    let all = summary.parameters.iter();
    let mut shown: Vec<_> = all.filter(|one| one.of_population || one.watched || one.estimated).collect();
    // The population's own come first, unless they alone would fill the table.
    let is_crowded = shown.iter().filter(|one| one.of_population).count() > PARAMETER_ROWS;

    shown.order_by_key(|one| (is_crowded && one.of_population && one.is_numbered, !one.of_population));
    let more = shown.len().saturating_sub(PARAMETER_ROWS);
    let rows = shown.into_iter().take(PARAMETER_ROWS).map(|parameter| {
        let Estimate { median, hpd_lower, hpd_upper, .. } = parameter.estimate;
        let ess = parameter.ess.map_or("-".to_owned(), whole);
        let rhat = parameter.rhat.map_or("-".to_owned(), |rhat| format!("{rhat:.3}"));
        [parameter.name.clone(), rounded(median), range(hpd_lower, hpd_upper), ess, rhat]
    });
    let table = table(["Parameter", "Median", "95% HPD interval", "ESS", "R-hat"], rows);
    let more = (more > 0).then(|| format!("  and {more} more in summary.json"));
    [table].into_iter().chain(more).chain(summary.numbering.clone()).collect::<Vec<_>>().join("\n")
}

fn range(lower: f64, upper: f64) -> String {
    format!("{} to {}", rounded(lower), rounded(upper))
}

fn table<const COLUMNS: usize>(headings: [&str; COLUMNS], rows: impl Iterator<Item = [String; COLUMNS]>) -> String {
    aligned(&Table::new(&headings, rows.map(Vec::from)))
}

/// The first column is set left and the others right. No cell can move the cursor.
pub fn aligned(Table { headings, rows }: &Table) -> String {
    let rows = || std::iter::once(headings).chain(rows);
    let widths: Vec<usize> =
        (0..headings.len()).map(|i| rows().map(|row| row[i].chars().count()).max().unwrap_or(0)).collect();
    let cell = |(i, (text, &width)): (usize, (&String, &usize))| match (i, text.replace(char::is_control, " ")) {
        (0, text) => format!("  {text:<width$}"),
        (_, text) => format!("   {text:>width$}"),
    };
    let lines: Vec<String> = rows().map(|row| row.iter().zip(&widths).enumerate().map(cell).collect()).collect();
    lines.join("\n")
}
