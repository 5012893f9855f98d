//! The coalescent tree priors, as a `[population]` table and a factor for each tree.

use super::element::Element;
use super::laws::{bounds, family};
use super::posterior::{Posterior, is_tree};
use crate::error::Result;
use crate::math::{Parameter, Prior};
use crate::tree_prior::{PopulationModel, PopulationSpec, Shape};

const ONE_OVER_X: Prior = Prior::OneOverX { min: None, max: None };
const SKYLINES: [&str; 5] = ["BayesianSkyline", "generalizedSkyLineLikelihood", "BSP", "BESP", "BICEPS"];
const COALESCENTS: [&str; 2] = ["Coalescent", "coalescentLikelihood"];
const GMRFS: [&str; 2] = ["gmrfSkyrideLikelihood", "gmrfSkyGridLikelihood"];

pub struct Population<'a> {
    pub table: PopulationSpec,
    /// The trees that it is the prior of.
    pub factors: Vec<(Element<'a>, f64)>,
}

pub fn is_coalescent(term: Element) -> bool {
    term.is(&SKYLINES) || term.is(&COALESCENTS) || term.is(&GMRFS)
}

fn table(model: PopulationModel) -> PopulationSpec {
    PopulationSpec { model: Some(model), ..PopulationSpec::default() }
}

pub fn trees_under(element: Element) -> Vec<Element> {
    element.reach(is_tree).into_iter().filter(|&part| is_tree(part)).collect()
}

