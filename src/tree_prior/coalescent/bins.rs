//! The number of lineages in a large tree, in bins along the cumulative intensity Λ. A coalescence that moves past a
//! thousand other events then steps over a few dozen bins.

use crate::math::larger;

#[derive(Clone)]
struct Bin {
    /// Λ at its younger edge, and the lineages just beyond that edge, before any of its own events.
    edge: f64,
    lineages: f64,
    /// ∫ lineages dΛ up to the next edge. The last bin's means nothing.
    area: f64,
    /// Each one's Λ and its step in the number of lineages, in no set order.
    events: Vec<(f64, f64)>,
}

impl Bin {
    /// ∫ lineages dΛ from its edge to a point within it.
    fn area_to(&self, point: f64) -> f64 {
        let of_events = self.events.iter().map(|&(at, step)| step * larger(point - at, 0.0));
        self.lineages * (point - self.edge) + of_events.sum::<f64>()
    }
}

#[derive(Clone)]
pub struct LineageBins {
    bins: Vec<Bin>,
    /// The bin of each event, in the order in which they were first given.
    homes: Vec<u32>,
    /// The bin in which the last proposal ended.
    proposed: usize,
}

impl LineageBins {
    /// `events` are in order, and `lineages` precede the first.
    pub fn new(mut lineages: f64, events: &[(f64, f64)]) -> Self {
        let (mut bins, size) = (Vec::<Bin>::new(), (events.len().isqrt() / 4).max(2));
        for chunk in events.chunks(size) {
            let edge = bins.last_mut().map_or(0.0, |last| {
                last.area = last.area_to(chunk[0].0);
                chunk[0].0
            });
            let mut events = Vec::with_capacity(2 * size);
            events.extend(chunk);
            bins.push(Bin { edge, lineages, area: 0.0, events });
            lineages += chunk.iter().map(|&(_, step)| step).sum::<f64>();
        }
        Self { bins, homes: (0..events.len() as u32).map(|event| event / size as u32).collect(), proposed: 0 }
    }

    /// The change in ∫ C(k, 2) dΛ if a coalescence moved. Between the two points there is one lineage more, or one
    /// fewer, and C(k + 1, 2) − C(k, 2) = k.
    pub fn propose(&mut self, event: usize, from: f64, to: f64) -> f64 {
        let mut bin = self.homes[event] as usize;
        let mut area = -self.bins[bin].area_to(from);
        while self.bins.get(bin + 1).is_some_and(|next| next.edge <= to) {
            area += self.bins[bin].area;
            bin += 1;
        }
        while bin > 0 && to < self.bins[bin].edge {
            bin -= 1;
            area -= self.bins[bin].area;
        }
        self.proposed = bin;
        area + self.bins[bin].area_to(to) + larger(from - to, 0.0)
    }

    /// Adopts the last proposal.
    pub fn accept(&mut self, event: usize, from: f64, to: f64) {
        let (old, new) = (std::mem::replace(&mut self.homes[event], self.proposed as u32) as usize, self.proposed);
        let place = self.bins[old].events.iter().position(|&event| event == (from, -1.0));
        self.bins[old].events.swap_remove(place.expect("each coalescence is in its bin"));
        self.bins[new].events.push((to, -1.0));
        let (gain, mut reached, end) = if from < to { (1.0, from, to) } else { (-1.0, to, from) };
        let (first, last) = (old.min(new), old.max(new));
        for bin in first..last {
            let edge = self.bins[bin + 1].edge;
            self.bins[bin].area += gain * (edge - std::mem::replace(&mut reached, edge));
            self.bins[bin + 1].lineages += if old < new { 1.0 } else { -1.0 };
        }
        self.bins[last].area += gain * (end - reached);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::math::Rng;

    #[test]
    fn a_move_changes_the_exposure_as_a_sum_over_all_intervals_does() {
        let exposure = |events: &[(f64, f64)]| {
            let mut sorted = events.to_vec();
            sorted.sort_by(|a, b| a.0.total_cmp(&b.0));
            let (mut lineages, mut reached, mut sum) = (300.0, 0.0, 0.0);
            for (at, step) in sorted {
                sum += 0.5 * lineages * (lineages - 1.0) * (at - reached);
                (lineages, reached) = (lineages + step, at);
            }
            sum
        };
        let mut rng = Rng::new(1, 0);
        // Pairs of ties, with a sample as every third event; the last coalescence leaves one lineage.
        let events = (0..897).map(|i| (1.0 + f64::from(i / 2) / 100.0, if i % 3 == 0 { 1.0 } else { -1.0 }));
        let mut events: Vec<(f64, f64)> = events.collect();
        let mut bins = LineageBins::new(300.0, &events);
        for _ in 0..2_000 {
            let moved = 3 * rng.below(299) + 1;
            let (before, from, to) = (exposure(&events), events[moved].0, 5.4 * rng.uniform());
            events[moved].0 = to;
            assert!((bins.propose(moved, from, to) - (exposure(&events) - before)).abs() < 1e-7);
            bins.accept(moved, from, to);
        }
    }
}
