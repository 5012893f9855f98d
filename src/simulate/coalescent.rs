//! Genealogies under the coalescent.

use crate::data::Genealogy;
use crate::math::Rng;
use crate::order::Order;

/// `age_after(age, needed, coalescences)` gives the age at which ∫ dt/N, counted from `age`, reaches `needed`. It is told
/// the number of coalescences so far, on which N depends in the skyline models.
pub fn genealogy(
    sample_ages: &[f64],
    factor: f64,
    rng: &mut Rng,
    age_after: impl Fn(f64, f64, usize) -> f64,
) -> Genealogy {
    let mut waiting: Vec<usize> = (0..sample_ages.len()).collect();
    waiting.order_by(|&a, &b| sample_ages[b].total_cmp(&sample_ages[a]));
    let (mut lineages, mut joins, mut age) = (Vec::new(), Vec::new(), 0.0);
    while joins.len() + 1 < sample_ages.len() {
        let pairs = (lineages.len() * lineages.len().saturating_sub(1) / 2) as f64;
        let next =
            if pairs > 0.0 { age_after(age, factor * rng.exponential() / pairs, joins.len()) } else { f64::INFINITY };
        // Waits have no memory, so one that a sample interrupts is drawn afresh.
        if let Some(tip) = waiting.pop_if(|tip| sample_ages[*tip] <= next) {
            age = sample_ages[tip];
            lineages.push(tip);
        } else {
            age = next.max(age.next_up());
            let pair = [(); 2].map(|()| lineages.swap_remove(rng.below(lineages.len())));
            lineages.push(sample_ages.len() + joins.len());
            joins.push((pair, age));
        }
    }
    Genealogy::from_joins(sample_ages, &joins)
}
