//! What a number of years counts from: BP, ka, BC and AD, in their many spellings.

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Era {
    /// AD or CE.
    Common,
    /// BC or BCE.
    BeforeCommon,
    /// An age, with the years in its unit: 1,000 for ka.
    BeforePresent(f64),
}

const YEARS_AGO: Option<Era> = Some(Era::BeforePresent(1.0));
const THOUSANDS_AGO: Option<Era> = Some(Era::BeforePresent(1e3));
const MILLIONS_AGO: Option<Era> = Some(Era::BeforePresent(1e6));

/// The pieces that are run together in "calyrBP" or "kya". Some say nothing by themselves.
const PIECES: &[(&str, Option<Era>)] = &[
    ("bp ago ya beforepresent before", YEARS_AGO),
    ("ka kya ky kyr kyrs kybp kbp thousand thousands", THOUSANDS_AGO),
    ("ma mya myr million millions", MILLIONS_AGO),
    ("bc bce", Some(Era::BeforeCommon)),
    ("ad ce", Some(Era::Common)),
    ("cal calibrated rcy y yr yrs year years age date", None),
];

impl Era {
    /// Of a text that is nothing else, such as "cal. yr B.P.".
    pub fn parse(text: &str) -> Option<Self> {
        let letters = text.to_lowercase().replace([' ', '.', '\u{a0}'], "");
        Self::spelled(&letters, 5)?
    }

    /// `None` unless the letters are at most so many pieces.
    fn spelled(letters: &str, most: usize) -> Option<Option<Self>> {
        if letters.is_empty() {
            return Some(None);
        }
        let mut pieces = PIECES.iter().flat_map(|&(pieces, era)| pieces.split(' ').map(move |piece| (piece, era)));
        pieces.find_map(|(piece, era)| {
            let rest = Self::spelled(letters.strip_prefix(piece)?, most.checked_sub(1)?)?;
            Some(era.into_iter().chain(rest).reduce(Self::and))
        })
    }

    /// Of a column's title, such as "Age (ka BP)" or "YearsBP".
    pub fn in_title(title: &str) -> Option<Self> {
        title.replace('.', "").split(|c: char| !c.is_alphabetic()).filter_map(Self::parse).reduce(Self::and)
    }

    fn and(self, other: Self) -> Self {
        match (self, other) {
            (Self::BeforePresent(one), Self::BeforePresent(other)) => Self::BeforePresent(one.max(other)),
            // Under "BC/AD", the sign tells them apart.
            (Self::Common, _) | (_, Self::Common) => Self::Common,
            _ => Self::BeforeCommon,
        }
    }

    pub fn is_age(self) -> bool {
        matches!(self, Self::BeforePresent(_))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn titles_show_their_era() {
        for (titles, era) in [
            ("YearsBP|age_calBP|cal. yr B.P.|Years before present|14C age (yBP)|years ago", YEARS_AGO),
            ("Age (ka BP)|age_kyr|kya|Thousands of years ago|kyrBP", THOUSANDS_AGO),
            ("Year BCE|calBC", Some(Era::BeforeCommon)),
            ("Date (BC/AD)|year CE", Some(Era::Common)),
            ("date|year|Age|made|Date added|day", None),
        ] {
            titles.split('|').for_each(|title| assert_eq!(Era::in_title(title), era, "{title}"));
        }
    }
}
