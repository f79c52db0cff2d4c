//! Packed nodes, and the `serial` engine.
//!
//! A node's *cell* holds its packed state. If the protocol has lulls, that is the state at the
//! start of its lull, and its hot word holds what has happened since.

use std::ops::Range;
use std::sync::Arc;

use pp_core::Protocol;
use pp_core::adversary::{Conduct, Nodes, Slot};
use pp_core::lull::Lull;

use super::cells::{Cells, WidthCheck, word_bytes};
use super::kernel::{HotWords, LOOKAHEAD, PREFETCH_ABOVE};
use super::lull_table::{LullTable, field_bits, forger};
use super::{Population, Progress, Rules, pack, unpack};
use crate::experiment::too_wide;
use crate::in_bounds::Surveyed;
use crate::schedule::{Pair, Schedule};
use crate::{EngineError, Experiment};

pub(super) struct Packed<P: Protocol> {
    protocol: Arc<P>,
    n: u32,
    conduct: Conduct,
    cells: Cells,
    lulls: Option<(HotWords, Arc<LullTable>)>,
    width: WidthCheck,
}

pub(super) fn bytes_per_node<P: Protocol>(protocol: &P) -> u64 {
    // A hot word is four fields, and a cell has one more bit to mark a faulty node.
    let hot_bytes = field_bits(protocol).map_or(0, |field| field / 2);
    word_bytes(protocol.state_bits() + 1) as u64 + u64::from(hot_bytes)
}

/// What a run of pairs did.
#[derive(Clone, Copy, Default)]
pub(super) struct Applied {
    /// How many of them ran before the witness had finished, if it did.
    pub stopped_after: Option<usize>,
}

impl<P: Protocol> Packed<P> {
    pub fn new(experiment: &Experiment<P>, conduct: Conduct) -> Result<Self, EngineError> {
        let (protocol, n) = (Arc::clone(&experiment.protocol), experiment.n);
        let lulls = match field_bits(&*protocol) {
            Some(field) => {
                let table = experiment.table.get_or_init(|| Arc::new(LullTable::new(&*protocol)));
                Some((HotWords::zeroed(n, field)?, Arc::clone(table)))
            }
            None => None,
        };
        let cells = Cells::zeroed(n, protocol.state_bits() + 1)?;
        let width = WidthCheck::new(protocol.state_bits());
        Ok(Self { protocol, n, conduct, cells, lulls, width })
    }

    /// Lets the compiler drop the lulls' code for a protocol that has none.
    #[inline(always)]
    fn lulls(&self) -> Option<&(HotWords, Arc<LullTable>)> {
        self.lulls.as_ref().filter(|_| P::LULL_CLASSES > 0)
    }

    /// Whether a node only shows forged states, so that its own never changes.
    #[inline(always)]
    fn is_forger(&self, slot: &Slot<P::State>) -> bool {
        slot.faulty && self.conduct == Conduct::Forged
    }

    #[inline(always)]
    fn starting_word(&self, table: &LullTable, slot: &Slot<P::State>) -> u32 {
        if !slot.faulty || self.conduct == Conduct::Honest {
            table.start::<P>(self.protocol.lull(&slot.state))
        } else if self.is_forger(slot) {
            forger::<P>()
        } else {
            // It runs the protocol but may show anything, so no class describes it. An empty lull
            // carries at once, and each of its exchanges runs in full.
            table.start::<P>(Lull::new(0, 0))
        }
    }

    #[inline(always)]
    fn load(&self, node: u32) -> Slot<P::State> {
        let mut slot = unpack(&*self.protocol, self.cells.get(node));
        if let Some((hot, table)) = self.lulls().filter(|_| !self.is_forger(&slot)) {
            // The starting word follows from the cell, so it need not be stored.
            let (ticks, seen) = table.elapsed::<P>(self.starting_word(table, &slot), hot.get(node));
            self.protocol.catch_up(&mut slot.state, ticks, seen);
        }
        slot
    }

    #[inline(always)]
    fn store(&self, node: u32, slot: &Slot<P::State>) {
        if !self.width.admits(self.protocol.pack(&slot.state)) {
            return;
        }
        self.cells.set(node, pack(&*self.protocol, slot));
        if let Some((hot, table)) = self.lulls() {
            hot.set(node, self.starting_word(table, slot));
        }
    }

