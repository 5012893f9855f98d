//! Settings as a link carries them: `run.seed=1`, `population.model=skyline`, `locus.2.rate=1e-8`.
//!
//! A value is written as in the analysis file, where a word needs no quotes. An empty one takes the default.

use toml::{Table, Value};

use super::Analysis;
use crate::error::{Error, Result};

const PLACE: &str = "the link";

impl Analysis {
    pub fn with_settings(&self, settings: &[(String, String)]) -> Result<Self> {
        let mut whole = self.to_table();
        for (path, text) in settings {
            let unknown = || {
                let remedy = "Write a setting as table.key=value, or locus.1.key=value for a locus that exists";
                Error::new(PLACE, format!("`{path}` names no setting"), remedy)
            };
            let (place, key) = path.rsplit_once('.').ok_or_else(unknown)?;
            let table = match place.split_once('.') {
                Some((list, number)) => {
                    number.parse::<usize>().ok().and_then(|n| whole.get_mut(list)?.get_mut(n.checked_sub(1)?))
                }
                None => whole.get_mut(place),
            };
            let table = table.and_then(Value::as_table_mut).ok_or_else(unknown)?;
            match text.is_empty() {
                true => table.remove(key),
                false => table.insert(key.to_owned(), text.parse().unwrap_or_else(|_| Value::String(text.clone()))),
            };
        }
        Self::parse("", whole.to_string().as_bytes()).map_err(|error| Error { place: PLACE.to_owned(), ..error })
    }

    /// What turns `base` into this analysis; `None` unless both have the same number of loci.
    pub fn settings_since(&self, base: &Self) -> Option<Vec<(String, String)>> {
        let (new, old) = (self.settings(), base.settings());
        let dropped = old.iter().filter(|(path, _)| new.iter().all(|(other, _)| other != path));
        let dropped: Vec<_> = dropped.map(|(path, _)| (path.clone(), String::new())).collect();
        let changed = new.into_iter().filter(|setting| !old.contains(setting));
        (self.locus.len() == base.locus.len()).then(|| changed.chain(dropped).collect())
    }

    fn to_table(&self) -> Table {
        self.to_toml().parse().expect("what is written can be read")
    }

    fn settings(&self) -> Vec<(String, String)> {
        let mut settings = Vec::new();
        let mut add = |place: String, table: &Table| {
            settings.extend(table.iter().map(|(key, value)| (format!("{place}.{key}"), value.to_string())));
        };
        for (name, value) in &self.to_table() {
            match value {
                Value::Table(table) => add(name.clone(), table),
                Value::Array(loci) => (1..)
                    .zip(loci.iter().filter_map(Value::as_table))
                    .for_each(|(n, locus)| add(format!("{name}.{n}"), locus)),
                _ => {}
            }
        }
        settings
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn parse(text: &str) -> Analysis {
        Analysis::parse("a.toml", text.as_bytes()).unwrap()
    }

    #[test]
    fn settings_make_the_round_trip() {
        let base = parse("[run]\nchains = 2\n[[locus]]\nfile = 'a'\n[[locus]]\nfile = 'b'\nrate = 1");
        let new = parse(
            "[population]\nmodel = 'skygrid'\n[[locus]]\nfile = 'a'\n[[locus]]\nfile = 'b'\n\
             rate = { exponential = { mean = 2 } }",
        );
        let settings = new.settings_since(&base).unwrap();
        assert_eq!((settings.len(), base.with_settings(&settings).unwrap()), (3, new));
    }

    #[test]
    fn a_word_needs_no_quotes_and_a_slip_is_named() {
        let with = |path: &str, value: &str| Analysis::default().with_settings(&[(path.into(), value.into())]);
        assert_eq!(with("population.model", "skyline").unwrap(), parse("population.model = 'skyline'"));
        assert!(with("run.sead", "1").unwrap_err().remedy.contains("`seed`"));
        assert!(with("locus.1.rate", "1").unwrap_err().cause.contains("locus.1.rate"));
    }
}
