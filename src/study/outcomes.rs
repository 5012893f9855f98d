//! What a study's replicates come to, with Monte Carlo errors.

use super::{Design, Outcome, Varied};
use crate::numbers::rounded;
use crate::plot::{Axis, Colour, Figure, Mark, Panel, Scale, Table};

/// An average over replicates, and its standard error; that is unknown for one replicate.
type Average = (f64, Option<f64>);

fn mean(values: &[f64]) -> Average {
    let (count, mean) = (values.len() as f64, values.iter().sum::<f64>() / values.len() as f64);
    let squares: f64 = values.iter().map(|value| (value - mean) * (value - mean)).sum();
    (mean, (count > 1.0).then(|| (squares / (count * (count - 1.0))).sqrt()))
}

/// The median's rank has a standard deviation of √n/2, so values √n ranks either side of it are four errors apart.
fn median(values: &[f64]) -> Average {
    let mut sorted = values.to_vec();
    sorted.sort_by(f64::total_cmp);
    let (last, reach) = ((sorted.len() - 1) as f64, (sorted.len() as f64).sqrt());
    let at = |rank: f64| {
        let rank = rank.clamp(0.0, last);
        sorted[rank as usize] + rank.fract() * (sorted[rank.ceil() as usize] - sorted[rank as usize])
    };
    (at(0.5 * last), (last > 0.0).then(|| (at(0.5 * last + reach) - at(0.5 * last - reach)) / 4.0))
}

struct Measure {
    key: &'static str,
    title: &'static str,
    of: fn(&Outcome) -> Option<f64>,
    average: fn(&[f64]) -> Average,
}

const ERROR: usize = 0;
const SIZE: usize = 2;
const POWER: usize = 4;
const MEASURES: [Measure; 8] = [
    Measure { key: "error", title: "Recovery error", of: |one| Some(one.recovery.error), average: median },
    Measure { key: "bias", title: "Bias", of: |one| Some(one.recovery.bias), average: median },
    Measure {
        key: "interval_size",
        title: "Interval size",
        of: |one| Some(one.recovery.interval_size),
        average: median,
    },
    Measure { key: "coverage", title: "Coverage", of: |one| Some(one.recovery.coverage), average: mean },
    Measure { key: "power", title: "Power", of: |one| one.rejects_constant.map(f64::from), average: mean },
    Measure { key: "hpd_size", title: "HPD size", of: |one| Some(one.recovery.hpd_size), average: median },
    Measure { key: "hpd_coverage", title: "HPD coverage", of: |one| Some(one.recovery.hpd_coverage), average: mean },
    Measure { key: "converged", title: "Converged", of: |one| Some(f64::from(one.converged)), average: mean },
];

struct Row {
    value: Option<u32>,
    replicates: usize,
    /// One for each measure.
    averages: Vec<Option<Average>>,
}

pub struct Outcomes<'a> {
    all: &'a [Outcome],
    varied: Option<Varied>,
    rows: Vec<Row>,
}

fn cell(number: Option<f64>) -> String {
    number.map_or("NA".to_owned(), |number| number.to_string())
}

impl<'a> Outcomes<'a> {
    /// Of the runs so far.
    pub fn new(design: &Design, all: &'a [Outcome]) -> Self {
        let rows = design.values().into_iter().filter_map(|value| {
            let own: Vec<&Outcome> = all.iter().filter(|outcome| outcome.value == value).collect();
            let averages = MEASURES.iter().map(|measure| {
                let values: Vec<f64> = own.iter().filter_map(|outcome| (measure.of)(outcome)).collect();
                (!values.is_empty()).then(|| (measure.average)(&values))
            });
            (!own.is_empty()).then(|| Row { value, replicates: own.len(), averages: averages.collect() })
        });
        Self { all, varied: design.varied.as_ref().map(|(varied, _)| *varied), rows: rows.collect() }
    }

