//! Declares the tables of a TOML file, and its choices among words.

use std::fmt;
use std::marker::PhantomData;

use serde::de::{self, DeserializeSeed, Deserializer, MapAccess, Visitor};

pub trait Table: Default + Clone {
    const KEYS: &[&str];

    /// The keys whose values are not those of `other`.
    fn differing_keys(&self, other: &Self) -> Vec<&'static str>;

    fn without(&self, keys: &[&str]) -> Self;

    /// Reads the value of one of [`Self::KEYS`].
    fn read_value<'de, A: MapAccess<'de>>(&mut self, key: &str, entries: &mut A) -> Result<(), A::Error>;

    fn given_keys(&self) -> Vec<&'static str> {
        self.differing_keys(&Self::default())
    }

    fn is_empty(&self) -> bool {
        self.given_keys().is_empty()
    }
}

/// A derived reader would do the same in several times as much code, which is compiled anew for each format.
pub fn read_table<'de, T: Table, D: Deserializer<'de>>(deserializer: D) -> Result<T, D::Error> {
    deserializer.deserialize_struct("table", T::KEYS, Entries(PhantomData))
}

struct Entries<T>(PhantomData<T>);

impl<'de, T: Table> Visitor<'de> for Entries<T> {
    type Value = T;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a table")
    }

    fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<T, A::Error> {
        let mut table = T::default();
        while let Some(key) = entries.next_key_seed(KeyAmong(T::KEYS))? {
            table.read_value(key, &mut entries)?;
        }
        Ok(table)
    }
}

/// Refuses any other key while it is being read, so that the error has the key's own line.
struct KeyAmong(&'static [&'static str]);

impl<'de> DeserializeSeed<'de> for KeyAmong {
    type Value = &'static str;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Self::Value, D::Error> {
        deserializer.deserialize_identifier(self)
    }
}

impl Visitor<'_> for KeyAmong {
    type Value = &'static str;

    fn expecting(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str("a key")
    }

    fn visit_str<E: de::Error>(self, key: &str) -> Result<Self::Value, E> {
        self.0.iter().copied().find(|&known| known == key).ok_or_else(|| E::unknown_field(key, self.0))
    }
}

/// Declares a table whose keys are all optional and that refuses any other key. `as` gives a key's spelling in the file.
macro_rules! table {
    (@key $key:ident) => { stringify!($key) };
    (@key $key:ident $spelling:literal) => { $spelling };
    ($(#[$doc:meta])* $name:ident { $($(#[$key_doc:meta])* $key:ident $(as $spelling:literal)?: $type:ty,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Debug, Default, PartialEq, serde::Serialize)]
        #[cfg_attr(feature = "web", derive(tsify::Tsify))]
        #[serde(default)]
        pub struct $name {
            $(
                $(#[$key_doc])*
                #[serde($(rename = $spelling,)? skip_serializing_if = "Option::is_none")]
                pub $key: Option<$type>,
            )*
        }

        impl<'de> serde::Deserialize<'de> for $name {
            fn deserialize<D: serde::Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
                $crate::settings::read_table(deserializer)
            }
        }

        impl $crate::settings::Table for $name {
            const KEYS: &[&str] = &[$(table!(@key $key $($spelling)?)),*];

            fn differing_keys(&self, other: &Self) -> Vec<&'static str> {
                let differs = [$(self.$key != other.$key),*];
                Self::KEYS.iter().zip(differs).filter_map(|(&key, differs)| differs.then_some(key)).collect()
            }

            fn without(&self, keys: &[&str]) -> Self {
                Self { $($key: self.$key.clone().filter(|_| !keys.contains(&table!(@key $key $($spelling)?))),)* }
            }

            fn read_value<'de, A>(&mut self, key: &str, entries: &mut A) -> Result<(), A::Error>
            where
                A: serde::de::MapAccess<'de>,
            {
                match key {
                    $(table!(@key $key $($spelling)?) => self.$key = entries.next_value()?,)*
                    _ => return Err(serde::de::Error::unknown_field(key, Self::KEYS)),
                }
                Ok(())
            }
        }
    };
}

/// Declares a choice among words.
macro_rules! choice {
    ($(#[$doc:meta])* $name:ident { $($(#[$word_doc:meta])* $word:ident,)* }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
        #[cfg_attr(feature = "web", derive(tsify::Tsify))]
        #[serde(rename_all = "kebab-case")]
        pub enum $name {
            $($(#[$word_doc])* $word,)*
        }
    };
}

pub(crate) use {choice, table};
