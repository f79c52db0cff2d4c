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

/// In a slice, a hot node meets at most this many hot nodes on average.
const ENTANGLEMENT: f64 = 0.5;
/// A slice is expected to list at most one exchange for so many nodes, or else this many in all.
const NODES_PER_LISTED: f64 = 20.0;
const FEW_LISTED: f64 = 100_000.0;

/// What a leaf keeps between its slices.
pub struct Leaf {
    pub hot: HotNodes,
    /// All zero between slices. Only as many as there are hot nodes are ever touched.
    degrees: Array<AtomicU8>,
    pub list: List,
    /// Room for the exchanges that run outside any leap.
    pub singles: Vec<Pair>,
}

impl Leaf {
    pub fn new(n: u32) -> Result<Self, EngineError> {
        let degrees = Array::zeroed(n as usize)?;
        Ok(Self { hot: HotNodes::default(), degrees, list: List::default(), singles: Vec::new() })
    }
}

/// Notes an exchange of a hot node with another. Their mean number is at most
/// [`ENTANGLEMENT`], so more than 255 have a chance below 2⁻¹⁹⁰⁰.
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
    /// The length of the next slice, and about how many exchanges it will list.
    fn plan_slice(&self, mut time: f64, may_end: bool) -> (f64, f64) {
        let (hot, n) = (f64::from(self.leaf.hot.count()), f64::from(self.store.n()));
        let hot_share = (hot - 1.0) / (n - 1.0);
        let kinds = (0..).zip(&self.tally.kinds);
        let looking = kinds.filter(|(kind, _)| self.demands.looks_up.contains(*kind));
        let looking =
            if may_end { hot } else { hot.min(looking.map(|(_, it)| it).sum::<u64>() as f64) };
        // Of the other hot nodes, about one in ten is listed too.
        let with_calm = (looking + 0.1 * (hot - looking)) * (1.0 - hot_share);
        let listed = with_calm + hot * hot_share / 2.0;
        while time * hot_share > ENTANGLEMENT
            || time * listed > FEW_LISTED.max(n / NODES_PER_LISTED)
        {
            // Powers of two add up without rounding.
            time = libm::scalbn(1.0, libm::ilogb(time.next_down()));
        }
        (time, time * listed)
    }

    /// Runs the innermost leap's hot nodes for some of the time that it has `left`. Returns the
    /// time that passed, and how many exchanges were listed.
    pub(super) fn run_slice(&mut self, left: f64, may_end: bool) -> Result<(f64, u64), Breach> {
        self.demands.update(&self.store.design, &self.admission, &self.tally.kinds);
        let (time, expected) = self.plan_slice(left, may_end);
        let Self { rules, store, crew, tally, admission, demands, leaf, books, .. } = self;
        let (Leaf { hot, degrees, list, .. }, design) = (leaf, &*store.design);
        let (rng, depth) = (&mut books.rng, books.frames.len());
        let ledger = &mut books.frames[depth - 1].ledger;
        let (count, rate) = (hot.count(), time / f64::from(store.n() - 1));
        let bucket_bits = list::bucket_bits(design, expected);

        for worker in crew.pass(design, count.into(), &mut [], |index, shard, _, worker| {
            worker.listed[0].reach(bucket_bits);
            draw_hot_pairs((hot, degrees), (index, shard), rate, worker);
        }) {
            worker.chosen.drain(..).for_each(|rank| entangle(&degrees[rank as usize]));
        }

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

        if listed == 0 {
            return Ok((time, 0));
        }
        let ordered = Ordered { rules, store, hot: Some(hot), may_end };
        let ran = list.run(&ordered, crew, (rng.next_u64(), bucket_bits), tally)?;
        books.drawn -= u128::from(listed - ran);
        Ok(match tally.unfinished {
            // Every exchange was listed, so the last one's time is an order statistic.
            0 => (time * order_statistic(rng, ran, listed), listed),
            _ => (time, listed),
        })
    }
}
