//! What can be shown of a model at once, before any chain has run.

use std::collections::BTreeSet;

use crate::data::MANY_LOCI;
use crate::exploratory::{Suspicion, classic_skyline};
use crate::model::{Locus, Model};
use crate::numbers::{counted, rounded, whole};
use crate::plot::{self, Figure, Table};
use crate::summary::{Skyline, clock_verdict};

/// With more steps than this, the scatter of single waits would fill the figure.
const MOST_STEPS: usize = 100;

pub struct Preview {
    pub skyline: Figure,
    /// How far to trust it.
    pub caution: String,
    /// For the first loci with samples of different dates.
    pub clocks: Vec<ClockPreview>,
}

pub struct ClockPreview {
    pub locus: String,
    pub figure: Figure,
    pub verdict: String,
    /// By sample: its distance above the line, in substitutions per site.
    pub residuals: Vec<(String, f64)>,
}

impl Preview {
    pub fn of(model: &Model) -> Self {
        let factors: Vec<f64> = model.loci.iter().map(|locus| locus.factor).collect();
        let trajectory = classic_skyline(&model.typical_trees().raw, &factors, MOST_STEPS);
        let ages: Vec<f64> = trajectory.knots.iter().map(|knot| knot.age).collect();
        let skyline = Skyline { stepwise: true, ..Skyline::of_sizes(&ages, &[&trajectory], &model.time) };
        let clocks = model.loci.iter().filter_map(|locus| {
            let line = locus.root_to_tip.as_ref()?;
            let (figure, verdict) =
                (plot::root_to_tip(line, &locus.tip_names, &model.time), clock_verdict(line, model.time.unit));
            let names: Vec<&str> = locus.sample_names().collect();
            let residuals = line.tips.iter().map(|&tip| names[tip].to_owned()).zip(line.residuals()).collect();
            Some(ClockPreview { locus: locus.name.clone(), figure, verdict, residuals })
        });
        let of_short_loci = "Short loci each say very little of their tree, so this preview has peaks and dips that are not in the data. Only a run gives an estimate.";
        let caution = "Sizes read straight from the waits between coalescences in one tree for each locus. They \
                       scatter widely and ignore the tree's uncertainty, so read only the trend, and run for an \
                       estimate.";
        Self {
            skyline: plot::classic_skyline(&skyline),
            caution: if model.has_many_loci() { of_short_loci } else { caution }.to_owned(),
            clocks: clocks.take(MANY_LOCI).collect(),
        }
    }
}

/// A row for each locus.
pub fn loci_table(loci: &[Locus]) -> Table {
    let row = |locus: &Locus| {
        let variable = locus.diversity.as_ref().map_or(0, |own| own.segregating_sites);
        let counts = [locus.tip_names.len() as f64, locus.sites(), variable as f64].map(whole);
        let others = [rounded(locus.pairwise_diversity()), locus.suspicion.map_or("", Suspicion::word).to_owned()];
        std::iter::once(locus.name.clone()).chain(counts).chain(others).collect()
    };
    Table::new(&["Locus", "Sequences", "Sites", "Variable", "π", "Looks"], loci.iter().map(row))
}

/// One sentence on all of them.
pub fn describe_loci(loci: &[Locus]) -> String {
    let samples: BTreeSet<&str> = loci.iter().flat_map(Locus::sample_names).collect();
    let sites: f64 = loci.iter().map(Locus::sites).sum();
    let variable: usize = loci.iter().flat_map(|locus| &locus.diversity).map(|own| own.segregating_sites).sum();
    let diversity = loci.iter().map(|locus| locus.pairwise_diversity() * locus.sites()).sum::<f64>() / sites.max(1.0);
    let (one, many) = if loci.iter().all(|locus| locus.is_diploid) {
        ("diploid individual", "diploid individuals")
    } else {
        ("sample", "samples")
    };
    format!(
        "{} of {} {} {} sites, of which {} vary. The diversity π is {} per site.",
        counted(loci.len(), "locus", "loci"),
        counted(samples.len(), one, many),
        if loci.len() == 1 { "has" } else { "have" },
        whole(sites),
        whole(variable as f64),
        rounded(diversity),
    )
}
