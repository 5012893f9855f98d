//! Each locus's rate. In BEAST, a partition's is its clock's rate times its site model's relative rate.

use super::clock::Clock;
use super::element::Element;
use super::laws::{family, scaled};
use super::posterior::{Posterior, is_tree, moved_by};
use super::site_model::relative_rate;
use crate::analysis::spec::{ClockSpec, LocusRatesSpec, LocusSpec};
use crate::error::Result;
use crate::math::{Parameter, Prior};

/// Of one partition.
pub struct RateSource<'a> {
    pub name: String,
    pub site_model: Element<'a>,
    /// Its branch rate model, and that as we read it.
    pub element: Option<Element<'a>>,
    pub clock: Clock<'a>,
    pub sites: usize,
}

/// A rate as a constant times some estimated parameters.
#[derive(PartialEq)]
struct Product<'a> {
    constant: f64,
    estimated: Vec<Element<'a>>,
}

/// What the loci that have been read own, which later ones may share.
#[derive(Default)]
pub struct Rates<'a> {
    /// A parameter, the locus whose rate follows it, and the constant in that rate.
    owners: Vec<(Element<'a>, String, f64)>,
    pub shared: LocusRatesSpec,
}

impl<'a> Posterior<'a> {
    fn factors(&mut self, source: &RateSource<'a>) -> Result<Product<'a>> {
        // BEAST 1.10 gives a partition's share of all substitutions, with the inverse of its share of the sites.
        let weight =
            source.site_model.all("relativeRate").next().map_or(Ok(1.0), |rate| rate.number_or("weight", 1.0))?;
        let mut product = Product { constant: source.clock.factor * weight, estimated: Vec::new() };
        for element in source.clock.rate.into_iter().chain(relative_rate(source.site_model)) {
            if self.is_estimated(element) {
                product.estimated.push(element);
            } else {
                self.priors_on(|target| target == element);
                product.constant *= element.number()?;
            }
        }
        Ok(product)
    }

    pub fn rate(&mut self, sources: &[RateSource<'a>], spec: &mut LocusSpec, rates: &mut Rates<'a>) -> Result<()> {
        let first = &sources[0];
        let mut table = first.clock.table.clone();
        if let Some(other) = sources.iter().find(|source| source.clock.table != first.clock.table) {
            self.substitute(
                other.element.unwrap_or(other.site_model),
                "All partitions have the first one's kind of clock, and its prior.",
            );
        }
        table.linked =
            (table.model.is_some() && sources.iter().any(|source| source.element != first.element)).then_some(false);
        spec.clock = Some(table).filter(|table| *table != ClockSpec::default());

        let Product { constant, mut estimated } =
            if sources.len() > 1 { self.mean_rate(sources, spec)? } else { self.factors(first)? };
        let is_shared = |owned: &Element<'a>| {
            estimated.contains(owned) || !estimated.is_empty() && first.clock.rate == Some(*owned)
        };
        let owner = rates.owners.iter().find(|(owned, ..)| is_shared(owned));
        let constant = constant / owner.map_or(1.0, |&(.., factor)| factor);
        spec.relative_to = owner.map(|(_, name, _)| name.clone());
        estimated.retain(|element| owner.is_none_or(|(owned, ..)| owned != element));
        let Some((&own, others)) = estimated.split_first() else {
            spec.rate = scaled(Parameter::Fixed(constant), 1.0);
            let fixed = first.clock.rate.filter(|_| spec.relative_to.is_none() && sources.len() == 1);
            rates.owners.extend(fixed.map(|rate| (rate, spec.name.clone().unwrap_or_default(), constant)));
            return Ok(());
        };
        let constant = others
            .iter()
            .try_fold(constant, |constant, &other| Ok::<_, crate::Error>(constant * self.constant(other)?))?;
        if spec.relative_to.is_none() {
            rates.owners.push((own, spec.name.clone().unwrap_or_default(), constant));
        }
        if self.exchanges(own).is_some() {
            self.substitute(own, "The loci's rates are not held to a fixed mean. Each gets Skyglass's default prior.");
            self.priors_on(|target| target == own);
        } else if constant != 1.0 || !self.is_drawn_with_others(own, &mut rates.shared)? {
            spec.rate = scaled(self.positive(own)?, constant);
            if spec.rate.is_none() {
                self.substitute(
                    own,
                    format!("The rate is a multiple of {}, and gets Skyglass's default prior.", own.name()),
                );
            }
        }
        Ok(())
    }

    /// Whether a rate is log-normal with an estimated mean or spread, as ours are under `[locus_rates]`.
    fn is_drawn_with_others(&mut self, rate: Element<'a>, shared: &mut LocusRatesSpec) -> Result<bool> {
        let [prior] = &self.priors_on(|target| target == rate)[..] else { return Ok(false) };
        let Some((mean, sigma)) = prior.law.input("M").zip(prior.law.input("S")) else { return Ok(false) };
        if family(prior.law) != "lognormal"
            || prior.law.flag("meanInRealSpace") != Some(true)
            || !self.is_estimated(mean) && !self.is_estimated(sigma)
        {
            return Ok(false);
        }
        let own = LocusRatesSpec { mean: Some(self.positive(mean)?), sigma: Some(self.positive(sigma)?) };
        let is_shared = *shared == LocusRatesSpec::default() || *shared == own;
        if is_shared {
            *shared = own;
        }
        Ok(is_shared)
    }

    /// The operator, or the part of one, that keeps a weighted sum of this parameter and others.
    fn exchanges(&self, parameter: Element<'a>) -> Option<Element<'a>> {
        let keeps_sum = |part: &Element<'a>| {
            let kind = part.class() + &part.attribute("type").unwrap_or_default().to_ascii_lowercase();
            let moved = (kind.contains("deltaexchange") || kind.contains("constrainedsum")).then(|| moved_by(*part));
            moved.is_some_and(|moved| moved.len() > 1 && moved.contains(&parameter))
        };
        let own = self.operators.iter().filter(|(_, moved)| moved.contains(&parameter));
        own.flat_map(|(operator, _)| operator.reach(is_tree)).find(keeps_sum)
    }

    /// Of partitions whose relative rates are estimated, under a flat prior, with a mean of 1 over the sites.
    fn mean_rate(&mut self, sources: &[RateSource<'a>], spec: &mut LocusSpec) -> Result<Product<'a>> {
        let products = sources.iter().map(|source| self.factors(source)).collect::<Result<Vec<_>>>()?;
        let relatives: Option<Vec<_>> = sources
            .iter()
            .map(|source| {
                relative_rate(source.site_model)
                    .filter(|&rate| self.is_estimated(rate) && self.exchanges(rate).is_some())
            })
            .collect();
        let has_one_clock = sources.iter().all(|source| source.clock.rate == sources[0].clock.rate);
        let Some(relatives) = relatives.filter(|_| has_one_clock) else {
            return Ok(self.unlike_rates(sources, products, spec));
        };

        let sites: f64 = sources.iter().map(|source| source.sites as f64).sum();
        let shares = sources.iter().map(|source| source.sites as f64 / sites);
        let starts = products
            .iter()
            .zip(&relatives)
            .zip(shares.clone())
            .map(|((product, relative), share)| Ok(product.constant * relative.number()? * share));
        let mean: f64 = starts.sum::<Result<_>>()?;
        // The sum that the operator keeps must be that of the substitutions.
        let given =
            self.exchanges(relatives[0]).and_then(|operator| operator.either(&["weightvector", "parameterWeights"]));
        let mut weights = given.map_or(Ok(vec![1.0; sources.len()]), Element::numbers)?;
        weights.iter_mut().zip(&products).for_each(|(weight, product)| *weight /= product.constant);
        let (total, mut shares): (f64, Vec<f64>) = (weights.iter().sum(), shares.collect());
        [&mut weights, &mut shares].into_iter().for_each(|list| list.sort_by(f64::total_cmp));
        if weights.len() != shares.len()
            || weights.iter().zip(shares).any(|(weight, share)| (weight / total - share).abs() > 0.01 * share)
        {
            self.substitute(
                relatives[0],
                "The partitions' relative rates have a mean of 1 over the sites, and not with the file's weights.",
            );
        }
        for prior in self.priors_on(|target| relatives.contains(&target)) {
            let is_flat = match family(prior.law).as_str() {
                "dirichlet" => prior.law.number_or("alpha", 1.0)? == 1.0,
                _ => {
                    matches!(self.law(prior.law)?.map(|law| law.prior), Some(flat @ Prior::Uniform { .. }) if flat.range().0 <= 0.0 && flat.range().1 >= 10.0)
                }
            };
            if !is_flat {
                self.substitute(prior.term, "The prior on the partitions' relative rates is flat here.");
            }
        }
        let estimated = products[0].estimated.iter().copied().filter(|element| !relatives.contains(element)).collect();
        // The starting values are rounded, though their mean is meant to be 1.
        Ok(Product { constant: if (mean - 1.0).abs() < 1e-3 { 1.0 } else { mean }, estimated })
    }

    /// One partition's rate, fixed if any is, stands for the locus.
    fn unlike_rates(
        &mut self,
        sources: &[RateSource<'a>],
        mut products: Vec<Product<'a>>,
        spec: &mut LocusSpec,
    ) -> Product<'a> {
        let place = products.iter().position(|product| product.estimated.is_empty()).unwrap_or(0);
        let kept = products.remove(place);
        self.priors_on(|target| {
            !kept.estimated.contains(&target) && products.iter().any(|product| product.estimated.contains(&target))
        });
        let name = crate::formats::quoted(&sources[place].name);
        self.substitute(sources[place].site_model, format!("The partition {name} keeps its rate or its prior. The rates of the others are estimated relative to it, under Skyglass's prior."));
        spec.rate_partition = Some(sources[place].name.clone());
        kept
    }
}
