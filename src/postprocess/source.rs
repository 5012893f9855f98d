//! Draws or reads the genealogies that a source names.

use libm::{lgamma, log};

use super::genealogies::{Genealogies, LocusSample, PureBirth, SourceKind, SourceSpec};
use super::mutation_tree::MutationTree;
use super::phylogeny::Sites;
use super::{ages, sampled};
use crate::analysis::{Files, contents, seed_or_random};
use crate::data::{Bases, Genealogy};
use crate::error::{Error, Result, Warning};
use crate::formats::{self, quoted};
use crate::math::Rng;
use crate::numbers::{counted, rounded};
use crate::summary::Estimate;
use crate::tree_prior::Timeline;

const DRAWS: u32 = 10_000;
const MOST_TIPS: usize = 500;
const MOST_MUTATIONS: u32 = 20_000;
/// Draws times tips.
const MOST_NODES: usize = 20_000_000;

impl SourceSpec {
    /// Refuses a setting that this kind of source would ignore.
    fn check(&self) -> Result<()> {
        use SourceKind::{Alignment, MutationTree, Run, Trees};
        let settings: [(&str, bool, &[SourceKind]); 11] = [
            ("theta", self.theta.is_some(), &[Alignment, MutationTree]),
            ("draws", self.draws.is_some(), &[Alignment, MutationTree]),
            ("phi", self.phi.is_some(), &[Alignment, MutationTree]),
            ("subsample", self.subsample.is_some(), &[Alignment, MutationTree]),
            ("outgroup", self.outgroup.is_some(), &[Alignment]),
            ("ancestor", self.ancestor.is_some(), &[Alignment]),
            ("drop-conflicts", self.drop_conflicts == Some(true), &[Alignment]),
            ("log", self.log.is_some(), &[Trees]),
            ("burn-in", self.burn_in.is_some(), &[Run, Trees]),
            ("size-prior", self.size_prior.is_some(), &[Trees]),
            ("locus", self.locus.is_some(), &[Run]),
        ];
        match settings.iter().find(|(_, is_given, kinds)| *is_given && !kinds.contains(&self.kind)) {
            Some((name, ..)) => {
                Err(Error::new(*name, "it has no meaning for this source of genealogies", "Leave it out"))
            }
            None => Ok(()),
        }
    }

    /// The tips to keep, in order.
    fn kept(&self, tips: usize, rng: &mut Rng) -> Result<Vec<usize>> {
        let mut kept: Vec<usize> = (0..tips).collect();
        rng.shuffle(&mut kept);
        kept.truncate(self.subsample.map_or(tips, |count| count as usize));
        kept.sort_unstable();
        if !(2..=MOST_TIPS).contains(&kept.len()) {
            let cause = format!("there would be {}", counted(kept.len(), "sequence", "sequences"));
            return Err(Error::new(
                &self.file,
                cause,
                format!("Give from 2 to {MOST_TIPS}, by a subsample if need be"),
            ));
        }
        Ok(kept)
    }

    fn read_alignment(
        &self,
        bytes: &[u8],
        rng: &mut Rng,
        warnings: &mut Vec<Warning>,
    ) -> Result<(Vec<String>, MutationTree)> {
        let mut alignment = formats::read_alignment(&self.file, bytes, warnings)?;
        let counts = formats::own_counts(&self.file, bytes, &alignment.names)?;
        if !counts.is_empty() {
            alignment = formats::expand(&alignment, &counts).map_err(|error| error.within(&self.file))?.alignment;
        }
        let ancestor = match (&self.outgroup, &self.ancestor) {
            (Some(_), Some(_)) => {
                return Err(Error::new("ancestor", "there is an outgroup too", "Give one of the two"));
            }
            (Some(name), None) => {
                let place = alignment.names.iter().position(|other| other == name).ok_or_else(|| {
                    Error::new(
                        "outgroup",
                        format!("{} has no sequence {}", self.file, quoted(name)),
                        "Give its whole name",
                    )
                })?;
                let outgroup = alignment.row(place);
                alignment = alignment
                    .select_sequences(&(0..alignment.names.len()).filter(|&row| row != place).collect::<Vec<_>>());
                Some(outgroup)
            }
            (None, Some(text)) => {
                let symbols = text
                    .lines()
                    .filter(|line| !line.starts_with('>'))
                    .flat_map(str::chars)
                    .filter(|c| !c.is_whitespace());
                let bases: Option<Vec<Bases>> = symbols.map(Bases::from_symbol).collect();
                let cause = format!("it is not one sequence of {} bases", alignment.sites());
                Some(
                    bases
                        .filter(|bases| bases.len() == alignment.sites())
                        .ok_or_else(|| Error::new("ancestor", cause, "Align it with the others"))?,
                )
            }
            (None, None) => None,
        };
        let kept = self.kept(alignment.names.len(), rng)?;
        let (names, sequences): (_, Vec<_>) =
            kept.iter().map(|&tip| (alignment.names[tip].clone(), alignment.row(tip))).unzip();
        Ok((
            names,
            Sites::new(&sequences, ancestor.as_deref()).tree(
                &self.file,
                self.drop_conflicts == Some(true),
                warnings,
            )?,
        ))
    }

    fn read_mutation_tree(
        &self,
        bytes: &[u8],
        rng: &mut Rng,
        warnings: &mut Vec<Warning>,
    ) -> Result<(Vec<String>, MutationTree)> {
        let (names, branches) = formats::read_mutation_tree(&self.file, bytes, warnings)?;
        let kept = self.kept(names.len(), rng)?;
        let clades =
            branches.into_iter().map(|(tips, count)| (kept.iter().map(|tip| tips.contains(tip)).collect(), count));
        Ok((kept.iter().map(|&tip| names[tip].clone()).collect(), MutationTree::new(kept.len(), true, clades)))
    }
}

