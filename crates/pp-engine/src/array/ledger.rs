//! The counts of an array whose protocol ends in silence, kept up to date change by change.

use std::collections::BTreeMap;
use std::sync::Arc;

use pp_core::Protocol;
use pp_core::adversary::{Nodes, Slot};

use super::{pack, unpack};
use crate::Until;
use crate::effect::Effect;
use crate::until::Watch;

/// Words of up to so many bits are counted in a list. Those of every rules file are.
const LISTED_BITS: u32 = 12;

/// An exchange that moved a node, as the [words](pack) of its pair before and after.
#[derive(Clone, Copy)]
pub(super) struct Move {
    pub from: [u128; 2],
    pub to: [u128; 2],
}

pub(super) struct Ledger<P: Protocol> {
    protocol: Arc<P>,
    /// The nodes with each word. It is empty if the words are too wide, and `mapped` has them.
    pub listed: Vec<u64>,
    mapped: BTreeMap<u128, u64>,
    pub watch: Option<Watch>,
    /// The last exchange that changed a count.
    pub last_change: u64,
    /// The last that changed the honest outputs' counts, unless a checkpoint did not say.
    pub settled: Option<u64>,
    pub reached: bool,
}

/// The tally to which the nodes with this word add.
#[inline]
pub(super) fn tally(watch: &mut Watch, word: u128) -> usize {
    watch.tally(word, || (word & 1 == 0).then_some(word >> 1))
}

impl<P: Protocol> Ledger<P> {
    pub fn new(protocol: Arc<P>, kinds: impl IntoIterator<Item = (Slot<P::State>, u64)>) -> Self {
        let bits = protocol.state_bits() + 1;
        let mut ledger = Self {
            protocol,
            listed: vec![0; if bits <= LISTED_BITS { 1 << bits } else { 0 }],
            mapped: BTreeMap::new(),
            watch: None,
            last_change: 0,
            settled: Some(0),
            reached: false,
        };
        for (slot, count) in kinds {
            ledger.add(pack(&*ledger.protocol, &slot), count as i64);
        }
        ledger
    }

    /// Begins to follow a condition, which may hold already.
    pub fn follow(&mut self, until: Option<Until>) {
        let honest = self.words().filter(|(word, _)| word & 1 == 0);
        let states = honest.map(|(word, count)| (word >> 1, count));
        self.watch = until.map(|until| Watch::new(until, states));
        self.reached = self.watch.as_ref().is_some_and(Watch::holds);
    }

    #[inline]
    fn add(&mut self, word: u128, nodes: i64) {
        if self.listed.is_empty() {
            let count = self.mapped.entry(word).or_default();
            *count = count.wrapping_add_signed(nodes);
            if *count == 0 {
                self.mapped.remove(&word);
            }
        } else {
            self.listed[word as usize] = self.listed[word as usize].wrapping_add_signed(nodes);
        }
    }

    fn words(&self) -> impl Iterator<Item = (u128, u64)> {
        let listed = self.listed.iter().enumerate().filter(|(_, count)| **count > 0);
        let mapped = self.mapped.iter().map(|(word, count)| (*word, *count));
        listed.map(|(word, count)| (word as u128, *count)).chain(mapped)
    }

    /// Each kind of node that is present, with its count, in the order of their words.
    pub fn kinds(&self) -> Vec<(Slot<P::State>, u64)> {
        self.words().map(|(word, count)| (unpack(&*self.protocol, word), count)).collect()
    }

    #[inline]
    pub fn effect(&self, Move { from, to }: Move) -> Effect {
        Effect::of(from, to, |word| {
            let slot = unpack(&*self.protocol, word);
            (!slot.faulty).then(|| self.protocol.read(&slot.state).decision)
        })
    }

    /// Notes the time of an effect. Threads report out of order, so the latest is kept.
    #[inline]
    pub fn mark(&mut self, done: u64, effect: Effect) {
        if effect >= Effect::Counts {
            self.last_change = self.last_change.max(done);
        }
        if effect == Effect::Outputs {
            self.settled = self.settled.max(Some(done));
        }
    }

    /// Follows the exchange that made `done` in all. Returns whether it reached the condition.
    #[inline]
    pub fn record(&mut self, done: u64, moved: Move) -> bool {
        self.mark(done, self.effect(moved));
        moved.to.into_iter().for_each(|word| self.add(word, 1));
        moved.from.into_iter().for_each(|word| self.add(word, -1));
        if let Some(watch) = &mut self.watch {
            let [from, to] = [moved.from, moved.to].map(|pair| pair.map(|it| tally(watch, it)));
            self.reached = watch.shift(from, to);
        }
        self.reached
    }

    /// Lends the nodes to the adversary after `done` exchanges, and follows what it does to them.
    pub fn lend<T>(
        &mut self,
        nodes: &mut dyn Nodes<P::State>,
        done: u64,
        act: impl FnOnce(&mut dyn Nodes<P::State>) -> T,
    ) -> T {
        let result = act(&mut Lent { nodes, ledger: self, done });
        // The adversary's move is one event, so only its outcome is tested.
        self.reached = self.watch.as_ref().is_some_and(Watch::holds);
        result
    }
}

struct Lent<'a, P: Protocol> {
    nodes: &'a mut dyn Nodes<P::State>,
    ledger: &'a mut Ledger<P>,
    done: u64,
}

impl<P: Protocol> Nodes<P::State> for Lent<'_, P> {
    fn count(&self) -> u32 {
        self.nodes.count()
    }

    fn get(&self, node: u32) -> Slot<P::State> {
        self.nodes.get(node)
    }

    fn set(&mut self, node: u32, slot: Slot<P::State>) {
        let [old, new] = [self.get(node), slot].map(|slot| pack(&*self.ledger.protocol, &slot));
        // One node's change, as an exchange in which the partner stays as it is.
        self.ledger.record(self.done, Move { from: [old, new], to: [new, new] });
        self.nodes.set(node, slot);
    }
}
