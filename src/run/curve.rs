//! Each model's curve: the ages at which it is summarised, and what it comes to.

use crate::model::Model;
use crate::sampler::Draw;
use crate::summary::{Conclusion, Epidemic, Estimate, Skyline, even_grid, even_ranks, step_grid};
use crate::tree_prior::{Plotted, Role, Trajectory};

pub struct CurveSummary {
    pub skyline: Skyline,
    pub epidemic: Option<Epidemic>,
    pub finding: Option<Conclusion>,
}

impl CurveSummary {
    /// `by_rank` is age 0 and the mean age of each coalescence.
    pub fn new(model: &Model, draws: &[&Draw], by_rank: &[f64], ess: f64) -> Self {
        let trajectories: Vec<&Trajectory> = draws.iter().map(|draw| &draw.trajectory).collect();
        let roots = root_ages(model, draws);
        let rug = even_ranks(&by_rank[1..], model.loci.iter().map(|locus| locus.tip_names.len() - 1).sum());
        let sizes = |ages: &[f64]| Skyline::of_sizes(ages, &trajectories, &model.time).with_trees(&rug, &roots);
        let with_change = |skyline| (Some(Conclusion::net_change(&skyline, &trajectories, ess)), skyline);
        let root = roots.median;
        let (finding, skyline) = match model.definition().plotted {
            // The oldest ranks lie far apart, and a straight line between them would hide a change.
            Plotted::ChangePoints => {
                let mut skyline = sizes(&even_grid(by_rank.last().copied().unwrap_or(root), by_rank));
                let is_rank = |age: f64| by_rank.binary_search_by(|rank| rank.total_cmp(&age)).is_ok();
                skyline.points.iter_mut().for_each(|point| point.is_between_rows = !is_rank(point.age));
                (None, skyline)
            }
            Plotted::ConstantSize => {
                let skyline = sizes(&[0.0, root]);
                (Some(Conclusion::constant_size(&skyline)), skyline)
            }
            Plotted::ExponentialGrowth => {
                let rates = trajectories.iter().filter_map(|trajectory| trajectory.growth_rate()).collect();
                (Some(Conclusion::growth(rates, model.time.unit, ess)), sizes(&even_grid(root, &[])))
            }
            // Ranks alone lie far apart at the old end, where straight lines would turn a step into a slope.
            Plotted::StepsAtCoalescences => with_change(sizes(&even_grid(root, by_rank))),
            Plotted::StepsOnGrid => {
                let (finding, skyline) =
                    with_change(Skyline { stepwise: true, ..sizes(&step_grid(trajectories[0], root)) });
                (Conclusion::unsuited_grid(&skyline, trajectories[0]).or(finding), skyline)
            }
            Plotted::ReproductiveNumber => {
                let deltas: Vec<&Trajectory> =
                    draws.iter().filter_map(|draw| draw.become_uninfectious.as_ref()).collect();
                let (skyline, epidemic) = Epidemic::new(&even_grid(root, &[]), &trajectories, &deltas, &model.time);
                return Self {
                    finding: Some(epidemic.finding(&skyline, &model.time, ess)),
                    skyline: Skyline { coalescences: rug, ..skyline },
                    epidemic: Some(epidemic),
                };
            }
        };
        Self { skyline, epidemic: None, finding }
    }
}

/// Which way the model's numbered parameters run.
pub fn numbering(model: &Model) -> Option<String> {
    let first = &model.columns.iter().find(|column| column.is_numbered)?.name;
    Some(match model.plots_r() {
        true => {
            format!("Intervals run forwards in time: {first} is the oldest, and the last ends at the youngest sample.")
        }
        false => format!("Intervals run backwards in time: {first} is the youngest, and the last is the oldest."),
    })
}

/// Of the oldest root of all loci.
fn root_ages(model: &Model, draws: &[&Draw]) -> Estimate {
    let heights: Vec<usize> = (0..model.columns.len()).filter(|&i| model.columns[i].role == Role::RootAge).collect();
    let oldest = |draw: &&Draw| heights.iter().map(|&i| draw.values[i]).fold(0.0, f64::max);
    Estimate::of(draws.iter().map(oldest).collect())
}
