//! The leaps that are open, one inside another, and the step that comes next.
//!
//! The recursion is kept as data, so that a trial can pause and be saved after any step. The
//! constants here only trade one cost for another, but they are part of the random stream.

use pp_core::lull::Leapable;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};

use super::admission::{Admission, Demands, LOOKS};
use super::entry::FINISHED;
use super::ladder::Ladder;
use super::leaf::Leaf;
use super::settle::{Ledger, settle, strata};
use super::shards::Crew;
use super::sort::sort;
use super::store::{Store, Tally};
use super::{Breach, Flaw};
use crate::array::exchange::Rules;

/// A leap this short is always a leaf.
pub const LEAF_LEVEL: usize = Ladder::level(2);
/// Before a leap of this level, counting nodes take on a new piece of their lulls. They then stay
/// calm in it, and never reach the end of a piece in a leaf, which would cost twenty times as much.
const RENEWING_LEVEL: usize = Ladder::level(12);
/// A longer leap is a leaf too if a node that is due lists at most this many exchanges on average.
const LONG_LEAF_LISTED: f64 = 16.0;
/// The admission is looked at again when barred nodes have had this many ticks for each node.
const PATIENCE: f64 = 1.0;

/// One open leap.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Frame {
    pub level: usize,
    /// How long its hot nodes have run.
    pub elapsed: f64,
    /// Its calm nodes with those of all leaps around it, and their debts since it began.
    pub ledger: Ledger,
    pub is_leaf: bool,
    /// Whether it is a leaf, and every node that the trial waits for is hot.
    pub may_end: bool,
}

/// All that a checkpoint must hold of a stack, besides its nodes and shards.
#[derive(Clone, Serialize, Deserialize)]
pub struct Books {
    pub rng: Xoshiro256PlusPlus,
    /// The outermost first.
    pub frames: Vec<Frame>,
    /// The exchanges that have been drawn. With no leap open, that is all so far.
    pub drawn: u128,
    /// The nodes by kind that the admission was made for.
    pub admitted_for: Vec<u64>,
    /// The ticks of barred nodes since the admission was last looked at.
    pub barred_ticks: f64,
    /// Whether all leaps are to be closed now. A leap may end at any time that depends only on its
    /// hot nodes, since the exchanges among its calm ones are independent of those.
    pub is_unwinding: bool,
}

pub struct Stack<P: Leapable> {
    pub rules: Rules<P>,
    pub store: Store<P>,
    pub crew: Crew<P::State>,
    pub tally: Tally,
    pub admission: Admission,
    pub demands: Demands,
    pub leaf: Leaf,
    pub books: Books,
}

impl<P: Leapable> Stack<P> {
    /// Chooses the kinds that may be calm in the next outermost leap.
    pub fn admit(&mut self) {
        self.books.admitted_for.clone_from(&self.tally.kinds);
        self.admission = Admission::new(&self.store.design, &self.tally.kinds);
        self.demands.forget();
        (self.books.barred_ticks, self.books.is_unwinding) = (0.0, false);
    }

    fn hot(&self) -> u64 {
        let calm = self.books.frames.last().map_or(0, |frame| frame.ledger.calm.iter().sum());
        u64::from(self.store.n()) - calm
    }

    /// Takes the next step of the innermost leap. Returns about how many nodes it touched.
    pub fn step(&mut self) -> Result<u64, Breach> {
        let (hot, depth) = (self.hot(), self.books.frames.len());
        let Frame { level, elapsed, is_leaf, may_end, .. } = self.books.frames[depth - 1];
        let length = self.store.design.ladder[level].time;
        if elapsed >= length || self.books.is_unwinding || self.tally.unfinished == 0 {
            return self.close();
        }
        if is_leaf {
            let (time, listed) = self.run_slice(length - elapsed, may_end)?;
            self.books.frames[depth - 1].elapsed += time;
            self.review_admission(time);
            return Ok(hot + 8 * listed);
        }
        // Quarters need the fewest passes. Halves settle a node least often, which counts for more
        // where each node is a draw of its own.
        let is_dear = self.store.design.ladder[level - 1].chunk == 1;
        let skipped = if is_dear { 0 } else { (level - 1 - LEAF_LEVEL) % 2 };
        self.open(level - 1 - skipped);
        Ok(hot)
    }

