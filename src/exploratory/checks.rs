//! Looks for data that break the coalescent's assumptions: a random sample of phased sequences
//! from one population, without recombination. Each check can only suggest, so each gives a warning.

use super::distance::MOST_COMPARED;
use super::{Distances, Diversity};
use crate::data::{Alignment, Bases, Difference};
use crate::error::Warning;

/// `constant` counts the constant sites that the file leaves out.
pub fn check_alignment(file: &str, alignment: &Alignment, constant: u32) -> Vec<Warning> {
    let checks = [
        Locus::two_genes,
        Locus::too_variable,
        Locus::mostly_missing,
        Locus::unphased,
        Locus::collapsed,
        Locus::outlier,
        Locus::singletons,
        Locus::recombination,
    ];
    Locus::new(alignment, constant).check(file, &checks)
}

/// The checks that hold for sequences whose phase is only a guess.
pub fn check_alleles(file: &str, alignment: &Alignment, constant: u32) -> Vec<Warning> {
    Locus::new(alignment, constant).check(file, &[Locus::too_variable, Locus::mostly_missing, Locus::singletons])
}

/// Its place is added later.
fn note(message: String) -> Warning {
    Warning::new("", message)
}

struct Locus<'a> {
    alignment: &'a Alignment,
    constant: usize,
    diversity: Diversity,
    counts: Vec<[u32; 4]>,
}

impl<'a> Locus<'a> {
    fn new(alignment: &'a Alignment, constant: u32) -> Self {
        Self {
            alignment,
            constant: constant as usize,
            diversity: Diversity::of(alignment),
            counts: alignment.base_counts().collect(),
        }
    }

    fn check(&self, file: &str, checks: &[fn(&Self) -> Option<Warning>]) -> Vec<Warning> {
        checks
            .iter()
            .filter_map(|check| check(self))
            .map(|warning| Warning { place: file.to_owned(), ..warning })
            .collect()
    }

    /// The sites at which each sequence has a symbol of some kind, other than the consensus.
    fn counted(&self, is_of_kind: impl Fn(Bases) -> bool) -> impl Iterator<Item = usize> {
        let count = move |own: &Vec<Difference>| {
            own.iter().filter(|own| is_of_kind(own.bases)).map(|own| own.sites().len()).sum()
        };
        self.alignment.differences().iter().map(count)
    }

    /// Whether some sequences are as unlike the first as unrelated ones would be, while the rest are close to it.
    fn two_genes(&self) -> Option<Warning> {
        let Diversity { sequences, pairwise, .. } = self.diversity;
        if self.constant > 0 || !(0.1..=0.55).contains(&pairwise) || sequences > MOST_COMPARED {
            return None;
        }
        let (first, mut far) = (self.alignment.row(0), Vec::new());
        for (name, row) in self.alignment.names.iter().zip(self.alignment.rows()) {
            let pairs = first.iter().zip(&row).filter_map(|(a, b)| a.single().zip(b.single()));
            let (compared, unlike) =
                pairs.fold((0, 0), |(all, unlike), (a, b)| (all + 1, unlike + usize::from(a != b)));
            match (100 * unlike).checked_div(compared).filter(|_| compared >= 30) {
                Some(55..) => far.push(name),
                Some(25..) => return None,
                _ => {}
            }
        }
        (far.len() > 1 && far.len() + 1 < sequences).then(|| {
            note(format!(
                "{} of the {sequences} sequences, such as \"{}\", differ from the first as unrelated ones would. If they are of \
                 another locus or strand, give each locus a file of its own, aligned on one strand.",
                far.len(),
                far[0]
            ))
            .about(far)
        })
    }

    /// Unrelated sequences differ at up to three sites in four, and even distant homologues at under half.
    fn too_variable(&self) -> Option<Warning> {
        let Diversity { sites, segregating_sites, pairwise, .. } = self.diversity;
        let with_data = self.counts.iter().filter(|counts| counts.iter().sum::<u32>() > 1).count();
        let two_bases =
            self.counts.iter().filter(|counts| counts.iter().filter(|&&count| count > 0).count() == 2).count();
        if sites < 20 || self.constant > 0 || with_data == 0 {
            None
        } else if pairwise > 0.55 {
            Some(note(format!(
                "Two sequences differ at {:.0}% of sites on average, nearly as unrelated ones would. Check that they are \
             of one locus, aligned and on the same strand: otherwise the result means nothing.",
                100.0 * pairwise
            )))
        } else {
            // A truly fast locus has many sites with three or four bases before it runs out of constant ones.
            (10 * segregating_sites >= 9 * with_data || 10 * two_bases >= 6 * with_data).then(|| {
            note(format!(
                "{segregating_sites} of the {with_data} sites vary, as in a file of SNPs alone. Without the constant \
                 sites, a rate per site of the whole sequence makes sizes and ages far too large. Give the whole \
                     alignment, or set constant_sites or total_sites.",
            ))
        })
        }
    }

