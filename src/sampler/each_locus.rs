//! Makes a move in every locus. Given N(t) the loci are independent, so threads can share them.
//!
//! Many loci are taken in fixed blocks, each with a random stream of its own. The samples therefore do not depend on
//! the number of threads.

use super::Proposer;
use crate::data::MANY_LOCI;
use crate::math::{MoveStatistics, Rng};
use crate::model::Model;

const LOCI_PER_BLOCK: usize = 32;

/// Some loci, with their own stream and counts.
type Block<'a, T> = (&'a mut [T], Rng, MoveStatistics);

/// What a move draws from, and where it is counted.
pub struct Stream<'a> {
    pub rng: &'a mut Rng,
    pub statistics: &'a mut MoveStatistics,
}

impl Proposer {
    pub fn stream(&mut self) -> Stream<'_> {
        Stream { rng: &mut self.rng, statistics: &mut self.statistics }
    }
}

/// `loci` has what the move needs of each. There is one thread for each entry of `scratch`, whose contents must not
/// affect the outcome.
pub fn each_locus<T: Send, S: Send>(
    mut loci: Vec<T>,
    scratch: &mut [S],
    proposer: &mut Proposer,
    work: impl Fn(&mut T, &mut S, Stream) + Sync,
) {
    if loci.len() < MANY_LOCI {
        return loci.iter_mut().for_each(|locus| work(locus, &mut scratch[0], proposer.stream()));
    }
    let (seed, is_counting) = (proposer.rng.tag() as u64, proposer.statistics.is_counting);
    let blank = MoveStatistics { is_counting, counts: Vec::new() };
    let blocks =
        loci.chunks_mut(LOCI_PER_BLOCK).zip(0..).map(|(loci, number)| (loci, Rng::new(seed, number), blank.clone()));
    let mut blocks: Vec<_> = blocks.collect();
    let of_thread = |(blocks, scratch): (&mut [Block<T>], &mut S)| {
        for (loci, rng, statistics) in blocks {
            loci.iter_mut().for_each(|locus| work(locus, scratch, Stream { rng, statistics }));
        }
    };
    let share = blocks.len().div_ceil(scratch.len());
    let mut shares = blocks.chunks_mut(share).zip(scratch);
    // A Worker cannot start threads.
    if cfg!(target_family = "wasm") {
        shares.for_each(of_thread);
    } else {
        std::thread::scope(|scope| {
            let own = shares.next();
            shares.for_each(|share| _ = scope.spawn(|| of_thread(share)));
            own.map(of_thread);
        });
    }
    for (name, count) in blocks.into_iter().flat_map(|(.., statistics)| statistics.counts) {
        proposer.statistics.add(name, count);
    }
}

/// Cuts a list by partition into one for each locus.
pub fn by_locus<'a, T>(model: &Model, mut all: &'a mut [T]) -> impl Iterator<Item = &'a mut [T]> {
    model.loci.iter().map(move |locus| all.split_off_mut(..locus.partition_ids().count()).unwrap_or_default())
}