    /// Begins a leap of the nodes that are hot now.
    pub fn open(&mut self, level: usize) {
        let (nodes, design, admission) = (self.hot(), &*self.store.design, &self.admission);
        let rung = design.ladder[level];
        let margin = if design.has(Flaw::NoMargin) { 2 + rung.time as u64 } else { rung.margin };
        if level == RENEWING_LEVEL && admission.lens.is_some() {
            self.crew.pass(design, nodes, &mut [], |index, shard, _, _| {
                let first = (index as u32) << design.shard_bits;
                (0..shard.hot() as u32).for_each(|it| self.store.renew(first + it, margin));
            });
        }
        self.crew.pass(design, nodes, self.store.entries.plain(), |_, shard, entries, worker| {
            let ends = sort(&mut entries[..shard.hot()], admission, margin, &mut worker.spare);
            shard.ends.push(ends);
        });
        let mut ledger = Ledger::default();
        ledger.calm = self.books.frames.last().map_or([0; _], |outer| outer.ledger.calm);
        for (stratum, range) in self.crew.shards.iter().flat_map(strata) {
            ledger.calm[stratum % LOOKS] += range.len() as u64;
        }
        let hot = u64::from(self.store.n()) - ledger.calm.iter().sum::<u64>();
        let mut frame = Frame { level, elapsed: 0.0, ledger, is_leaf: false, may_end: false };
        if hot == 0 {
            frame.elapsed = rung.time;
        } else if level <= LEAF_LEVEL || self.long_leaf_pays(rung.time, hot) {
            self.leaf.hot.index(&self.crew.shards, self.store.design.shard_bits);
            frame.is_leaf = true;
            frame.may_end = self.tally.unfinished <= hot && self.all_unfinished_are_hot();
        }
        self.books.frames.push(frame);
    }

    /// It does if the hot nodes are so few and so free that nearly all can run alone.
    fn long_leaf_pays(&mut self, time: f64, hot: u64) -> bool {
        let hot_share = (hot - 1) as f64 / f64::from(self.store.n() - 1);
        if time * hot_share * time > LONG_LEAF_LISTED || self.tally.unfinished <= hot {
            return false;
        }
        self.demands.update(&self.store.design, &self.admission, &self.tally.kinds);
        self.demands.calm_are_immune && self.admission.cost(&self.tally.kinds) == 0
    }

    fn all_unfinished_are_hot(&mut self) -> bool {
        let shards = self.store.entries.plain().chunks(1 << self.store.design.shard_bits);
        let hot = shards.zip(&self.crew.shards).map(|(entries, shard)| &entries[..shard.hot()]);
        let unfinished = |entries: &[u64]| entries.iter().filter(|it| **it & FINISHED == 0).count();
        hot.map(unfinished).sum::<usize>() as u64 == self.tally.unfinished
    }

    /// Unwinds the stack once the nodes have changed so much that another admission pays.
    fn review_admission(&mut self, time: f64) {
        let cost = self.admission.cost(&self.tally.kinds);
        self.books.barred_ticks += time * cost as f64;
        if self.books.barred_ticks > PATIENCE * f64::from(self.store.n()) {
            self.books.barred_ticks = 0.0;
            let best = Admission::new(&self.store.design, &self.tally.kinds);
            self.books.is_unwinding = 3 * best.cost(&self.tally.kinds) < 2 * cost;
        }
    }

    /// Settles the innermost leap for the time that has passed, and returns its number of calm nodes.
    fn close(&mut self) -> Result<u64, Breach> {
        let Some(Frame { level, elapsed, mut ledger, .. }) = self.books.frames.pop() else {
            return Ok(0);
        };
        let (design, rng) = (&*self.store.design, &mut self.books.rng);
        let (rate, mut nodes) = (elapsed / f64::from(self.store.n() - 1), 0);
        // One thread splits the ticks among the shards, and all threads then deal them.
        for shard in &mut self.crew.shards {
            for (stratum, range) in strata(shard) {
                let (owed, exchanges) = ledger.take(rng, stratum % LOOKS, range.len() as u64, rate);
                shard.owed[stratum] = owed;
                self.books.drawn += u128::from(exchanges);
                nodes += range.len() as u64;
            }
        }
        let dealing = (rate, design.ladder[level].chunk);
        let entries = self.store.entries.plain();
        let workers = self.crew.pass(design, nodes, entries, |_, shard, entries, worker| {
            settle(design, shard, entries, dealing, worker);
            shard.ends.pop();
        });
        for worker in workers {
            worker.breach.map_or(Ok(()), Err)?;
            self.books.drawn += u128::from(std::mem::take(&mut worker.exchanges));
        }
        if let Some(outer) = self.books.frames.last_mut() {
            outer.elapsed += elapsed;
            outer.ledger.absorb(&mut ledger.debts);
        }
        Ok(nodes)
    }
}