    fn mostly_missing(&self) -> Option<Warning> {
        let missing = self.alignment.names.iter().zip(self.counted(|bases| bases == Bases::ANY));
        let sparse: Vec<_> = missing.filter(|(_, missing)| 2 * missing > self.diversity.sites).collect();
        let (first, _) = sparse.first()?;
        let others = if sparse.len() > 1 { format!(" and {} more", sparse.len() - 1) } else { String::new() };
        Some(note(format!(
            "Over half of the sites are missing in \"{first}\"{others}. Such sequences say little and slow the run; \
             consider leaving them out with exclude."
        )).about(sparse.iter().map(|&(name, _)| name)))
    }

    /// Poor reads and mixed infections leave a few two-base codes. Heterozygotes leave nearly as many as the alleles'
    /// frequencies predict, unless the population is highly inbred.
    fn unphased(&self) -> Option<Warning> {
        let (mut codes, mut carriers) = (0, 0);
        for own in self.counted(|bases| bases.0.count_ones() == 2) {
            codes += own;
            carriers += usize::from(own > 0);
        }
        // Under Hardy–Weinberg proportions, a site with allele frequencies p has the share 1 − Σp² of heterozygotes.
        let mut alleles: Vec<[f64; 4]> = self.counts.iter().map(|counts| counts.map(f64::from)).collect();
        for code in self.alignment.differences().iter().flatten().filter(|own| own.bases.0.count_ones() == 2) {
            for base in (0..4).filter(|&base| code.bases.allows(base)) {
                alleles[code.sites()].iter_mut().for_each(|counts| counts[base] += 0.5);
            }
        }
        let at_site = |counts: &[f64; 4]| {
            let all = counts.iter().sum::<f64>().max(1.0);
            (all - counts.iter().map(|count| count * count).sum::<f64>() / all)
                * f64::from(counts.iter().any(|&count| count > 0.0))
        };
        let expected: f64 = alleles.iter().map(at_site).sum();
        (codes >= 5 && 5 * carriers >= self.diversity.sequences && codes as f64 >= 0.4 * expected).then(|| {
            note(format!(
                "There are {codes} two-base ambiguity codes, such as R and Y, in {carriers} sequences. If the organism is \
                 diploid, set phase = \"unknown\": read as doubtful bases, heterozygotes hide variation and distort the curve."
            ))
        })
    }

    /// A sample with so little variation should hold identical sequences. Growth also makes all of them differ, but
    /// then by several sites each, whereas a list of haplotypes is full of neighbours one substitution apart.
    fn collapsed(&self) -> Option<Warning> {
        let Diversity { sequences, sites, watterson, segregating_sites, .. } = self.diversity;
        // Ewens's chance that all alleles are distinct, at constant size.
        let theta = watterson * sites as f64;
        let chance: f64 = (1..sequences).map(|i| theta / (theta + i as f64)).product();
        if segregating_sites == 0 || chance >= 0.05 || sequences > MOST_COMPARED {
            return None;
        }
        let distances = Distances::of(self.alignment, 0);
        let mut neighbours = 0;
        for i in 0..sequences {
            let others = (0..sequences).filter(|&j| j != i);
            let nearest = others.map(|j| distances.get(i, j)).fold(f64::INFINITY, f64::min) * sites as f64;
            if nearest == 0.0 {
                return None;
            }
            neighbours += usize::from(nearest < 1.5);
        }
        (4 * neighbours >= sequences).then(|| {
            note(format!(
                "All {sequences} sequences differ, although only {segregating_sites} sites vary and {neighbours} \
                 sequences are one substitution from another. If repeats were collapsed into haplotypes, restore one \
                 sequence for each individual: without them the population seems to have grown."
            ))
        })
    }

