//! What `benches/sampler.rs` times. No part of the public interface: any version may change it.

use std::sync::Arc;

use super::Chain;
use super::global_moves::GlobalMove;
use super::likelihoods::Given;
use super::schedule::Move;
use super::topology::Topology;
use super::tour::{SPRS, Stops};
use crate::analysis::{Analysis, Files};
use crate::model::Model;

/// One piece of a chain's work.
#[derive(Clone, Copy)]
pub struct Work(Kind);

#[derive(Clone, Copy)]
enum Kind {
    Sweep,
    /// From the first form of the likelihood to the second.
    Change(Given, Given),
    Move(Move<'static>),
}

/// Every piece, by name.
pub fn works() -> impl Iterator<Item = (&'static str, Work)> {
    let tour = |ages, nnis, sprs| Move::Tour(Stops { ages, nnis, sprs });
    let moves = [
        ("move/tour-ages", tour(true, false, &[])),
        ("move/tour-nni", tour(false, true, &[])),
        ("move/tour-spr", tour(false, false, SPRS)),
        ("move/site-rates", Move::SiteRates),
        ("move/lengths", Move::Lengths),
        ("move/node-ages", Move::Nodes { ages: true, nnis: false }),
        ("move/node-nni", Move::Nodes { ages: false, nnis: true }),
        ("move/population", Move::Population),
        ("move/scale", Move::Global(&[GlobalMove::Scale])),
        ("move/up-down", Move::Global(&[GlobalMove::UpDown])),
        ("move/epoch-scale", Move::Global(&[GlobalMove::EpochScale])),
        ("move/change-point", Move::Global(&[GlobalMove::ChangePoint])),
        ("move/non-centred", Move::Global(&[GlobalMove::NonCentred])),
        ("move/population-non-centred", Move::PopulationNonCentred),
        ("move/scale-each-locus", Move::ScaleEachLocus { up_down: false }),
        ("move/up-down-each-locus", Move::ScaleEachLocus { up_down: true }),
        ("move/clock-rates", Move::ClockRates),
        ("move/rate-matrices", Move::RateMatrices),
    ];
    let whole = [
        ("sweep", Kind::Sweep),
        ("kernel/summing", Kind::Change(Given::Substitutions, Given::Nothing)),
        ("kernel/pruning", Kind::Change(Given::Nothing, Given::Categories)),
        ("kernel/mapping", Kind::Change(Given::Categories, Given::Substitutions)),
    ];
    whole.into_iter().chain(moves.map(|(name, kind)| (name, Kind::Move(kind)))).map(|(name, kind)| (name, Work(kind)))
}

/// A chain that is past its warm-up.
#[derive(Clone)]
pub struct WarmChain(Chain);

impl WarmChain {
    /// `read` gives the bytes of each file that the analysis names.
    pub fn new(analysis: &str, read: impl Fn(&str) -> Vec<u8>) -> Result<Self, Box<dyn std::error::Error>> {
        let mut analysis = Analysis::parse("analysis.toml", analysis.as_bytes())?;
        analysis.run.seed = Some(1);
        let files: Files = analysis.files().into_iter().map(|name| (name.to_owned(), read(name))).collect();
        let mut chain = Chain::new(Arc::new(Model::new(&analysis, &files)?), 0);
        (0..3 * chain.model().warm_up).for_each(|_| chain.sweep());
        Ok(Self(chain))
    }

    /// Puts the likelihood in the form that `work` starts from, so that a move's time holds no change of form.
    pub fn prepare(&mut self, work: Work) {
        self.take_as_given(match work.0 {
            Kind::Sweep => Given::Nothing,
            Kind::Change(from, _) => from,
            Kind::Move(kind) => kind.needs().unwrap_or(Given::Substitutions),
        });
    }

    /// The chain would leave the pruning to whatever needs it first.
    fn take_as_given(&mut self, given: Given) {
        self.0.take_as_given(given);
        let Chain { likelihoods, state, .. } = &mut self.0;
        for (topology, tree) in
            likelihoods.topologies.iter_mut().zip(&state.trees).filter(|_| given == Given::Categories)
        {
            if let Topology::ByPruning(judges) = topology {
                judges.prunings.iter_mut().for_each(|pruning| pruning.face(tree, tree.root()));
            }
        }
    }

    pub fn perform(&mut self, work: Work) {
        match work.0 {
            Kind::Sweep => self.0.sweep(),
            Kind::Change(_, to) => self.take_as_given(to),
            Kind::Move(kind) => self.0.apply(kind),
        }
    }
}
