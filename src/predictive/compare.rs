//! Where the observed data set stands among the simulated ones. It is the first of every list.

use super::statistics::{CLASSES, Tally};
use crate::order::Order;
use crate::summary::{Check, Compared, FAILS_AT, Statistic};

const MISMATCH_CLASSES: usize = 20;

/// Each data set's values, in standard deviations from the mean over all data sets.
fn standardised(rows: &[Vec<f64>]) -> Vec<Vec<f64>> {
    let count = rows.len() as f64;
    let scales: Vec<[f64; 2]> = (0..rows[0].len())
        .map(|class| {
            let mean = rows.iter().map(|row| row[class]).sum::<f64>() / count;
            let variance = rows.iter().map(|row| (row[class] - mean) * (row[class] - mean)).sum::<f64>() / count;
            [mean, variance.sqrt().max(1e-9)]
        })
        .collect();
    rows.iter().map(|row| row.iter().zip(&scales).map(|(value, [mean, sd])| (value - mean) / sd).collect()).collect()
}

fn mean_squares(rows: &[Vec<f64>]) -> Vec<f64> {
    standardised(rows).iter().map(|row| row.iter().map(|z| z * z).sum::<f64>() / row.len() as f64).collect()
}

fn p_value(discrepancies: &[f64], observed: f64) -> f64 {
    discrepancies.iter().filter(|&&other| other >= observed).count() as f64 / discrepancies.len() as f64
}

fn shares(counts: Vec<f64>) -> Vec<f64> {
    let total = counts.iter().sum::<f64>().max(1.0);
    counts.into_iter().map(|count| count / total).collect()
}

fn mismatches(tallies: &[Tally]) -> Option<(Vec<f64>, Vec<Vec<f64>>)> {
    let mut reaches: Vec<usize> = tallies.iter().map(|tally| tally.mismatches.len()).collect();
    reaches.sort_unstable();
    let reach = Some(reaches[reaches.len() / 2].max(tallies[0].mismatches.len())).filter(|&reach| reach > 1)?;
    let width = reach.div_ceil(MISMATCH_CLASSES);
    let classes = reach.div_ceil(width);
    let binned = |tally: &Tally| {
        let mut counts = vec![0.0; classes];
        tally
            .mismatches
            .iter()
            .enumerate()
            .for_each(|(apart, pairs)| counts[(apart / width).min(classes - 1)] += pairs);
        shares(counts)
    };
    Some(((0..classes).map(|class| (class * width) as f64).collect(), tallies.iter().map(binned).collect()))
}

/// `None` where the data have nothing to measure.
pub fn check(statistic: Statistic, tallies: &[Tally], shares_individuals: bool) -> Option<Check> {
    let each = |value: &dyn Fn(&Tally) -> f64| (vec![0.0], tallies.iter().map(|tally| vec![value(tally)]).collect());
    let observed = &tallies[0];
    let (starts, rows): (Vec<f64>, Vec<Vec<f64>>) = match statistic {
        Statistic::FrequencySpectrum => {
            let last = tallies.iter().filter_map(|tally| tally.spectrum.iter().rposition(|&sites| sites > 0.0)).max();
            let last = last.filter(|&last| last > 0)?;
            let rows = tallies.iter().map(|tally| shares(tally.spectrum[..=last].to_vec()));
            (CLASSES[..=last].iter().copied().map(f64::from).collect(), rows.collect())
        }
        Statistic::TajimasD if !observed.tajimas_ds.is_empty() => {
            each(&|tally| tally.tajimas_ds.iter().sum::<f64>() / tally.tajimas_ds.len().max(1) as f64)
        }
        Statistic::Mismatch => mismatches(tallies)?,
        Statistic::Homoplasy if observed.gametes[1] > 0.0 => {
            each(&|tally| tally.gametes[0] / tally.gametes[1].max(1.0))
        }
        Statistic::SpreadAmongLoci if observed.diversities.len() > 2 => {
            (vec![0.0], mean_squares(&diversities(tallies)).into_iter().map(|spread| vec![spread]).collect())
        }
        Statistic::SharedKinship if shares_individuals => each(&Tally::shared_kinship),
        Statistic::Differentiation if observed.fst().is_some() => each(&|tally| tally.fst().unwrap_or(0.0)),
        _ => return None,
    };
    let discrepancies: Vec<f64> = match statistic {
        Statistic::FrequencySpectrum | Statistic::TajimasD => mean_squares(&rows),
        // Single classes are ragged, so their running sums are compared.
        Statistic::Mismatch => {
            let running = |row: &Vec<f64>| {
                row[..row.len() - 1]
                    .iter()
                    .scan(0.0, |sum, share| Some(std::mem::replace(sum, *sum + share) + share))
                    .collect()
            };
            mean_squares(&rows.iter().map(running).collect::<Vec<_>>())
        }
        // Only an excess of these speaks against the model.
        _ => rows.iter().map(|row| row[0]).collect(),
    };
    let values = starts.into_iter().enumerate().map(|(class, from)| {
        let mut simulated: Vec<f64> = rows[1..].iter().map(|row| row[class]).collect();
        simulated.sort_by(f64::total_cmp);
        let expected = [0.025, 0.5, 0.975].map(|share| simulated[(share * simulated.len() as f64) as usize]);
        Compared { from, observed: rows[0][class], expected }
    });
    let p_value = p_value(&discrepancies, discrepancies[0]);
    Some(Check {
        statistic,
        title: statistic.titles()[0].to_owned(),
        p_value,
        failed: p_value <= FAILS_AT,
        values: values.collect(),
        simulated: if rows[0].len() == 1 { rows[1..].concat() } else { Vec::new() },
    })
}

fn diversities(tallies: &[Tally]) -> Vec<Vec<f64>> {
    tallies.iter().map(|tally| tally.diversities.clone()).collect()
}

/// The places of the loci that are further from their expected diversity than the furthest locus is in nearly every
/// simulated data set, from the furthest on.
pub fn unusual_loci(tallies: &[Tally]) -> Vec<usize> {
    let rows = standardised(&diversities(tallies));
    let furthest: Vec<f64> = rows.iter().map(|row| row.iter().map(|z| z.abs()).fold(0.0, f64::max)).collect();
    let mut loci: Vec<usize> =
        (0..rows[0].len()).filter(|&locus| p_value(&furthest, rows[0][locus].abs()) <= 5.0 * FAILS_AT).collect();
    loci.order_by(|&a, &b| rows[0][b].abs().total_cmp(&rows[0][a].abs()));
    loci
}
