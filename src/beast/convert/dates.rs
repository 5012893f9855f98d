//! The dates of a tree's samples, and the ranges of those that are sampled.

use std::collections::BTreeMap;

use super::element::Element;
use super::laws::bounds;
use super::posterior::Posterior;
use crate::error::Result;
use crate::formats::{self, DateDirection, quoted};
use crate::math::Prior;

/// Times run forwards, so an age before the present is negative.
pub struct Dates {
    times: BTreeMap<String, f64>,
    /// The priors of those that are sampled: uniform or normal.
    uncertain: BTreeMap<String, Prior>,
    pub is_backwards: bool,
    /// The time at which BEAST's heights are 0.
    pub youngest: f64,
    /// Whether BEAST 2 states its priors on ages as dates.
    pub has_trait: bool,
}

impl Dates {
    /// The sign and the shift that turn a height, or a date as the file writes it, into a time.
    pub fn to_time(&self, is_date: bool) -> (f64, f64) {
        match (is_date, self.is_backwards) {
            (false, _) => (-1.0, self.youngest),
            (true, true) => (-1.0, 0.0),
            (true, false) => (1.0, 0.0),
        }
    }

    /// Our age 0: the latest time that a sample may have, with three errors beyond a youngest one that has an error.
    pub fn latest(&self) -> f64 {
        let ends = self.times.iter().map(|(name, &time)| match self.uncertain.get(name) {
            Some(&Prior::Normal { mean, sd, .. }) => (mean, mean + 3.0 * sd),
            Some(range) => (range.range().1, range.range().1),
            None => (time, time),
        });
        ends.max_by(|a, b| a.0.total_cmp(&b.0).then(b.1.total_cmp(&a.1))).map_or(0.0, |(_, end)| end)
    }

    #[cfg(test)]
    pub fn is_sampled(&self, name: &str) -> bool {
        self.uncertain.contains_key(name)
    }

    pub fn span(&self) -> f64 {
        self.youngest - self.times.values().copied().fold(self.youngest, f64::min)
    }

    pub fn direction(&self) -> DateDirection {
        if self.is_backwards { DateDirection::BeforePresent } else { DateDirection::Calendar }
    }

    /// `None` if the dates say nothing.
    pub fn table(&self) -> Option<String> {
        let show = |time: f64| {
            let text = (if self.is_backwards { 0.0 - time } else { time }).to_string();
            if text.contains('.') { text } else { text + ".0" }
        };
        let rows = self.times.iter().map(|(name, &time)| {
            let date = match self.uncertain.get(name) {
                Some(&Prior::Normal { mean, sd, .. }) => format!("{} +/- {sd}", show(mean)),
                Some(range) if self.is_backwards => format!("{}..{}", show(range.range().1), show(range.range().0)),
                Some(range) => format!("{}..{}", show(range.range().0), show(range.range().1)),
                None => show(time),
            };
            format!("\"{}\"\t{date}\n", name.replace('"', "\"\""))
        });
        (self.span() > 0.0 || !self.uncertain.is_empty()).then(|| "name\tdate\n".to_owned() + &rows.collect::<String>())
    }
}

/// The names in a set of taxa; `None` if it is a whole alignment's.
pub fn taxa<'a>(set: Element<'a>) -> Option<Vec<&'a str>> {
    let all = set.reach(|part| !part.is(&["taxa", "taxonset", "mrca"]));
    let is_whole = all.iter().any(|part| part.input("alignment").is_some() && part.is_beast2());
    (!is_whole).then(|| all.into_iter().filter(|part| part.is(&["taxon"])).filter_map(Element::id).collect())
}

impl<'a> Posterior<'a> {
    pub fn dates(&mut self, root: Element<'a>, tree: Element<'a>, names: &[String]) -> Result<Dates> {
        let is_date = |set: &Element| {
            ["date", "date-forward", "date-backward", "age"].contains(&set.attribute("traitname").unwrap_or_default())
        };
        let traits = tree.all("trait").find(is_date);
        let (mut given, is_backwards) = match traits {
            Some(set) => {
                (self.of_trait(set, names)?, matches!(set.attribute("traitname"), Some("date-backward" | "age")))
            }
            None if tree.is_beast2() => (self.of_starting_tree(tree)?, true),
            None => self.of_taxa(root, names)?,
        };
        let times = names.iter().map(|name| {
            let missing = || {
                traits.unwrap_or(tree).error(format!("{} has no date, though others have", quoted(name)), "Give it one")
            };
            let date = given.remove(name.as_str()).or(given.is_empty().then_some(0.0).filter(|_| traits.is_none()));
            Ok((name.clone(), date.ok_or_else(missing)? * if is_backwards { -1.0 } else { 1.0 }))
        });
        let times: BTreeMap<String, f64> = times.collect::<Result<_>>()?;
        let youngest = times.values().copied().fold(f64::NEG_INFINITY, f64::max);
        let has_trait = traits.is_some_and(|set| set.attribute("traitname") != Some("age"));
        let mut dates = Dates { times, uncertain: BTreeMap::new(), is_backwards, youngest, has_trait };
        if tree.is_beast2() {
            self.sampled_by_operators(tree, &mut dates)
        } else {
            self.sampled_leaves(root, tree, &mut dates)
        }?;
        Ok(dates)
    }

