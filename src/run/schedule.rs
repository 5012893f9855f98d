//! Which states are kept and when the stop rule is checked. Both depend on the sweep number alone.

use crate::model::Model;

/// A chain's log is thinned by half whenever it would grow past this.
pub const MAX_ROWS: u64 = 20_000;
/// A log with very wide rows is thinned sooner, so that it holds no more numbers than this, at 8 bytes each.
const NUMBER_BUDGET: u64 = 8_000_000;
const FEWEST_ROWS: u64 = 2 * MOST_TREES;

/// The nodes that one chain may keep in all its trees, at 16 bytes each.
const NODE_BUDGET: u64 = 500_000;
const FEWEST_TREES: u64 = 32;
const MOST_TREES: u64 = 1_000;

/// The first check after `sweep`. Each is about a tenth later than the one before.
pub fn check_after(warm_up: u64, sweep: u64) -> u64 {
    let mut check = (2 * warm_up).next_multiple_of(10);
    while check <= sweep {
        check = (check + check / 10 + 1).next_multiple_of(10);
    }
    check
}

/// Keeps the multiples of a stride that doubles as the chain grows, so that what was dropped is never missed.
#[derive(Clone, Copy, Debug)]
pub struct Thinning {
    pub(super) capacity: u64,
}

impl Thinning {
    pub fn rows(model: &Model) -> Self {
        // A row also holds its trajectory: about an age and a value for each of the tree prior's columns.
        Self::of_width((model.columns.len() + 2 * model.tree_prior.columns().len()) as u64)
    }

    fn of_width(numbers: u64) -> Self {
        Self { capacity: (NUMBER_BUDGET / numbers).clamp(FEWEST_ROWS, MAX_ROWS) }
    }

    /// The states that a long chain has just after it was thinned.
    pub fn fewest_kept(self) -> u64 {
        self.capacity / 2
    }

    /// Its strides are multiples of the log's, so every tree has a row.
    pub fn trees(model: &Model) -> Self {
        let nodes: u64 = model.loci.iter().map(|locus| 2 * locus.tip_names.len() as u64).sum();
        // Those of thousands of loci would not fit in a tab.
        let fewest =
            if model.is_compact() { (3 * NODE_BUDGET / nodes.max(1)).clamp(8, FEWEST_TREES) } else { FEWEST_TREES };
        Self { capacity: (NODE_BUDGET / nodes.max(1)).clamp(fewest, MOST_TREES) }
    }

    /// The sweeps between kept states, in a chain of `length` sweeps.
    pub fn stride(self, length: u64) -> u64 {
        (length / self.capacity + 1).next_power_of_two()
    }

    pub fn keeps(self, sweep: u64, length: u64) -> bool {
        sweep.is_multiple_of(self.stride(length))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_long_log_has_ten_to_twenty_thousand_rows() {
        let thinning = Thinning::of_width(400);
        assert_eq!(thinning.stride(19_999), 1);
        for length in [19_999, 20_000, 39_999, 40_000, 79_999, 80_000, 1_234_567, 1 << 40] {
            let rows = length / thinning.stride(length) + 1;
            assert!((10_000..=20_000).contains(&rows), "{rows} rows after {length} sweeps");
        }
    }

    #[test]
    fn a_wide_log_stays_within_its_budget() {
        let (numbers, thinning) = (2_900, Thinning::of_width(2_900));
        assert!((0..100_000).all(|length| (length / thinning.stride(length) + 1) * numbers <= NUMBER_BUDGET));
    }

    #[test]
    fn a_state_kept_at_the_end_was_reported_at_the_time() {
        let thinning = Thinning { capacity: 37 };
        for length in 0..1_000 {
            let mut kept = (0..=length).filter(|&sweep| thinning.keeps(sweep, length));
            assert!(kept.all(|sweep| thinning.keeps(sweep, sweep)));
        }
    }

    #[test]
    fn checks_are_about_a_tenth_apart() {
        assert_eq!([0, 200, 229, 230, 260].map(|sweep| check_after(100, sweep)), [200, 230, 230, 260, 290]);
    }
}
