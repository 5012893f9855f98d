//! A site model and its substitution model, as a `[substitution]` table.

use super::element::Element;
use super::laws::family;
use super::posterior::{Posterior, is_parameter};
use crate::analysis::spec::{ExchangeSpec, FrequenciesSpec, SubstitutionModel, SubstitutionSpec};
use crate::error::Result;
use crate::math::{Parameter, Prior};

const ONE: Parameter = Parameter::Fixed(1.0);

pub struct SiteModel<'a> {
    pub table: SubstitutionSpec,
    /// The estimated parameters in it, by which linked models are known.
    pub estimated: Vec<Element<'a>>,
}

/// A site model's own multiple of the clock rate.
pub fn relative_rate(site_model: Element) -> Option<Element> {
    site_model.either(&["mutationRate", "relativeRate"])
}

impl<'a> Posterior<'a> {
    pub fn site_model(&mut self, element: Element<'a>) -> Result<SiteModel<'a>> {
        let (before, model) = (self.kept.len(), element.needed(&["substModel", "substitutionModel"])?);
        let mut table = self.substitution_model(model)?;
        let shape = element.either(&["shape", "gammaShape"]);
        let categories = match element.all("gammaShape").next() {
            Some(wrapper) => wrapper.number_or("gammaCategories", 4.0)?,
            None => element.number_or("gammaCategoryCount", 1.0)?,
        };
        if let Some(wrapper) = element
            .all("gammaShape")
            .find(|wrapper| wrapper.attribute("discretization").is_some_and(|how| how != "equal"))
        {
            self.substitute(wrapper, "The gamma rates are those of equally likely categories.");
        }
        let shape = shape.filter(|_| categories > 1.0);
        table.gamma_categories = Some(if shape.is_some() { categories as u32 } else { 1 });
        table.gamma_shape = shape.map(|shape| self.positive(shape)).transpose()?;
        if let Some(share) = element.input("proportionInvariant") {
            table.invariant_sites = Some(self.proportion(share)?).filter(|&share| share != Parameter::Fixed(0.0));
        }
        if element.is(&["BEASTModelTestSiteModel"]) {
            // Its switches turn these off as well as on.
            let is_off = |name: &str| {
                element
                    .input(name)
                    .is_some_and(|switch| !self.is_estimated(switch) && switch.number().is_ok_and(|on| on == 0.0))
            };
            table.invariant_sites.take_if(|_| is_off("hasInvariantSites"));
            if is_off("hasGammaRates") {
                (table.gamma_categories, table.gamma_shape) = (Some(1), None);
            }
        } else if !element.is(&["siteModel", "gammaSiteModel", "gammaSiteRateModel"]) {
            return Err(element.refusal(format!("the site model {}", element.class_name())));
        }
        Ok(SiteModel { table, estimated: self.kept[before..].to_vec() })
    }

    pub fn proportion(&mut self, element: Element<'a>) -> Result<Parameter> {
        Ok(match self.parameter(element)? {
            Parameter::Estimated(prior) => Parameter::Estimated(prior.within(0.0, 1.0)),
            fixed => fixed,
        })
    }

    fn substitution_model(&mut self, model: Element<'a>) -> Result<SubstitutionSpec> {
        use SubstitutionModel::{Gtr, Hky, Jc, Tn93};
        let mut table = SubstitutionSpec::default();
        let rates = |names: [&str; 6]| names.map(|name| model.input(name));
        match model.class().as_str() {
            "jukescantor" => return Ok(SubstitutionSpec { model: Some(Jc), ..table }),
            "hky" | "hkymodel" => {
                (table.model, table.kappa) = (Some(Hky), Some(self.positive(model.needed(&["kappa"])?)?))
            }
            "tn93" | "tn93model" => {
                table.model = Some(Tn93);
                table.kappa_ag = Some(self.positive(model.needed(&["kappa1"])?)?);
                table.kappa_ct = Some(self.positive(model.needed(&["kappa2"])?)?);
            }
            "gtrmodel" if model.input("rates").is_some() => {
                (table.model, table.exchange) = (Some(Gtr), self.six_rates(model.needed(&["rates"])?)?);
            }
            "gtr" | "gtrmodel" | "sym" => {
                self.exchange(rates(["rateAC", "rateAG", "rateAT", "rateCG", "rateCT", "rateGT"]), &mut table)?
            }
            "tvm" => self.exchange(
                rates(["rateAC", "rateTransitions", "rateAT", "rateCG", "rateTransitions", "rateGT"]),
                &mut table,
            )?,
            "tim" => {
                let [one, two] = ["rateTransversions1", "rateTransversions2"];
                self.exchange(rates([one, "rateAG", two, two, "rateCT", one]), &mut table)?;
            }
            "nucleotiderevjumpsubstmodel" | "rb" => {
                self.substitute(model, "GTR, with its default priors and with any gamma rates and invariant sites always on, takes the place of averaging over substitution models (bModelTest).");
                table.model = Some(Gtr);
                self.take(|term| term.input("x").is_some_and(|x| Some(x) == model.input("rates")));
            }
            _ => return Err(model.refusal(format!("the substitution model {}", model.class_name()))),
        }
        table.frequencies =
            Some(model.input("frequencies").map_or(Ok(FrequenciesSpec::Equal), |own| self.frequencies(own))?);
        if (table.kappa, table.frequencies) == (Some(ONE), Some(FrequenciesSpec::Equal)) {
            table = SubstitutionSpec { model: Some(Jc), ..SubstitutionSpec::default() };
        }
        Ok(table)
    }

    /// From AC to GT. A rate that is left out is 1.
    fn exchange(&mut self, rates: [Option<Element<'a>>; 6], table: &mut SubstitutionSpec) -> Result<()> {
        let is_tied = |a: usize, b: usize| rates[a].is_some_and(|rate| !rate.is_literal()) && rates[a] == rates[b];
        let (model, tied): (_, &[usize]) = match () {
            () if is_tied(0, 5) && is_tied(2, 3) => (SubstitutionModel::Tim, &[3, 5]),
            () if is_tied(1, 4) => (SubstitutionModel::Tvm, &[1]),
            () => (SubstitutionModel::Gtr, &[]),
        };
        let (mut read, mut seen) = ([None; 6], Vec::new());
        for place in (0..6).filter(|place| !tied.contains(place)) {
            read[place] = Some(rates[place].map_or(Ok(ONE), |rate| self.positive(rate))?);
            if let Some(rate) = rates[place].filter(|&rate| self.is_estimated(rate) && seen.contains(&rate)) {
                self.substitute(
                    rate,
                    format!("The exchange rates that share {} are estimated separately.", rate.name()),
                );
            }
            seen.extend(rates[place]);
        }
        let [ac, ag, at, cg, ct, gt] = read;
        (table.model, table.exchange) = (Some(model), Some(ExchangeSpec { ac, ag, at, cg, ct, gt }));
        Ok(())
    }

    /// Only their ratios matter, and independent gamma variables have the ratios of a Dirichlet distribution.
    fn six_rates(&mut self, rates: Element<'a>) -> Result<Option<ExchangeSpec>> {
        let six: [Parameter; 6] = match self.is_estimated(rates) {
            true => self
                .dirichlet::<6>(rates)?
                .map(|shape| Parameter::Estimated(Prior::Gamma { shape, scale: 1.0, min: None, max: None })),
            false => repeated(rates)?.map(Parameter::Fixed),
        };
        let [ac, ag, at, cg, ct, gt] = six.map(Some);
        Ok(Some(ExchangeSpec { ac, ag, at, cg, ct, gt }))
    }

    /// The weights of the prior on numbers that have a fixed sum.
    fn dirichlet<const N: usize>(&mut self, shares: Element<'a>) -> Result<[f64; N]> {
        let mut weights = [1.0; N];
        self.kept.push(shares);
        for prior in self.priors_on(|target| target == shares) {
            match (family(prior.law).as_str(), prior.law.either(&["alpha", "counts"])) {
                ("dirichlet", Some(alpha)) => weights = repeated(alpha)?,
                ("uniform", _)
                    if prior.law.number_or("lower", 0.0)? <= 0.0 && prior.law.number_or("upper", 1.0)? >= 1.0 => {}
                _ => self.substitute(prior.term, format!("The prior on {} is taken as flat.", shares.name())),
            }
        }
        Ok(weights)
    }

    fn frequencies(&mut self, model: Element<'a>) -> Result<FrequenciesSpec> {
        let has_data = model.parts().any(|part| !part.is(&["frequencies"]) && !is_parameter(part))
            && !model.is(&["ModelFrequencies"]);
        Ok(match model.input("frequencies") {
            Some(shares) if self.is_estimated(shares) => match self.dirichlet(shares)? {
                [1.0, 1.0, 1.0, 1.0] => FrequenciesSpec::Estimated,
                weights => FrequenciesSpec::Dirichlet(weights),
            },
            Some(shares) if !has_data || model.is_beast2() => match repeated(shares)? {
                [a, c, g, t] if [c, g, t] == [a; 3] => FrequenciesSpec::Equal,
                shares => FrequenciesSpec::Fixed(shares),
            },
            _ if model.flag("estimate") == Some(false) => FrequenciesSpec::Equal,
            _ => FrequenciesSpec::Empirical,
        })
    }
}

/// BEAST repeats a parameter's values until it has enough.
fn repeated<const N: usize>(element: Element) -> Result<[f64; N]> {
    let values = Some(element.numbers()?).filter(|values| !values.is_empty()).unwrap_or(vec![1.0]);
    Ok(std::array::from_fn(|place| values[place % values.len()]))
}
