//! The nodes. Each has a *cell*, which stays in place and holds its state at the start of its lull,
//! and an [entry](super::entry), which moves within its shard and holds what has happened since.
//!
//! A *position* is an entry's place. While the entries are in order, it is the node's number.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use pp_core::Protocol;
use pp_core::adversary::{Conduct, Nodes, Slot};

use super::Design;
use super::entry::{self, FINISHED, NUMBER_BITS};
use crate::EngineError;
use crate::array::cells::{Cells, WidthCheck};
use crate::array::{pack, unpack};
use crate::memory::Array;

pub struct Store<P: Protocol> {
    pub protocol: Arc<P>,
    pub design: Arc<Design>,
    pub entries: Array<AtomicU64>,
    pub cells: Cells,
    pub width: WidthCheck,
}

/// The nodes by kind, and those that the trial waits for. A worker's holds differences, which wrap.
#[derive(Clone, Debug, Default)]
pub struct Tally {
    pub kinds: Vec<u64>,
    pub unfinished: u64,
}

impl Tally {
    pub fn new(design: &Design) -> Self {
        Self { kinds: vec![0; design.kinds.len()], unfinished: 0 }
    }

    #[inline(always)]
    pub fn add(&mut self, entry: u64, nodes: u64) {
        let count = &mut self.kinds[entry::kind(entry)];
        *count = count.wrapping_add(nodes);
        self.unfinished =
            self.unfinished.wrapping_add(if entry & FINISHED == 0 { nodes } else { 0 });
    }

    #[inline(always)]
    pub fn replace(&mut self, old: u64, new: u64) {
        self.add(old, 1u64.wrapping_neg());
        self.add(new, 1);
    }

    /// Takes over a worker's differences.
    pub fn absorb(&mut self, other: &mut Self) {
        let own = self.kinds.iter_mut().chain([&mut self.unfinished]);
        for (count, change) in own.zip(other.kinds.iter_mut().chain([&mut other.unfinished])) {
            *count = count.wrapping_add(std::mem::take(change));
        }
    }
}

impl<P: Protocol> Store<P> {
    pub fn new(protocol: Arc<P>, design: Arc<Design>, n: u32) -> Result<Self, EngineError> {
        let cells = Cells::zeroed(n, protocol.state_bits() + 1)?;
        let (entries, width) = (Array::zeroed(n as usize)?, WidthCheck::new(protocol.state_bits()));
        Ok(Self { protocol, design, entries, cells, width })
    }

    #[inline(always)]
    pub fn n(&self) -> u32 {
        self.entries.len() as u32
    }

    #[inline(always)]
    pub fn entry(&self, position: u32) -> u64 {
        self.entries[position as usize].load(Relaxed)
    }

    #[inline(always)]
    pub fn set_entry(&self, position: u32, entry: u64) {
        self.entries[position as usize].store(entry, Relaxed);
    }

    /// The exchanges left in an entry's lull.
    #[inline(always)]
    pub fn left(&self, entry: u64) -> u32 {
        (entry >> self.design.kinds.shifts[entry::kind(entry)]) as u32
    }

    #[inline(always)]
    pub fn node(&self, position: u32, entry: u64) -> u32 {
        position >> self.design.shard_bits << self.design.shard_bits | entry::number(entry)
    }

    /// Whether a node only shows forged states, so that its own never changes.
    #[inline(always)]
    pub fn is_forger(&self, slot: &Slot<P::State>) -> bool {
        slot.faulty && self.design.kinds.conduct == Conduct::Forged
    }

    /// A node as it was at the start of its lull, which is all that a partner can tell.
    #[inline(always)]
    pub fn stale(&self, position: u32, entry: u64) -> Slot<P::State> {
        unpack(&*self.protocol, self.cells.get(self.node(position, entry)))
    }

    /// A node with the exchanges that its entry has had.
    #[inline(always)]
    pub fn load(&self, position: u32, entry: u64) -> Slot<P::State> {
        let mut slot = self.stale(position, entry);
        self.catch_up(&mut slot, entry);
        slot
    }

