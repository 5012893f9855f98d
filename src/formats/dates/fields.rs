//! Cuts names into fields, and keeps a date whole although it holds the marks that part them.

use super::candidate::{Form, form};
use crate::data::{Date, Era, decimal_year};

/// In bytes, as of "30th September, 2004" or a range of two days.
const LONGEST_DATE: usize = 24;

/// A date or a number in a name.
#[derive(Clone, Copy)]
pub(super) struct Found<'a> {
    pub text: &'a str,
    pub date: Date,
    pub era: Option<Era>,
    /// The rest of the name, on either side.
    pub before: &'a str,
    pub after: &'a str,
}

impl Found<'_> {
    pub fn form(&self) -> Form {
        form(self.date, self.era)
    }

    /// Whether bars or the name's ends bound it.
    pub fn stands_alone(&self) -> bool {
        self.before.ends_with('|') && (self.after.is_empty() || self.after.starts_with('|'))
    }

    /// A mistyped 2004-06-155 must not pass for June.
    pub fn runs_on(&self) -> bool {
        self.after.strip_prefix('-').is_some_and(|rest| rest.starts_with(|c: char| c.is_ascii_digit()))
            && self.date.year().is_some()
            && matches!(self.date, Date::Number(_) | Date::Month { .. })
    }

    fn is_possible(&self) -> bool {
        let exists = |year, month, day| decimal_year(year, month, day).is_some();
        match self.date {
            Date::Month { year, month } => exists(year, month, None),
            Date::Day { year, month, day } => exists(year, month, Some(day)),
            Date::Unordered { first, second, year } => exists(year, first.min(second), Some(first.max(second))),
            _ => false,
        }
    }

    fn is_month_first(&self) -> bool {
        matches!(self.date, Date::Month { .. }) && self.text.len() == 7 && self.text.as_bytes()[2] == b'-'
    }
}

/// What usually parts two fields, but may join the parts of a date.
#[derive(Clone, Copy)]
struct Joins {
    /// 2004_06_15.
    underscores: bool,
    /// 06-2004.
    month_first: bool,
}

pub(super) struct Fields<'a> {
    /// Of each name, and in each field its dates and numbers.
    pub of_names: Vec<Vec<Vec<Found<'a>>>>,
    /// Whether parts were joined that could also be fields of their own.
    pub is_doubtful: bool,
}

/// If every name has a bar, bars alone part the fields. Otherwise all that is not a letter or a digit does.
pub(super) fn cut(names: &[String]) -> Fields<'_> {
    let scan_all = |joins| names.iter().map(|name| scan(name, joins)).collect::<Vec<_>>();
    let all = scan_all(Joins { underscores: true, month_first: true });
    let most_have = |test: &dyn Fn(&Found) -> bool| {
        2 * all.iter().filter(|found| found.iter().any(|one| test(one) && one.is_possible())).count() > names.len()
    };
    let any = |test: &dyn Fn(&Found) -> bool| all.iter().flatten().any(test);
    let is_joined = |one: &Found| one.text.contains('_');
    let underscores =
        any(&|one| is_joined(one) && one.is_possible() && matches!(one.date, Date::Day { .. }) && one.text.len() >= 10)
            || all.iter().all(|found| found.iter().any(is_joined)) && most_have(&is_joined);
    // An isolate's number would soon pass 12.
    let month_first = most_have(&|one| one.is_month_first())
        && any(&|one| one.is_month_first() && one.text.starts_with('0'))
        && !any(&|one| one.is_month_first() && !one.is_possible());
    let has_bars = names.iter().all(|name| name.contains('|'));
    let scanned = names.iter().zip(scan_all(Joins { underscores, month_first }));
    let of_names = scanned.map(|(name, found)| if has_bars { between_bars(name, found) } else { words(name, found) });
    Fields { of_names: of_names.collect(), is_doubtful: underscores || month_first }
}

