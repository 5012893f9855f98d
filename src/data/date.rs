//! Dates as people write them, and the one rule that turns them into decimal years.

use super::Era;

const MONTHS: [&str; 12] = [
    "january",
    "february",
    "march",
    "april",
    "may",
    "june",
    "july",
    "august",
    "september",
    "october",
    "november",
    "december",
];

/// Numbers in this range are taken for calendar years without being told.
const YEARS: std::ops::Range<f64> = 1000.0..2200.0;
/// In bytes.
const LONGEST_TEXT: usize = 200;

/// What the text of a date says by itself. It may yet be impossible, or need its neighbours to settle it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Date {
    /// A year, a decimal year or an age.
    Number(f64),

    Month {
        year: u32,
        month: u32,
    },
    Day {
        year: u32,
        month: u32,
        day: u32,
    },
    /// Day and month, in an order that the text does not show.
    Unordered {
        first: u32,
        second: u32,
        year: u32,
    },
    /// As in 15/06/04.
    NoCentury,
    /// Anywhere between two decimal years or ages, in ascending order.
    Range([f64; 2]),
    /// An age or a year with its standard error, as of a radiocarbon date.
    Measured {
        value: f64,
        error: f64,
    },
}

#[derive(Clone, Copy)]
enum Part {
    Year(u32),
    /// One or two digits.
    Short(u32),
    MonthName(u32),
    /// The XX of 2004-06-XX, or 00 in its place.
    Unknown,
}

impl Part {
    fn short(value: u32) -> Self {
        if value == 0 { Self::Unknown } else { Self::Short(value) }
    }
}

impl Date {
    pub fn parse(text: &str) -> Option<Self> {
        Self::parse_with_era(text).map(|(date, _)| date)
    }

    /// Numbers are as they were written, so 450 BC is 450.
    pub fn parse_with_era(text: &str) -> Option<(Self, Option<Era>)> {
        if text.len() > LONGEST_TEXT {
            return None;
        }
        let text = text.trim().to_lowercase().replace(['\u{2010}', '\u{2011}', '\u{2013}', '\u{2212}'], "-");
        // As in 12500 (cal BP), and in 2500-2300 calBCE (3900±30 BP), where the laboratory's measurement follows.
        let bracketed = || {
            let (before, inside) = text.strip_suffix(')')?.split_once('(')?;
            let (date, era) = Self::any(before.trim())?;
            Some((date, Some(era.or_else(|| Era::parse(inside))?)))
        };
        Self::any(&text).or_else(bracketed)
    }

    fn any(text: &str) -> Option<(Self, Option<Era>)> {
        // One dot can part a day from its month, but two never do.
        if text.contains("..") {
            return Self::range(text);
        }
        Self::single(text).or_else(|| Self::measured(text)).or_else(|| Self::range(text))
    }

    fn single(text: &str) -> Option<(Self, Option<Era>)> {
        use Part::{MonthName, Short, Unknown, Year};
        let text = without_time(text.trim());
        if let Some((value, era)) = number_with_era(text) {
            return Some((Self::Number(value), Some(era)));
        }
        let parts = match number(text) {
            Some(value) if text.len() == 8 && value.fract() == 0.0 && YEARS.contains(&(value / 1e4)) => {
                let digits = value as u32;
                vec![Year(digits / 10_000), Part::short(digits / 100 % 100), Part::short(digits % 100)]
            }
            Some(value) => return Some((Self::Number(value), None)),
            None => parts(text)?,
        };
        let date = match parts[..] {
            [Year(year), Unknown] | [Year(year), Unknown, Unknown] | [Unknown, Unknown, Year(year)] => {
                Self::Number(year.into())
            }
            [Year(year), Short(month) | MonthName(month)]
            | [Year(year), Short(month) | MonthName(month), Unknown]
            | [Unknown, Short(month) | MonthName(month), Year(year)]
            | [Short(month) | MonthName(month), Unknown, Year(year)]
            | [Short(month) | MonthName(month), Year(year)] => Self::Month { year, month },
            [Year(year), Short(month) | MonthName(month), Short(day)]
            | [Short(day), MonthName(month), Year(year)]
            | [MonthName(month), Short(day), Year(year)] => Self::Day { year, month, day },
            [Year(year), Unknown, Short(day)] => Self::Day { year, month: 0, day },
            [Short(first), Short(second), Year(year)] => Self::Unordered { first, second, year },
            [Short(_), Short(_) | MonthName(_), Short(_) | Unknown] => Self::NoCentury,
            _ => return None,
        };
        Some((date, None))
    }

