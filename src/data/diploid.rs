//! Diploid individuals: one sequence with a two-base code at each heterozygous site, or two sequences.

use std::collections::{BTreeMap, BTreeSet};

use super::{Alignment, Bases, Difference};
use crate::order::Order;

/// The name of the individual that one of [`Alignment::with_two_alleles`]'s sequences is of.
pub fn individual_of(allele: &str) -> &str {
    &allele[..allele.len() - 2]
}

/// In an alignment whose sequences come in pairs: each site at which a pair has two bases, with the first of the pair.
pub fn heterozygous_sites(alignment: &Alignment) -> Vec<(usize, usize)> {
    let listed = alignment.differences().iter().enumerate().flat_map(|(row, own)| {
        let bases = own.iter().filter(|own| own.bases.single().is_some());
        bases.flat_map(Difference::sites).map(move |site| (site, row - row % 2))
    });
    let differing = listed.filter(|&(site, row)| alignment.symbol(row, site) != alignment.symbol(row + 1, site));
    differing.collect::<BTreeSet<_>>().into_iter().collect()
}

impl Bases {
    pub fn is_heterozygous(self) -> bool {
        self.0.count_ones() == 2
    }

    /// The two bases of a heterozygote; for any other symbol, itself twice.
    pub fn alleles(self) -> [Self; 2] {
        let first = self.0 & self.0.wrapping_neg();
        if self.is_heterozygous() { [Self(first), Self(self.0 - first)] } else { [self; 2] }
    }
}

impl Alignment {
    /// The sites at which the sequences, read as genotypes, have more than one base.
    pub fn polymorphic_columns(&self) -> Vec<(usize, Vec<Bases>)> {
        let listed = self.differences().iter().flatten().filter(|own| own.bases.0.count_ones() <= 2);
        let sites: BTreeSet<usize> = listed.flat_map(Difference::sites).collect();
        sites
            .into_iter()
            .map(|site| (site, (0..self.differences().len()).map(|row| self.symbol(row, site)).collect()))
            .collect()
    }

    /// One sequence for each pair.
    pub fn without_phase(&self) -> Self {
        let firsts = || (0..self.names.len()).step_by(2);
        let joined = |row| self.row(row).into_iter().zip(self.row(row + 1)).map(|(a, b)| Bases(a.0 | b.0)).collect();
        Self::from_rows(firsts().map(|row| individual_of(&self.names[row]).to_owned()).collect(), firsts().map(joined))
    }

    /// Two sequences for each, named with `_1` and `_2`. The phase is only a start for the sampler: sites are taken from
    /// the commonest minor allele to the rarest, and each puts it on one haplotype if it can, as a tree would.
    pub fn with_two_alleles(&self) -> Self {
        let mut columns: Vec<_> = self
            .polymorphic_columns()
            .into_iter()
            .map(|(site, column)| (minor_allele(&column), site, column))
            .collect();
        columns.order_by_key(|&((copies, _), site, _)| (std::cmp::Reverse(copies), site));
        // For each sequence: the sites at which it has the minor allele so far, and its bases where it is heterozygous.
        let mut minors = vec![Vec::<usize>::new(); 2 * self.names.len()];
        let mut bases = vec![BTreeMap::new(); minors.len()];
        for ((_, minor), site, column) in columns {
            let carriers = || (0..column.len()).filter(|&row| column[row].alleles().contains(&minor));
            let mut votes: BTreeMap<&Vec<usize>, usize> = BTreeMap::new();
            for row in carriers() {
                let distinct = if minors[2 * row] == minors[2 * row + 1] { 1 } else { 2 };
                minors[2 * row..][..distinct].iter().for_each(|own| *votes.entry(own).or_default() += 1);
            }
            let background =
                votes.into_iter().max_by_key(|&(_, votes)| votes).map(|(own, _)| own.clone()).unwrap_or_default();
            for (row, mut alleles) in column.iter().map(|symbol| symbol.alleles()).enumerate() {
                let distance = |own: &Vec<usize>| {
                    own.len() as isize - 2 * own.iter().filter(|site| background.contains(site)).count() as isize
                };
                if (alleles[0] == minor) == (distance(&minors[2 * row]) > distance(&minors[2 * row + 1])) {
                    alleles.reverse();
                }
                for (sequence, allele) in (2 * row..).zip(alleles) {
                    minors[sequence].extend((allele == minor).then_some(site));
                    bases[sequence].extend(column[row].is_heterozygous().then_some((site, allele)));
                }
            }
        }
        let differences = bases.iter().enumerate().map(|(sequence, bases)| {
            let mut own = Vec::new();
            for &difference in &self.differences()[sequence / 2] {
                match difference.bases.is_heterozygous() {
                    true => own.extend(difference.sites().map(|site| Difference::at(site, bases[&site]))),
                    false => own.push(difference),
                }
            }
            own
        });
        let names = self.names.iter().flat_map(|name| [1, 2].map(|allele| format!("{name}_{allele}")));
        Self::new(names.collect(), self.reference().to_vec(), differences.collect())
    }
}

/// The copies of the second commonest base among genotypes, and that base.
fn minor_allele(column: &[Bases]) -> (usize, Bases) {
    let copies = |base: Bases| column.iter().flat_map(|symbol| symbol.alleles()).filter(|&own| own == base).count();
    let mut all = [1, 2, 4, 8].map(|bits| (copies(Bases(bits)), Bases(bits)));
    all.sort_unstable();
    all[2]
}

#[cfg(test)]
mod tests {
    use super::*;

    fn alignment(rows: &[&str]) -> Alignment {
        let bases = |row: &&str| row.chars().filter_map(Bases::from_symbol).collect();
        Alignment::from_rows((0..rows.len()).map(|row| row.to_string()).collect(), rows.iter().map(bases))
    }

    #[test]
    fn alleles_keep_the_genotypes_and_avoid_a_fourth_gamete() {
        let genotypes = alignment(&["RYAN", "RYAB", "GCAT", "ACMT", "ACAT", "ACAT"]);
        let alleles = genotypes.with_two_alleles();
        let rows: Vec<String> = alleles.rows().map(|row| row.iter().map(|bases| bases.symbol()).collect()).collect();
        let mut pairs: Vec<[&str; 2]> = rows.chunks(2).map(|pair| [&*pair[0], &*pair[1]]).collect();
        pairs.iter_mut().for_each(|pair| pair.sort_unstable());
        assert_eq!(pairs[..4], [["ACAN", "GTAN"], ["ACAB", "GTAB"], ["GCAT"; 2], ["ACAT", "ACCT"]]);
        assert_eq!(heterozygous_sites(&alleles), [(0, 0), (0, 2), (1, 0), (1, 2), (2, 6)]);
        assert_eq!((alleles.names[3].as_str(), individual_of(&alleles.names[3])), ("1_2", "1"));
    }
}
