//! The tab-separated results: chain logs, the skyline and the loci.

use std::fmt::Write;

use crate::data::Genealogy;
use crate::exploratory::Suspicion;
use crate::model::Model;
use crate::sampler::Draw;
use crate::summary::{Epidemic, Estimate, LocusTrees, Skyline};

/// Tracer's layout. Numbers are written in full, so they read back to the same bits.
pub fn log<'a>(model: &Model, draws: impl Iterator<Item = &'a Draw>) -> String {
    let mut text = String::from("state");
    for column in &model.columns {
        text.push('\t');
        text.extend(column.name.chars().map(|c| if c.is_control() { '_' } else { c }));
    }
    text.push('\n');
    for draw in draws {
        push_row(&mut text, std::iter::once(draw.sweep as f64).chain(draw.values.iter().copied()));
    }
    text
}

const ESTIMATE: [&str; 6] = ["mean", "median", "hpd_lower", "hpd_upper", "cpd_lower", "cpd_upper"];

fn cells(estimate: &Estimate) -> [f64; 6] {
    let &Estimate { mean, median, hpd_lower, hpd_upper, cpd_lower, cpd_upper, .. } = estimate;
    [mean, median, hpd_lower, hpd_upper, cpd_lower, cpd_upper]
}

pub fn skyline(skyline: &Skyline, epidemic: Option<&Epidemic>) -> String {
    let date = if skyline.points.iter().any(|point| point.date.is_some()) { "date\t" } else { "" };
    let delta = epidemic.and_then(|epidemic| epidemic.become_uninfectious.as_ref());
    let more = [
        epidemic.map(|_| "\tprob_above_1\tprob_begun".to_owned()),
        delta.map(|_| format!("\tdelta_{}", ESTIMATE.join("\tdelta_"))),
    ];
    let mut text = format!("age\t{date}{}{}\n", ESTIMATE.join("\t"), more.into_iter().flatten().collect::<String>());
    for (i, point) in skyline.points.iter().enumerate().filter(|(_, point)| !point.is_between_rows) {
        let chances = epidemic.into_iter().flat_map(|epidemic| [epidemic.prob_growing[i], epidemic.prob_begun[i]]);
        let more = chances.chain(delta.into_iter().flat_map(|delta| cells(&delta.points[i].value)));
        push_row(&mut text, std::iter::once(point.age).chain(point.date).chain(cells(&point.value)).chain(more));
    }
    text
}

/// A row for each locus. Its ages are from the kept trees, of which thousands of loci have only a few dozen.
pub fn loci(model: &Model, samples: &[LocusTrees]) -> String {
    let mut text =
        "locus\tlooks\tsequences\tsites\tvariable_sites\tdiversity\tmean_height\tsd_height\tmean_length\ttrees\n"
            .to_owned();
    for (locus, LocusTrees { trees, .. }) in model.loci.iter().zip(samples) {
        // A spreadsheet would take these for the start of a formula or a quotation.
        let guard = if locus.name.starts_with(['=', '+', '-', '@', '"']) { "'" } else { "" };
        text += &format!("{guard}{}\t{}\t", locus.name, locus.suspicion.map_or("", Suspicion::word));
        let mean =
            |value: &dyn Fn(&Genealogy) -> f64| trees.iter().map(|tree| value(tree)).sum::<f64>() / trees.len() as f64;
        let height = mean(&Genealogy::root_age);
        let spread = mean(&|tree| (tree.root_age() - height) * (tree.root_age() - height)).sqrt();
        let variable = locus.diversity.as_ref().map_or(0, |own| own.segregating_sites);
        let of_data = [locus.tip_names.len() as f64, locus.sites(), variable as f64, locus.pairwise_diversity()];
        push_row(
            &mut text,
            of_data.into_iter().chain([height, spread, mean(&Genealogy::total_length), trees.len() as f64]),
        );
    }
    text
}

fn push_row(text: &mut String, values: impl Iterator<Item = f64>) {
    for value in values {
        let plain = value == 0.0 || (1e-5..1e16).contains(&value.abs());
        let written = if plain { write!(text, "{value}\t") } else { write!(text, "{value:e}\t") };
        written.expect("writing to a string cannot fail");
    }
    text.pop();
    text.push('\n');
}
