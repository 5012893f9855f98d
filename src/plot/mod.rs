//! Figures: described as data, and drawn by one function on a canvas or as SVG.

mod draw;
mod figure;
mod skyline;
mod ticks;

pub use draw::{Theme, draw, svg};
pub use figure::Figure;
pub use skyline::skyline;
