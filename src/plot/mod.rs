//! Figures: described as data, and drawn by one function on a canvas or as SVG.

mod adjust;
mod alignment;
mod clip;
mod compare;
mod diagnostics;
mod draw;
mod figure;
mod layout;
mod model_checks;
mod preview;
mod reading;
mod skyline;
#[cfg(test)]
mod tests;
mod ticks;
mod tree;
mod views;

pub use adjust::Adjustments;
pub use alignment::alignment_overview;
pub use compare::{Arrangement, compare};
pub use diagnostics::{change_times, density, pair, trace};
pub use draw::{Theme, draw, svg};
pub use figure::{Axis, Colour, Figure, Mark, Panel, Scale, Table};
pub use model_checks::model_check;
pub use preview::{classic_skyline, root_to_tip};
pub use reading::Reading;
pub use skyline::{SkylineOptions, epidemic, overlay_truth, skyline};
pub use tree::summary_tree;
pub use views::{Inference, View};