    fn check_unit(&mut self, element: Element) {
        if let Some(unit) = element.attribute("units").filter(|unit| !unit.starts_with("year")) {
            self.differ(
                element,
                format!("Time is in {} there. The numbers are the same here, but are labelled as years.", quoted(unit)),
            );
        }
    }

    fn of_trait(&mut self, set: Element<'a>, names: &[String]) -> Result<BTreeMap<String, f64>> {
        self.check_unit(set);
        let pairs: Vec<(&str, &str)> = match set.attribute("delimiter") {
            Some(mark) if set.flag("everythingAfterLast") == Some(true) => {
                names.iter().map(|name| (name.as_str(), name.rsplit(mark).next().unwrap_or_default())).collect()
            }
            _ => set.text().split(',').filter_map(|entry| entry.rsplit_once('=')).collect(),
        };
        let read = |(name, text): (&str, &str)| {
            let date = set
                .attribute("dateFormat")
                .map_or_else(|| text.trim().parse().ok(), |format| decimal_year(text.trim(), format));
            let date = date.filter(|date: &f64| date.is_finite());
            Ok((
                name.trim().to_owned(),
                date.ok_or_else(|| set.faulty(format!("{} is not a date in the file's format", quoted(text.trim()))))?,
            ))
        };
        pairs.into_iter().map(read).collect()
    }

    /// Without dates, BEAST 2 keeps the heights that the tips of a starting tree have, if it is told to.
    fn of_starting_tree(&mut self, tree: Element<'a>) -> Result<BTreeMap<String, f64>> {
        let mut starts = self.run.all("init").filter(|start| start.input("initial") == Some(tree)).chain([tree]);
        let Some(newick) =
            starts.find(|start| start.flag("adjustTipHeights") == Some(false)).and_then(|start| start.input("newick"))
        else {
            return Ok(BTreeMap::new());
        };
        let text = format!("{};", newick.text().trim_end_matches(';'));
        let start = formats::read_tree("the starting tree", text.as_bytes(), &mut Vec::new())
            .map_err(|error| newick.faulty(error.cause))?;
        Ok(start.names.into_iter().zip(start.tree.ages().iter().copied()).collect())
    }

    fn of_taxa(&mut self, root: Element<'a>, names: &[String]) -> Result<(BTreeMap<String, f64>, bool)> {
        let (mut dates, mut directions) = (BTreeMap::new(), Vec::new());
        for name in names {
            let Some(date) = root.by_id(name).and_then(|taxon| taxon.all("date").next()) else { continue };
            self.check_unit(date);
            directions.push(date.attribute("direction") == Some("backwards"));
            if directions[0] != directions[directions.len() - 1] || date.attribute("origin").is_some() {
                return Err(date.error("the dates do not all count from one origin in one direction", "Write them so"));
            }
            dates.insert(name.clone(), date.number()?);
        }
        // BEAST 1 gives a sample without a date the height 0.
        let is_backwards = directions.first().is_none_or(|&is_backwards| is_backwards);
        let youngest = dates.values().copied().reduce(if is_backwards { f64::min } else { f64::max }).unwrap_or(0.0);
        if !dates.is_empty() && dates.len() < names.len() {
            self.differ(root, "Samples without a date are as young as the youngest, as in BEAST.");
        }
        Ok((
            names.iter().map(|name| (name.clone(), dates.get(name).copied().unwrap_or(youngest))).collect(),
            is_backwards,
        ))
    }

