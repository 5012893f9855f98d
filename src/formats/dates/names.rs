//! Reads the names as a table, and ranks its fields by how much they look like dates across all names.

use super::candidate::{Candidate, Entry, Form, Ranking};
use super::fields::{self, Found};
use super::options::{DateDirection, DateOptions};
use crate::data::{Date, Era};
use crate::error::{Error, Result};
use crate::formats::quoted;
use crate::order::Order;

const REMEDY: &str = "End every name with its date, like |2004-06-15, or give a table of dates";
/// From each end of a name.
const MOST_FIELDS: i32 = 24;
/// By this much a field's score must beat another's.
const CLEAR_LEAD: f64 = 0.5;

struct Names<'a> {
    names: &'a [String],
    fields: Vec<Vec<Vec<Found<'a>>>>,
    direction: Option<DateDirection>,
}

pub(super) fn rank(names: &[String], options: DateOptions) -> Result<Ranking> {
    let fields::Fields { of_names, is_doubtful } = fields::cut(names);
    let width = of_names.iter().map(Vec::len).max().unwrap_or(0).min(MOST_FIELDS as usize) as i32;
    let table = Names { names, fields: of_names, direction: options.direction };
    if let Some(field) = options.field {
        let cells = table.cells(field);
        if cells.iter().all(Option::is_none) {
            let remedy = "Count the fields from 1, or from -1 at the end. Without the key, the likely ones are listed";
            return Err(Error::new("date_field", format!("no name has a date in field {field}"), remedy));
        }
        return Ok(Ranking::only(table.candidate(field, &cells)));
    }
    // Names more often vary in length at the start, so a field is counted from the end where both ways agree.
    let fields = (1..=width).map(|field| -field).chain(1..=width);
    let mut found: Vec<_> = fields.filter_map(|field| table.completed(field)).collect();
    let fewest = found.iter().map(|&(_, borrowed)| borrowed).min();
    found.retain(|&(_, borrowed)| 2 * borrowed <= names.len() || Some(borrowed) == fewest);
    if found.is_empty() {
        return Err(Error::new("", "no name holds a date", REMEDY));
    }
    let are_ages = options.direction == Some(DateDirection::BeforePresent);
    // Among ages, a number is no likelier for looking like a year.
    let score = |candidate: &Candidate| match are_ages {
        true => 3.0 * candidate.entries.iter().filter(|entry| entry.era.is_some()).count() as f64 / names.len() as f64,
        false => candidate.score(),
    };
    let missing = |candidate: &Candidate| candidate.entries.iter().filter(|entry| entry.date.is_none()).count();
    found.order_by(|a, b| (score(&b.0).total_cmp(&score(&a.0))).then((a.1, missing(&a.0)).cmp(&(b.1, missing(&b.0)))));
    let mut ranking = Ranking::new(found, |(best, _), (other, _)| {
        // An age's error follows it, and is smaller.
        let mut pairs =
            best.entries.iter().zip(&other.entries).filter_map(|(a, b)| a.date?.number().zip(b.date?.number()));
        let could_be_error = pairs.all(|(own, earlier)| own <= earlier);
        score(best) >= score(other) + CLEAR_LEAD
            || score(other) < CLEAR_LEAD
                && (2 * missing(other) > names.len() || is_constant(other) && !is_constant(best))
            || score(other) < CLEAR_LEAD && best.field == Some(-1) && !could_be_error
    });
    let (best, others) = ranking.candidates.split_first_mut().expect("one was found");
    table.check_alone_in_field(best)?;
    let is_rival = |other: &&Candidate| {
        missing(other) == 0 && !is_constant(other) && (score(other) >= 1.0 || score(best) < CLEAR_LEAD)
    };
    if is_doubtful || score(best) < 2.5 && others.iter().any(|other| is_rival(&other)) {
        let Entry { place, text, .. } = &best.entries[0];
        best.doubts.push(format!(
            "The names can be read in more than one way. The date of {place} was taken to be {}. Set date_field to {} to \
             confirm it.",
            quoted(text),
            best.field.unwrap_or_default()
        ));
    }
    Ok(ranking)
}

fn is_constant(candidate: &Candidate) -> bool {
    candidate.entries.iter().all(|entry| entry.date == candidate.entries[0].date)
}

impl<'a> Names<'a> {
    /// `None` for what cannot be a date in the direction that is set.
    fn merit(&self, found: &Found) -> Option<Form> {
        match self.direction {
            Some(DateDirection::BeforePresent) if found.era.is_some_and(Era::is_age) => Some(Form::Full),
            Some(DateDirection::BeforePresent) => found.date.number().map(|_| Form::Number),
            // Three numbers, such as 1-2-10, are a date only if nothing else is.
            _ if found.date == Date::NoCentury => Some(Form::Number),
            _ => Some(found.form()),
        }
    }