impl Genealogies {
    pub fn new(spec: &SourceSpec, files: &Files) -> Result<Self> {
        spec.check()?;
        let (bytes, seed) = (contents(files, &spec.file)?, seed_or_random(spec.seed)?);
        let (mut rng, mut warnings) = (Rng::new(seed, 0), Vec::new());
        let (names, data) = match spec.kind {
            SourceKind::Alignment => spec.read_alignment(bytes, &mut rng, &mut warnings)?,
            SourceKind::MutationTree => spec.read_mutation_tree(bytes, &mut rng, &mut warnings)?,
            SourceKind::Run => return sampled::of_run(spec, bytes, seed),
            SourceKind::Trees => return sampled::of_trees(spec, files, seed),
        };
        let drawn = Self::drawn(names, data, spec, &mut rng, warnings)?;
        Ok(Self { seed, ..drawn })
    }

    pub(super) fn drawn(
        tip_names: Vec<String>,
        data: MutationTree,
        spec: &SourceSpec,
        rng: &mut Rng,
        mut warnings: Vec<Warning>,
    ) -> Result<Self> {
        let positive = |value: Option<f64>| value.filter(|&value| value > 0.0 && value.is_finite());
        let theta = positive(spec.theta).ok_or_else(|| {
            Error::new("theta", "it is missing, or not above 0", "Give θ = 2Nμ for the whole locus, with N chromosomes")
        })?;
        let (coalescences, mutations) = ((data.tips - 1) as f64, f64::from(data.mutations()));
        let phi = positive(spec.phi.or(Some(coalescences * theta / (2.0 * mutations)))).ok_or_else(|| {
            Error::new(
                "phi",
                "it is not above 0, or there is no mutation to choose it by",
                "Give the pure-birth rate, such as 1",
            )
        })?;
        let count = spec.draws.unwrap_or(DRAWS) as usize;
        if !(100..=MOST_NODES / data.tips).contains(&count) {
            return Err(Error::new(
                "draws",
                format!("{count} is out of range"),
                format!("Give from 100 to {}", MOST_NODES / data.tips),
            ));
        } else if data.mutations() > MOST_MUTATIONS {
            return Err(Error::new(
                &spec.file,
                format!("it has over {MOST_MUTATIONS} mutations"),
                "Take the trees of a run",
            ));
        }
        let (mut trees, log_z) = ages::draw(&data, count, rng, &mut warnings);
        let rate = phi + 0.5 * theta;
        trees.iter_mut().for_each(|tree| tree.set_ages(&tree.ages().iter().map(|age| age / rate).collect::<Vec<_>>()));

        // The pure-birth density is this constant times exp(−φ × the tree's length).
        let log_constant = coalescences * log(2.0 * phi) - lgamma(coalescences + 1.0);
        let log_evidence = log_z
            .map(|log_z| log_constant + mutations * log(0.5 * theta) - (mutations + coalescences) * log(rate) + log_z);
        Ok(Self {
            log_priors: Ok(trees.iter().map(|tree| log_constant - phi * tree.total_length()).collect()),
            loci: vec![LocusSample { name: spec.file.clone(), tip_names, factor: 1.0, trees }],
            chosen_locus: Some(0),
            pure_birth: Some(PureBirth { data, theta, phi, log_evidence }),
            fixed_size: Some(1.0),
            seed: 0,
            warnings,
        })
    }

    pub fn draws(&self) -> usize {
        self.loci[0].trees.len()
    }

    /// The one that migration and dispersal are about.
    pub(super) fn locus(&self) -> Result<&LocusSample> {
        self.chosen_locus.map(|locus| &self.loci[locus]).ok_or_else(|| {
            let names: Vec<&str> = self.loci.iter().take(8).map(|locus| locus.name.as_str()).collect();
            Error::new(
                "locus",
                "the run has several loci, and none of them is named",
                format!("Name one, such as {}", names.join(", ")),
            )
        })
    }

    /// The time in which a pair of that locus coalesces, on average.
    pub(super) fn pair_time(&self) -> Result<f64> {
        let best = |tree: &Genealogy| Timeline::new(std::slice::from_ref(tree), &[1.0]).best_constant_size();
        Ok(if self.pure_birth.is_some() {
            1.0
        } else {
            Estimate::of(self.locus()?.trees.iter().map(best).collect()).median
        })
    }

    /// A sentence on what they are.
    pub fn description(&self) -> String {
        let (draws, tips) = (counted(self.draws(), "genealogy", "genealogies"), self.loci[0].tip_names.len());
        match &self.pure_birth {
            Some(PureBirth { data, phi, log_evidence, .. }) => format!(
                "{draws} of {tips} sequences with {}, drawn {} under a pure-birth prior with φ = {}{}, with seed \
                 {}. Time is in units of N generations.",
                counted(data.mutations() as usize, "mutation", "mutations"),
                if log_evidence.is_some() { "exactly" } else { "by a Markov chain" },
                rounded(*phi),
                if data.is_rooted || log_evidence.is_none() { "" } else { ", over all rootings" },
                self.seed,
            ),
            None => format!(
                "{draws} from a run of {}, after its burn-in. Time is in the run's unit.",
                counted(self.loci.len(), "locus", "loci")
            ),
        }
    }
}
