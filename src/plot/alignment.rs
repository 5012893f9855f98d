//! An alignment at a glance: where each sequence differs from the consensus, and where it has no data.

use super::figure::{Axis, Colour, Figure, Mark, Point, Sample, Scale, Table};
use crate::data::{Alignment, Bases};

/// Larger alignments have several sites in a cell, and several sequences in a row.
const COLUMNS: usize = 300;
const ROWS: usize = 150;
const MOST_NAMED: usize = 30;
/// A cell is darkest when this share of its sites differ, as where a sequence is out of step.
const DARKEST: f64 = 0.25;

/// The sites in each cell that differ, and that are missing.
fn tally(alignment: &Alignment, sequence: usize, width: usize) -> Vec<[usize; 2]> {
    let mut cells = vec![[0; 2]; alignment.sites().div_ceil(width)];
    for difference in &alignment.differences()[sequence] {
        let sites = difference.sites();
        for (cell, counts) in cells.iter_mut().enumerate().take(sites.end.div_ceil(width)).skip(sites.start / width) {
            counts[usize::from(difference.bases == Bases::ANY)] +=
                sites.end.min((cell + 1) * width) - sites.start.max(cell * width);
        }
    }
    cells
}

pub fn alignment_overview(alignment: &Alignment) -> Figure {
    let (names, sites) = (&alignment.names, alignment.sites());
    let (width, depth) = (sites.div_ceil(COLUMNS), names.len().div_ceil(ROWS));
    let tallies: Vec<_> = (0..names.len()).map(|sequence| tally(alignment, sequence, width)).collect();
    let total = |sequence: usize, kind: usize| tallies[sequence].iter().map(|cell| cell[kind]).sum::<usize>();
    // A row shows the oddest of its sequences, so that none is hidden.
    let shown = (0..names.len()).step_by(depth).filter_map(|first| {
        (first..names.len().min(first + depth)).max_by_key(|&sequence| 10 * total(sequence, 0) + total(sequence, 1))
    });
    let shown: Vec<usize> = shown.rev().collect();
    let boxes = |kind: usize, opacity: fn(f64) -> f64| {
        let mut boxes: Vec<([Point; 2], f64)> = Vec::new();
        for (&sequence, row) in shown.iter().zip(0..) {
            let (y, mut start) = (f64::from(row), 0);
            // In tenths, so that neighbours of one shade make one box.
            let shades: Vec<f64> = tallies[sequence]
                .iter()
                .map(|cell| (10.0 * opacity(cell[kind] as f64 / width as f64)).ceil() / 10.0)
                .collect();
            for run in shades.chunk_by(|a, b| a == b) {
                let [from, to] = [start, start + run.len()].map(|cell| sites.min(cell * width) as f64 + 0.5);
                boxes.extend((run[0] > 0.0).then_some(([[from, y - 0.5], [to, y + 0.5]], run[0])));
                start += run.len();
            }
        }
        Mark::Boxes(boxes)
    };
    let mut series = vec![
        boxes(0, |share| if share > 0.0 { 0.3 + 0.7 * (share / DARKEST).min(1.0) } else { 0.0 })
            .labelled("Differs from the consensus")
            .coloured(Colour::Nth(1)),
        boxes(1, |share| 0.3 * share).labelled("Gap or missing").coloured(Colour::Ink),
    ];
    series.retain(|one| !matches!(&one.mark, Mark::Boxes(boxes) if boxes.is_empty()));
    let labels =
        shown.iter().filter(|_| shown.len() <= MOST_NAMED).map(|&sequence| names[sequence].chars().take(20).collect());
    let y = Axis {
        names: Some(labels.collect()),
        ..Axis::spanning("Sequences", Scale::Linear, [-0.5, shown.len() as f64 - 0.5])
    };
    let rows = (0..names.len())
        .map(|sequence| vec![names[sequence].clone(), total(sequence, 0).to_string(), total(sequence, 1).to_string()]);
    let samples = shown.iter().zip(0..).map(|(&sequence, row)| Sample {
        name: names[sequence].clone(),
        x: None,
        y: f64::from(row),
    });
    Figure {
        height: Some(110.0 + (14.0 * shown.len() as f64).min(3.0 * ROWS as f64)),
        caption: (depth > 1)
            .then(|| format!("Each row is the most unusual of {depth} sequences that follow each other.")),
        table: Some(Table::new(&["Sequence", "Sites that differ", "Sites missing"], rows)),
        samples: samples.collect(),
        ..Figure::single(Axis::spanning("Site", Scale::Linear, [0.5, sites as f64 + 0.5]), y, series)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn one_shifted_sequence_among_a_thousand_is_seen_and_named() {
        let base = |site: usize| Bases(1 << (site * site / 7 % 4));
        let rows = (0..1000)
            .map(|sequence| (0..900).map(|site| base(site + usize::from(sequence == 503 && site >= 450))).collect());
        let figure = alignment_overview(&Alignment::from_rows((0..1000).map(|name| name.to_string()).collect(), rows));
        let Mark::Boxes(boxes) = &figure.panels[0].series[0].mark else { panic!("no boxes") };
        let row = figure.samples.iter().find(|sample| sample.name == "503").unwrap().y;
        assert!(!boxes.is_empty() && boxes.iter().all(|([from, _], _)| from[0] >= 450.0 && from[1] == row - 0.5));
    }
}
