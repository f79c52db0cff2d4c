//! The leaf: every exchange that has a hot end, in slices of time.
//!
//! A slice first draws the exchanges between two hot nodes. Each shard then draws its hot nodes'
//! exchanges with calm ones, and runs those that it can [alone](super::alone). All that are left
//! have independent uniform times, so they are [listed](super::list) in a random order.

use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use pp_core::lull::Leapable;
use rand::Rng;

use super::Breach;
use super::admission::LOOKS;
use super::alone::Slice;
use super::hot::HotNodes;
use super::list::{self, List};
use super::ordered::Ordered;
use super::shards::{Shard, Worker};
use super::stack::Stack;
use crate::EngineError;
use crate::memory::Array;
use crate::sample::{below, order_statistic, poisson};
use crate::schedule::Pair;

/// What a leaf keeps between its slices.
pub struct Leaf {
    pub hot: HotNodes,
    /// All zero between slices. Only as many as there are hot nodes are ever touched.
    degrees: Array<AtomicU8>,
    list: List,
    /// Room for the exchanges that run outside any leap.
    pub singles: Vec<Pair>,
}

impl Leaf {
    pub fn new(n: u32) -> Result<Self, EngineError> {
        let degrees = Array::zeroed(n as usize)?;
        Ok(Self { hot: HotNodes::default(), degrees, list: List::default(), singles: Vec::new() })
    }
}

/// Notes an exchange of a hot node with another. Their mean number is at most 1, so 255 of them
/// are far less likely than an overrun.
#[inline(always)]
fn entangle(degree: &AtomicU8) {
    degree.store(degree.load(Relaxed).saturating_add(1), Relaxed);
}

/// Lists the exchanges with hot nodes that a shard's hot nodes start. Each end of a pair starts
/// half of its exchanges, whose mean is `rate`.
#[inline]
fn draw_hot_pairs<S>(
    (hot, degrees): (&HotNodes, &[AtomicU8]),
    (index, shard): (usize, &mut Shard),
    rate: f64,
    worker: &mut Worker<S>,
) {
    let (own, others, rng) = (shard.hot() as u64, hot.count() - 1, &mut shard.rng);
    let pairs = poisson(rng, rate * own as f64 * f64::from(others) / 2.0);
    worker.exchanges += pairs;
    for _ in 0..pairs {
        let (offset, other) = (below(rng, own) as usize, below(rng, others.into()) as u32);
        let rank = hot.first_rank(index) + offset;
        let other = other + u32::from(other as usize >= rank);
        entangle(&degrees[rank]);
        // The other end may be another thread's.
        worker.chosen.push(other);
        worker.listed[0].push(rng, [hot.in_shard(index, offset as u32), hot.position(other)]);
    }
}

impl<P: Leapable> Stack<P> {
    /// Runs the innermost leap's hot nodes for `time`. Returns the time that passed, which is less
    /// if the trial ended.
    pub(super) fn run_slice(&mut self, time: f64, may_end: bool) -> Result<f64, Breach> {
        let Self { rules, store, crew, tally, admission, demands, leaf, books, .. } = self;
        let (Leaf { hot, degrees, list, .. }, design) = (leaf, &*store.design);
        let (rng, depth) = (&mut books.rng, books.frames.len());
        let ledger = &mut books.frames[depth - 1].ledger;
        let (count, rate) = (hot.count(), time / f64::from(store.n() - 1));
        let bucket_bits = list::bucket_bits(books.listed);

        for worker in crew.pass(design, count.into(), &mut [], |index, shard, _, worker| {
            worker.listed[0].reach(bucket_bits);
            draw_hot_pairs((hot, degrees), (index, shard), rate, worker);
        }) {
            worker.chosen.drain(..).for_each(|rank| entangle(&degrees[rank as usize]));
        }

        demands.update(design, admission, &tally.kinds);
        let calm = ledger.calm;
        let slice = Slice {
            rules,
            store,
            admission,
            demands,
            hot,
            degrees,
            calm,
            rate,
            bucket_bits,
            may_end,
        };
        let (mut unfiled, mut listed) = ([0; LOOKS], 0);
        let job = |index, shard: &mut _, _: &mut _, worker: &mut _| slice.run(index, shard, worker);
        for worker in crew.pass(design, count.into(), &mut [], job) {
            worker.breach.map_or(Ok(()), Err)?;
            tally.absorb(&mut worker.tally);
            ledger.absorb(&mut worker.debts);
            books.drawn += u128::from(std::mem::take(&mut worker.exchanges));
            listed += worker.listed[0].len() + worker.listed[1].len();
            (0..LOOKS).for_each(|it| unfiled[it] += std::mem::take(&mut worker.unfiled[it]));
        }
        for (giver, ticks) in unfiled.into_iter().enumerate().filter(|(_, ticks)| *ticks > 0) {
            ledger.file(rng, giver, ticks);
        }

        books.listed = listed;
        if listed == 0 {
            return Ok(time);
        }
        let ordered = Ordered { rules, store, hot: Some(hot), may_end };
        let ran = list.run(&ordered, crew, (rng.next_u64(), bucket_bits), tally)?;
        books.drawn -= u128::from(listed - ran);
        Ok(match tally.unfinished {
            // Every exchange was listed, so the last one's time is an order statistic.
            0 => time * order_statistic(rng, ran, listed),
            _ => time,
        })
    }
}