    fn title(&self) -> &'static str {
        match self.varied {
            Some(Varied::Loci) => "Loci",
            Some(Varied::Samples) => "Sequences per locus",
            Some(Varied::Sites) => "Sites per locus",
            None => "Scenario",
        }
    }

    /// For people: each average with its standard error.
    pub fn table(&self) -> Table {
        let shown = &MEASURES[..=POWER];
        let headings: Vec<&str> =
            [self.title(), "Replicates"].into_iter().chain(shown.iter().map(|measure| measure.title)).collect();
        let written = |average: &Option<Average>| match *average {
            Some((value, Some(error))) => format!("{} ± {}", rounded(value), rounded(error)),
            Some((value, None)) => rounded(value),
            None => "–".to_owned(),
        };
        let rows = self.rows.iter().map(|row| {
            let first =
                [row.value.map_or("as given".to_owned(), |value| value.to_string()), row.replicates.to_string()];
            first.into_iter().chain(row.averages[..shown.len()].iter().map(written)).collect()
        });
        Table::new(&headings, rows)
    }

    pub fn study_tsv(&self) -> String {
        let header: String = MEASURES.iter().map(|Measure { key, .. }| format!("\t{key}\t{key}_se")).collect();
        let rows = self.rows.iter().map(|row| {
            let cells = row
                .averages
                .iter()
                .map(|average| format!("\t{}\t{}", cell(average.map(|a| a.0)), cell(average.and_then(|a| a.1))));
            format!("{}\t{}{}\n", cell(row.value.map(f64::from)), row.replicates, cells.collect::<String>())
        });
        format!("value\treplicates{header}\n{}", rows.collect::<String>())
    }

    pub fn replicates_tsv(&self) -> String {
        let header: String = MEASURES.iter().map(|measure| format!("\t{}", measure.key)).collect();
        let rows = self.all.iter().map(|one| {
            let cells: String = MEASURES.iter().map(|measure| format!("\t{}", cell((measure.of)(one)))).collect();
            format!("{}\t{}\t{}{cells}\n", cell(one.value.map(f64::from)), one.replicate, one.seed)
        });
        format!("value\treplicate\tseed{header}\n{}", rows.collect::<String>())
    }

    /// `None` unless something was varied.
    pub fn figure(&self) -> Option<Figure> {
        self.varied?;
        let values =
            Axis::spanning(self.title(), Scale::Log, self.rows.iter().filter_map(|row| row.value.map(f64::from)));
        let panels = [
            (ERROR, "Median of replicates"),
            (SIZE, "Median of replicates"),
            (POWER, "Share that reject a constant size"),
        ];
        let panels = panels.into_iter().filter_map(|(measure, label)| {
            let line = |errors: f64| -> Vec<[f64; 2]> {
                let points = self.rows.iter().filter_map(|row| Some((f64::from(row.value?), row.averages[measure]?)));
                let most = if measure == POWER { 1.0 } else { f64::INFINITY };
                points.map(|(x, (y, error))| [x, (y + errors * error.unwrap_or(0.0)).clamp(0.0, most)]).collect()
            };
            let (middle, lower, upper) = (Some(line(0.0)).filter(|line| !line.is_empty())?, line(-2.0), line(2.0));
            let top = if measure == POWER { 1.0 } else { upper.iter().map(|point| point[1]).fold(0.0, f64::max) };
            let series = vec![
                Mark::Dots(middle.clone()).labelled("").coloured(Colour::Ink),
                Mark::Curve(middle).labelled(label),
                Mark::Band { lower, upper, depth: 1 }.labelled("± 2 standard errors"),
            ];
            Some(Panel::new(Axis::spanning(MEASURES[measure].title, Scale::Linear, [0.0, 1.05 * top]), series))
        });
        let panels: Vec<Panel> = Some(panels.collect()).filter(|panels: &Vec<_>| !panels.is_empty())?;
        let (x, height) =
            (Axis { min: values.min / 1.1, max: values.max * 1.1, ..values }, 60.0 + 190.0 * panels.len() as f64);
        Some(Figure { height: Some(height), table: Some(self.table()), ..Figure::new(x, panels) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::Rng;

    #[test]
    fn standard_errors_match_those_of_a_normal_sample() {
        let mut rng = Rng::new(1, 0);
        let draws: Vec<f64> = (0..250_000).map(|_| rng.normal()).collect();
        // 1/√n, and √(π/2) times that. The second rests on 1,000 spacings, so its own error is 3%.
        assert!((mean(&draws).1.unwrap() * 500.0 - 1.0).abs() < 0.01);
        assert!((median(&draws).1.unwrap() * 500.0 / 1.2533 - 1.0).abs() < 0.12);
        assert_eq!(median(&[4.0, 1.0, 2.0, 9.0]).0, 3.0);
    }
}