    /// Compares the sequence that is farthest from the rest with how far the rest are from each other.
    fn outlier(&self) -> Option<Warning> {
        // The other sequences that differ from a base at a site, and those that can be compared with it.
        let at = |site: usize, bases: Bases| {
            let all: u32 = self.counts[site].iter().sum();
            bases.single().map_or([0.0; 2], |base| [f64::from(all - self.counts[site][base]), f64::from(all) - 1.0])
        };
        let plus = |a: [f64; 2], b: [f64; 2]| [a[0] + b[0], a[1] + b[1]];
        let mut of_consensus = vec![[0.0; 2]];
        for (site, &bases) in self.alignment.reference().iter().enumerate() {
            of_consensus.push(plus(of_consensus[site], at(site, bases)));
        }
        let tally = |own: &Vec<Difference>| {
            own.iter().fold(of_consensus[self.diversity.sites], |sum, own| {
                let sum =
                    plus(sum, [0, 1].map(|k| of_consensus[own.start as usize][k] - of_consensus[own.end as usize][k]));
                own.sites().take_while(|_| own.bases.single().is_some()).map(|site| at(site, own.bases)).fold(sum, plus)
            })
        };
        let tallies: Vec<[f64; 2]> = self.alignment.differences().iter().map(tally).collect();
        let share = |[unlike, compared]: [f64; 2]| unlike / compared.max(1.0);
        let (far, &own) = tallies.iter().enumerate().max_by(|a, b| share(*a.1).total_cmp(&share(*b.1)))?;
        let rest = share([0, 1].map(|k| tallies.iter().map(|tally| tally[k]).sum::<f64>() - 2.0 * own[k]));
        let differences = own[0] / (tallies.len() as f64 - 1.0);
        (tallies.len() >= 5 && differences >= 10.0 && share(own) > 8.0 * rest).then(|| {
            note(format!(
                "\"{}\" differs from the others at {:.2}% of sites, and they from each other at {:.2}%. If it is an \
                 outgroup, misaligned or from another population, leave it out with exclude: it inflates the size in the past.",
                self.alignment.names[far],
                100.0 * share(own),
                100.0 * rest
            )).about([&self.alignment.names[far]])
        })
    }

    fn singletons(&self) -> Option<Warning> {
        let Diversity { sequences, segregating_sites, .. } = self.diversity;
        let is_singleton = |counts: &&[u32; 4]| counts.iter().sum::<u32>() - counts.iter().max().unwrap_or(&0) == 1;
        let share = self.counts.iter().filter(is_singleton).count() as f64 / segregating_sites.max(1) as f64;
        // At constant size, sites with i copies of the new base are in proportion to 1/i (Fu 1995).
        let harmonic: f64 = (1..sequences).map(|i| 1.0 / i as f64).sum();
        let expected = sequences as f64 / (sequences as f64 - 1.0) / harmonic;
        (segregating_sites >= 20 && share > 0.7 && share > 2.0 * expected).then(|| {
            note(format!(
                "{:.0}% of the variable sites are singletons, where a constant size gives {:.0}%. Recent growth does \
                 this, but so do sequencing errors and DNA damage, which would be mistaken for it.",
                100.0 * share,
                100.0 * expected
            ))
        })
    }

    /// Hudson and Kaplan's (1985) least number of recombinations: disjoint intervals whose ends show all four gametes.
    fn recombination(&self) -> Option<Warning> {
        /// Each site is compared with this many before it.
        const REACH: usize = 200;
        let Diversity { sites, segregating_sites, .. } = self.diversity;
        let sites = sites + self.constant;
        // With many variable sites, repeated mutation explains four gametes as well.
        if 10 * segregating_sites > sites {
            return None;
        }
        let (mut events, mut since_last) = (0, Vec::<[Vec<u64>; 2]>::new());
        for (site, counts) in self.counts.iter().enumerate() {
            let shared: Vec<usize> = (0..4).filter(|&base| counts[base] > 1).collect();
            let Ok(alleles) = <[usize; 2]>::try_from(shared) else { continue };
            let carriers = alleles.map(|base| self.carriers(site, base));
            let meets_both = |a: &Vec<u64>| carriers.iter().all(|b| a.iter().zip(b).any(|(a, b)| a & b != 0));
            if since_last.iter().rev().take(REACH).any(|earlier| earlier.iter().all(meets_both)) {
                events += 1;
                since_last.clear();
            }
            since_last.push(carriers);
        }
        // About S²/2L sites are hit twice, and each can mimic two events.
        let mimicked = segregating_sites as f64 * segregating_sites as f64 / sites as f64;
        (f64::from(events) > 2.0 + mimicked).then(|| {
            note(format!(
                "The four-gamete test needs at least {events} recombinations or repeated mutations to explain this \
                 locus. The model assumes no recombination; unless the locus is free of it, as mitochondria are, \
                 use a block without any."
            ))
        })
    }

    /// A bit for each sequence that has `base` at `site`.
    fn carriers(&self, site: usize, base: usize) -> Vec<u64> {
        let mut words = vec![0; self.diversity.sequences.div_ceil(64)];
        for row in 0..self.diversity.sequences {
            words[row / 64] |= u64::from(self.alignment.symbol(row, site).single() == Some(base)) << (row % 64);
        }
        words
    }
}
