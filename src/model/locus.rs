//! One locus: its samples, and what is known of its genealogy.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use super::PartitionId;
use crate::data::{Alignment, Genealogy, individual_of};
use crate::error::{Error, Result};
use crate::exploratory::{
    Distances, Diversity, MOST_COMPARED, RootToTip, Suspicion, thinned, tree_of_shared_differences, upgma,
};
use crate::likelihood::Clade;
use crate::math::{Prior, Rng};
use crate::order::Order;

/// Dates may differ from a fixed tree's own by this share of its height.
const DATE_TOLERANCE: f64 = 0.01;

/// What is known of a locus's genealogy.
#[derive(Clone)]
pub enum Data {
    Sequences(Arc<Sequences>),
    FixedTree(Genealogy),
}

pub struct Sequences {
    alignment: Alignment,
    /// Further sites, at which all sequences agree.
    constant: u32,
    /// Those that have any data, the further ones included.
    sites: f64,
    /// Between two sequences, in substitutions per site.
    mean_distance: f64,
}

impl Sequences {
    pub fn new(alignment: Alignment, constant: u32, sites: f64) -> Self {
        let unmeasured = Self { alignment, constant, sites, mean_distance: 0.0 };
        Self {
            mean_distance: unmeasured.mean_distance_of((0..unmeasured.alignment.names.len()).collect()),
            ..unmeasured
        }
    }

    /// Never quite 0.
    fn mean_distance_of(&self, mut tips: Vec<usize>) -> f64 {
        // By name, so that the order of the file cannot matter.
        tips.order_by_key(|&tip| &self.alignment.names[tip]);
        let some = self.alignment.select_sequences(&thinned(&tips, MOST_COMPARED));
        Distances::of(&some, self.constant).mean().max(0.1 / self.sites.max(1.0))
    }

