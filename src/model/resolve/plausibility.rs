//! Refuses a model that could be computed, but is surely a mistake. A stored run is only warned, so every check that
//! a later version adds belongs here.

use crate::data::TimeUnit;
use crate::error::{Error, Result, Warning};
use crate::math::Prior;
use crate::model::locus::typical_size;
use crate::model::{Locus, Model};
use crate::numbers::rounded;
use crate::tree_prior::Plotted;

/// It also adds warnings, where a setting is only doubtful.
pub fn check(model: &mut Model) -> Result<()> {
    let doubts = [doubt_unit(model), doubt_size_prior(model), doubt_unlinked(model)];
    model.warnings.extend(doubts.into_iter().flatten());
    check_rates_against_dates(model).and(check_tied_ages(model)).and(check_calibrations(model))
}

/// All genes of a mitochondrion share one genealogy.
fn doubt_unlinked(model: &Model) -> Option<Warning> {
    const GENES: [&str; 14] =
        ["mt", "mtdna", "mito", "cytb", "coi", "co1", "cox1", "nd1", "nd2", "nd4", "nd5", "dloop", "atp6", "12s"];
    let is_named_so = |name: &str| {
        name.to_lowercase()
            .replace("d-loop", "dloop")
            .split(|c: char| !c.is_alphanumeric())
            .any(|word| GENES.contains(&word))
    };
    let marked: Vec<&str> = model
        .loci
        .iter()
        .filter(|locus| locus.factor == 0.5 || is_named_so(model.spec(locus).name.as_deref().unwrap_or_default()))
        .map(|locus| locus.name.as_str())
        .collect();
    let [first, second, ..] = marked[..] else { return None };
    let message = format!(
        "{first} and {second} are taken as independent loci. If both are mitochondrial, or both on the Y chromosome, they \
         share one genealogy, and counting it twice makes the result far too sure. Make them partitions of one locus."
    );
    Some(Warning::new("[[locus]]", message))
}

fn check_calibrations(model: &Model) -> Result<()> {
    if !model.loci.iter().any(Locus::is_calibrated) {
        return Ok(());
    }
    let typical = model.typical_values();
    for ((id, locus), mut tree) in model.loci.iter_enumerated().zip(model.typical_trees()) {
        let of_clades = locus.clades.iter().map(|clade| {
            let oldest = clade.tips.iter().map(|&tip| locus.tip_ages[tip]).fold(0.0, f64::max);
            (format!("clade {}, age", clade.name), clade.age, oldest)
        });
        for (key, prior, oldest) in
            of_clades.chain([("root_age".to_owned(), locus.calibration, locus.oldest_tip_age())])
        {
            if prior.is_some_and(|prior| prior.range().1 <= oldest) {
                let cause =
                    format!("the ancestor must be older than the oldest sample, whose age is {}", rounded(oldest));
                return Err(Error::new(locus.place(&key), cause, "Give a time before the youngest sample, not a date"));
            }
        }
        if !model.age_prior(id, &typical).meet_calibrations(&mut tree) {
            let cause = "the calibrations' bounds would make an ancestor younger than one of its descendants";
            return Err(Error::new(locus.place("clade"), cause, "Widen the bounds, or make the clades monophyletic"));
        }
    }
    Ok(())
}

/// Time in substitutions means rates near 1. A far smaller one is per year or per generation.
fn doubt_unit(model: &Model) -> Option<Warning> {
    let typical = model.typical_values();
    let fastest = model.loci.keys().map(|locus| model.branch_rates(locus, &typical).mean()).fold(0.0, f64::max);
    (model.time.unit == TimeUnit::Substitutions && fastest < 0.05).then(|| {
        let message = format!(
            "Time is labelled as substitutions per site, but a rate of {} puts it in another unit. Set the unit to that \
             of the rate, and check that the priors on sizes are in it too.",
            rounded(fastest)
        );
        Warning::new("[time] unit", message)
    })
}

/// A prior that was scaled to another rate, or to another unit, lies powers of ten from the data.
fn doubt_size_prior(model: &Model) -> Option<Warning> {
    let (spec, typical) = (&model.analysis.population, model.typical_values());
    let keys = [("mean_size", spec.mean_size), ("size", spec.size), ("first_size", spec.first_size)];
    let (key, prior) = keys.into_iter().find_map(|(key, setting)| Some((key, *setting?.prior()?)))?;
    let rates: Vec<f64> = model.loci.keys().map(|locus| model.branch_rates(locus, &typical).mean()).collect();
    let size = typical_size(&model.loci.raw, &rates);
    let Prior::Lognormal { mu, sigma, .. } = prior else { return None };
    ((libm::log(size) - mu).abs() > 2.0 * sigma + libm::log(30.0)).then(|| {
        let message = format!(
            "This prior is centred on {}, but the data suggest a size near {}. If it was chosen for another rate or \
             unit of time, remove it to get a default that suits this one.",
            rounded(libm::exp(mu)),
            rounded(size),
        );
        Warning::new(format!("[population] {key}"), message)
    })
}

/// A model whose size can change at any coalescence explains simultaneous ones by a size near 0.
fn check_tied_ages(model: &Model) -> Result<()> {
    /// A gap is no gap if it is this share of the gaps around it.
    const TIE: f64 = 1e-4;
    const NEIGHBOURS: usize = 10;
    let fixed = || model.loci.iter().filter(|locus| locus.fixed_tree().is_some());
    let trees = fixed().filter_map(Locus::fixed_tree);
    let mut ages: Vec<f64> = trees.flat_map(|tree| &tree.ages()[tree.coalescences()]).copied().collect();
    ages.sort_by(f64::total_cmp);
    let is_tied = |&later: &usize| {
        let (from, to) = (later.saturating_sub(NEIGHBOURS), (later + NEIGHBOURS).min(ages.len() - 1));
        ages[later] - ages[later - 1] <= TIE * (ages[to] - ages[from]) / (to - from) as f64
    };
    let ties: Vec<usize> = (1..ages.len()).filter(is_tied).collect();
    let matters = ties.len() >= 2 && 50 * ties.len() > ages.len() || ties.array_windows().any(|[a, b]| a + 1 == *b);
    let reacts = matches!(model.definition().plotted, Plotted::ChangePoints | Plotted::StepsAtCoalescences);
    match fixed().next().filter(|_| matters && reacts) {
        None => Ok(()),
        Some(locus) => Err(Error::new(
            locus.place("file"),
            format!(
                "{} coalescences have the same age as another, the first at {}, and this model would read them as \
                 bottlenecks",
                ties.len(),
                rounded(ages[ties[0]])
            ),
            "Give a tree without rounded branch lengths or resolved polytomies, or choose the Skygrid",
        )),
    }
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
