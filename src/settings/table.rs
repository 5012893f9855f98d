//! Declares the tables of a TOML file, and its choices among words.

pub trait Table: serde::Serialize + serde::de::DeserializeOwned {
    fn given_keys(&self) -> Vec<&'static str>;

    fn to_table(&self) -> toml::Table {
        toml::Table::try_from(self).expect("it holds only tables, text and numbers")
    }

    fn without(&self, keys: &[&str]) -> Self {
        let mut table = self.to_table();
        table.retain(|key, _| !keys.contains(&key));
        table.try_into().expect("every key is optional")
    }

    fn is_empty(&self) -> bool {
        self.given_keys().is_empty()
    }
}

/// Declares a table whose keys are all optional and that refuses any other key.
macro_rules! table {
    ($(#[$doc:meta])* $name:ident { $($(#[$key_doc:meta])* $key:ident: $type:ty,)* }) => {
        #[derive(Clone, Debug, Default, PartialEq, serde::Serialize, serde::Deserialize)]
        #[cfg_attr(feature = "web", derive(tsify::Tsify))]
        $(#[$doc])*
        #[serde(default, deny_unknown_fields)]
        pub struct $name {
            $($(#[$key_doc])* #[serde(skip_serializing_if = "Option::is_none")] pub $key: Option<$type>,)*
        }

        impl $crate::settings::Table for $name {
            fn given_keys(&self) -> Vec<&'static str> {
                [$(self.$key.as_ref().map(|_| stringify!($key))),*].into_iter().flatten().collect()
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
