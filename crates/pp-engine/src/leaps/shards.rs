//! Shards: fixed runs of nodes, each with a random stream of its own, and the workers that share
//! them out. What a shard draws never depends on which worker has it, so neither does the trial.

use pp_core::TrialKey;
use pp_core::adversary::Slot;
use rand_xoshiro::Xoshiro256PlusPlus;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use super::admission::{LOOKS, STRATA};
use super::alone::Meeting;
use super::idle::Due;
use super::list::Buckets;
use super::settle::Debts;
use super::store::Tally;
use super::{Breach, Design};
use crate::sample::Cups;

/// A pass over fewer nodes than this is not worth waking other threads for.
pub const LEAST_SHARED: u64 = 20_000;
/// A few workers for each thread even out the threads' speeds.
const WORKERS_PER_THREAD: usize = 4;

/// Where a leap's hot nodes end within a shard, and then each of its strata.
pub type Ends = [u16; 1 + STRATA];

#[derive(Clone, Serialize, Deserialize)]
pub struct Shard {
    pub rng: Xoshiro256PlusPlus,
    /// The first is of the whole shard, all hot; then one for each open leap.
    pub ends: Vec<Ends>,
    /// What each stratum is about to be dealt, by the givers' look.
    #[serde(skip)]
    pub owed: [[u64; LOOKS]; STRATA],
}

impl Shard {
    #[inline(always)]
    pub fn innermost(&self) -> &Ends {
        &self.ends[self.ends.len() - 1]
    }

    #[inline(always)]
    pub fn hot(&self) -> usize {
        self.innermost()[0].into()
    }
}

/// One thread's scratch space, and the sums that it hands in after a pass.
pub struct Worker<S> {
    /// One for each look.
    pub cups: [Cups; LOOKS],
    pub spare: Vec<u64>,
    pub due: Vec<Due>,
    pub meetings: Vec<Meeting<Slot<S>>>,
    /// The exchanges that must run in order: between two hot nodes, and with a calm one.
    pub listed: [Buckets; 2],
    /// The ranks of the hot nodes that its own hot nodes have chosen to meet.
    pub chosen: Vec<u32>,
    pub tally: Tally,
    pub debts: Debts,
    /// Ticks owed to calm nodes of any look, by the givers' look.
    pub unfiled: [u64; LOOKS],
    pub exchanges: u64,
    pub breach: Option<Breach>,
}

impl<S> Worker<S> {
    fn new(design: &Design) -> Self {
        Self {
            cups: Default::default(),
            spare: Vec::new(),
            due: Vec::new(),
            meetings: Vec::new(),
            listed: Default::default(),
            chosen: Vec::new(),
            tally: Tally::new(design),
            debts: Debts::default(),
            unfiled: [0; _],
            exchanges: 0,
            breach: None,
        }
    }
}

pub struct Crew<S> {
    pub shards: Vec<Shard>,
    pub workers: Vec<Worker<S>>,
    is_shared: bool,
}

impl<S: Send> Crew<S> {
    pub fn new(design: &Design, n: u32, key: &TrialKey, is_shared: bool) -> Self {
        let size = 1 << design.shard_bits;
        let shard = |index: u32| Shard {
            rng: key.stream("leaps shard", index.into()),
            ends: vec![[size.min(n - index * size) as u16; _]],
            owed: Default::default(),
        };
        let shards = (0..n.div_ceil(size)).map(shard).collect();
        Self { shards, workers: vec![Worker::new(design)], is_shared }
    }

    pub fn is_shared(&self) -> bool {
        self.is_shared
    }

    /// Whether a pass over this many nodes goes to several threads.
    pub fn shares(&self, design: &Design, nodes: u64) -> bool {
        self.is_shared && nodes >= design.least_shared && rayon::current_num_threads() > 1
    }

    /// Hands `job` each shard with its index and its part of `entries`, which may be empty. The
    /// pass touches about `nodes` nodes. Returns the workers, in the order of their shards.
    #[inline]
    pub fn pass(
        &mut self,
        design: &Design,
        nodes: u64,
        entries: &mut [u64],
        job: impl Fn(usize, &mut Shard, &mut [u64], &mut Worker<S>) + Sync,
    ) -> &mut [Worker<S>] {
        let size = 1 << design.shard_bits;
        let run = |first: usize, shards: &mut [Shard], entries: &mut [u64], worker: &mut _| {
            let mut parts = entries.chunks_mut(size);
            for (index, shard) in (first..).zip(shards) {
                job(index, shard, parts.next().unwrap_or_default(), worker);
            }
        };
        if !self.shares(design, nodes) {
            run(0, &mut self.shards, entries, &mut self.workers[0]);
            return &mut self.workers[..1];
        }
        let each = self.shards.len().div_ceil(WORKERS_PER_THREAD * rayon::current_num_threads());
        let hired = self.shards.len().div_ceil(each);
        self.workers.resize_with(hired, || Worker::new(design));
        let mut parts = entries.chunks_mut(each * size);
        let groups = self.shards.chunks_mut(each).zip(&mut self.workers);
        let tasks: Vec<_> = groups.map(|it| (it, parts.next().unwrap_or_default())).collect();
        tasks.into_par_iter().with_max_len(1).enumerate().for_each(
            |(task, ((shards, worker), entries))| run(task * each, shards, entries, worker),
        );
        &mut self.workers
    }
}
