//! The symbols of a DNA sequence.

/// IUPAC's, for the values 1 to 15 of [`Bases`].
const CODES: &str = "ACMGRSVTWYHKDBN";

/// The bases that a symbol allows, a bit each: A = 1, C = 2, G = 4, T = 8.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bases(pub u8);

impl Bases {
    /// A gap, N or `?`.
    pub const ANY: Self = Self(15);

    /// Reads an IUPAC code in either case. U is T.
    pub fn from_symbol(symbol: char) -> Option<Self> {
        match symbol.to_ascii_uppercase() {
            'U' => Some(Self(8)),
            'X' | '-' | '?' => Some(Self::ANY),
            code => CODES.find(code).map(|i| Self(i as u8 + 1)),
        }
    }

    pub fn symbol(self) -> char {
        char::from(CODES.as_bytes()[usize::from(self.0) - 1])
    }

    /// The base's index in the order A, C, G, T, if there is just one.
    pub fn single(self) -> Option<usize> {
        self.0.is_power_of_two().then(|| self.0.trailing_zeros() as usize)
    }

    /// Itself if it is one base, and otherwise A.
    pub fn or_a(self) -> Self {
        if self.single().is_some() { self } else { Self(1) }
    }

    pub fn allows(self, base: usize) -> bool {
        self.0 >> base & 1 == 1
    }
}