    fn rough_tree(&self, tip_ages: &[f64], rate: f64, noise: f64, rng: &mut Rng) -> Genealogy {
        let sites = self.sites.max(1.0);
        match tip_ages.len() <= MOST_COMPARED {
            true => upgma(&Distances::of(&self.alignment, self.constant), tip_ages, rate, sites, noise, rng),
            false => tree_of_shared_differences(&self.alignment, tip_ages, rate * sites, rng),
        }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Dating {
    None,
    /// Its file has dates that are not used, and this value of `dates` would take them.
    Offered(String),
    /// In words, the field or column that they are from.
    From(String),
}

impl Dating {
    pub fn source(&self) -> Option<&str> {
        if let Self::From(source) = self { Some(source) } else { None }
    }
}

#[derive(Clone)]
pub struct Locus {
    pub name: String,
    /// The place of its `[[locus]]` in the analysis. The loci of one file share theirs.
    pub table: usize,
    pub tip_names: Vec<String>,
    /// Whether each individual is two tips, named with an underscore and a digit.
    pub is_diploid: bool,
    /// In a file of many loci.
    pub suspicion: Option<Suspicion>,
    /// Before the youngest sample of all loci. An uncertain one is at the middle of its prior.
    pub tip_ages: Vec<f64>,
    pub dating: Dating,
    /// By sample, where any are given. The model takes no notice of them, but its checks do.
    pub populations: Arc<BTreeMap<String, String>>,
    /// Its size is this times N(t).
    pub factor: f64,
    pub partitions: Range<PartitionId>,
    /// A prior on the age of its root.
    pub calibration: Option<Prior>,
    pub clades: Vec<Clade>,
    /// The partition whose rate the clock's is, if that is not the mean over all sites.
    pub rate_partition: Option<PartitionId>,
    pub diversity: Option<Diversity>,
    /// For sequences of different dates.
    pub root_to_tip: Option<RootToTip>,
    pub(super) data: Data,
}

/// A distance tree for each locus, under its clock rate.
pub(super) fn distance_trees(loci: &[Locus], rates: impl Iterator<Item = f64>) -> Vec<Genealogy> {
    let mut rng = Rng::new(0, 0);
    loci.iter().zip(rates).map(|(locus, rate)| locus.rough_tree(rate, 0.0, &mut rng)).collect()
}

/// N̂: the constant size that the data suggest under these clock rates, in a geometric mean over loci.
pub(super) fn typical_size(loci: &[Locus], rates: &[f64]) -> f64 {
    let logs = loci.iter().zip(rates).map(|(locus, rate)| libm::log(locus.size_times_rate() / rate));
    libm::exp(logs.sum::<f64>() / loci.len() as f64)
}

impl Locus {
    pub(super) fn new(
        name: String,
        tip_names: Vec<String>,
        factor: f64,
        diversity: Option<Diversity>,
        data: Data,
    ) -> Self {
        let tip_ages = match &data {
            Data::FixedTree(tree) => tree.ages()[..tree.tips()].to_vec(),
            _ => vec![0.0; tip_names.len()],
        };
        Self {
            name,
            table: 0,
            is_diploid: false,
            suspicion: None,
            dating: Dating::None,
            populations: Arc::default(),
            tip_names,
            tip_ages,
            factor,
            partitions: 0.into()..0.into(),
            calibration: None,
            clades: Vec::new(),
            rate_partition: None,
            diversity,
            root_to_tip: None,
            data,
        }
    }

    /// The sample that each tip is of.
    pub fn sample_names(&self) -> impl Iterator<Item = &str> {
        self.tip_names.iter().map(|name| if self.is_diploid { individual_of(name) } else { name })
    }

    pub fn place(&self, key: &str) -> String {
        format!("locus {}, {key}", self.name)
    }

    pub fn partition_ids(&self) -> impl Iterator<Item = PartitionId> + use<> {
        (usize::from(self.partitions.start)..self.partitions.end.into()).map(PartitionId::from)
    }

    pub fn nodes(&self) -> usize {
        2 * self.tip_names.len() - 1
    }

    pub fn is_calibrated(&self) -> bool {
        self.calibration.is_some() || self.clades.iter().any(|clade| clade.age.is_some())
    }

    /// The sites that have any data.
    pub fn sites(&self) -> f64 {
        if let Data::Sequences(sequences) = &self.data { sequences.sites } else { 0.0 }
    }

    /// π per site, with the constant sites that the file leaves out; 0 for a fixed tree.
    pub fn pairwise_diversity(&self) -> f64 {
        let (Data::Sequences(sequences), Some(diversity)) = (&self.data, &self.diversity) else { return 0.0 };
        diversity.pairwise * diversity.sites as f64 / (diversity.sites as f64 + f64::from(sequences.constant))
    }

    /// About how much memory its data take. A difference is held in the alignment, and again in the site patterns.
    pub fn bytes(&self) -> u64 {
        let of_sequences = match &self.data {
            Data::Sequences(own) => {
                own.alignment.sites() + 28 * own.alignment.differences().iter().map(Vec::len).sum::<usize>()
            }
            Data::FixedTree(_) => 0,
        };
        (300 * self.tip_names.len() + of_sequences) as u64
    }

    pub fn fixed_tree(&self) -> Option<&Genealogy> {
        if let Data::FixedTree(tree) = &self.data { Some(tree) } else { None }
    }

    /// Gives the samples the ages that their dates imply. A fixed tree slides as a whole, and must agree with them.
    pub(super) fn set_tip_ages(&mut self, mut ages: Vec<f64>) -> Result<()> {
        match &mut self.data {
            Data::Sequences(own) => self.root_to_tip = RootToTip::of(&own.alignment, own.constant, &ages),
            Data::FixedTree(tree) => {
                let (offset, tolerance) =
                    (ages.iter().copied().fold(f64::INFINITY, f64::min), DATE_TOLERANCE * tree.root_age());
                if let Some(tip) = (0..ages.len()).find(|&tip| (tree.age(tip) + offset - ages[tip]).abs() > tolerance) {
                    let (name, by_date, by_tree) = (&self.tip_names[tip], ages[tip] - offset, tree.age(tip));
                    let cause = format!(
                        "{name} is {by_date:.3} older than the youngest sample by its date, but {by_tree:.3} by \
                         the tree"
                    );
                    return Err(Error::new(
                        self.place("dates"),
                        cause,
                        "Give a time tree in the dates' unit, or leave the dates out",
                    ));
                }
                tree.set_ages(&tree.ages().iter().map(|age| age + offset).collect::<Vec<_>>());
                ages = tree.ages()[..tree.tips()].to_vec();
            }
        }
        self.tip_ages = ages;
        Ok(())
    }

    pub fn oldest_tip_age(&self) -> f64 {
        self.tip_ages.iter().copied().fold(0.0, f64::max)
    }

    /// The time between its youngest and oldest samples.
    pub fn sampling_span(&self) -> f64 {
        self.oldest_tip_age() - self.tip_ages.iter().copied().fold(f64::INFINITY, f64::min)
    }

    /// Its fixed tree, or a distance tree under a clock `rate`; `noise` is as for [`upgma`].
    pub fn rough_tree(&self, rate: f64, noise: f64, rng: &mut Rng) -> Genealogy {
        match &self.data {
            Data::Sequences(sequences) => {
                let tree = sequences.rough_tree(&self.tip_ages, rate, noise, rng);
                self.clades.iter().filter(|clade| clade.is_monophyletic).fold(tree, |tree, clade| clade.gather(tree))
            }
            Data::FixedTree(tree) => tree.clone(),
        }
    }

    /// Between two of these sequences, in substitutions per site.
    pub(super) fn mean_distance(&self, tips: &[usize]) -> f64 {
        if let Data::Sequences(sequences) = &self.data { sequences.mean_distance_of(tips.to_vec()) } else { f64::NAN }
    }

    /// The N × rate that its data suggest: two sequences differ by 2 × factor × N × rate on average. Never quite 0.
    /// A fixed tree is in time already, so its rate is 1.
    pub(super) fn size_times_rate(&self) -> f64 {
        match &self.data {
            Data::Sequences(sequences) => sequences.mean_distance / (2.0 * self.factor),
            Data::FixedTree(tree) => {
                crate::tree_prior::Timeline::new(std::slice::from_ref(tree), &[self.factor]).best_constant_size()
            }
        }
    }
}
