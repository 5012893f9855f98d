//! Tree priors: how a population's past shapes its genealogies.
//!
//! Each prior is one module with a [`Definition`] and a type that implements [`TreePrior`], and is registered below.

mod birth_death;
mod change_points;
mod coalescent;
mod column;
mod constant;
mod definition;
mod ebsp;
mod exponential;
mod gmrf;
mod interface;
mod keys;
mod scales;
mod skygrid;
mod skyline;
mod skyride;
#[cfg(test)]
mod tests;
mod trajectory;

pub use change_points::grid::Grid;
pub use change_points::knots::Knots;
pub use change_points::piece_ages::Pieces;
#[cfg(test)]
pub use coalescent::plain;
pub use coalescent::{Intensity, Timeline};
pub use column::{Column, Role};
pub use definition::{Definition, Plotted, Reweighting, resolve};
pub use ebsp::Ebsp;
pub use interface::{AgeDensity, ChangePoint, Demography, TreePrior};
pub use keys::{PopulationSpec, Shape};
pub use scales::Scales;
pub use trajectory::{Interpolation, Knot, Trajectory};

/// Declares the choices of `[population] model`, each with the module that defines it.
macro_rules! register {
    ($($model:ident => $module:ident,)*) => {
        crate::settings::choice! { PopulationModel { $($model,)* } }

        impl PopulationModel {
            pub const ALL: &[Self] = &[$(Self::$model),*];

            pub fn definition(self) -> &'static Definition {
                match self {
                    $(Self::$model => &$module::DEFINITION,)*
                }
            }
        }
    };
}

register! {
    Ebsp => ebsp,
    Constant => constant,
    Exponential => exponential,
    Skyline => skyline,
    Skyride => skyride,
    Skygrid => skygrid,
    BirthDeathSkyline => birth_death,
}

impl PopulationModel {
    pub const DEFAULT: Self = Self::Ebsp;

    /// As the analysis file writes it.
    pub fn word(self) -> String {
        toml::Value::try_from(self).ok().and_then(|word| word.try_into().ok()).expect("a choice is a word")
    }
}