    #[inline(always)]
    pub fn catch_up(&self, slot: &mut Slot<P::State>, entry: u64) {
        if !self.is_forger(slot) {
            let shift = self.design.kinds.shifts[entry::kind(entry)];
            let start = entry::piece(self.protocol.lull(&slot.state).exchanges, shift);
            let ticks = start.saturating_sub((entry >> shift) as u32);
            self.protocol.catch_up(&mut slot.state, ticks, entry::counts(entry, shift));
        }
    }

    /// The entry of a node at the start of its lull.
    #[inline(always)]
    pub fn fresh_entry(&self, number: u32, slot: &Slot<P::State>) -> u64 {
        let kinds = &self.design.kinds;
        let (kind, exchanges) = if self.is_forger(slot) {
            (kinds.forging(0), u32::MAX)
        } else {
            let lull = self.protocol.lull(&slot.state);
            let forges = slot.faulty && kinds.conduct != Conduct::Honest;
            (if forges { kinds.forging(lull.class) } else { lull.class.into() }, lull.exchanges)
        };
        let is_finished = slot.faulty || self.protocol.read(&slot.state).finished;
        let shift = kinds.shifts[kind % entry::KINDS];
        u64::from(entry::piece(exchanges, shift)) << shift
            | if is_finished { FINISHED } else { 0 }
            | (kind as u64) << NUMBER_BITS
            | u64::from(number)
    }

    #[inline(always)]
    pub fn set_cell(&self, position: u32, entry: u64, slot: &Slot<P::State>) {
        if self.width.admits(self.protocol.pack(&slot.state)) {
            self.cells.set(self.node(position, entry), pack(&*self.protocol, slot));
        }
    }

    /// Gives the node that had the entry `old` a new state, and returns its new entry.
    #[inline(always)]
    pub fn put(&self, position: u32, old: u64, slot: &Slot<P::State>, tally: &mut Tally) -> u64 {
        let new = self.fresh_entry(entry::number(old), slot);
        self.set_cell(position, old, slot);
        self.set_entry(position, new);
        tally.replace(old, new);
        new
    }

    /// Starts a counting node, which must be up to date, on a new piece of its lull if fewer than
    /// `wanted` exchanges are left of this one.
    #[inline]
    pub fn renew(&self, position: u32, wanted: u64) {
        let old = self.entry(position);
        let counts = self.design.kinds.shifts[entry::kind(old)] == entry::COUNTING_SHIFT;
        if counts && u64::from(self.left(old)) < wanted {
            let slot = self.load(position, old);
            let new = self.fresh_entry(entry::number(old), &slot);
            if entry::kind(new) == entry::kind(old) && self.left(new) > self.left(old) {
                self.set_cell(position, old, &slot);
                self.set_entry(position, new);
            }
        }
    }

    /// Puts new nodes in one state, in order. Threads may fill disjoint ranges.
    pub fn fill(&self, nodes: Range<u32>, slot: &Slot<P::State>) {
        let (word, entry) = (pack(&*self.protocol, slot), self.fresh_entry(0, slot));
        for node in nodes {
            self.cells.set(node, word);
            self.set_entry(node, entry | u64::from(node % (1 << self.design.shard_bits)));
        }
    }
}

/// The nodes by position, for the adversary and for surveys.
pub struct View<'a, P: Protocol> {
    pub store: &'a Store<P>,
    /// `None` for a view that only reads.
    pub tally: Option<&'a mut Tally>,
}

impl<P: Protocol> Nodes<P::State> for View<'_, P> {
    fn count(&self) -> u32 {
        self.store.n()
    }

    fn get(&self, node: u32) -> Slot<P::State> {
        self.store.load(node, self.store.entry(node))
    }

    fn set(&mut self, node: u32, slot: Slot<P::State>) {
        if let Some(tally) = &mut self.tally {
            self.store.put(node, self.store.entry(node), &slot, tally);
        }
    }
}
