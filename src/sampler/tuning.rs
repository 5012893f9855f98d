//! The sizes of proposals. Each adapts during a warm-up and is frozen afterwards.

use libm::exp;

use crate::math::{MoveStatistics, Rng};
use crate::model::{LocusId, Model, ParameterId};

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
    /// All ages and sizes, with the substitutions summed over.
    ScaleSummed,
    GroupShift,
    ScaleLocus(LocusId),
    UpDownLocus(LocusId),
    Parameter(ParameterId),
}

impl Step {
    /// Every step of a model, with the name under which a run file stores its size.
    pub fn all(model: &Model) -> impl Iterator<Item = (Self, String)> {
        let whole = [
            (Self::ScaleAll, "scale"),
            (Self::UpDownAll, "up-down"),
            (Self::EpochScale, "epoch scale"),
            (Self::ScaleSummed, "summed scale"),
            (Self::GroupShift, "group shift"),
        ];
        let of_loci = model.loci.iter_enumerated().flat_map(|(id, locus)| {
            [
                (Self::ScaleLocus(id), format!("scale {}", locus.name)),
                (Self::UpDownLocus(id), format!("up-down {}", locus.name)),
            ]
        });
        let parameters = model.parameters.iter_enumerated();
        let of_parameters = parameters.map(|(id, scalar)| (Self::Parameter(id), format!("parameter {}", scalar.name)));
        whole.into_iter().map(|(step, name)| (step, name.to_owned())).chain(of_loci).chain(of_parameters)
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct StepSize {
    pub size: f64,
    /// The sweep at which its warm-up began: 0, unless a run file lacked this size.
    pub since: u64,
}

impl StepSize {
    pub fn untuned(since: u64) -> Self {
        Self { size: FIRST_STEP, since }
    }
}

/// What makes a chain's proposals: its random stream and its step sizes. It also counts how the moves fare.
#[derive(Clone, Debug, PartialEq)]
pub struct Proposer {
    pub rng: Rng,
    pub statistics: MoveStatistics,
    /// The sweeps that the chain has finished.
    pub sweeps: u64,
    warm_up: u64,
    of_whole: [StepSize; 5],
    of_loci: Vec<[StepSize; 2]>,
    of_parameters: Vec<StepSize>,
}

impl Proposer {
    /// With no step tuned yet.
    pub fn new(model: &Model, rng: Rng, sweeps: u64) -> Self {
        let untuned = StepSize::untuned(sweeps);
        Self {
            rng,
            statistics: MoveStatistics::default(),
            sweeps,
            warm_up: model.warm_up,
            of_whole: [untuned; 5],
            of_loci: vec![[untuned; 2]; model.loci.len()],
            of_parameters: vec![untuned; model.parameters.len()],
        }
    }

    pub fn size(&mut self, step: Step) -> &mut StepSize {
        match step {
            Step::ScaleAll => &mut self.of_whole[0],
            Step::UpDownAll => &mut self.of_whole[1],
            Step::EpochScale => &mut self.of_whole[2],
            Step::ScaleSummed => &mut self.of_whole[3],
            Step::GroupShift => &mut self.of_whole[4],
            Step::ScaleLocus(locus) => &mut self.of_loci[usize::from(locus)][0],
            Step::UpDownLocus(locus) => &mut self.of_loci[usize::from(locus)][1],
            Step::Parameter(id) => &mut self.of_parameters[usize::from(id)],
        }
    }

    /// A step that is symmetric about 0.
    pub fn step(&mut self, step: Step) -> f64 {
        self.size(step).size * self.rng.bactrian()
    }

    /// The Metropolis–Hastings verdict on a proposal that [`Self::step`] made.
    pub fn accepts(&mut self, step: Step, log_ratio: f64) -> bool {
        let (sweeps, warm_up) = (self.sweeps, self.warm_up);
        let StepSize { size, since } = self.size(step);
        let tuned_for = sweeps.saturating_sub(*since);
        if tuned_for < warm_up {
            let chance = if log_ratio.is_nan() { 0.0 } else { exp(log_ratio.min(0.0)) };
            let gain = 1.5 / (1.0 + tuned_for as f64).sqrt();
            *size = (*size * exp(gain * (chance - TARGET_ACCEPTANCE))).min(LARGEST_STEP);
        }
        self.rng.accepts(log_ratio)
    }
}
