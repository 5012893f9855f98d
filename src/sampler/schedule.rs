//! The kinds of move, and their order in a sweep. The order never depends on the chain's state.

use super::WARM_UP;
use super::global_moves::GlobalMove;
use super::likelihoods::Given;
use super::spr::SprKind;
use super::tour::Stops;
use crate::model::Model;

/// Once the substitutions are mapped, moves cost nothing per site pattern. So a sweep makes one pass of those moves
/// for this many patterns of the average locus.
const PATTERNS_PER_PASS: usize = 16;
const FEWEST_PASSES: usize = 8;
const MOST_PASSES: usize = 24;
/// The more loci, the more tightly their ages and N(t) hold each other. For this many loci, one more of the passes
/// updates both of them twice.
const LOCI_PER_TURN: usize = 4;
/// The attempts that a tour makes with each subtree.
pub const SPRS: &[SprKind] = &[SprKind::KeepsAge, SprKind::DrawsAge, SprKind::KeepsAge];
pub const SPR_TOUR: Move = Move::Tour(Stops { ages: false, nnis: true, sprs: SPRS });
/// Cheaper moves do most of what a tour of ages and NNIs would; it matters on branches that are near saturation.
const SWEEPS_BETWEEN_LOCAL_TOURS: u64 = 8;
/// Scouts for other modes set out from a state that fits the sequences.
pub const SWEEPS_BEFORE_SCOUTING: u64 = 20;
const SWEEPS_BETWEEN_JUMPS: u64 = 2;
const SAMPLE_AGES_PER_PASS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Move<'a> {
    /// Moves of topology and ages at each node in turn, judged by pruning.
    Tour(Stops),
    /// The parameters that mapped substitutions would pin down too tightly: rates across sites and between bases, and
    /// sequencing error.
    SiteRates,
    /// Clock rates and the scale of time, where rates across sites leave them loose.
    Lengths,
    /// Each coalescence in turn, given the substitutions.
    Nodes {
        ages: bool,
        nnis: bool,
    },
    /// The parameters of the tree prior.
    Population,
    /// The same, with every age following them.
    PopulationNonCentred,
    Global(&'a [GlobalMove]),
    /// With `up_down`, the locus's clock rate is divided as its ages are multiplied.
    ScaleEachLocus {
        up_down: bool,
    },
    ClockRates,
    /// Exchange rates, base frequencies and the relative rates of partitions.
    RateMatrices,
    /// The rates of a relaxed clock, and how much they vary.
    BranchRates,
    /// The ages of samples whose dates are uncertain.
    SampleAges,
    /// Between separate modes of the tree prior, if it has any.
    ModeJump,
}

impl Move<'_> {
    /// The form of the likelihood that it needs; `None` if it leaves the likelihood alone.
    pub fn needs(self) -> Option<Given> {
        match self {
            Self::Population => None,
            Self::SiteRates | Self::Lengths => Some(Given::Nothing),
            Self::Tour(_) => Some(Given::Categories),
            _ => Some(Given::Substitutions),
        }
    }
}

/// The moves of the sweep that follows `done` others.
pub fn sweep(model: &Model, done: u64) -> Vec<Move<'static>> {
    let mut moves = vec![SPR_TOUR];
    if done.is_multiple_of(SWEEPS_BETWEEN_LOCAL_TOURS) {
        moves.push(Move::Tour(Stops { ages: true, nnis: true, sprs: &[] }));
    }
    moves.push(Move::RateMatrices);
    let patterns: usize = model.partitions.iter().map(|partition| partition.patterns.len()).sum();
    for number in 0..(patterns / (PATTERNS_PER_PASS * model.loci.len())).clamp(FEWEST_PASSES, MOST_PASSES) {
        moves.extend(pass(model, number));
        if (number + 1) * LOCI_PER_TURN <= model.loci.len() {
            moves.extend([Move::Nodes { ages: true, nnis: true }, Move::PopulationNonCentred]);
        }
    }
    if done >= SWEEPS_BEFORE_SCOUTING && (done < WARM_UP || done.is_multiple_of(SWEEPS_BETWEEN_JUMPS)) {
        moves.push(Move::ModeJump);
    }
    moves.extend([Move::Lengths, Move::SiteRates, Move::Lengths]);
    moves
}

/// One round of the moves that need no pruning.
pub fn pass(model: &Model, number: usize) -> Vec<Move<'static>> {
    use GlobalMove::{ChangePoint, EpochScale, NonCentred, Scale, UpDown};
    let mut moves = vec![Move::Nodes { ages: true, nnis: true }, Move::PopulationNonCentred, Move::Population];
    if model.clocks.iter().any(|clock| !clock.relaxed.is_empty()) {
        moves.push(Move::BranchRates);
    }
    // Each of these costs a pass over a tree, so the more there are, the less often they move.
    if !model.sampled_ages.is_empty() && number.is_multiple_of(model.sampled_ages.len().div_ceil(SAMPLE_AGES_PER_PASS))
    {
        moves.push(Move::SampleAges);
    }
    let estimates_rates = model.clocks.iter().any(|clock| model.parameters[clock.rate].is_estimated());
    if number.is_multiple_of(2) {
        moves.push(Move::Global(&[NonCentred, ChangePoint, NonCentred, EpochScale, NonCentred]));
    } else {
        moves.push(Move::Global(if estimates_rates { &[Scale, NonCentred, UpDown] } else { &[Scale, NonCentred] }));
        moves.push(Move::ScaleEachLocus { up_down: false });
    }
    if estimates_rates {
        moves.extend([Move::ClockRates, Move::ScaleEachLocus { up_down: true }]);
    }
    moves
}
