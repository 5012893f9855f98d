//! The downward pass of the exact sampler. All draws pass one unit together, so each table of chances is made once.

use libm::{exp, log1p};

use super::tables::{Tables, Unit};
use crate::data::Genealogy;
use crate::math::{NEGLIGIBLE, Rng};
use crate::order::Order;

/// One draw's arrival at a unit.
#[derive(Clone, Copy)]
struct Visit {
    draw: usize,
    /// The parent's join and the side of it; `None` at the root.
    place: Option<(usize, usize)>,
    /// At first the parent's age and an index into g; then its own, and an index into a.
    age: f64,
    index: usize,
}

/// Running sums of chances in proportion to the exponentials of some logarithms.
struct Chances(Vec<f64>);

impl Chances {
    fn new(logs: impl Iterator<Item = f64>) -> Self {
        let mut sums: Vec<f64> = logs.collect();
        let (largest, mut sum) = (sums.iter().copied().fold(f64::NEG_INFINITY, f64::max), 0.0);
        for entry in &mut sums {
            sum += if *entry > largest - NEGLIGIBLE { exp(*entry - largest) } else { 0.0 };
            *entry = sum;
        }
        Self(sums)
    }

    fn pick(&self, rng: &mut Rng) -> usize {
        let threshold = rng.uniform() * self.0[self.0.len() - 1];
        self.0.partition_point(|&sum| sum < threshold)
    }
}

/// Sorts the visits, and gives those with one index together.
fn by_index(visits: &mut [Visit]) -> impl Iterator<Item = &mut [Visit]> {
    visits.order_by_key(|visit| visit.index);
    visits.chunk_by_mut(|a, b| a.index == b.index)
}

impl Tables {
    /// Independent genealogies, with scaled ages.
    pub fn draw(&self, count: usize, rng: &mut Rng) -> Vec<Genealogy> {
        let (tips, root) = (self.root().tips, Chances::new(self.root().a.iter().copied()));
        // Joins are numbered downwards as they are reached, so that children come before their parents.
        let (mut joins, mut unused) = (vec![vec![([0; 2], 0.0); tips - 1]; count], vec![tips - 1; count]);
        let mut waiting = vec![Vec::new(); self.units.len() - 1];
        let start = |draw| {
            let index = root.pick(rng);
            Visit { draw, place: None, age: rng.gamma(index as f64 + 1.0) / tips as f64, index }
        };
        waiting.push((0..count).map(start).collect());
        while let Some(mut visits) = waiting.pop() {
            let unit = &self.units[waiting.len()];
            if unit.tips == 1 {
                place_tips(&unit.alike, &mut visits, &mut joins, rng);
                continue;
            } else if unit.tips < tips {
                by_index(&mut visits).for_each(|visits| self.descend_branch(unit, visits, rng));
            }
            let splits: Vec<_> =
                unit.splits.iter().filter(|_| !visits.is_empty()).map(|&(pair, _)| self.join(pair)).collect();
            for visits in by_index(&mut visits) {
                let j = visits[0].index;
                let mut starts = Vec::new();
                let terms = splits.iter().zip(&unit.splits).scan(0, |reached, (join, &(_, log_ways))| {
                    let (first, terms) = join.terms(j);
                    starts.push((*reached, first));
                    *reached += terms.clone().count();
                    Some(terms.map(move |term| term + log_ways))
                });
                let chances = Chances::new(terms.flatten());
                for &mut Visit { draw, place, age, .. } in visits {
                    unused[draw] -= 1;
                    let (join, term) = (unused[draw], chances.pick(rng));
                    joins[draw][join].1 = age;
                    place.into_iter().for_each(|(parent, side)| joins[draw][parent].0[side] = tips + join);
                    let split = starts.partition_point(|&(start, _)| start <= term) - 1;
                    let i = starts[split].1 + term - starts[split].0;
                    for (side, index) in [i, j - i].into_iter().enumerate() {
                        waiting[unit.splits[split].0[side]].push(Visit { draw, place: Some((join, side)), age, index });
                    }
                }
            }
        }
        joins.iter().map(|joins| Genealogy::from_joins(&vec![0.0; tips], joins)).collect()
    }

    /// Of the i events that the parent handed down, e fall on the branch: its mutations, its lower end, and idle ones.
    fn descend_branch(&self, unit: &Unit, visits: &mut [Visit], rng: &mut Rng) {
        let (i, stay, factorials) = (visits[0].index, log1p(-1.0 / unit.tips as f64), &self.log_factorials);
        let chances = Chances::new(unit.a[..i - unit.mutations].iter().enumerate().map(|(j, a)| {
            let idle = i - j - 1 - unit.mutations;
            a + factorials[i - j - 1] - factorials[idle] + idle as f64 * stay
        }));
        for visit in visits {
            visit.index = chances.pick(rng);
            visit.age *= rng.beta(visit.index as f64 + 1.0, (i - visit.index) as f64);
        }
    }
}

/// Each draw has as many visits as there are tips alike, and takes those in a random order.
fn place_tips(alike: &[usize], visits: &mut [Visit], joins: &mut [Vec<([usize; 2], f64)>], rng: &mut Rng) {
    let mut tips = alike.to_vec();
    visits.order_by_key(|visit| visit.draw);
    for visits in visits.chunks(tips.len()) {
        rng.shuffle(&mut tips);
        for (visit, &tip) in visits.iter().zip(&tips) {
            visit.place.into_iter().for_each(|(parent, side)| joins[visit.draw][parent].0[side] = tip);
        }
    }
}
