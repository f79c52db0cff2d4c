//! The engines that keep one state per node.
//!
//! [`Trial`] decides how far to run and when a trial is over. A [`Population`] stores the nodes
//! and runs stretches of exchanges: `reference` one way, `packed` another, and `blocks` spreads
//! the packed way over threads. Protocols that end in silence run through `counted`, which keeps
//! their counts as it goes.

pub(crate) mod blocks;
pub(crate) mod cells;
pub(crate) mod counted;
pub(crate) mod exchange;
pub(crate) mod kernel;
pub(crate) mod planner;
pub(crate) mod survey;

mod checkpoint;
mod ledger;
mod lull_table;
mod packed;
mod reference;
mod trial;

use std::ops::Range;

use pp_core::Protocol;
use pp_core::adversary::{Nodes, Slot};

pub(crate) use lull_table::LullTable;
pub use trial::Trial;

use crate::schedule::Schedule;
use crate::{Engine, EngineError};
use exchange::Rules;

/// A population that can run exchanges.
trait Population<P: Protocol>: Nodes<P::State> + Send + Sync {
    /// Puts a range of nodes in one state.
    fn fill(&mut self, nodes: Range<u32>, slot: Slot<P::State>) {
        nodes.for_each(|node| self.set(node, slot));
    }

    /// The nodes' words, if they are packed. Without lulls, those are their whole states.
    fn cells(&self) -> Option<&cells::Cells> {
        None
    }

    /// Runs `exchanges` in order, but stops after the one in which `witness` finishes.
    fn run(
        &mut self,
        rules: &Rules<P>,
        schedule: &mut Schedule,
        exchanges: Range<u64>,
        witness: Option<u32>,
    ) -> Progress;

    /// Why the nodes are no longer what the protocol made of them, if they are not.
    fn failure(&self) -> Option<EngineError> {
        None
    }
}

/// How far a stretch of exchanges got.
#[derive(Clone, Copy, Debug, Default)]
struct Progress {
    /// The exchanges that have taken place since the trial began.
    done: u64,
}

pub(crate) fn bytes_per_node<P: Protocol>(protocol: &P, engine: Engine) -> u64 {
    match engine {
        Engine::Reference => size_of::<Slot<P::State>>() as u64,
        Engine::Serial | Engine::Blocks => packed::bytes_per_node(protocol),
    }
}

/// A node as one word: its packed state, and below it the bit that marks it faulty.
#[inline(always)]
pub(crate) fn pack<P: Protocol>(protocol: &P, slot: &Slot<P::State>) -> u128 {
    protocol.pack(&slot.state) << 1 | u128::from(slot.faulty)
}

#[inline(always)]
pub(crate) fn unpack<P: Protocol>(protocol: &P, word: u128) -> Slot<P::State> {
    Slot { state: protocol.unpack(word >> 1), faulty: word & 1 == 1 }
}
