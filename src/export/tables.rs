//! The tab-separated results: chain logs and the skyline.

use std::fmt::Write;

use crate::model::Model;
use crate::sampler::Draw;
use crate::summary::{Epidemic, Estimate, Skyline};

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
    for (i, point) in skyline.points.iter().enumerate() {
        let chances = epidemic.into_iter().flat_map(|epidemic| [epidemic.prob_growing[i], epidemic.prob_begun[i]]);
        let more = chances.chain(delta.into_iter().flat_map(|delta| cells(&delta.points[i].value)));
        push_row(&mut text, std::iter::once(point.age).chain(point.date).chain(cells(&point.value)).chain(more));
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
