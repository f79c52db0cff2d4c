//! A slice of a leaf within one shard: each hot node's exchanges with calm nodes.
//!
//! Those are a Poisson process of the node's own, so their number is one draw. If they and its
//! exchanges with hot nodes all fit in its lull, it is [idle](super::idle). If not, but it meets no hot node
//! and changes no calm one, nothing else depends on when they happen, and it runs them *alone*.
//! Otherwise they are *listed*, to run in order.

use std::sync::atomic::AtomicU8;
use std::sync::atomic::Ordering::Relaxed;

use pp_core::adversary::Slot;
use pp_core::lull::Leapable;
use rand::Rng;

use super::Breach;
use super::admission::{Admission, Demands, LOOKS};
use super::entry::{self, COUNT_UNITS, COUNTING_SHIFT, PLAIN_SHIFT};
use super::hot::HotNodes;
use super::idle::Due;
use super::settle::split;
use super::shards::{Shard, Worker};
use super::store::Store;
use crate::array::exchange::Rules;
use crate::memory::prefetch;

/// How many nodes have their memory requested together.
const BATCH: usize = 32;

/// A node whose lull ends in an exchange with a calm partner.
pub struct Meeting<S> {
    position: u32,
    slot: S,
    partner: u32,
    /// The node's exchanges after that one.
    later: u32,
}

pub struct Slice<'a, P: Leapable> {
    pub rules: &'a Rules<P>,
    pub store: &'a Store<P>,
    pub admission: &'a Admission,
    pub demands: &'a Demands,
    pub hot: &'a HotNodes,
    /// By rank: each hot node's exchanges with hot nodes.
    pub degrees: &'a [AtomicU8],
    pub calm: [u64; LOOKS],
    /// The mean exchanges of a pair.
    pub rate: f64,
    pub bucket_bits: u32,
    /// Whether the trial may end in this slice, so that every exchange must be listed.
    pub may_end: bool,
}

