//! The exchanges of a slice that must run in order, and a uniformly random order for them.
//!
//! Each falls in a random *bucket*, which stands for a part of the slice's time, and each bucket is
//! shuffled. One thread runs a bucket from front to back. Several split it into
//! [conflict-free blocks](crate::array::planner), which gives the same result.

use std::ops::Range;

use pp_core::Protocol;
use rand::{Rng, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;

use super::ordered::Ordered;
use super::shards::{Crew, Worker};
use super::store::Tally;
use super::{Breach, Design};
use crate::array::planner::{Exchanges, Plan};
use crate::sample::below;
use crate::schedule::Pair;

/// A bucket is meant to hold from this many exchanges to twice as many, and so to stay in the cache.
pub const BUCKET: u64 = 4096;
const MOST_BUCKET_BITS: u32 = 11;
/// Fewer exchanges than this are not worth handing to another thread.
const LEAST_SHARE: usize = 128;

/// For a slice that is expected to list this many exchanges, there are 2 to this power of buckets.
pub fn bucket_bits(design: &Design, expected: f64) -> u32 {
    (expected as u64 / design.bucket).max(1).ilog2().min(MOST_BUCKET_BITS)
}

/// One worker's part of each bucket.
#[derive(Default)]
pub struct Buckets(Vec<Vec<Pair>>, u32);

impl Buckets {
    /// Sets the number of buckets. All must be empty if that changes it.
    #[inline]
    pub fn reach(&mut self, bits: u32) {
        if self.0.len() != 1 << bits {
            // The old ones' memory would be of the wrong size.
            *self = Self(vec![Vec::new(); 1 << bits], bits);
        }
    }

    /// Adds an exchange, with its ends in a random order.
    #[inline(always)]
    pub fn push(&mut self, rng: &mut impl Rng, [u, v]: Pair) {
        let word = rng.next_u64();
        let pair = std::hint::select_unpredictable(word >> 63 == 0, [u, v], [v, u]);
        self.0[word as usize % (1 << self.1)].push(pair);
    }

    pub fn len(&self) -> u64 {
        self.0.iter().map(|bucket| bucket.len() as u64).sum()
    }

    fn clear(&mut self) {
        self.0.iter_mut().for_each(Vec::clear);
    }
}

/// A whole bucket, ready to run.
#[derive(Default)]
struct Bucket {
    pairs: Vec<Pair>,
    /// Its exchanges address their coins by the numbers from this one on.
    first_occasion: u64,
    plan: Plan,
}

impl Bucket {
    fn gather<S>(&mut self, workers: &[Worker<S>], index: usize, seed: u64) {
        self.pairs.clear();
        // In the order of the shards, however those were shared out.
        for part in (0..2).flat_map(|kind| workers.iter().map(move |it| &it.listed[kind].0)) {
            self.pairs.extend_from_slice(part.get(index).map_or(&[], Vec::as_slice));
        }
        let rng = &mut Xoshiro256PlusPlus::seed_from_u64(seed ^ index as u64);
        self.first_occasion = rng.next_u64();
        // Fisher and Yates's shuffle.
        for last in 1..self.pairs.len() {
            self.pairs.swap(last, below(rng, last as u64 + 1) as usize);
        }
    }
}

/// A bucket for each thread.
#[derive(Default)]
pub struct List {
    buckets: Vec<Bucket>,
    /// How many exchanges have run in blocks.
    #[cfg(test)]
    pub planned: usize,
}

impl List {
    /// Runs and clears what the crew has listed, and returns how many exchanges ran.
    pub fn run<P: Protocol>(
        &mut self,
        ordered: &Ordered<P>,
        crew: &mut Crew<P::State>,
        (seed, bucket_bits): (u64, u32),
        tally: &mut Tally,
    ) -> Result<u64, Breach> {
        let design = &*ordered.store.design;
        let is_shared = !ordered.may_end && crew.shares(design, design.bucket << bucket_bits);
        let threads = if is_shared { rayon::current_num_threads() } else { 1 };
        if self.buckets.len() < threads {
            self.buckets.resize_with(threads, Bucket::default);
        }
        let (workers, mut ran) = (&mut crew.workers, 0);
        for first in (0..1 << bucket_bits).step_by(threads) {
            let buckets = &mut self.buckets[..threads.min((1 << bucket_bits) - first)];
            if is_shared {
                buckets.par_iter_mut().enumerate().for_each(|(place, bucket)| {
                    bucket.gather(workers, first + place, seed);
                    bucket.plan.make_from(&bucket.pairs);
                });
                for bucket in buckets {
                    run_plan(ordered, bucket, workers)?;
                    ran += bucket.pairs.len();
                    #[cfg(test)]
                    (self.planned += bucket.plan.ordered.pairs.len());
                }
            } else if tally.unfinished > 0 {
                let bucket = &mut buckets[0];
                bucket.gather(workers, first, seed);
                let occasion = |place: usize| bucket.first_occasion.wrapping_add(place as u64);
                ran += ordered.run(&bucket.pairs, &occasion, tally)?;
            }
        }
        for worker in workers {
            worker.listed.iter_mut().for_each(Buckets::clear);
            if is_shared {
                tally.absorb(&mut worker.tally);
            }
        }
        Ok(ran as u64)
    }
}

fn run_plan<P: Protocol>(
    ordered: &Ordered<P>,
    Bucket { plan, first_occasion, .. }: &Bucket,
    workers: &mut [Worker<P::State>],
) -> Result<(), Breach> {
    let run = |exchanges: &Exchanges, range: Range<usize>, worker: &mut Worker<P::State>| {
        let places = &exchanges.positions[range.clone()];
        let occasion = |place: usize| first_occasion.wrapping_add(places[place].into());
        ordered.run(&exchanges.pairs[range], &occasion, &mut worker.tally).map(drop)
    };
    for block in plan.blocks() {
        let shares = (block.len() / LEAST_SHARE).clamp(1, workers.len());
        let bound = |share: usize| block.start + block.len() * share / shares;
        let hired = workers[..shares].par_iter_mut().enumerate();
        hired.try_for_each(|(it, worker)| run(&plan.ordered, bound(it)..bound(it + 1), worker))?;
    }
    run(&plan.remainder, 0..plan.remainder.pairs.len(), &mut workers[0])
}
