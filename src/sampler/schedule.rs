//! The kinds of move, and their order in a sweep. The order never depends on the chain's state.

use super::global_moves::GlobalMove::{self, ChangePoint, EpochScale, GroupShift, NonCentred, Scale, UpDown};
use super::likelihoods::Given;
use super::modes::Coordinates;
use super::short_loci::{self, Rounds};
use super::tour::{SPRS, Stops};
use crate::model::Model;

/// Once the substitutions are mapped, moves cost nothing per site pattern. So a sweep makes one pass of those moves
/// for this many patterns of the average locus.
const PATTERNS_PER_PASS: usize = 24;
const FEWEST_PASSES: usize = 8;
const MOST_PASSES: usize = 24;

const NODES: Move = Move::Nodes { ages: true, nnis: true };
/// The more loci, the more tightly their ages and N(t) hold each other. For this many loci, one more of the passes
/// updates both of them twice.
const LOCI_PER_TURN: usize = 4;
const SPR_STOPS: Stops = Stops { ages: false, nnis: true, sprs: SPRS };
pub const SPR_TOUR: Move = Move::Tour(SPR_STOPS);
/// In a locus that keeps a history: while the chain leaves its starting tree, and afterwards.
const SWEEPS_BETWEEN_IMPUTED_TOURS: [u64; 2] = [2, 8];
/// Cheaper moves do most of what a tour of ages and NNIs would; it matters on branches that are near saturation.
const SWEEPS_BETWEEN_LOCAL_TOURS: u64 = 8;
/// Those are found in loci with at least this many patterns, which have such a tour in every sweep.
const PATTERNS_FOR_LOCAL_TOURS: usize = 200;
/// Scouts for other modes set out from a state that fits the sequences.
pub const SWEEPS_BEFORE_SCOUTING: u64 = 20;
const SWEEPS_BETWEEN_JUMPS: u64 = 2;
const SWEEPS_BETWEEN_MANY_LOCI_TOURS: u64 = 4;
const SHORT_LOCI_ROUNDS: usize = 12;
/// The more substitutions, the shorter the steps of non-centred moves. From this many patterns in the average locus,
/// centred moves take the place of half of those rounds.
const PATTERNS_FOR_CENTRED_MOVES: usize = 12;
const SAMPLE_AGES_PER_PASS: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Move<'a> {
    /// Moves of topology and ages at each node in turn, judged by pruning.
    Tour(Stops),
    /// The same in the loci that keep a history, with most of their gaps filled in from it.
    ImputedTour(Stops),
    /// An SPR of each subtree of those loci, on the mapped substitutions.
    HistorySpr,
    /// SPRs of a few samples that share a rare base, judged by pruning.
    RareBases,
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

    /// Of diploid individuals.
    Phase,
    /// The parameters of the tree prior.
    Population,
    /// The same, with every age following them.
    PopulationNonCentred,
    /// The same in turn with quick moves of the genealogies, for the models that `short_loci` suits.
    ShortLoci(Rounds),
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
            Self::SiteRates | Self::Lengths | Self::Phase => Some(Given::Nothing),
            Self::Tour(_) | Self::RareBases => Some(Given::Categories),
            _ => Some(Given::Substitutions),
        }
    }
}

/// The moves of the sweep that follows `done` others. `keeps_history` says whether any locus does.
pub fn sweep(model: &Model, keeps_history: bool, done: u64) -> Vec<Move<'static>> {
    let patterns = model.partitions.iter().map(|partition| partition.patterns.len()).sum::<usize>() / model.loci.len();
    let has_phase = model.partitions.iter().any(|partition| !partition.patterns.heterozygotes.is_empty());
    let mut moves = Vec::from_iter(has_phase.then_some(Move::Phase));
    // In short loci, cheaper moves reach nearly every topology once the chain has left its starting trees.
    let are_short = model.has_many_loci() && patterns < PATTERNS_PER_PASS;
    let is_toured = !are_short || done < model.warm_up / 4 || done.is_multiple_of(SWEEPS_BETWEEN_MANY_LOCI_TOURS);
    moves.extend(is_toured.then_some(SPR_TOUR));
    moves.extend(are_short.then_some(Move::RareBases));
    if patterns >= PATTERNS_FOR_LOCAL_TOURS || done.is_multiple_of(SWEEPS_BETWEEN_LOCAL_TOURS) {
        moves.push(Move::Tour(Stops { ages: true, nnis: true, sprs: &[] }));
    }
    moves.push(Move::RateMatrices);
    moves.extend((keeps_history && is_toured).then_some(Move::HistorySpr));
    if keeps_history && model.loci.len() == 1 {
        moves.extend((0..FEWEST_PASSES).flat_map(|number| large_tree_pass(model, number)));
    } else if are_short && short_loci::suited(model).is_some() && !estimates_rates(model) {
        moves.extend(short_loci_passes(model, patterns, is_toured, done));
    } else if model.has_many_loci() {
        moves.extend(many_loci_passes(model, done));
    } else {
        for number in 0..(patterns / PATTERNS_PER_PASS).clamp(FEWEST_PASSES, MOST_PASSES) {
            moves.extend(pass(model, number));
            if (number + 1) * LOCI_PER_TURN <= model.loci.len() {
                moves.extend([NODES, Move::PopulationNonCentred]);
            }
        }
    }
    let jumps = done >= SWEEPS_BEFORE_SCOUTING && (done < model.warm_up || done.is_multiple_of(SWEEPS_BETWEEN_JUMPS));
    if jumps && Coordinates::of(model).is_some() {
        moves.push(Move::ModeJump);
    }
    if keeps_history && done.is_multiple_of(SWEEPS_BETWEEN_IMPUTED_TOURS[usize::from(done >= model.warm_up / 2)]) {
        moves.push(Move::ImputedTour(SPR_STOPS));
    }
    moves.extend([Move::Lengths, Move::SiteRates, Move::Lengths]);
    moves
}