    fn sampled_by_operators(&mut self, tree: Element<'a>, dates: &mut Dates) -> Result<()> {
        let on_tips = |term: Element<'a>| {
            let is_on_tips = term.flag("tipsonly") == Some(true)
                || term.input("taxonset").and_then(taxa).is_some_and(|names| names.len() == 1);
            term.is(&["MRCAPrior"]) && term.input("tree") == Some(tree) && is_on_tips
        };
        let priors: Vec<_> = self
            .take(on_tips)
            .into_iter()
            .map(|term| (term.input("taxonset").and_then(taxa), term.input("distr")))
            .collect();
        let moves_tips = |operator: &Element| operator.class().contains("date") && operator.input("tree") == Some(tree);
        let operators: Vec<_> = self.operators.iter().map(|&(operator, _)| operator).filter(moves_tips).collect();
        for operator in operators {
            let all: Vec<String> = dates.times.keys().cloned().collect();
            let named = operator.input("taxonset").and_then(taxa);
            for name in named.map_or(all, |names| names.into_iter().map(str::to_owned).collect()) {
                let own = priors
                    .iter()
                    .filter(|(names, _)| names.as_ref().is_none_or(|names| names.contains(&name.as_str())));
                let (sign, shift) = dates.to_time(dates.has_trait);
                let prior = self.product(&own.filter_map(|&(_, law)| law).collect::<Vec<_>>(), sign, shift)?;
                self.add_uncertain(operator, name, prior, dates);
            }
        }
        Ok(())
    }

    fn sampled_leaves(&mut self, root: Element<'a>, tree: Element<'a>, dates: &mut Dates) -> Result<()> {
        for leaf in tree.all("leafHeight") {
            let (Some(name), Some(height)) = (leaf.attribute("taxon"), leaf.parts().next()) else { continue };
            let laws: Vec<_> = self.priors_on(|target| target == height).iter().map(|prior| prior.law).collect();
            let Some(&time) = dates.times.get(name).filter(|_| self.is_estimated(height)) else { continue };
            let (low, high) = bounds(height)?;
            let mut prior =
                self.product(&laws, -1.0, dates.youngest)?.within(dates.youngest - high, dates.youngest - low);
            // The date is the lowest that the sample may have, in the direction in which dates count.
            let date = root.by_id(name).and_then(|taxon| taxon.all("date").next());
            let width =
                date.and_then(|date| date.either(&["precision", "uncertainty"])).map_or(Ok(0.0), Element::number)?;
            prior = match dates.is_backwards {
                _ if width == 0.0 => prior.within(f64::NEG_INFINITY, dates.youngest),
                true => prior.within(time - width, time),
                false => prior.within(time, time + width),
            };
            self.add_uncertain(leaf, name.to_owned(), prior, dates);
        }
        Ok(())
    }

    fn add_uncertain(&mut self, element: Element, name: String, prior: Prior, dates: &mut Dates) {
        let (first, last) = prior.range();
        let kept = match prior {
            Prior::Uniform { .. } if (last - first).is_finite() => prior,
            Prior::Normal { mean, sd, .. }
                if first < mean - 3.0 * sd && last >= (mean + 3.0 * sd).min(dates.youngest) =>
            {
                prior
            }
            _ => {
                // Twice the samples' span before the oldest of them, if nothing else bounds it.
                let reach = match prior {
                    Prior::Normal { mean, sd, .. } => (mean - 3.0 * sd, mean + 3.0 * sd),
                    _ => (dates.youngest - 3.0 * dates.span(), dates.youngest),
                };
                let (first, last) = (
                    if first.is_finite() { first } else { reach.0.min(last - dates.span()) },
                    if last.is_finite() { last } else { reach.1 },
                );
                self.substitute(
                    element,
                    format!(
                        "The date of {} gets a uniform prior, from {} to {} before the youngest sample.",
                        quoted(&name),
                        dates.youngest - last,
                        dates.youngest - first
                    ),
                );
                super::laws::FLAT.within(first, last)
            }
        };
        dates.uncertain.insert(name, kept);
    }
}

/// By a Java date format such as `yyyy-M-dd`. As in BEAST 2, a day counts from its beginning.
fn decimal_year(text: &str, format: &str) -> Option<f64> {
    let (mut rest, mut found) = (text, [None, Some(1), Some(1)]);
    let fields: Vec<&[u8]> = format.as_bytes().chunk_by(|a, b| a == b).collect();
    for (place, field) in fields.iter().enumerate() {
        let Some(part) = b"yMd".iter().position(|letter| *letter == field[0] || field[0] == b'u' && *letter == b'y')
        else {
            rest = rest.strip_prefix(str::from_utf8(field).ok()?)?;
            continue;
        };
        let is_joined = fields.get(place + 1).is_some_and(|next| next[0].is_ascii_alphabetic());
        let end =
            if is_joined { field.len() } else { rest.find(|c: char| !c.is_ascii_alphanumeric()).unwrap_or(rest.len()) };
        let word;
        (word, rest) = rest.split_at_checked(end)?;
        let month =
            || "janfebmaraprmayjunjulaugsepoctnovdec".find(&word.get(..3)?.to_ascii_lowercase()).map(|at| at / 3 + 1);
        found[part] = Some(word.parse().ok().or_else(month)? + if part == 0 && field.len() == 2 { 2000 } else { 0 });
    }
    let (year, month, day): (usize, _, _) = (found[0]?, found[1]?, found[2]?);
    let is_leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0);
    let lengths = [31, 28 + usize::from(is_leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31];
    (rest.is_empty() && (1..=*lengths.get(month.checked_sub(1)?)?).contains(&day)).then_some(())?;
    Some(
        year as f64
            + (lengths[..month - 1].iter().sum::<usize>() + day - 1) as f64 / lengths.iter().sum::<usize>() as f64,
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn formatted_dates_count_from_the_beginning_of_the_day() {
        for (text, format) in
            [("2016-03-01", "yyyy-M-dd"), ("1/3/2016", "dd/M/yyyy"), ("20160301", "yyyyMMdd"), ("Mar 16", "MMM yy")]
        {
            assert_eq!(decimal_year(text, format), Some(2016.0 + 60.0 / 366.0), "{text}");
        }
        assert_eq!([decimal_year("2015-02-29", "yyyy-M-dd"), decimal_year("2015", "yyyy-M-dd")], [None; 2]);
    }
}
