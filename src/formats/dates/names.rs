//! Finds a date in each sequence's name, among accession and isolate numbers.

use super::{DateDirection, DateOptions, Entry};
use crate::data::{Date, decimal_year};
use crate::error::{Error, Result, Warning};
use crate::formats::quoted;

pub const PLACE: &str = "dates in names";
const REMEDY: &str = "End every name with its date, like |2004-06-15, or give a table of dates";
/// In bytes, as of "30th September, 2004".
const LONGEST_DATE: usize = 24;

#[derive(Clone, Copy)]
struct Found<'a> {
    text: &'a str,
    date: Date,
    /// The rest of the name.
    after: &'a str,
}

impl Found<'_> {
    fn is_plain(&self) -> bool {
        self.date.year().is_some() || matches!(self.date, Date::BeforePresent(_))
    }
}

pub(super) fn find(names: &[String], options: DateOptions, warnings: &mut Vec<Warning>) -> Result<Vec<Entry>> {
    let scan_all = |underscores| names.iter().map(|name| scan(name, underscores)).collect::<Vec<_>>();
    // An underscore usually ends a field. It joins a date's parts only if some name has the form 2004_06_15,
    // or if every name has a date that is so joined.
    let mut found = scan_all(true);
    let is_joined = |date: &Found| date.text.contains('_');
    let possible = || found.iter().flatten().filter(|date| is_joined(date) && is_possible(date.date));
    let evident = possible().any(|date| matches!(date.date, Date::Day { .. }) && date.text.len() >= 10);
    let mut doubt = None;
    if evident || found.iter().all(|dates| dates.iter().any(is_joined)) && 2 * possible().count() > names.len() {
        doubt = Some(0);
    } else {
        found = scan_all(false);
    }
    let has_plain = |dates: &Vec<Found>| dates.iter().any(Found::is_plain);
    let any_number = match options.direction {
        Some(DateDirection::BeforePresent) => true,
        Some(DateDirection::Calendar) => {
            !found.iter().all(has_plain) && found.iter().flatten().all(|date| matches!(date.date, Date::Number(_)))
        }
        None => !found.iter().any(has_plain),
    };

    let mut entries = Vec::new();
    for (sample, (name, mut dates)) in names.iter().zip(found).enumerate() {
        let place = format!("sequence {}", quoted(name));
        dates.retain(|date| any_number || date.is_plain());
        let Some(last) =
            dates.last().copied().or_else(|| trailing_number(name).filter(|date| any_number || date.is_plain()))
        else {
            return Err(Error::new(place, "the name holds no date", REMEDY));
        };
        let chosen = match dates.iter().find(|date| date.date.year() != last.date.year()) {
            _ if any_number => last,
            None => dates.iter().copied().max_by_key(|date| date.text.len()).unwrap_or(last),
            Some(_) if last.after.is_empty() => {
                doubt.get_or_insert(sample);
                last
            }
            Some(other) => {
                let cause = format!("both {} and {} could be the date", quoted(other.text), quoted(last.text));
                return Err(Error::new(place, cause, REMEDY));
            }
        };
        // A mistyped 2004-06-155 must not pass for June.
        let runs_on = chosen.after.strip_prefix('-').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()));
        if runs_on && matches!(chosen.date, Date::Number(_) | Date::Month { .. }) {
            return Err(Error::new(place, format!("the date runs on after {}", quoted(chosen.text)), REMEDY));
        }
        entries.push(Entry { sample: Some(sample), place, text: chosen.text.to_owned(), date: chosen.date });
    }
    if let Some(Entry { place, text, .. }) = doubt.and_then(|sample| entries.get(sample)) {
        let message = format!(
            "The names can be read in more than one way. The date of {place} was taken to be {}.",
            quoted(text)
        );
        warnings.push(Warning::new(PLACE, message));
    }
    Ok(entries)
}

fn is_possible(date: Date) -> bool {
    let exists = |year, month, day| decimal_year(year, month, day).is_some();
    match date {
        Date::Month { year, month } => exists(year, month, None),
        Date::Day { year, month, day } => exists(year, month, Some(day)),
        Date::Unordered { first, second, year } => exists(year, first.min(second), Some(first.max(second))),
        _ => false,
    }
}

/// The dates and numbers that fill whole fields: from the left, each as long as it can be.
fn scan(name: &str, underscores: bool) -> Vec<Found<'_>> {
    let is_edge = |at: usize| {
        let (before, after) = name.split_at(at);
        let decimal = |c: Option<char>, side: Option<char>| c == Some('.') && side.is_some_and(|c| c.is_ascii_digit());
        let (mut back, mut on) = (before.chars().rev(), after.chars());
        let (left, right) = (back.next(), on.next());
        let inside_number = decimal(left, back.next()) && right.is_some_and(|c| c.is_ascii_digit())
            || decimal(right, on.next()) && left.is_some_and(|c| c.is_ascii_digit());
        !inside_number && left.is_some_and(char::is_alphanumeric) != right.is_some_and(char::is_alphanumeric)
    };
    let edges: Vec<usize> = (0..=name.len()).filter(|&at| name.is_char_boundary(at) && is_edge(at)).collect();
    let (mut found, mut taken) = (Vec::new(), 0);
    for (i, &start) in edges.iter().enumerate() {
        if start < taken || !name[start..].starts_with(char::is_alphanumeric) {
            continue;
        }
        let ends = edges[i + 1..].iter().take_while(|&&end| end - start <= LONGEST_DATE);
        let readings = ends.filter_map(|&end| Some((end, field_date(&name[start..end], underscores)?)));
        if let Some((end, date)) = readings.last() {
            found.push(Found { text: &name[start..end], date, after: &name[end..] });
            taken = end;
        }
    }
    found
}

fn field_date(text: &str, underscores: bool) -> Option<Date> {
    let mut marks = text.chars().filter(|c| !c.is_alphanumeric());
    let mark = marks.next();
    let worded = text.contains(char::is_alphabetic);
    let allowed = |mark| "-/.".contains(mark) || mark == '_' && underscores || mark == ' ' && worded;
    if !text.ends_with(char::is_alphanumeric) || !mark.is_none_or(allowed) || marks.any(|other| Some(other) != mark) {
        return None;
    }
    let year_first = text.bytes().take_while(u8::is_ascii_digit).count() == 4;
    Date::parse(text).filter(|date| match date {
        // In A/Perth/10/2009 the 10 is an isolate's number, and so is the 3 of pond_2004_3.
        Date::Month { .. } => worded || year_first && (text.len() == 7 || mark == Some('-')),
        Date::Range(_) | Date::Measured { .. } => false,
        // 12E4 is a well of a plate.
        Date::Number(_) => !text.contains(['e', 'E']),
        _ => true,
    })
}

/// As in D4Thai63.
fn trailing_number(name: &str) -> Option<Found<'_>> {
    let text = name[name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.').len()..].trim_start_matches('.');
    Some(Found { text, date: Date::parse(text)?, after: "" })
}