fn estimates_rates(model: &Model) -> bool {
    model.clocks.iter().any(|clock| model.parameters[clock.rate].is_estimated())
}

/// What every pass begins with.
fn local_moves(model: &Model, number: usize) -> Vec<Move<'static>> {
    let mut moves = vec![NODES, Move::PopulationNonCentred, Move::Population];
    if model.has_relaxed_clock() {
        moves.push(Move::BranchRates);
    }
    // Each of these costs a pass over a tree, so the more there are, the less often they move.
    if !model.sampled_ages.is_empty() && number.is_multiple_of(model.sampled_ages.len().div_ceil(SAMPLE_AGES_PER_PASS))
    {
        moves.push(Move::SampleAges);
    }
    moves
}

/// One round of the moves that need no pruning.
pub fn pass(model: &Model, number: usize) -> Vec<Move<'static>> {
    let mut moves = local_moves(model, number);
    if number.is_multiple_of(2) {
        moves.push(Move::Global(&[NonCentred, ChangePoint, NonCentred, EpochScale, NonCentred]));
    } else {
        moves.push(Move::Global(if estimates_rates(model) {
            &[Scale, NonCentred, UpDown]
        } else {
            &[Scale, NonCentred]
        }));
        moves.push(Move::ScaleEachLocus { up_down: false });
    }
    if estimates_rates(model) {
        moves.extend([Move::ClockRates, Move::ScaleEachLocus { up_down: true }]);
    }
    moves
}

/// In one large tree with few substitutions on each branch, the slowest quantity is the tree's length. Single nodes,
/// up-down moves and shifts of the groups change that best.
fn large_tree_pass(model: &Model, number: usize) -> Vec<Move<'static>> {
    let is_dated = model.loci.raw[0].sampling_span() > 0.0;
    let has_groups = is_dated && *model.tree_prior.change_point_counts().end() > 0;
    // Samples of many dates hold the ages in place, so non-centred moves gain little.
    let is_held = is_dated && !number.is_multiple_of(4);
    let global: &[GlobalMove] = match (estimates_rates(model), number % 2) {
        (_, 0) if has_groups => &[GroupShift, UpDown, GroupShift, ChangePoint, GroupShift],
        (_, _) if has_groups => &[GroupShift, Scale, GroupShift, EpochScale, GroupShift],
        (true, 0) if is_held => &[UpDown, UpDown],
        (true, 0) => &[UpDown, NonCentred, UpDown, ChangePoint],
        (true, _) => &[UpDown, Scale, UpDown, EpochScale],
        (false, _) if is_held => &[Scale, EpochScale],
        (false, 0) => &[Scale, NonCentred, ChangePoint, NonCentred],
        (false, _) => &[Scale, NonCentred, EpochScale, NonCentred],
    };
    let mut moves = [vec![NODES], local_moves(model, number), vec![Move::Global(global), Move::ClockRates]].concat();
    moves.retain(|&kind| kind != Move::PopulationNonCentred || !is_held);
    moves
}

/// The turns of `short_loci` do most of what a pass would.
fn short_loci_passes(model: &Model, patterns: usize, is_toured: bool, done: u64) -> Vec<Move<'static>> {
    let mut moves =
        if is_toured { pass(model, (done / SWEEPS_BETWEEN_MANY_LOCI_TOURS) as usize) } else { vec![Move::Population] };
    moves.retain(|&kind| kind != Move::PopulationNonCentred);
    let mut count = SHORT_LOCI_ROUNDS;
    if patterns >= PATTERNS_FOR_CENTRED_MOVES {
        moves.extend([NODES, Move::Population].repeat(FEWEST_PASSES / 2));
        count /= 2;
    }
    moves.push(Move::ShortLoci(Rounds { count, reverses: true }));
    moves
}

/// Many loci hold N(t) so tightly that only non-centred moves take it far. Between those, the substitutions must find
/// new ages.
fn many_loci_passes(model: &Model, done: u64) -> Vec<Move<'static>> {
    let (mut moves, is_suited) = (pass(model, done as usize), short_loci::suited(model).is_some());
    for number in 0..FEWEST_PASSES {
        moves.push(NODES);
        match model.ebsp() {
            _ if is_suited && number % 2 == 0 => moves.push(Move::ShortLoci(Rounds { count: 1, reverses: false })),
            _ if is_suited => moves.push(Move::Population),
            Some(ebsp) if !ebsp.has_midpoints => moves.push(Move::PopulationNonCentred),
            _ => moves.extend([Move::Global(&[NonCentred; 3]), Move::Population]),
        }
        moves.extend(model.has_relaxed_clock().then_some(Move::BranchRates));
        if estimates_rates(model) && number % 2 == 1 {
            moves.extend([Move::Global(&[UpDown; 2]), Move::ClockRates, Move::ScaleEachLocus { up_down: true }]);
        }
    }
    moves
}