impl<'a> Posterior<'a> {
    /// `terms` are all [`is_coalescent`], and there is at least one.
    pub fn coalescent(&mut self, terms: &[Element<'a>]) -> Result<Population<'a>> {
        let (mut factors, mut functions) = (Vec::new(), Vec::new());
        for &term in terms {
            let mut function = if term.is(&COALESCENTS) { term.needed(&["populationModel", "model"])? } else { term };
            let mut factor = self.constant_or(term, &["ploidy"], 1.0)?;
            if function.is(&["ScaledPopulationFunction"]) {
                (factor, function) = (self.constant(function.needed(&["factor"])?)?, function.needed(&["population"])?);
            }
            if term.input("include").or(term.input("exclude")).is_some() {
                return Err(term.refusal("a coalescent on part of a tree"));
            }
            // BEAST 1 lists the trees of a model for many loci in that model.
            let ploidies =
                function.all("ploidy").next().and(function.input("ploidy")).map_or(Ok(Vec::new()), Element::numbers)?;
            let holders = function
                .all("trees")
                .flat_map(Element::parts)
                .chain(term.all("populationTree"))
                .chain(term.all("intervals"))
                .chain(term.either(&["treeIntervals", "tree"]));
            for holder in holders {
                let own = holder.either(&["ploidy", "factor"]).map_or(Ok(factor), Element::number)?;
                let trees = if is_tree(holder) { vec![holder] } else { trees_under(holder) };
                factors.extend(
                    trees
                        .into_iter()
                        .enumerate()
                        .map(|(place, tree)| (tree, ploidies.get(place).copied().unwrap_or(own))),
                );
            }
            functions.push(function);
        }
        let numbers =
            |function: Element<'a>| ["popSize", "populationSize", "growthRate"].map(|name| function.input(name));
        let is_same = |other: Element<'a>| {
            other == functions[0] || numbers(other)[..2] != [None; 2] && numbers(other) == numbers(functions[0])
        };
        if let Some(other) = functions.iter().find(|&&other| !is_same(other)) {
            return Err(other.error(
                "the trees have separate populations, and Skyglass infers one at a time",
                "Link their tree priors, or make a file for each",
            ));
        }
        Ok(Population { table: self.size_function(functions[0])?, factors })
    }

    fn size_function(&mut self, function: Element<'a>) -> Result<PopulationSpec> {
        let size =
            |posterior: &mut Self| posterior.positive(function.needed(&["popSize", "populationSize"])?).map(Some);
        match function.class().as_str() {
            "constantpopulation" | "constantsize" => {
                Ok(PopulationSpec { size: size(self)?, ..table(PopulationModel::Constant) })
            }
            "exponentialgrowth" => {
                let growth_rate = match function.input("doublingTime") {
                    Some(time) => self.growth_by_doubling(time)?,
                    None => Some(
                        function.input("growthRate").map_or(Ok(Parameter::Fixed(0.0)), |rate| self.parameter(rate))?,
                    ),
                };
                Ok(PopulationSpec { size: size(self)?, growth_rate, ..table(PopulationModel::Exponential) })
            }
            "compoundpopulationfunction" | "variabledemographic" => self.ebsp(function),
            _ if function.is(&SKYLINES) => self.skyline(function),
            _ if function.is(&GMRFS) => self.gmrf(function),
            _ => Err(function.error(
                format!("Skyglass has no population model like {}", function.class_name()),
                "Choose a skyline in BEAUti, or run this analysis in BEAST",
            )),
        }
    }

    fn growth_by_doubling(&mut self, time: Element<'a>) -> Result<Option<Parameter>> {
        if let Parameter::Fixed(time) = self.parameter(time)? {
            return Ok(Some(Parameter::Fixed(std::f64::consts::LN_2 / time)));
        }
        self.substitute(
            time,
            "Skyglass's default prior on the growth rate takes the place of the prior on the doubling time.",
        );
        Ok(None)
    }

    fn skyline(&mut self, term: Element<'a>) -> Result<PopulationSpec> {
        let groups = term.either(&["groupSizes", "popSizeGroupSizes"]);
        let count = term.input("groupCount").map_or_else(
            || term.needed(&["groupSizes", "popSizeGroupSizes"])?.dimension(),
            |count| Ok(count.number()? as usize),
        )?;
        let mut table = PopulationSpec { groups: Some(count as u32), ..table(PopulationModel::Skyline) };
        if term.is(&["BSP", "BESP", "BICEPS"]) {
            self.substitute(
                term,
                format!("The Bayesian skyline, with {count} groups, takes the place of {}.", term.class_name()),
            );
        } else if !term.is_beast2()
            && term.flag("linear").map_or(term.attribute("type") != Some("stepwise"), |is_linear| is_linear)
        {
            self.substitute(term, "The Bayesian skyline is stepwise here, and not piecewise linear.");
        } else if count > 1 && !groups.is_some_and(|groups| self.is_estimated(groups)) {
            self.substitute(term, "The sizes of the skyline's groups are estimated, and not fixed.");
        }
        let Some(sizes) = term.either(&["popSizes", "populationSizes"]).filter(|_| !term.is(&["BICEPS"])) else {
            // BICEPS integrates its sizes out, and a count of 0 asks for its own choice.
            table.groups.take_if(|count| *count == 0);
            return Ok(table);
        };
        if sizes.is(&["CompoundValuable"]) {
            let each: Vec<_> = sizes.all("var").collect();
            for &[younger, older] in each.array_windows() {
                let is_chained = |law: Element| family(law) == "exponential" && law.input("mean") == Some(younger);
                if !self.priors_on(|target| target == older).iter().all(|prior| is_chained(prior.law)) {
                    self.substitute(sizes, "Each of the skyline's sizes is exponential around the next younger one, in place of its own prior.");
                }
                table.max_size = Some(bounds(older)?.1).filter(|most| most.is_finite());
            }
            table.first_size = Some(self.positive(sizes.needed(&["var"])?)?);
            return Ok(table);
        }
        let Parameter::Estimated(own) = self.positive(sizes)? else {
            return Err(sizes.refusal("a skyline with fixed sizes"));
        };
        let chain = self
            .take(|other| {
                other.either(&["chainParameter", "parameter"]) == Some(sizes) && other.class().contains("markov")
            })
            .pop();
        let is_usual = |chain: Element| {
            ["reverse", "uselog", "useLogNormal"].iter().all(|name| chain.flag(name) != Some(true))
                && chain.input("initialMean").is_none()
                && chain.number_or("shape", 1.0).is_ok_and(|shape| shape == 1.0)
        };
        let (is_flat, (low, high)) = (matches!(own, Prior::Uniform { .. }), own.range());
        if count > 1 && !(chain.is_some_and(is_usual) && is_flat) {
            self.substitute(chain.unwrap_or(term), "Each of the skyline's sizes is exponential around the next younger one, in place of the file's prior on them.");
        } else if low > 0.0 {
            self.differ(sizes, "The lower bound on sizes holds only for the youngest.");
        }
        let is_jeffreys = is_flat && chain.is_some_and(|chain| chain.flag("jeffreys") == Some(true));
        table.first_size = Some(Parameter::Estimated(if is_jeffreys { ONE_OVER_X.within(low, high) } else { own }));
        table.max_size = Some(high).filter(|most| most.is_finite());
        Ok(table)
    }

    fn gmrf(&mut self, term: Element<'a>) -> Result<PopulationSpec> {
        let is_grid = term.is(&["gmrfSkyGridLikelihood"]);
        let mut table = table(if is_grid { PopulationModel::Skygrid } else { PopulationModel::Skyride });
        // The prior of the log sizes is flat in their level.
        table.first_size = Some(Parameter::Estimated(ONE_OVER_X));
        table.precision = Some(self.positive(term.needed(&["precisionParameter"])?)?);
        let sizes = term.needed(&["populationSizes"])?;
        self.kept.push(sizes);
        let is_first = |target: Element| {
            target.is(&["subStatistic"])
                && target.attribute("dimension") == Some("0")
                && target.parts().any(|part| part == sizes)
        };
        let laws: Vec<_> = self.priors_on(is_first).iter().map(|prior| prior.law).collect();
        match self.product(&laws, 1.0, 0.0)? {
            Prior::Normal { mean, sd, min: None, max: None } => {
                table.first_size =
                    Some(Parameter::Estimated(Prior::Lognormal { mu: mean, sigma: sd, min: None, max: None }))
            }
            _ if laws.is_empty() => {}
            _ => self.substitute(laws[0], "The prior on the youngest log size is left out."),
        }
        if let Some(other) = term.either(&["covariates", "covariateMatrix", "betaParameter", "lambdaParameter"]) {
            self.substitute(other, "The covariates and mixing weights of the smoothing prior are left out.");
        }
        if !is_grid {
            (table.time_aware, table.normalised) = (Some(term.flag("timeAwareSmoothing").unwrap_or(true)), Some(false));
        } else if let Some(points) = term.input("gridPoints") {
            let ages = points.numbers()?;
            self.substitute(points, "The Skygrid's points are spread evenly up to the last one.");
            (table.grid_points, table.cutoff) = (Some(ages.len() as u32), ages.last().copied());
        } else {
            table.grid_points = Some(term.needed(&["numGridPoints"])?.number()? as u32);
            table.cutoff = Some(term.needed(&["cutOff"])?.number()?);
        }
        Ok(table)
    }

    fn ebsp(&mut self, function: Element<'a>) -> Result<PopulationSpec> {
        let (sizes, indicators) =
            (function.needed(&["populationSizes"])?, function.needed(&["populationIndicators", "indicators"])?);
        let mut table = table(PopulationModel::Ebsp);
        let kind = function.attribute("type").unwrap_or("linear").to_ascii_lowercase();
        if !["linear", "stepwise"].contains(&kind.as_str()) || function.flag("logUnits") == Some(true) {
            self.substitute(function, "The EBSP is piecewise linear in the sizes here.");
        }
        table.shape = Some(if kind == "stepwise" { Shape::Stepwise } else { Shape::Linear });
        table.midpoints = function
            .flag("useMidpoints")
            .or(function.flag("useIntervalsMiddle"))
            .filter(|&is_on| is_on && kind != "stepwise");

        let counts =
            self.priors_on(|target| target.parts().any(|part| part == indicators) && target.class().starts_with("sum"));
        let is_by_count = |(operator, moved): &(Element, Vec<Element>)| {
            !moved.contains(&indicators) || operator.flag("uniform").or(operator.flag("usesPriorOnSum")) != Some(false)
        };
        match counts[..] {
            [ref prior]
                if family(prior.law) == "poisson"
                    && prior.law.number_or("offset", 0.0)? == 0.0
                    && self.operators.iter().all(is_by_count) =>
            {
                table.expected_changes = Some(self.constant_or(prior.law, &["lambda", "mean"], 1.0)?);
            }
            _ => self.substitute(function, "The number of changes gets Skyglass's default Poisson prior."),
        }
        let (priors, (low, high)) = (self.priors_on(|target| target == sizes), bounds(sizes)?);
        let mut floor = 0.0;
        match priors.iter().find(|prior| family(prior.law) == "exponential") {
            Some(prior) => {
                table.mean_size =
                    Some(prior.law.input("mean").map_or(Ok(Parameter::Fixed(1.0)), |mean| self.positive(mean))?);
                floor = prior.law.number_or("offset", 0.0)?;
            }
            None => self.substitute(sizes, "The EBSP's sizes get Skyglass's default exponential prior."),
        }
        if high.is_finite() || low > floor || priors.len() > 1 {
            self.substitute(sizes, "The EBSP's sizes have no upper bound here, and no prior but an exponential one that begins at their lower bound.");
        }
        table.min_size = Some(low.max(floor)).filter(|&floor| floor > 0.0 || kind == "stepwise");
        if table.min_size.is_none() {
            self.differ(function, "The EBSP's sizes get a floor, 10,000 times below what the data suggest. Without one the linear model's posterior is improper.");
        }
        Ok(table)
    }
}
