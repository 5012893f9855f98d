//! Checks of many short loci together: for loci that break the model, and for filters that bias the curve.

use libm::{exp, lgamma};
use serde::Serialize;

use crate::data::{Alignment, Bases};
use crate::formats::Ploidy;
use crate::numbers::whole;

/// A pattern is missed only if so many cases of it were to be expected.
const FEWEST_EXPECTED: f64 = 8.0;
/// An excess of heterozygotes counts if it has less than this chance.
const EXCESS_CHANCE: f64 = 0.005;
/// Each site is compared with this many before it.
const REACH: usize = 50;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(rename_all = "kebab-case")]
pub enum Suspicion {
    Recombinant,
    Paralogous,
}

impl Suspicion {
    pub fn word(self) -> &'static str {
        if self == Self::Recombinant { "recombinant" } else { "paralogous" }
    }
}

/// A locus's sites that have two bases.
pub struct Variants {
    sites: usize,
    ploidy: Ploidy,
    /// For each such site and each sequence, its copies of the second base among two, if it has data. A haplotype has 0 or 2.
    columns: Vec<Vec<Option<u8>>>,
}

impl Variants {
    pub fn of(alignment: &Alignment, ploidy: Ploidy) -> Self {
        let is_read =
            |symbol: &Bases| symbol.single().is_some() || ploidy == Ploidy::Unphased && symbol.is_heterozygous();
        let columns = alignment.polymorphic_columns().into_iter().filter_map(|(_, column)| {
            let seen = Bases(column.iter().copied().filter(is_read).fold(0, |bits, symbol| bits | symbol.0));
            let copies = |symbol: Bases| symbol.alleles().iter().filter(|&&own| own == seen.alleles()[1]).count() as u8;
            seen.is_heterozygous()
                .then(|| column.into_iter().map(|symbol| is_read(&symbol).then(|| copies(symbol))).collect())
        });
        Self { sites: alignment.sites(), ploidy, columns: columns.collect() }
    }

    /// At a site: the individuals with no, one and two copies of the second base. Haploids have none with one.
    fn genotypes(&self, column: &[Option<u8>]) -> [usize; 3] {
        let (mut counts, sequences) = ([0; 3], 1 + usize::from(self.ploidy == Ploidy::Phased));
        for copies in column.chunks(sequences).filter_map(|own| own.iter().copied().sum::<Option<u8>>()) {
            counts[usize::from(copies) / sequences] += 1;
        }
        counts
    }

    /// At a site: the copies of the rarer base, and all copies.
    fn minor_copies(&self, column: &[Option<u8>]) -> [usize; 2] {
        let [none, one, two] = self.genotypes(column);
        [one + 2 * none.min(two), 2 * (none + one + two)]
            .map(|copies| if self.ploidy == Ploidy::Haploid { copies / 2 } else { copies })
    }

    /// Hudson and Kaplan's (1985) least number, from the gametes that are certain: a double heterozygote shows none.
    fn recombinations(&self) -> usize {
        let shows_four_gametes = |a: &Vec<Option<u8>>, b: &Vec<Option<u8>>| {
            let pairs = a.iter().zip(b).filter_map(|(a, b)| a.zip(*b)).filter(|&pair| pair != (1, 1));
            pairs.fold(0, |seen, (a, b)| seen | 1 << (a / 2 * 2 + b / 2) | 1 << (a.min(1) * 2 + b.min(1))) == 15
        };
        let (mut events, mut first) = (0, 0);
        for (site, column) in self.columns.iter().enumerate() {
            if self.columns[first..site].iter().rev().take(REACH).any(|earlier| shows_four_gametes(earlier, column)) {
                (events, first) = (events + 1, site);
            }
        }
        events
    }
}

/// The chance of so many heterozygotes or more under random mating, given the alleles (Levene 1949).
fn chance_of_excess([none, one, two]: [usize; 3]) -> f64 {
    let factorial = |count: usize| lgamma(count as f64 + 1.0);
    let all = none + one + two;
    let constant = factorial(all) + factorial(2 * none + one) + factorial(2 * two + one) - factorial(2 * all);
    let term = |more: usize| {
        let mixed = one + 2 * more;
        exp(constant + mixed as f64 * std::f64::consts::LN_2
            - factorial(none - more)
            - factorial(mixed)
            - factorial(two - more))
    };
    (0..=none.min(two)).map(term).sum()
}

/// Two merged copies of a gene make nearly everyone heterozygous, or give far more variable sites than other loci have.
pub fn suspicions(loci: &[Variants]) -> Vec<Option<Suspicion>> {
    let density = loci.iter().map(|locus| locus.columns.len()).sum::<usize>() as f64
        / loci.iter().map(|locus| locus.sites).sum::<usize>() as f64;
    let judge = |locus: &Variants| {
        let (variable, sites) = (locus.columns.len() as f64, locus.sites as f64);
        let has_excess = |column: &Vec<Option<u8>>| {
            let counts = locus.genotypes(column);
            4 * counts[1] > 3 * counts.iter().sum::<usize>() && chance_of_excess(counts) < EXCESS_CHANCE
        };
        if locus.columns.iter().any(has_excess) || variable > 10.0 + 6.0 * density * sites {
            return Some(Suspicion::Paralogous);
        }
        // About S²/2L sites are hit twice, and each can mimic two events.
        (locus.recombinations() as f64 > variable * variable / sites).then_some(Suspicion::Recombinant)
    };
    loci.iter().map(judge).collect()
}

