//! Refuses a model that could be computed, but is surely a mistake. A stored run is only warned, so every check that
//! a later version adds belongs here.

use crate::error::{Error, Result};
use crate::model::Model;

pub fn check(model: &Model) -> Result<()> {
    check_rates_against_dates(model)
}

/// Refuses a rate at which the samples' dates alone would leave the sequences unrelated.
fn check_rates_against_dates(model: &Model) -> Result<()> {
    let typical = model.typical_values();
    for (id, locus) in model.loci.iter_enumerated() {
        let (oldest, rate) = (locus.oldest_tip_age(), model.branch_rates(id, &typical).mean());
        // The margin covers the scatter of the chains' starting rates.
        if 5.0 * oldest > model.age_limit(id, &typical) {
            let cause =
                format!("a rate of {rate:.2e} would change each site {:.0} times between the samples", rate * oldest);
            let remedy = "Give the rate in substitutions per site per unit of time, such as 7.9e-4";
            return Err(Error::new(locus.place("rate"), cause, remedy));
        }
    }
    Ok(())
}
