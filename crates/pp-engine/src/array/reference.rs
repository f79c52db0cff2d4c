//! The `reference` engine: plain structs, every exchange in full, one after another.

use std::ops::Range;

use pp_core::Protocol;
use pp_core::adversary::{Nodes, Slot};

use super::{Population, Progress, Rules};
use crate::EngineError;
use crate::memory::out_of_memory;
use crate::schedule::Schedule;

pub(super) struct Reference<S>(Vec<Slot<S>>);

impl<S: Copy> Reference<S> {
    pub fn new(n: u32, filler: Slot<S>) -> Result<Self, EngineError> {
        let mut nodes = Vec::new();
        nodes
            .try_reserve_exact(n as usize)
            .map_err(|_| out_of_memory(u128::from(n) * size_of::<Slot<S>>() as u128))?;
        nodes.resize(n as usize, filler);
        Ok(Self(nodes))
    }
}

impl<S: Copy> Nodes<S> for Reference<S> {
    fn count(&self) -> u32 {
        self.0.len() as u32
    }

    fn get(&self, node: u32) -> Slot<S> {
        self.0[node as usize]
    }

    fn set(&mut self, node: u32, slot: Slot<S>) {
        self.0[node as usize] = slot;
    }
}

impl<P: Protocol> Population<P> for Reference<P::State> {
    fn run(
        &mut self,
        rules: &Rules<P>,
        schedule: &mut Schedule,
        exchanges: Range<u64>,
        witness: Option<u32>,
    ) -> Progress {
        let mut progress = Progress::default();
        for index in exchanges {
            let pair = schedule.pairs(index..index + 1)[0];
            let mut after = pair.map(|node| self.get(node));
            rules.exchange(index, pair, &mut after);
            self.set(pair[0], after[0]);
            self.set(pair[1], after[1]);

            progress.done = index + 1;
            if witness.is_some_and(|node| rules.protocol.read(&self.get(node).state).finished) {
                break;
            }
        }
        progress
    }
}
