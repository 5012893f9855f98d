//! Which parameters of a run shape the curve, but are set by their priors more than by the data.

use crate::error::Warning;
use crate::model::{Model, Quantity};
use crate::summary::{ParameterSummary, prior_warning};
use crate::tree_prior::{Column, Plotted, Role};

/// The ESS from which the posterior is compared with the priors. An interval that is too wide needs no such wait,
/// since poor mixing only narrows it.
const FEWEST_TO_COMPARE: f64 = 50.0;

/// `ess` is the run's least. A smoothing prior is meant to matter, so it is never named.
pub fn warn_of_priors(model: &Model, parameters: &[ParameterSummary], ess: f64) -> Option<Warning> {
    let (by_dates, thinly_calibrated) = (widest_by_dates(model), thinly_calibrated_mean(model));
    let leans = |index: usize, column: &Column| {
        let ParameterSummary { estimate, leans_on_prior, .. } = &parameters[index];
        // A rate from a hierarchy, whose own prior is 1/x, is judged through the hierarchy's mean.
        let is_rate = column.role == Role::ClockRate && column.prior.is_some_and(|prior| prior.is_proper());
        let widest = by_dates.or((thinly_calibrated == Some(index)).then_some(2.0)).filter(|_| is_rate);
        widest.is_some_and(|factor| estimate.cpd_upper > factor * estimate.cpd_lower)
            || ess >= FEWEST_TO_COMPARE && *leans_on_prior == Some(true)
    };
    let shaping =
        model.columns.iter().enumerate().filter(|(_, column)| column.watched && column.role != Role::Smoothing);
    let leaning: Vec<&Column> =
        shaping.filter(|&(index, column)| leans(index, column)).map(|(_, column)| column).collect();
    let names: Vec<&str> = leaning.iter().map(|column| column.name.as_str()).collect();
    prior_warning(&names, leaning.iter().any(|column| column.role == Role::ClockRate))
}

/// Where only dates calibrate time, the factor that the 95% interval of a rate may span.
///
/// Weak dates put a ceiling on the rate and no floor, so its lower end is set by its own prior and those of the sizes
/// together, although none of them need show much influence alone. Under the Skygrid the cut-off then holds the scale
/// of time, and the rate only seems well known.
fn widest_by_dates(model: &Model) -> Option<f64> {
    let fits = || model.loci.iter().filter_map(|locus| locus.root_to_tip.as_ref());
    let is_timed_by_grid = model.definition().plotted == Plotted::StepsOnGrid
        && 2 * fits().filter(|fit| fit.has_signal).count() < fits().count();
    model.is_timed_by_dates().then_some(if is_timed_by_grid { 1.0 } else { 5.0 })
}

/// The column of the loci's mean rate, if it is measured against a few substitutions in loci whose rates are given.
/// S of them fix the scale of time only to about 1 ± 2/√S, which leaves the tree prior free to pull it.
fn thinly_calibrated_mean(model: &Model) -> Option<usize> {
    const FEWEST_VARIABLE_SITES: usize = 20;
    let group = model.locus_rates.as_ref()?;
    let given =
        model.loci.iter().zip(&model.clocks).filter(|(_, clock)| !group.holds(clock.relative_to.unwrap_or(clock.rate)));
    // A fixed tree has no sites, and calibrates exactly.
    let sites: Vec<usize> =
        given.map(|(locus, _)| Some(locus.diversity.as_ref()?.segregating_sites)).collect::<Option<_>>()?;
    let is_thin = !sites.is_empty() && sites.iter().sum::<usize>() < FEWEST_VARIABLE_SITES;
    model.column_of(Quantity::Parameter(group.mean)).filter(|_| is_thin)
}

#[cfg(test)]
mod tests {
    use std::sync::Arc;

    use crate::analysis::{Analysis, Files};
    use crate::model::Model;
    use crate::run::Run;

    /// Six loci, of which only the first has a known rate. Each has `variable` sites at which one sequence differs.
    fn warns_of_the_mean_rate(variable: usize) -> bool {
        let sequence = |tip: usize| -> String {
            (0..2_000).map(|site| if site < variable && site % 4 == tip { 'C' } else { 'A' }).collect()
        };
        let fasta: String = (0..4).map(|tip| format!(">t{tip}\n{}\n", sequence(tip))).collect();
        let others: String = (1..6).map(|locus| format!("[[locus]]\nname = 'l{locus}'\nfile = 'a.fasta'\n")).collect();
        let text = format!(
            "[population]\nmodel = 'constant'\n[substitution]\nmodel = 'jc'\n[run]\nseed = 1\nchains = 1\nsweeps = 600\n\
             [[locus]]\nfile = 'a.fasta'\nrate = 1e-8\n{others}"
        );
        let analysis = Analysis::parse("a.toml", text.as_bytes()).unwrap();
        let model = Model::new(&analysis, &Files::from([("a.fasta".to_owned(), fasta.into_bytes())])).unwrap();
        let mut run = Run::new(Arc::new(model));
        run.finish(600).unwrap();
        run.summary().unwrap().warnings.iter().any(|warning| warning.message.contains("locus_rates.mean"))
    }

    #[test]
    fn a_few_substitutions_at_one_locus_do_not_calibrate_the_others() {
        assert_eq!([12, 120].map(warns_of_the_mean_rate), [true, false]);
    }
}