    /// Runs an exchange that stopped the inner loop only because a counting node's short timer is
    /// at the end of a piece of its lull. That is most of them, and it opens one node in place of two.
    #[inline(always)]
    fn renew(&self, pair: Pair) -> Option<()> {
        let (hot, table) = self.lulls()?;
        let words = pair.map(|node| hot.get(node));
        let (side, counted, other) = table.lone_overflow::<P>(words)?;
        let mut slot = unpack(&*self.protocol, self.cells.get(pair[side]));
        let lull = self.protocol.lull(&slot.state);
        let (ticks, seen) = table.elapsed::<P>(table.start::<P>(lull), words[side]);
        // The lull itself is over, and not only a piece of it.
        if ticks >= lull.exchanges || (slot.faulty && self.conduct != Conduct::Honest) {
            return None;
        }
        self.protocol.catch_up(
            &mut slot.state,
            ticks + 1,
            [seen[0] + counted[0], seen[1] + counted[1]],
        );
        self.store(pair[side], &slot);
        hot.set(pair[1 - side], other);
        Some(())
    }

    /// [`Population::fill`], for threads that fill disjoint ranges.
    pub fn fill_shared(&self, nodes: Range<u32>, slot: &Slot<P::State>) {
        let word = pack(&*self.protocol, slot);
        nodes.clone().for_each(|node| self.cells.set(node, word));
        if let Some((hot, table)) = self.lulls() {
            let word = self.starting_word(table, slot);
            nodes.for_each(|node| hot.set(node, word));
        }
    }

    /// Runs `pairs` in order. `index` gives the number of the exchange at each position.
    ///
    /// Threads may call this at once on pairs that share no node.
    pub fn apply(
        &self,
        rules: &Rules<P>,
        pairs: &[Pair],
        index: &dyn Fn(usize) -> u64,
        witness: Option<u32>,
    ) -> Applied {
        let in_full = |position: usize| {
            let pair = pairs[position];
            let mut after = [self.load(pair[0]), self.load(pair[1])];
            rules.exchange(index(position), pair, &mut after);
            for side in [0, 1] {
                if !self.is_forger(&after[side]) {
                    self.store(pair[side], &after[side]);
                }
            }
            let finishes = |side: usize| {
                witness == Some(pair[side]) && self.protocol.read(&after[side].state).finished
            };
            finishes(0) || finishes(1)
        };

        // It takes a cell as two bytes. A rough test will do, since a prefetch changes no result.
        let is_far = self.n as usize > PREFETCH_ABOVE / 2;
        let lulls = self.lulls().map(|(hot, table)| (hot, table, Surveyed::new(pairs)));
        if let Some((hot, ..)) = lulls {
            hot.warm(pairs);
        }
        let (mut position, mut watched) = (0, 0);
        let stopped_after = loop {
            if let Some((hot, table, pairs)) = lulls {
                position = hot.run_quiet(table, pairs, position, &mut watched);
            } else if let Some(ahead) = pairs.get(position + LOOKAHEAD).filter(|_| is_far) {
                ahead.iter().for_each(|&node| self.cells.prefetch(node));
            }
            if position == pairs.len() {
                break None;
            }
            position += 1;
            // No node finishes inside a lull, so only a full exchange can end the witness's run.
            if self.renew(pairs[position - 1]).is_none() && in_full(position - 1) {
                break Some(position);
            }
        };
        Applied { stopped_after }
    }
}

impl<P: Protocol> Nodes<P::State> for Packed<P> {
    fn count(&self) -> u32 {
        self.n
    }

    fn get(&self, node: u32) -> Slot<P::State> {
        self.load(node)
    }

    fn set(&mut self, node: u32, slot: Slot<P::State>) {
        self.store(node, &slot);
    }
}

impl<P: Protocol> Population<P> for Packed<P> {
    fn fill(&mut self, nodes: Range<u32>, slot: Slot<P::State>) {
        self.fill_shared(nodes, &slot);
    }

    fn cells(&self) -> Option<&Cells> {
        Some(&self.cells)
    }

    fn run(
        &mut self,
        rules: &Rules<P>,
        schedule: &mut Schedule,
        exchanges: Range<u64>,
        witness: Option<u32>,
    ) -> Progress {
        let mut progress = Progress { done: exchanges.start };
        while progress.done < exchanges.end {
            let first = progress.done;
            let pairs = schedule.pairs(first..exchanges.end);
            let applied = self.apply(rules, pairs, &|position| first + position as u64, witness);
            progress.done += applied.stopped_after.unwrap_or(pairs.len()) as u64;
            if applied.stopped_after.is_some() {
                break;
            }
        }
        progress
    }

    fn failure(&self) -> Option<EngineError> {
        self.width.has_failed().then(|| too_wide(self.protocol.state_bits()))
    }
}