    /// As in 12500 ± 80 BP.
    fn measured(text: &str) -> Option<(Self, Option<Era>)> {
        let (value, error) = ["±", "+/-", "+-"].iter().find_map(|sign| text.split_once(sign))?;
        match (Self::single(value)?, Self::single(error)?) {
            ((Self::Number(_), Some(one)), (_, Some(other))) if one != other => None,
            ((Self::Number(value), one), (Self::Number(error), other)) if error >= 0.0 => {
                Some((if error > 0.0 { Self::Measured { value, error } } else { Self::Number(value) }, one.or(other)))
            }
            _ => None,
        }
    }

    /// As in 2015-03 to 2015-06, 1650-1850, ISO's 2015-03-01/2015-06-30 or TreeTime's [2015.2:2015.5].
    fn range(text: &str) -> Option<(Self, Option<Era>)> {
        let bracketed = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')?.split_once(':'));
        if let Some((first, last)) = bracketed.or_else(|| text.split_once("..")).or_else(|| text.split_once(" to ")) {
            return Self::between(first, last);
        }
        // The 06 of 2004-06 is no year.
        let has_year = |end: &str| end.split(|c: char| !c.is_ascii_digit()).any(|digits| digits.len() > 2);
        text.match_indices(['-', '/']).find_map(|(at, _)| {
            let (first, last) = (&text[..at], &text[at + 1..]);
            Self::between(first, last).filter(|(_, era)| era.is_some() || has_year(first) && has_year(last))
        })
    }

    fn between(first: &str, last: &str) -> Option<(Self, Option<Era>)> {
        let ((first, one), (last, other)) = (Self::single(first)?, Self::single(last)?);
        let (signs, era) = match (one, other) {
            (Some(Era::BeforeCommon), Some(Era::Common)) => ([-1.0, 1.0], other),
            (Some(one), Some(other)) if one != other => return None,
            _ => ([1.0; 2], one.or(other)),
        };
        let [first, last] = [(first, signs[0]), (last, signs[1])].map(|(end, sign)| match end {
            Self::Number(value) => Some([sign * value; 2]),
            date => date.period(),
        });
        let ends = [first?[0].min(last?[0]), first?[1].max(last?[1])];
        (ends[0] < ends[1]).then_some((Self::Range(ends), era))
    }

    /// Its numbers times `factor`, which may be negative.
    pub fn scaled(self, factor: f64) -> Self {
        match self {
            Self::Number(value) => Self::Number(factor * value),
            Self::Range(ends) if factor < 0.0 => Self::Range([factor * ends[1], factor * ends[0]]),
            Self::Range(ends) => Self::Range(ends.map(|end| factor * end)),
            Self::Measured { value, error } => Self::Measured { value: factor * value, error: factor.abs() * error },
            _ => self,
        }
    }

    /// A range's middle. Nothing for a month or a day.
    pub fn number(self) -> Option<f64> {
        match self {
            Self::Number(value) | Self::Measured { value, .. } => Some(value),
            Self::Range([first, last]) => Some(0.5 * (first + last)),
            _ => None,
        }
    }

    /// The first and the last moment of a day or a month, in decimal years.
    pub fn period(self) -> Option<[f64; 2]> {
        let (year, month, days) = match self {
            Self::Month { year, month } => {
                (year, month, [1, *month_lengths(year).get(month.checked_sub(1)? as usize)?])
            }
            Self::Day { year, month, day } => (year, month, [day; 2]),
            _ => return None,
        };
        let half_day = 0.5 / f64::from(month_lengths(year).iter().sum::<u32>());
        Some([
            decimal_year(year, month, Some(days[0]))? - half_day,
            decimal_year(year, month, Some(days[1]))? + half_day,
        ])
    }

