//! Calendar dates that do not mean what they seem to, as the other dates show.

use super::candidate::{Candidate, Entry};
use crate::data::{Date, decimal_year};
use crate::formats::quoted;

pub(super) fn mend(candidate: &mut Candidate, is_set_to_calendar: bool) {
    let doubts = [
        candidate.column.is_some().then(|| days_of_1905(&mut candidate.entries)).flatten(),
        is_set_to_calendar.then(|| two_digit_years(&mut candidate.entries)).flatten(),
    ];
    candidate.doubts.extend(doubts.into_iter().flatten());
    // 2019-2020 includes all of 2020, whereas 2019..2020 is of decimal years.
    for entry in candidate.entries.iter_mut().filter(|entry| entry.text.len() == 9 && !entry.text.contains('.')) {
        if let Some(Date::Range([_, last])) = &mut entry.date {
            *last += 1.0;
        }
    }
}

/// A spreadsheet counts days from 1900, so in a column of dates it shows the year 2014 as 6 July 1905.
fn days_of_1905(entries: &mut [Entry]) -> Option<String> {
    let of_samples = || entries.iter().filter(|entry| entry.sample.is_some());
    let (slipped, others): (Vec<u32>, Vec<u32>) =
        of_samples().filter_map(|entry| entry.date?.year()).partition(|&year| year == 1905);
    let span = others.iter().min().map_or(1950, |first| first - 30)..=others.iter().max().map_or(2100, |last| last + 5);
    let year_meant = |entry: &Entry| {
        let readings = match entry.date? {
            Date::Day { year: 1905, month, day } => [[month, day]; 2],
            Date::Unordered { first, second, year: 1905 } => [[first, second], [second, first]],
            _ => return None,
        };
        // 1 January 1905 is day 1828.
        let serials = readings.iter().filter_map(|&[month, day]| decimal_year(1905, month, Some(day)));
        let mut years: Vec<u32> = serials.map(|date| 1828 + (365.0 * date.fract()) as u32).collect();
        years.retain(|year| span.contains(year));
        years.dedup();
        <[u32; 1]>::try_from(years).ok().map(|[year]| year)
    };
    let first = of_samples().find(|entry| entry.date.and_then(Date::year) == Some(1905))?.text.clone();
    if others.iter().any(|&year| year < 1950) {
        return None;
    }
    let Some(meant) = of_samples()
        .filter(|entry| entry.date.and_then(Date::year) == Some(1905))
        .map(year_meant)
        .collect::<Option<Vec<u32>>>()
    else {
        return Some(format!(
            "{} is in 1905, long before the other dates. A spreadsheet shows a bare year so in a column of dates: check it.",
            quoted(&first)
        ));
    };
    let in_1905 =
        entries.iter_mut().filter(|entry| entry.sample.is_some() && entry.date.and_then(Date::year) == Some(1905));
    in_1905.zip(&meant).for_each(|(entry, &year)| entry.date = Some(Date::Number(year.into())));
    Some(format!(
        "A spreadsheet shows a bare year as a day of 1905, so {} was read as {}{}. Write a true date of 1905 as a decimal year.",
        quoted(&first),
        meant[0],
        if slipped.len() > 1 { format!(", and {} more likewise", slipped.len() - 1) } else { String::new() },
    ))
}

/// The 98 and 03 of names such as D2Peru98. Without a gap of half a century, they may as well be days of an experiment.
fn two_digit_years(entries: &mut [Entry]) -> Option<String> {
    let digits = |entry: &Entry| entry.text.parse::<u8>().ok().filter(|_| entry.text.len() == 2);
    let mut years = entries.iter().filter(|entry| entry.sample.is_some()).map(digits).collect::<Option<Vec<u8>>>()?;
    years.sort_unstable();
    let Some(&[latest, earliest]) = years.windows(2).find(|pair| pair[1] - pair[0] > 50) else {
        return Some("The dates have two digits and were taken as they stand. If they are years, the results will lack their century.".to_owned());
    };
    for entry in entries {
        entry.date =
            digits(entry).map(|year| Date::Number(f64::from(year) + if year <= latest { 2000.0 } else { 1900.0 }));
    }
    Some(format!(
        "The two-digit years were given a century, so that they run from 19{earliest} to 20{latest:02}. If they are not years, \
         write them with a decimal point."
    ))
}
