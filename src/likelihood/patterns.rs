//! An alignment's distinct columns, each with the number of sites that show it.

use std::collections::BTreeMap;

use crate::data::{Alignment, Bases};

/// Some of the sites that show one pattern.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Sites {
    pub pattern: usize,
    pub count: u32,
}

#[derive(Clone, Debug)]
pub struct Patterns {
    /// By tip, then by pattern.
    pub symbols: Vec<Vec<Bases>>,
    /// In ascending order.
    pub weights: Vec<u32>,
    sites: f64,
}

impl Patterns {
    /// Of sequences that say nothing.
    pub fn none(tips: usize) -> Self {
        Self { symbols: vec![Vec::new(); tips], weights: Vec::new(), sites: 0.0 }
    }

    /// Without `partial_ambiguities`, every ambiguity code counts as N. Columns with no data have likelihood 1 and are
    /// left out. `constant` counts further sites at which every sequence has A, C, G or T.
    pub fn new(alignment: &Alignment, partial_ambiguities: bool, constant: [u32; 4]) -> Self {
        let read = |symbol: Bases| if partial_ambiguities || symbol.single().is_some() { symbol } else { Bases::ANY };
        let mut counts = BTreeMap::<Vec<Bases>, u32>::new();
        for site in 0..alignment.sites() {
            let column: Vec<Bases> = alignment.sequences.iter().map(|sequence| read(sequence[site])).collect();
            if column.iter().any(|&symbol| symbol != Bases::ANY) {
                *counts.entry(column).or_default() += 1;
            }
        }
        for (base, count) in constant.into_iter().enumerate().filter(|&(_, count)| count > 0) {
            *counts.entry(vec![Bases(1 << base); alignment.sequences.len()]).or_default() += count;
        }
        let mut columns: Vec<_> = counts.into_iter().collect();
        columns.sort_by_key(|&(_, weight)| weight);
        let row = |tip: usize| columns.iter().map(|(column, _)| column[tip]).collect();
        Self {
            sites: columns.iter().map(|&(_, weight)| f64::from(weight)).sum(),
            symbols: (0..alignment.sequences.len()).map(row).collect(),
            weights: columns.iter().map(|&(_, weight)| weight).collect(),
        }
    }

    pub fn len(&self) -> usize {
        self.weights.len()
    }

    pub fn sites(&self) -> f64 {
        self.sites
    }

    /// How often each base was read for certain.
    pub fn base_counts(&self) -> [f64; 4] {
        let mut counts = [0.0; 4];
        for (symbol, &weight) in self.symbols.iter().flat_map(|row| row.iter().zip(&self.weights)) {
            if let Some(base) = symbol.single() {
                counts[base] += f64::from(weight);
            }
        }
        counts
    }
}
