//! Aligned DNA sequences, held as their differences from the consensus. Ten thousand genomes of one outbreak then take
//! a few megabytes.

use super::Bases;

/// Neighbouring sites, from 0, at which a sequence has one symbol that is not the reference's.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Difference {
    pub start: u32,
    pub end: u32,
    pub bases: Bases,
}

impl Difference {
    pub fn sites(&self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }

    /// Adds it to a list in order of site.
    pub fn append_to(self, list: &mut Vec<Self>) {
        match list.last_mut() {
            Some(last) if last.end == self.start && last.bases == self.bases => last.end = self.end,
            _ => list.push(self),
        }
    }

    pub fn at(site: usize, bases: Bases) -> Self {
        Self { start: site as u32, end: site as u32 + 1, bases }
    }
}

/// Sequences of one length, with distinct names.
#[derive(Clone, Debug, PartialEq)]
pub struct Alignment {
    pub names: Vec<String>,
    /// The commonest of A, C, G and T at each site; at a tie, the first.
    reference: Vec<Bases>,
    /// For each sequence, in order of site.
    differences: Vec<Vec<Difference>>,
}

impl Alignment {
    /// From differences to any `reference` of single bases.
    pub fn new(names: Vec<String>, reference: Vec<Bases>, differences: Vec<Vec<Difference>>) -> Self {
        let mut alignment = Self { names, reference, differences };
        let commonest = |counts: [u32; 4]| Bases(1 << (0..4).rev().max_by_key(|&base| counts[base]).unwrap_or(0));
        let consensus: Vec<Bases> = alignment.base_counts().map(commonest).collect();
        let changed: Vec<usize> =
            (0..consensus.len()).filter(|&site| consensus[site] != alignment.reference[site]).collect();
        for own in &mut alignment.differences {
            *own = rebased(own, &alignment.reference, &consensus, &changed);
        }
        Self { reference: consensus, ..alignment }
    }

    pub fn from_rows(names: Vec<String>, rows: impl IntoIterator<Item = Vec<Bases>>) -> Self {
        let mut reference = Vec::new();
        let differences = rows.into_iter().map(|row| {
            reference.resize(row.len(), Bases::ANY);
            let mut own = Vec::new();
            for (site, (&bases, known)) in row.iter().zip(&mut reference).enumerate() {
                match bases.single() {
                    Some(_) if *known == bases || *known == Bases::ANY => *known = bases,
                    _ => Difference::at(site, bases).append_to(&mut own),
                }
            }
            own
        });
        let differences = differences.collect();
        Self::new(names, reference.into_iter().map(Bases::or_a).collect(), differences)
    }

    pub fn sites(&self) -> usize {
        self.reference.len()
    }

    pub fn reference(&self) -> &[Bases] {
        &self.reference
    }

    pub fn differences(&self) -> &[Vec<Difference>] {
        &self.differences
    }

    pub fn row(&self, sequence: usize) -> Vec<Bases> {
        let mut row = self.reference.clone();
        self.differences[sequence].iter().for_each(|difference| row[difference.sites()].fill(difference.bases));
        row
    }

    pub fn rows(&self) -> impl Iterator<Item = Vec<Bases>> {
        (0..self.differences.len()).map(|sequence| self.row(sequence))
    }

    pub fn symbol(&self, sequence: usize, site: usize) -> Bases {
        let own = &self.differences[sequence];
        let next = own.get(own.partition_point(|difference| difference.end as usize <= site));
        next.filter(|difference| difference.start as usize <= site).map_or(self.reference[site], |found| found.bases)
    }

    pub fn select_sites(&self, sites: &[usize]) -> Self {
        Self::from_rows(self.names.clone(), self.rows().map(|row| sites.iter().map(|&site| row[site]).collect()))
    }

    pub fn select_sequences(&self, kept: &[usize]) -> Self {
        let (names, differences) =
            kept.iter().map(|&row| (self.names[row].clone(), self.differences[row].clone())).unzip();
        Self::new(names, self.reference.clone(), differences)
    }

    pub fn select_named(&self, is_kept: impl Fn(&String) -> bool) -> Self {
        self.select_sequences(&Vec::from_iter((0..self.names.len()).filter(|&row| is_kept(&self.names[row]))))
    }

    /// For each site, how many sequences have A, C, G and T there without ambiguity.
    pub fn base_counts(&self) -> impl Iterator<Item = [u32; 4]> {
        // The change from the site before, in each base and in all that differ.
        let mut steps = vec![[0i32; 5]; self.sites() + 1];
        for Difference { start, end, bases } in self.differences.iter().flatten() {
            for column in bases.single().into_iter().chain([4]) {
                steps[*start as usize][column] += 1;
                steps[*end as usize][column] -= 1;
            }
        }
        self.reference.iter().zip(steps).scan([0; 5], |sums, (reference, step)| {
            *sums = std::array::from_fn(|column| sums[column] + step[column]);
            let alike = self.differences.len() as i32 - sums[4];
            Some(std::array::from_fn(|base| (sums[base] + if reference.allows(base) { alike } else { 0 }) as u32))
        })
    }
}

/// A sequence's differences from `new`, given those from `old`. The two references differ at the `changed` sites.
fn rebased(own: &[Difference], old: &[Bases], new: &[Bases], changed: &[usize]) -> Vec<Difference> {
    let (mut out, mut changed) = (Vec::with_capacity(own.len()), changed.iter().copied().peekable());
    for difference in own {
        while let Some(site) = changed.next_if(|&site| site < difference.end as usize) {
            if site < difference.start as usize {
                Difference::at(site, old[site]).append_to(&mut out);
            }
        }
        match difference.bases.single() {
            None => difference.append_to(&mut out),
            Some(_) => (difference.sites().filter(|&site| new[site] != difference.bases))
                .for_each(|site| Difference::at(site, difference.bases).append_to(&mut out)),
        }
    }
    changed.for_each(|site| Difference::at(site, old[site]).append_to(&mut out));
    out.shrink_to_fit();
    out
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn differences_keep_every_symbol(
            rows in prop::collection::vec(prop::collection::vec(prop::sample::select(vec![1u8, 1, 2, 8, 5, 15, 15]), 12), 1..6)
        ) {
            let rows: Vec<Vec<Bases>> = rows.iter().map(|row| row.iter().copied().map(Bases).collect()).collect();
            let names = vec![String::new(); rows.len()];
            let alignment = Alignment::from_rows(names.clone(), rows.clone());
            prop_assert_eq!(&alignment.rows().collect::<Vec<_>>(), &rows);
            for (site, counts) in alignment.base_counts().enumerate() {
                let plain = [0, 1, 2, 3].map(|base| rows.iter().filter(|row| row[site].single() == Some(base)).count() as u32);
                prop_assert_eq!((counts, alignment.symbol(0, site)), (plain, rows[0][site]));
            }
            let backwards: Vec<usize> = (0..rows.len()).rev().collect();
            prop_assert_eq!(alignment.select_sequences(&backwards), Alignment::from_rows(names, rows.into_iter().rev()));
        }
    }
}
