//! Step sizes, adapted during warm-up and frozen afterwards.

use libm::exp;
use serde::{Deserialize, Serialize};

use crate::math::Rng;

/// Best for a Bactrian step in one dimension (Yang & Rodríguez 2013).
const TARGET_ACCEPTANCE: f64 = 0.3;
const FIRST_STEP: f64 = 0.2;
const LARGEST_STEP: f64 = 3.0;

/// A move with a step size of its own.
#[derive(Clone, Copy)]
pub enum Step {
    ScaleAll,
    UpDownAll,
    EpochScale,
    /// By locus.
    ScaleLocus(usize),
    /// By locus.
    UpDownLocus(usize),
    /// All ages and sizes, summing over histories. Stored steps keep their slots, so it takes the one after the loci.
    ScaleSummed {
        loci: usize,
    },
    /// By the model's scalar.
    Scalar(usize),
}

impl Step {
    fn slot(self) -> usize {
        match self {
            Self::ScaleAll => 0,
            Self::UpDownAll => 1,
            Self::EpochScale => 2,
            Self::ScaleLocus(locus) | Self::ScaleSummed { loci: locus } => 3 * locus + 3,
            Self::UpDownLocus(locus) => 3 * locus + 4,
            Self::Scalar(index) => 3 * index + 5,
        }
    }
}

/// The random stream, and the steps that are drawn from it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Proposer {
    pub rng: Rng,
    steps: Vec<f64>,
    /// How far one verdict moves the logarithm of a step size; 0 after warm-up.
    #[serde(skip)]
    pub gain: f64,
}

impl Proposer {
    pub fn new(rng: Rng) -> Self {
        Self { rng, steps: Vec::new(), gain: 0.0 }
    }

    /// A step that is symmetric about 0.
    pub fn step(&mut self, step: Step) -> f64 {
        self.steps.resize(self.steps.len().max(step.slot() + 1), FIRST_STEP);
        self.steps[step.slot()] * self.rng.bactrian()
    }

    /// The Metropolis–Hastings verdict on a proposal that [`Self::step`] made.
    pub fn accepts(&mut self, step: Step, log_ratio: f64) -> bool {
        if self.gain > 0.0 {
            let chance = if log_ratio.is_nan() { 0.0 } else { exp(log_ratio.min(0.0)) };
            let size = &mut self.steps[step.slot()];
            *size = (*size * exp(self.gain * (chance - TARGET_ACCEPTANCE))).min(LARGEST_STEP);
        }
        self.rng.accepts(log_ratio)
    }
}
