//! What a simulation knows, and how near an estimate comes to it (Heled & Drummond 2008).

use serde::{Deserialize, Serialize};

use super::birth_death::Outbreak;
use super::size_history::SizeHistory;
use crate::data::Genealogy;
use crate::summary::{Estimate, Skyline};

/// The ages at which the integrals are summed.
const STEPS: u32 = 2_000;

#[derive(Clone, Debug, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Truth {
    /// Ages and sizes, or for an epidemic ages and R.
    pub line: Vec<[f64; 2]>,
    #[cfg_attr(feature = "web", tsify(type = "unknown[]"))]
    #[serde(with = "stored_trees")]
    pub trees: Vec<Genealogy>,
    pub of_epidemic: bool,
}

/// The page stores a truth with its run, so these names must stay.
mod stored_trees {
    use serde::{Deserialize, Deserializer, Serialize, Serializer, de};

    use crate::data::Genealogy;

    #[derive(Serialize, Deserialize)]
    struct Tree {
        ages: Vec<f64>,
        children: Vec<[u32; 2]>,
    }

    pub fn serialize<S: Serializer>(trees: &[Genealogy], serializer: S) -> Result<S::Ok, S::Error> {
        let stored = |tree: &Genealogy| Tree { ages: tree.ages().to_vec(), children: tree.all_children().to_vec() };
        serializer.collect_seq(trees.iter().map(stored))
    }

    pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Vec<Genealogy>, D::Error> {
        let trees = Vec::<Tree>::deserialize(deserializer)?.into_iter();
        let trees: Option<_> = trees.map(|Tree { ages, children }| Genealogy::from_children(ages, children)).collect();
        trees.ok_or_else(|| de::Error::custom("a true genealogy is damaged"))
    }
}

/// Averages over time, from 0 to the median age of the oldest root. N₅₀ is the median curve and N the truth.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
pub struct Recovery {
    /// The root mean square of (N₅₀ − N)/N.
    pub error: f64,
    /// Its mean.
    pub bias: f64,
    /// The root mean square of the central band's width over N.
    pub interval_size: f64,
    /// The share of the time at which the central band holds N.
    pub coverage: f64,
    pub hpd_size: f64,
    pub hpd_coverage: f64,
}

/// Where `age` lies among ascending ages: the later of its two neighbours, and the share of the way to it.
fn between<T>(points: &[T], age_of: impl Fn(&T) -> f64, age: f64) -> (usize, f64) {
    let later = points.partition_point(|point| age_of(point) < age).clamp(1, points.len() - 1);
    let (from, to) = (age_of(&points[later - 1]), age_of(&points[later]));
    (later, if to > from { ((age - from) / (to - from)).clamp(0.0, 1.0) } else { 1.0 })
}

impl Truth {
    pub(super) fn of_sizes(history: &SizeHistory, trees: Vec<Genealogy>) -> Self {
        let oldest = trees.iter().map(Genealogy::root_age).fold(0.0, f64::max);
        Self { line: history.line(100.0 * oldest), trees, of_epidemic: false }
    }

    /// Ages are moved to count from the youngest sample, as an analysis counts them.
    pub(super) fn of_epidemic(outbreak: &Outbreak, mut tree: Genealogy) -> Self {
        let youngest = tree.ages().iter().copied().fold(f64::INFINITY, f64::min);
        tree.set_ages(&tree.ages().iter().map(|age| age - youngest).collect::<Vec<_>>());
        let line = outbreak.history().line(outbreak.origin).into_iter().map(|[age, r]| [(age - youngest).max(0.0), r]);
        Self { line: line.collect(), trees: vec![tree], of_epidemic: true }
    }

    pub(super) fn at(&self, age: f64) -> f64 {
        let (later, share) = between(&self.line, |point| point[0], age);
        (1.0 - share) * self.line[later - 1][1] + share * self.line[later][1]
    }

    pub fn recovery(&self, skyline: &Skyline) -> Recovery {
        let (end, points) = (skyline.root_age.unwrap_or(skyline.oldest().age), &skyline.points);
        let mut sums = [0.0; 6];
        for age in (0..STEPS).map(|step| end * (f64::from(step) + 0.5) / f64::from(STEPS)) {
            let ((later, share), truth) = (between(points, |point| point.age, age), self.at(age));
            let share = if skyline.stepwise { 1.0 } else { share };
            let ratio = |pick: fn(&Estimate) -> f64| {
                ((1.0 - share) * pick(&points[later - 1].value) + share * pick(&points[later].value)) / truth
            };
            let band =
                |lower: f64, upper: f64| [(upper - lower) * (upper - lower), f64::from(lower <= 1.0 && 1.0 <= upper)];
            let miss = ratio(|value| value.median) - 1.0;
            let central = band(ratio(|value| value.cpd_lower), ratio(|value| value.cpd_upper));
            let hpd = band(ratio(|value| value.hpd_lower), ratio(|value| value.hpd_upper));
            sums.iter_mut()
                .zip([[miss * miss, miss], central, hpd].as_flattened())
                .for_each(|(sum, term)| *sum += term);
        }
        let [error, bias, size, coverage, hpd_size, hpd_coverage] = sums.map(|sum| sum / f64::from(STEPS));
        Recovery {
            error: error.sqrt(),
            bias,
            interval_size: size.sqrt(),
            coverage,
            hpd_size: hpd_size.sqrt(),
            hpd_coverage,
        }
    }
}
