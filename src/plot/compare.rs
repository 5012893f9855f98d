//! Several skylines in one figure.

use serde::Deserialize;

use super::figure::{Colour, Figure, Panel, Series};
use super::skyline::{SkylineOptions, Style};
use crate::error::{Error, Result};
use crate::summary::Skyline;

const ROW_HEIGHT: f64 = 220.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(rename_all = "kebab-case")]
pub enum Arrangement {
    Overlay,
    /// Small multiples, on the same axes.
    SideBySide,
}

/// Refuses skylines that measure different things.
pub fn compare(named: &[(String, Skyline)], arrangement: Arrangement, options: SkylineOptions) -> Result<Figure> {
    let Some((first_name, first)) = named.first() else {
        return Err(Error::new("the comparison", "it has no runs", "Choose some"));
    };
    for (name, other) in named {
        let titles = [(&first.value_title, &other.value_title), (&first.age_title, &other.age_title)];
        if let Some((ours, theirs)) = titles.into_iter().find(|(ours, theirs)| ours != theirs) {
            let cause = format!("it shows “{theirs}”, but {first_name} shows “{ours}”");
            return Err(Error::new(name, cause, "Compare runs with the same units, or leave one out"));
        }
    }
    let skylines: Vec<&Skyline> = named.iter().map(|(_, skyline)| skyline).collect();
    let style = Style::new(&skylines, options, false);
    let y = style.value_axis(&skylines);
    let key = format!("{} and {}.", style.curve(first).label, style.bands(first)[0].label);
    let figure = match arrangement {
        Arrangement::Overlay => {
            let each = named.iter().enumerate().map(|(n, (name, skyline))| {
                let [band, _] = style.bands(skyline);
                let curve = Series { label: name.clone(), ..style.curve(skyline) };
                (curve.coloured(Colour::Nth(n)), Series { label: String::new(), ..band }.coloured(Colour::Nth(n)))
            });
            let (curves, bands): (Vec<_>, Vec<_>) = each.unzip();
            let table = Some(multiples(named, &style, 2).to_table());
            Figure { table, ..Figure::single(style.x, y, [curves, bands].concat()) }
        }
        Arrangement::SideBySide => multiples(named, &style, if named.len() <= 4 { 2 } else { 3 }),
    };
    Ok(Figure { caption: Some(key), ..figure })
}

fn multiples(named: &[(String, Skyline)], style: &Style, columns: usize) -> Figure {
    let y = style.value_axis(&named.iter().map(|(_, skyline)| skyline).collect::<Vec<_>>());
    let panels = named.iter().map(|(name, skyline)| {
        let [band, _] = style.bands(skyline);
        Panel { title: Some(name.clone()), ..Panel::new(y.clone(), vec![style.curve(skyline), band]) }
    });
    let height = Some(80.0 + ROW_HEIGHT * named.len().div_ceil(columns) as f64);
    Figure { columns, height, ..Figure::new(style.x.clone(), panels.collect()) }
}