    /// The calendar year, if this is plainly a date and not just any number.
    pub fn year(self) -> Option<u32> {
        let year = match self {
            Self::Number(value) | Self::Range([value, _]) | Self::Measured { value, .. } => value,
            Self::Month { year, .. } | Self::Day { year, .. } | Self::Unordered { year, .. } => year.into(),
            Self::NoCentury => return None,
        };
        YEARS.contains(&year).then_some(year as u32)
    }
}

/// The middle of a day, or of a month, in the Gregorian calendar. None if there is no such date.
pub fn decimal_year(year: u32, month: u32, day: Option<u32>) -> Option<f64> {
    let lengths = month_lengths(year);
    let length = *lengths.get(month.checked_sub(1)? as usize)?;
    let into_month = match day {
        Some(day) => (1..=length).contains(&day).then(|| f64::from(day) - 0.5)?,
        None => f64::from(length) / 2.0,
    };
    let before: u32 = lengths[..month as usize - 1].iter().sum();
    Some(f64::from(year) + (f64::from(before) + into_month) / f64::from(lengths.iter().sum::<u32>()))
}

/// The year, month and day that come `days` after 1 January 1900.
pub fn day_after_1900(mut days: u32) -> [u32; 3] {
    let (mut year, mut month) = (1900, 0);
    while let Some(rest) = days.checked_sub(month_lengths(year).iter().sum()) {
        (year, days) = (year + 1, rest);
    }
    while let Some(rest) = days.checked_sub(month_lengths(year)[month]) {
        (month, days) = (month + 1, rest);
    }
    [year, month as u32 + 1, days + 1]
}

fn month_lengths(year: u32) -> [u32; 12] {
    let leap = year.is_multiple_of(4) && (!year.is_multiple_of(100) || year.is_multiple_of(400));
    [31, 28 + u32::from(leap), 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]
}

/// With a decimal point or comma.
fn number(text: &str) -> Option<f64> {
    text.replace(',', ".").parse().ok().filter(|value: &f64| value.abs() < 1e12)
}

/// As in 12.4 ka or AD 780.
fn number_with_era(text: &str) -> Option<(f64, Era)> {
    let start = text.find(|c: char| c.is_ascii_digit() || c == '-')?;
    let end = text.rfind(|c: char| c.is_ascii_digit()).filter(|&last| last >= start)? + 1;
    let (before, after) = (&text[..start], &text[end..]);
    if before.is_empty() == after.is_empty() {
        return None;
    }
    let value = number(&text[start..end])?;
    Some((value, Era::parse(after).or_else(|| Era::parse(before).filter(|era| !era.is_age()))?))
}

/// Spreadsheets and databases add a time of day, as in `2004-06-15T00:00:00`.
fn without_time(text: &str) -> &str {
    let Some((before, _)) = text.split_once(':') else { return text };
    before.trim_end_matches(|c: char| c.is_ascii_digit()).strip_suffix([' ', 't']).map_or(text, str::trim_end)
}

fn parts(text: &str) -> Option<Vec<Part>> {
    let is_separator = |c: char| c.is_whitespace() || "-/._,年月日".contains(c);
    let (mut rest, mut parts) = (text, Vec::new());
    while let Some(first) = rest.chars().next() {
        let end = rest.find(|c: char| is_separator(c) || c.is_ascii_digit() != first.is_ascii_digit());
        let (word, after) = rest.split_at(end.unwrap_or(rest.len()));
        rest = after.trim_start_matches(is_separator);
        parts.push(match (word, word.parse(), word.len()) {
            (_, Ok(value), 4) => Part::Year(value),
            (_, Ok(value), 2) => Part::short(value),
            (_, Ok(value), 1) => Part::Short(value),
            ("xx" | "??", ..) => Part::Unknown,
            ("st" | "nd" | "rd" | "th", ..) if matches!(parts.last(), Some(Part::Short(_))) => continue,
            (_, _, 3..) => Part::MonthName(MONTHS.iter().position(|month| month.starts_with(word))? as u32 + 1),
            _ => return None,
        });
    }
    Some(parts)
}