impl<P: Leapable> Slice<'_, P> {
    pub fn run(&self, index: usize, shard: &mut Shard, worker: &mut Worker<P::State>) {
        let (count, store) = (shard.hot(), self.store);
        if count == 0 {
            return;
        }
        let first = (index as u32) << store.design.shard_bits;
        let degrees = &self.degrees[self.hot.first_rank(index)..][..count];
        let rng = &mut shard.rng;
        worker.listed[1].reach(self.bucket_bits);
        let mut due = std::mem::take(&mut worker.due);
        let found = self.tick_the_idle(first, degrees, &mut due, rng, worker);
        let request = |batch: Option<&&[Due]>| {
            for position in batch.into_iter().copied().flatten().map(|it| first + it.offset) {
                store.cells.prefetch(store.node(position, store.entry(position)));
            }
        };
        let mut batches = due[..found].chunks(BATCH).peekable();
        request(batches.peek());
        while let Some(batch) = batches.next() {
            request(batches.peek());
            for &Due { offset, ticks } in batch {
                let is_entangled = degrees[offset as usize].load(Relaxed) > 0;
                self.attend(first + offset, ticks, is_entangled, rng, worker);
            }
            self.hold_meetings(rng, worker);
        }
        degrees.iter().for_each(|degree| degree.store(0, Relaxed));
        worker.due = due;
    }

    /// Whether a node must know each of its calm partners, and not only how many there were.
    #[inline(always)]
    fn looks_up(&self, entry: u64) -> bool {
        self.demands.looks_up.contains(entry::kind(entry))
    }

    /// Whether a node can have `ticks` exchanges with calm nodes without looking any of them up.
    #[inline(always)]
    fn has_room(&self, entry: u64, ticks: u64) -> bool {
        !self.looks_up(entry) && ticks <= self.store.left(entry).into()
    }

    #[inline(always)]
    fn attend(
        &self,
        position: u32,
        ticks: u32,
        is_entangled: bool,
        rng: &mut impl Rng,
        worker: &mut Worker<P::State>,
    ) {
        let (store, entry) = (self.store, self.store.entry(position));
        // Which way it goes must not depend on anything that is drawn here and then thrown away.
        if !self.may_end && !is_entangled && !self.looks_up(entry) {
            let left = store.left(entry);
            if self.run_alone(position, entry, [left, ticks - left - 1], rng, worker) {
                return;
            }
        }
        for _ in 0..ticks {
            let pair = [position, self.hot.draw_calm(rng, store.n())];
            worker.listed[1].push(rng, pair);
        }
    }

    /// Runs the rest of a node's lull, the exchange that ends it and the `later` ones, unless their
    /// order among the other nodes' exchanges matters.
    #[inline(always)]
    fn run_alone(
        &self,
        position: u32,
        entry: u64,
        [left, later]: [u32; 2],
        rng: &mut impl Rng,
        worker: &mut Worker<P::State>,
    ) -> bool {
        let (store, protocol) = (self.store, &*self.store.protocol);
        if store.design.kinds.shifts[entry::kind(entry)] != PLAIN_SHIFT {
            // What follows its lull depends on counts that are yet to be drawn.
            return false;
        }
        let slot = store.load(position, entry % (1 << PLAIN_SHIFT));
        let (mut ticked, coins) = (slot, &mut self.rules.key.coins(0));
        protocol.tick(&mut ticked.state, coins);
        if !coins.were_drawn() && !store.is_forger(&slot) && protocol.acts_by_class(&ticked.state) {
            let new = store.fresh_entry(entry::number(entry), &ticked);
            if self.has_room(new, later.into()) {
                self.owe(entry, left, rng, worker);
                store.set_cell(position, entry, &ticked);
                worker.tally.replace(entry, new);
                // The exchange that began the lull is owed and counted, but has had its tick.
                let tick = 1 << store.design.kinds.shifts[entry::kind(new)];
                store.set_entry(position, self.owe(new, later + 1, rng, worker).wrapping_add(tick));
                return true;
            }
        }
        if self.demands.calm_are_immune {
            self.owe(entry, left, rng, worker);
            let partner = self.hot.draw_calm(rng, store.n());
            prefetch(&store.entries, partner as usize);
            worker.meetings.push(Meeting { position, slot, partner, later });
        }
        self.demands.calm_are_immune
    }

    /// Runs the meetings, whose partners only tick, and what follows each.
    #[inline(always)]
    fn hold_meetings(&self, rng: &mut impl Rng, worker: &mut Worker<P::State>) {
        let (store, mut meetings) = (self.store, std::mem::take(&mut worker.meetings));
        for Meeting { partner, .. } in &meetings {
            store.cells.prefetch(store.node(*partner, store.entry(*partner)));
        }
        for Meeting { position, mut slot, mut partner, mut later } in meetings.drain(..) {
            loop {
                let mut entry = self.meet(position, slot, partner, rng, worker);
                let free = if self.looks_up(entry) { 0 } else { later.min(store.left(entry)) };
                entry = self.owe(entry, free, rng, worker);
                store.set_entry(position, entry);
                if free == later {
                    break;
                }
                later -= free + 1;
                (slot, partner) = (store.load(position, entry), self.hot.draw_calm(rng, store.n()));
            }
        }
        worker.meetings = meetings;
    }

    /// An exchange in full with a calm node that is immune. Returns the hot node's new entry.
    #[inline(always)]
    fn meet(
        &self,
        position: u32,
        slot: Slot<P::State>,
        partner: u32,
        rng: &mut impl Rng,
        worker: &mut Worker<P::State>,
    ) -> u64 {
        let store = self.store;
        // Other threads may tick the same partner, and read only what a tick leaves alone.
        let met = store.entries[partner as usize].fetch_sub(1 << PLAIN_SHIFT, Relaxed);
        if met >> PLAIN_SHIFT == 0 {
            worker.breach = Some(Breach::Overrun);
        }
        let occasion = rng.next_u64();
        let (side, mut pair, mut slots) =
            (occasion as usize % 2, [partner; 2], [store.stale(partner, met); 2]);
        (pair[side], slots[side]) = (position, slot);
        self.rules.exchange(occasion >> 1, pair, &mut slots);
        store.put(position, store.entry(position), &slots[side], &mut worker.tally)
    }

    /// An entry after `ticks` exchanges with calm nodes, to whom as many ticks are now owed.
    #[inline(always)]
    fn owe(
        &self,
        entry: u64,
        ticks: u32,
        rng: &mut impl Rng,
        worker: &mut Worker<P::State>,
    ) -> u64 {
        let stratum = usize::from(self.admission.strata[entry::kind(entry)]);
        if stratum < LOOKS {
            worker.unfiled[stratum] += u64::from(ticks);
            return entry.wrapping_sub(u64::from(ticks) << PLAIN_SHIFT);
        }
        let met = split(rng, ticks.into(), self.calm);
        self.file_samples(stratum - LOOKS, met, worker);
        let counted = met[1] * COUNT_UNITS[0] + met[2] * COUNT_UNITS[1];
        entry.wrapping_add(counted).wrapping_sub(u64::from(ticks) << COUNTING_SHIFT)
    }
}
