//! Figures: described as data, and drawn by one function on a canvas or as SVG.

mod draw;
mod figure;
mod preview;
mod skyline;
mod ticks;

pub use draw::{Theme, draw, svg};
pub use figure::Figure;
pub use preview::{classic_skyline, root_to_tip};
pub use skyline::{epidemic, skyline};
