//! Aligned DNA sequences.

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

    pub fn allows(self, base: usize) -> bool {
        self.0 >> base & 1 == 1
    }
}

/// Sequences of one length, with distinct names.
#[derive(Clone, Debug, PartialEq)]
pub struct Alignment {
    pub names: Vec<String>,
    pub sequences: Vec<Vec<Bases>>,
}

impl Alignment {
    pub fn sites(&self) -> usize {
        self.sequences.first().map_or(0, Vec::len)
    }

    pub fn select_sites(&self, sites: &[usize]) -> Self {
        let select = |sequence: &Vec<Bases>| sites.iter().map(|&site| sequence[site]).collect();
        Self { names: self.names.clone(), sequences: self.sequences.iter().map(select).collect() }
    }

    pub fn select_sequences(&self, keep: impl Fn(&str) -> bool) -> Self {
        let kept = self.names.iter().zip(&self.sequences).filter(|(name, _)| keep(name));
        let (names, sequences) = kept.map(|(name, sequence)| (name.clone(), sequence.clone())).unzip();
        Self { names, sequences }
    }

    /// For each site, how many sequences have A, C, G and T there without ambiguity.
    pub fn base_counts(&self) -> impl Iterator<Item = [u32; 4]> {
        // In blocks, to read each sequence in order without a count for every site in memory.
        const BLOCK: usize = 4096;
        (0..self.sites()).step_by(BLOCK).flat_map(|start| {
            let mut counts = vec![[0; 4]; BLOCK.min(self.sites() - start)];
            for sequence in &self.sequences {
                for (site, bases) in counts.iter_mut().zip(&sequence[start..]) {
                    if let Some(base) = bases.single() {
                        site[base] += 1;
                    }
                }
            }
            counts
        })
    }
}
