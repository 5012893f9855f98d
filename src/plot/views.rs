//! The figures and answers that can be asked of a result, whether it is ours or another program's.

use serde::Deserialize;

use super::{Figure, SkylineOptions};
use crate::error::{Error, Result};
use crate::simulate::Truth;
use crate::summary::{self, LocusTrees, Posterior, Skyline, Summary, SummaryTree, evenly};

/// The trees of which a summary tree is made.
const MOST_TREES: usize = 2_000;

/// Columns and loci count from 0.
#[derive(Clone, Debug, Deserialize)]
#[cfg_attr(feature = "web", derive(tsify::Tsify))]
#[serde(tag = "kind", rename_all = "kebab-case")]
pub enum View {
    Skyline { options: SkylineOptions, truth: Option<Truth> },
    ChangeTimes { options: SkylineOptions },
    Trace { column: usize },
    Density { column: usize },
    Pair { columns: [usize; 2] },
    Tree { locus: usize },
}

impl View {
    pub fn usual_skyline() -> Self {
        Self::Skyline { options: SkylineOptions::default(), truth: None }
    }
}

pub struct Inference<'a> {
    pub posterior: Posterior<'a>,
    pub summary: &'a Summary,
}

impl Inference<'_> {
    /// `None` if the result has no such figure.
    pub fn figure(&self, view: &View) -> Option<Figure> {
        let (posterior, skyline) = (&self.posterior, self.summary.skyline.as_ref());
        let known = |column: usize| (column < posterior.columns.len()).then_some(column);
        Some(match *view {
            View::Skyline { options, ref truth } => {
                let mut figure = self.skyline(skyline?, options);
                if let Some(truth) = truth.as_ref().filter(|truth| truth.of_epidemic == self.summary.epidemic.is_some())
                {
                    super::overlay_truth(&mut figure, skyline?, truth);
                }
                figure
            }
            View::ChangeTimes { options } => super::change_times(posterior, skyline?, options),
            View::Trace { column } => super::trace(posterior, known(column)?),
            View::Density { column } => super::density(posterior, known(column)?),
            View::Pair { columns: [x, y] } => super::pair(posterior, [known(x)?, known(y)?]),
            View::Tree { locus } => {
                super::summary_tree(&self.summary_tree(locus)?, posterior.loci[locus].tip_names, &posterior.time)
            }
        })
    }

    fn skyline(&self, skyline: &Skyline, options: SkylineOptions) -> Figure {
        let epidemic = self.summary.epidemic.as_ref();
        let divisor = self.posterior.time.generation_time.filter(|_| epidemic.is_none()).unwrap_or(1.0);
        let draws = if options.draws { self.posterior.sample_lines(skyline.oldest().age, divisor) } else { Vec::new() };
        match epidemic {
            Some(epidemic) => Figure {
                caption: self.summary.numbering.clone(),
                ..super::epidemic(skyline, epidemic, &draws, options)
            },
            None => super::skyline(skyline, &draws, options),
        }
    }

    pub fn summary_tree(&self, locus: usize) -> Option<SummaryTree> {
        let LocusTrees { trees, rates, .. } = self.posterior.loci.get(locus)?;
        let (trees, rates): (Vec<_>, Vec<_>) =
            (evenly(trees, MOST_TREES).copied().collect(), evenly(rates, MOST_TREES).copied().collect());
        SummaryTree::of(&trees, &rates)
    }

    /// Whether the curve was higher at the first time than at the second, in a sentence.
    pub fn contrast(&self, times: [f64; 2]) -> Result<String> {
        let skyline = self
            .summary
            .skyline
            .as_ref()
            .ok_or_else(|| Error::new("the result", "it has no curve", "Open one that has"))?;
        summary::contrast(
            skyline,
            &self.posterior.trajectories,
            self.summary.epidemic.is_some(),
            times,
            self.summary.worth(),
        )
    }
}