fn between_bars<'a>(name: &str, found: Vec<Found<'a>>) -> Vec<Vec<Found<'a>>> {
    let mut fields = vec![Vec::new(); name.split('|').count()];
    found.into_iter().for_each(|one| fields[one.before.matches('|').count()].push(one));
    fields
}

fn words<'a>(name: &str, found: Vec<Found<'a>>) -> Vec<Vec<Found<'a>>> {
    let others = |text: &str| {
        let words = text.split(|c: char| !c.is_alphanumeric() && c != '.');
        vec![Vec::new(); words.filter(|word| word.contains(char::is_alphanumeric)).count()]
    };
    let (mut fields, mut taken) = (Vec::new(), 0);
    for one in found {
        fields.extend(others(&name[taken..one.before.len()]));
        // The 63 of D4Thai63 is in the field of the letters before it.
        if one.before.ends_with(char::is_alphabetic) {
            fields.pop();
        }
        taken = name.len() - one.after.len();
        fields.push(vec![one]);
    }
    fields.extend(others(&name[taken..]));
    fields
}

/// The dates and numbers that no letter touches: from the left, each as long as it can be. Then any that ends the name.
fn scan(name: &str, joins: Joins) -> Vec<Found<'_>> {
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
        if let Some(one) = ends.filter_map(|&end| read(name, start..end).filter(|one| is_one_date(one, joins))).last() {
            taken = name.len() - one.after.len();
            // A hyphen that follows a separator is a minus.
            let is_signed =
                one.before.strip_suffix('-').is_some_and(|rest| rest.ends_with(['|', '_', '/', '@', ':', '=']));
            let signed = (is_signed && matches!(one.date, Date::Number(_))).then(|| read(name, start - 1..taken));
            found.push(signed.flatten().unwrap_or(one));
        }
    }
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit() || c == '.');
    let start = name.len() - name[stem.len()..].trim_start_matches('.').len();
    found.extend(read(name, start..name.len()).filter(|_| start >= taken));
    found
}

fn read(name: &str, span: std::ops::Range<usize>) -> Option<Found<'_>> {
    let (before, text, after) = (&name[..span.start], &name[span.clone()], &name[span.end..]);
    Date::parse_with_era(text).map(|(date, era)| Found { text, date, era, before, after })
}

fn is_one_date(found: &Found, joins: Joins) -> bool {
    let Found { text, date, era, before, .. } = *found;
    let mut marks = text.chars().filter(|c| !c.is_alphanumeric());
    let (mark, worded) = (marks.next(), text.contains(char::is_alphabetic));
    let allowed = |mark| "-/.".contains(mark) || mark == '_' && joins.underscores || mark == ' ' && worded;
    let is_tidy = mark.is_none_or(allowed) && marks.all(|other| Some(other) == mark);
    let year_first = text.bytes().take_while(u8::is_ascii_digit).count() == 4;
    let is_word = |word: &str| text.to_lowercase().ends_with(word);
    text.ends_with(char::is_alphanumeric)
        && match date {
            // MA and BC are also places, and AD12 or 3Ce may be a sample.
            _ if era.is_some() => found.stands_alone() || is_word("bp") || is_word("kya") || is_word("bce"),
            // In A/Perth/10/2009 the 10 is an isolate's number, and so is the 3 of pond_2004_3.
            Date::Month { .. } => {
                is_tidy
                    && (worded
                        || found.stands_alone()
                        || year_first && (text.len() == 7 || mark == Some('-'))
                        || joins.month_first && found.is_month_first())
            }
            // In A/Perth/1269/2001 and CA-1234-2020 too.
            Date::Range([first, last]) => {
                let is_of_years =
                    before.ends_with('_') && mark == Some('-') && date.year().is_some() && last - first <= 500.0;
                (found.stands_alone() || first.fract() != 0.0 && text.len() >= 15 || is_of_years) && !text.contains(',')
            }
            Date::Measured { .. } => !text.contains(','),
            // 12E4 is a well of a plate.
            Date::Number(_) => is_tidy && !text.contains(['e', 'E']),
            _ => is_tidy,
        }
}
