//! The tab-separated results: chain logs and the skyline.

use std::fmt::Write;

use crate::analysis::Model;
use crate::sampler::Draw;
use crate::summary::Skyline;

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

pub fn skyline(skyline: &Skyline) -> String {
    let date = if skyline.points.iter().any(|point| point.date.is_some()) { "date\t" } else { "" };
    let mut text = format!("age\t{date}mean\tmedian\thpd_lower\thpd_upper\tcpd_lower\tcpd_upper\n");
    for point in &skyline.points {
        let size = &point.size;
        let sizes = [size.mean, size.median, size.hpd_lower, size.hpd_upper, size.cpd_lower, size.cpd_upper];
        push_row(&mut text, std::iter::once(point.age).chain(point.date).chain(sizes));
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
