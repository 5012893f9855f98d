//! Long lists of numbers, stored as one string of little-endian bytes.

use std::marker::PhantomData;

use serde::{Deserialize, Serialize};

pub trait Number: Sized {
    fn write(self, bytes: &mut Vec<u8>);
    /// `None` if bytes are left over.
    fn read_all(bytes: &[u8]) -> Option<Vec<Self>>;
}

macro_rules! numbers {
    ($($number:ty),*) => {$(
        impl Number for $number {
            fn write(self, bytes: &mut Vec<u8>) {
                bytes.extend(self.to_le_bytes());
            }

            fn read_all(bytes: &[u8]) -> Option<Vec<Self>> {
                let (numbers, rest) = bytes.as_chunks();
                rest.is_empty().then(|| numbers.iter().copied().map(Self::from_le_bytes).collect())
            }
        }
    )*};
}

numbers!(u8, u32, u64, f64);

#[derive(Default, Serialize, Deserialize)]
#[serde(transparent)]
pub struct Packed<T> {
    #[serde(with = "serde_bytes")]
    bytes: Vec<u8>,
    #[serde(skip)]
    number: PhantomData<T>,
}

impl<T: Number> Packed<T> {
    pub fn unpack(self) -> Option<Vec<T>> {
        T::read_all(&self.bytes)
    }
}

impl<T: Number> FromIterator<T> for Packed<T> {
    fn from_iter<I: IntoIterator<Item = T>>(numbers: I) -> Self {
        let mut bytes = Vec::new();
        numbers.into_iter().for_each(|number| number.write(&mut bytes));
        bytes.shrink_to_fit();
        Self { bytes, number: PhantomData }
    }
}