/// The counts that are expected assume Poisson numbers of variable sites. Real ones scatter more, which only adds to them.
pub fn filter_warnings(loci: &[Variants], ploidy: Ploidy) -> Vec<String> {
    let (count, variable) = (loci.len() as f64, loci.iter().map(|locus| locus.columns.len()).sum::<usize>() as f64);
    let with =
        |is_counted: fn(usize) -> bool| loci.iter().filter(|locus| is_counted(locus.columns.len())).count() as f64;
    let (mean, mut messages) = (variable / count, Vec::new());
    // Taking a subset of the samples makes a few filtered loci invariant.
    if count * exp(-mean) >= FEWEST_EXPECTED && with(|sites| sites == 0) < 0.2 * count * exp(-mean) {
        messages.push(format!(
            "{} of the {} loci have no variable site, where at least {} are expected. Leaving out invariant loci makes the \
             population look larger: export all loci.",
            whole(with(|sites| sites == 0)),
            whole(count),
            whole(count * exp(-mean)),
        ));
    }
    if count * (1.0 - exp(-mean) * (1.0 + mean)) >= FEWEST_EXPECTED && with(|sites| sites > 1) == 0.0 {
        messages.push("No locus has more than one variable site, as when one SNP per locus is kept. That makes the population look smaller, and bends the curve: export all SNPs.".to_owned());
    }
    let copies: Vec<[usize; 2]> =
        loci.iter().flat_map(|locus| locus.columns.iter().map(|column| locus.minor_copies(column))).collect();
    // At a constant size, a share of more than 1/ln n of the sites are singletons (Fu 1995).
    let expected: f64 = copies.iter().map(|&[_, all]| 1.0 / (1.0 + libm::log(all.max(1) as f64))).sum();
    let singletons = copies.iter().filter(|&&[minor, _]| minor == 1).count() as f64;
    if expected >= FEWEST_EXPECTED && singletons < 0.1 * expected {
        messages.push(format!(
            "Only {} of the {} variable sites are singletons, as after a cut on minor alleles. Without rare alleles the \
             population seems to have collapsed recently: export the sites without that filter.",
            whole(singletons),
            whole(variable),
        ));
    }
    let is_heterozygous = |locus: &Variants| locus.columns.iter().any(|column| locus.genotypes(column)[1] > 0);
    if ploidy != Ploidy::Haploid && variable >= 2.0 * FEWEST_EXPECTED && !loci.iter().any(is_heterozygous) {
        messages.push("No individual is heterozygous. If they are haploid or inbred, each is one copy: set phase = \"known\" and factor = 1.".to_owned());
    }
    messages
}

#[cfg(test)]
mod tests {
    use super::*;

    fn variants(rows: &[&str]) -> Variants {
        let bases = |row: &&str| format!("{row:A<100}").chars().filter_map(Bases::from_symbol).collect();
        Variants::of(&Alignment::from_rows(vec![String::new(); rows.len()], rows.iter().map(bases)), Ploidy::Unphased)
    }

    #[test]
    fn only_certain_gametes_and_a_clear_excess_count() {
        let loci = [
            variants(&["AC", "RC", "AY", "RY"]),
            variants(&["AC", "RC", "AY", "GY"]),
            variants(&["R"; 12]),
            variants(&["R"; 5]),
        ];
        assert_eq!(suspicions(&loci), [None, Some(Suspicion::Recombinant), Some(Suspicion::Paralogous), None]);
        // Of the 70 ways to deal four copies among four individuals, 16 give each one, and 48 give two of them one.
        assert!(
            (chance_of_excess([0, 4, 0]) - 16.0 / 70.0).abs() + (chance_of_excess([1, 2, 1]) - 64.0 / 70.0).abs()
                < 1e-12
        );
    }

    #[test]
    fn each_filter_is_named() {
        let (none, single, shared, two) = (["A", "A", "A"], ["R", "A", "A"], ["R", "R", "A"], ["RR", "RA", "AA"]);
        let inbred = ["GG", "GA", "AA"];
        for (kinds, words) in [
            (vec![none, single, shared, two], ""),
            (vec![single, shared, two], "invariant loci"),
            (vec![none, single, shared], "one SNP per locus"),
            (vec![none, shared, ["RR", "RR", "AA"]], "minor alleles"),
            (vec![none, inbred], "minor alleles|haploid"),
        ] {
            let loci: Vec<Variants> = kinds.iter().cycle().take(120).map(|rows| variants(rows)).collect();
            let (found, words) = (filter_warnings(&loci, Ploidy::Unphased), words.split_terminator('|'));
            assert!(
                found.len() == words.clone().count()
                    && found.iter().zip(words).all(|(message, words)| message.contains(words)),
                "{found:?}"
            );
        }
    }
}
