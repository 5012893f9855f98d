//! What can be shown of a model at once, before any chain has run.

use crate::exploratory::classic_skyline;
use crate::model::Model;
use crate::plot::{self, Figure};
use crate::summary::{Skyline, clock_verdict};

/// With more steps than this, the scatter of single waits would fill the figure.
const MOST_STEPS: usize = 100;

pub struct Preview {
    pub skyline: Figure,
    /// How far to trust it.
    pub caution: String,
    /// One for each locus with samples of different dates.
    pub clocks: Vec<ClockPreview>,
}

pub struct ClockPreview {
    pub locus: String,
    pub figure: Figure,
    pub verdict: String,
}

impl Preview {
    pub fn of(model: &Model) -> Self {
        let factors: Vec<f64> = model.loci.iter().map(|locus| locus.factor).collect();
        let trajectory = classic_skyline(&model.typical_trees().raw, &factors, MOST_STEPS);
        let ages: Vec<f64> = trajectory.knots.iter().map(|knot| knot.age).collect();
        let skyline = Skyline { stepwise: true, ..Skyline::of_sizes(&ages, &[&trajectory], &model.time) };
        let clocks = model.loci.iter().filter_map(|locus| {
            let line = locus.root_to_tip.as_ref()?;
            let (figure, verdict) = (plot::root_to_tip(line, &model.time), clock_verdict(line, model.time.unit));
            Some(ClockPreview { locus: locus.name.clone(), figure, verdict })
        });
        let caution = "Sizes read straight from the waits between coalescences in one tree for each locus. They \
                       scatter widely and ignore the tree's uncertainty, so read only the trend, and run for an \
                       estimate.";
        Self { skyline: plot::classic_skyline(&skyline), caution: caution.to_owned(), clocks: clocks.collect() }
    }
}