    /// The plainest dates among some, from the last.
    fn plainest(&self, found: impl Iterator<Item = &'a Found<'a>> + Clone) -> Vec<Found<'a>> {
        let best = found.clone().filter_map(|one| self.merit(one)).max();
        let mut plainest: Vec<Found> = found.filter(|one| best.is_some() && self.merit(one) == best).copied().collect();
        plainest.reverse();
        plainest.dedup_by_key(|one| one.date);
        plainest
    }

    fn in_field(&'a self, sample: usize, field: i32) -> Vec<Found<'a>> {
        let own = &self.fields[sample];
        let place =
            if field > 0 { Some(field as usize - 1) } else { own.len().checked_sub(field.unsigned_abs() as usize) };
        self.plainest(place.and_then(|place| own.get(place)).into_iter().flatten())
    }

    fn cells(&'a self, field: i32) -> Vec<Option<Found<'a>>> {
        (0..self.names.len()).map(|sample| self.in_field(sample, field).first().copied()).collect()
    }

    /// A field, and the number of names that have their date elsewhere: one date that is plainer than the field's.
    fn completed(&'a self, field: i32) -> Option<(Candidate, usize)> {
        let mut cells = self.cells(field);
        let has_days = cells.iter().flatten().any(|cell| cell.date.number().is_none() && cell.date != Date::NoCentury);
        let (mut borrowed, mut vaguer) = (0, None);
        cells.iter().find(|cell| cell.is_some())?;
        for (sample, cell) in cells.iter_mut().enumerate() {
            // Among days and months, a bare number is more likely an isolate's.
            cell.take_if(|cell| has_days && cell.form() == Form::Number && !cell.stands_alone());
            let [only] = self.plainest(self.fields[sample].iter().flatten())[..] else { continue };
            let is_better = match cell {
                _ if self.merit(&only) == Some(Form::Number) => false,
                None => true,
                Some(own) if own.form() == Form::Number => self.direction.is_none() && !own.stands_alone(),
                Some(own) => own.form() < only.form() && own.date.year() == only.date.year(),
            };
            if is_better {
                (*cell, borrowed) = (Some(only), borrowed + 1);
                vaguer = vaguer.or((has_days && only.form() < Form::Full).then_some((sample, only.text)));
            }
        }
        let mut candidate = self.candidate(field, &cells);
        if borrowed > 0 {
            candidate.label += &format!(", or elsewhere in {borrowed} of them");
        }
        candidate.doubts.extend(vaguer.map(|(sample, text)| {
            let (name, text) = (quoted(&self.names[sample]), quoted(text));
            format!("{name} has no date where the other names have theirs, so its {text} was taken for the year.")
        }));
        Some((candidate, borrowed))
    }

    fn candidate(&self, field: i32, cells: &[Option<Found>]) -> Candidate {
        let entry = |(sample, (name, cell)): (usize, (&String, &Option<Found>))| {
            let text = match cell {
                Some(cell) if cell.runs_on() => name[cell.before.len()..].split('|').next().unwrap_or_default(),
                Some(cell) => cell.text,
                None => "",
            };
            let entry = Entry::new(Some(sample), format!("sequence {}", quoted(name)), text);
            Entry { date: entry.date.filter(|_| !cell.is_some_and(|cell| cell.runs_on())), ..entry }
        };
        let label = match field {
            -1 => "the last field of the names".to_owned(),
            ..0 => format!("field {} from the end of the names", field.unsigned_abs()),
            _ => format!("field {field} of the names"),
        };
        let entries = self.names.iter().zip(cells).enumerate().map(entry).collect();
        Candidate { field: Some(field), column: None, label, entries, title: String::new(), doubts: Vec::new() }
    }

    /// Between two bars there may be several dates, and no number could choose among them.
    fn check_alone_in_field(&'a self, candidate: &Candidate) -> Result<()> {
        let field = candidate.field.unwrap_or(-1);
        let all = (0..self.names.len()).map(|sample| (sample, self.in_field(sample, field)));
        let crowded: Vec<_> = all.filter(|(_, found)| found.len() > 1).collect();
        match crowded.first() {
            Some((sample, found)) if 2 * crowded.len() > self.names.len() => Err(Error::new(
                &candidate.entries[*sample].place,
                format!("both {} and {} could be the date", quoted(found[1].text), quoted(found[0].text)),
                format!("If it is the second, set date_field to {field}. Otherwise give a table of dates"),
            )),
            _ => Ok(()),
        }
    }
}
