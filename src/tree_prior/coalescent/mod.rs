//! The coalescent under any N(t), which every tree prior but the birth-death skyline builds on.

mod bins;
mod density;
mod intensity;
#[cfg(test)]
pub mod plain;
mod timeline;

pub use density::{Coalescent, Event, list_events, pairs};
pub use intensity::Intensity;
pub use timeline::{Cell, SORTING_WORK, Timeline};
