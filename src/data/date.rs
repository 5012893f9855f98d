//! Dates as people write them, and the one rule that turns them into decimal years.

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

/// What the text of a date says by itself. It may yet be impossible, or need its neighbours to settle it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Date {
    /// A year, a decimal year or an age.
    Number(f64),
    /// A number marked "BP".
    BeforePresent(f64),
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
        is_age: bool,
    },
}

#[derive(Clone, Copy)]
enum Part {
    Year(u32),
    /// One or two digits.
    Short(u32),
    MonthName(u32),
    /// The XX of 2004-06-XX.
    Unknown,
}

impl Date {
    pub fn parse(text: &str) -> Option<Self> {
        use Part::{MonthName, Short, Unknown, Year};
        let text = text.trim().to_lowercase().replace(['\u{2010}', '\u{2011}', '\u{2013}', '\u{2212}'], "-");
        if let Some(uncertain) = Self::measured(&text).or_else(|| Self::range(&text)) {
            return Some(uncertain);
        }
        let text = without_time(&text);
        if let Some(age) = ["cal bp", "ybp", "bp"].iter().find_map(|unit| number(text.strip_suffix(unit)?.trim())) {
            return Some(Self::BeforePresent(age));
        }
        if let Some(value) = number(text) {
            let digits = value as u32;
            let compact = text.len() == 8 && value.fract() == 0.0 && YEARS.contains(&(value / 1e4));
            let day = Self::Day { year: digits / 10_000, month: digits / 100 % 100, day: digits % 100 };
            return Some(if compact { day } else { Self::Number(value) });
        }
        Some(match parts(text)?[..] {
            [Year(year), Unknown] | [Year(year), Unknown, Unknown] => Self::Number(year.into()),
            [Year(year), Short(month) | MonthName(month)]
            | [Year(year), Short(month), Unknown]
            | [Short(month) | MonthName(month), Year(year)] => Self::Month { year, month },
            [Year(year), Short(month) | MonthName(month), Short(day)]
            | [Short(day), MonthName(month), Year(year)]
            | [MonthName(month), Short(day), Year(year)] => Self::Day { year, month, day },
            [Short(first), Short(second), Year(year)] => Self::Unordered { first, second, year },
            [Short(_), Short(_) | MonthName(_), Short(_)] => Self::NoCentury,
            _ => return None,
        })
    }

    /// As in 12500 ± 80 BP.
    fn measured(text: &str) -> Option<Self> {
        let (value, error) = ["±", "+/-", "+-"].iter().find_map(|sign| text.split_once(sign))?;
        let parts = [Self::parse(value)?, Self::parse(error)?];
        let [Self::Number(value) | Self::BeforePresent(value), Self::Number(error) | Self::BeforePresent(error)] =
            parts
        else {
            return None;
        };
        let is_age = parts.iter().any(|part| matches!(part, Self::BeforePresent(_)));
        (error > 0.0).then_some(Self::Measured { value, error, is_age })
    }

    /// As in 2015-03 to 2015-06, 2015.2..2015.5 or TreeTime's [2015.2:2015.5].
    fn range(text: &str) -> Option<Self> {
        let bracketed = text.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')?.split_once(':'));
        let (first, last) = bracketed.or_else(|| text.split_once("..")).or_else(|| text.split_once(" to "))?;
        let [first, last] = [first, last].map(|end| match Self::parse(end)? {
            Self::Number(value) => Some([value; 2]),
            date => date.period(),
        });
        let ends = [first?[0].min(last?[0]), first?[1].max(last?[1])];
        (ends[0] < ends[1]).then_some(Self::Range(ends))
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
            Self::Number(value) | Self::Range([value, _]) | Self::Measured { value, is_age: false, .. } => value,
            Self::Month { year, .. } | Self::Day { year, .. } | Self::Unordered { year, .. } => year.into(),
            Self::BeforePresent(_) | Self::NoCentury | Self::Measured { .. } => return None,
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
            (_, Ok(value), 1 | 2) => Part::Short(value),
            ("xx" | "??", ..) => Part::Unknown,
            ("st" | "nd" | "rd" | "th", ..) if matches!(parts.last(), Some(Part::Short(_))) => continue,
            (_, _, 3..) => Part::MonthName(MONTHS.iter().position(|month| month.starts_with(word))? as u32 + 1),
            _ => return None,
        });
    }
    Some(parts)
}
