//! The curves of a run without data, whose band can be drawn behind the posterior's.

use std::sync::Arc;

use super::Run;
use crate::analysis::{Goal, Stream};
use crate::error::{Result, Warning};
use crate::model::Model;
use crate::summary::{Ending, Skyline};
use crate::tree_prior::Trajectory;

const TARGET_ESS: f64 = 200.0;
/// The run ends by this many sweeps, over the number of samples, since the user waits for it.
const MOST_SWEEPS_TIMES_SAMPLES: usize = 150_000;

impl Run {
    /// Its curves, and whether it converged.
    fn sample_prior(&self) -> Result<(Vec<Trajectory>, bool)> {
        let mut model = Model::clone(self.model()).without_data();
        model.analysis.run.max_seconds = None;
        let streams = [1, 2].map(|number| Stream { seed: model.run.seed, number });
        let model = model.with_goal(Goal { ess: Some(TARGET_ESS), ..Goal::default() })?.with_streams(&streams)?;
        let samples: usize = model.loci.iter().map(|locus| locus.tip_names.len()).sum();
        let mut run = Run::new(Arc::new(model));
        run.finish((MOST_SWEEPS_TIMES_SAMPLES / samples).clamp(300, 20_000) as u64)?;
        let burn_in = run.diagnosis.as_ref().map_or(0, |diagnosis| diagnosis.burn_in);
        let draws = (0..streams.len()).flat_map(|chain| run.draws(chain, run.sweeps()));
        let trajectories = draws.filter(|draw| draw.sweep >= burn_in).map(|draw| draw.trajectory.clone()).collect();
        Ok((trajectories, run.ending() == Some(Ending::Target)))
    }

    /// Values are divided by `divisor`.
    pub(super) fn add_prior_band(&self, skyline: &mut Skyline, divisor: f64) -> Option<Warning> {
        let (trajectories, has_converged) = self.prior_curves.get_or_init(|| self.sample_prior().unwrap_or_default());
        skyline.add_prior(&trajectories.iter().collect::<Vec<_>>(), divisor);
        let message = "The run without data did not converge, so the prior's band is rough. Under an improper prior \
                       it never will. To give it more time, run it on its own with prior_only.";
        (!has_converged).then(|| Warning::new("[run] prior_band", message))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_band_of_a_constant_size_is_that_of_its_own_prior() {
        let toml = "[population]\nmodel = 'constant'\nsize = { uniform = { min = 100, max = 300 } }\n[[locus]]\nfile = 'a'\nrate = 1e-3\n\
            [run]\nseed = 1\nchains = 1\nsweeps = 20\nprior_band = true";
        let mut run = Run::new(Arc::new(crate::model::tests::model(toml, &[("a", ">a\nACGT\n>b\nTCAA\n")]).unwrap()));
        run.finish(u64::MAX).unwrap();
        let [lower, upper] = run.summary().unwrap().skyline.unwrap().prior[0];
        // A quantile of 200 draws has a standard error of 2.2.
        assert!((lower - 105.0).abs() < 9.0 && (upper - 295.0).abs() < 9.0, "{lower} to {upper}");
    }
}
