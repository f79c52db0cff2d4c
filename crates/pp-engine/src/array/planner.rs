//! Splits a window of exchanges into conflict-free blocks.
//!
//! An exchange joins the first block if no earlier exchange of the window touches either of its
//! nodes. The others, a few per cent, are deferred in order and split again in the same way, until
//! few enough are left to run one by one. So no node is in a block twice, and each node's
//! exchanges keep their order. Nodes are marked in a bitmap by their low bits: two nodes that
//! share a bit only defer an exchange needlessly.
//!
//! A plan depends on no state, so threads plan different windows at once.

use std::ops::Range;

use crate::schedule::{Pair, Schedule};

/// Bits of the map for each exchange that it marks. More bits defer fewer exchanges.
const BITS_PER_EXCHANGE: usize = 64;

/// A remainder of at most this many exchanges is not worth a barrier.
const SHORT: usize = 256;

/// Exchanges, each with its position in the window.
#[derive(Default)]
pub(crate) struct Exchanges {
    pub pairs: Vec<Pair>,
    pub positions: Vec<u32>,
}

impl Exchanges {
    fn clear(&mut self) {
        self.pairs.clear();
        self.positions.clear();
    }

    #[inline]
    fn push(&mut self, pair: Pair, position: u32) {
        self.pairs.push(pair);
        self.positions.push(position);
    }
}

/// A window's exchanges in an order that gives the same result as the scheduler's.
#[derive(Default)]
pub(crate) struct Plan {
    /// The exchanges that the plan covers.
    pub window: Range<u64>,
    /// The blocks, one after another.
    pub ordered: Exchanges,
    /// Where each block ends in `ordered`.
    block_ends: Vec<usize>,
    /// What is left to run one by one, after the blocks.
    pub remainder: Exchanges,
    /// Whether the window's last exchange is the witness's.
    pub ends_with_witness: bool,
    spare: Exchanges,
    touched: Vec<u64>,
}

impl Plan {
    /// Plans `window`, or its part up to and including the first exchange of `witness`.
    pub fn make(&mut self, schedule: &mut Schedule, window: Range<u64>, witness: Option<u32>) {
        self.begin((window.end - window.start) as usize);
        let mut next = window.start;
        while next < window.end && !self.ends_with_witness {
            let mut pairs = schedule.pairs(next..window.end);
            if let Some(position) = witness.and_then(|node| first_exchange_of(node, pairs)) {
                pairs = &pairs[..=position];
                self.ends_with_witness = true;
            }
            let first = (next - window.start) as u32;
            self.split(pairs, |index| first + index as u32, |node| node);
            next += pairs.len() as u64;
        }
        self.window = window.start..next;
        self.split_remainder(|node| node);
    }

    /// Plans exchanges whose nodes may not be uniform in their low bits.
    pub fn make_from(&mut self, pairs: &[Pair]) {
        // Fibonacci hashing, whose good bits are the high ones.
        let spread = |node: u32| (u64::from(node).wrapping_mul(0x9E37_79B9_7F4A_7C15) >> 32) as u32;
        self.begin(pairs.len());
        self.split(pairs, |index| index as u32, spread);
        self.window = 0..pairs.len() as u64;
        self.split_remainder(spread);
    }

    fn begin(&mut self, exchanges: usize) {
        self.ordered.clear();
        self.remainder.clear();
        self.block_ends.clear();
        self.ends_with_witness = false;
        self.clear_marks(exchanges);
    }

    fn split_remainder(&mut self, spread: impl Fn(u32) -> u32 + Copy) {
        self.block_ends.push(self.ordered.pairs.len());
        while self.remainder.pairs.len() > SHORT {
            let mut deferred = std::mem::take(&mut self.spare);
            std::mem::swap(&mut deferred, &mut self.remainder);
            self.remainder.clear();
            self.clear_marks(deferred.pairs.len());
            self.split(&deferred.pairs, |index| deferred.positions[index], spread);
            self.block_ends.push(self.ordered.pairs.len());
            self.spare = deferred;
        }
    }

    /// The blocks, as ranges of `ordered`, in the order in which they must run.
    pub fn blocks(&self) -> impl Iterator<Item = Range<usize>> {
        let starts = [0].into_iter().chain(self.block_ends.iter().copied());
        starts.zip(&self.block_ends).map(|(start, &end)| start..end)
    }

    fn clear_marks(&mut self, exchanges: usize) {
        self.touched.clear();
        self.touched.resize((exchanges * BITS_PER_EXCHANGE / 64).next_power_of_two(), 0);
    }

    /// Adds each exchange to the current block or to the remainder.
    fn split(
        &mut self,
        pairs: &[Pair],
        position: impl Fn(usize) -> u32,
        spread: impl Fn(u32) -> u32,
    ) {
        const BATCH: usize = 64;
        let mask = self.touched.len() - 1;
        let touched = &mut self.touched[..=mask];
        // Bit 0 of the result tells whether the node was marked already.
        let mut mark = |node: u32| {
            let node = spread(node);
            let word = &mut touched[(node as usize / 64) & mask];
            let before = *word;
            *word = before | 1 << (node % 64);
            before >> (node % 64)
        };
        for (batch, pairs) in pairs.chunks(BATCH).enumerate() {
            // One bit an exchange, the first highest: that needs neither a branch nor a store.
            let mut conflicts =
                pairs.iter().fold(0, |bits, &[u, v]| 2 * bits + ((mark(u) | mark(v)) & 1));
            let (first, start) = (batch * BATCH, self.ordered.pairs.len());
            // Order within a block is free, so all are copied and the last fill the gaps.
            self.ordered.pairs.extend_from_slice(pairs);
            self.ordered.positions.extend((first..first + pairs.len()).map(&position));
            let deferred = self.remainder.pairs.len();
            while conflicts != 0 {
                let at = start + pairs.len() - 1 - conflicts.trailing_zeros() as usize;
                self.remainder.push(
                    self.ordered.pairs.swap_remove(at),
                    self.ordered.positions.swap_remove(at),
                );
                conflicts &= conflicts - 1;
            }
            self.remainder.pairs[deferred..].reverse();
            self.remainder.positions[deferred..].reverse();
        }
    }
}

fn first_exchange_of(node: u32, pairs: &[Pair]) -> Option<usize> {
    // `contains` is vectorised, and nearly always says no.
    pairs
        .as_flattened()
        .contains(&node)
        .then(|| pairs.iter().position(|pair| pair.contains(&node)))?
}

#[cfg(test)]
mod tests {
    use std::collections::{HashMap, HashSet};

    use pp_core::TrialKey;
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;
    use crate::schedule::Backend;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 150, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]
        #[test]
        fn blocks_are_conflict_free_and_keep_each_nodes_order(
            n in (1..31u32).prop_flat_map(|bits| 1u32 << bits..2 << bits),
            start in 0..5000u64, length in 0..5000u64, witness: Option<u8>, seed: u64,
        ) {
            let mut schedule = Schedule::new(TrialKey::new(seed, "", 0), n, Backend::fastest());
            let (mut plan, witness) = (Plan::default(), witness.map(u32::from));
            plan.make(&mut schedule, start..start + length, witness);
            let mut due: Vec<_> = (start..start + length).map(|it| schedule.pairs(it..it + 1)[0]).collect();
            due.truncate(due.iter().position(|it| witness.is_some_and(|node| it.contains(&node))).map_or(usize::MAX, |at| at + 1));
            prop_assert_eq!(plan.window.clone(), start..start + due.len() as u64);

            for block in plan.blocks() {
                let nodes: HashSet<_> = plan.ordered.pairs[block.clone()].iter().flatten().collect();
                prop_assert_eq!(nodes.len(), 2 * block.len());
            }
            let in_order = plan.blocks().flatten().map(|at| (plan.ordered.positions[at], plan.ordered.pairs[at]));
            let rest = plan.remainder.positions.iter().copied().zip(plan.remainder.pairs.iter().copied());
            let (mut all, mut latest): (Vec<_>, _) = (in_order.chain(rest).collect(), HashMap::new());
            for (position, pair) in &all {
                prop_assert!(pair.iter().all(|node| latest.insert(*node, *position) < Some(*position)));
            }
            all.sort_unstable();
            prop_assert_eq!(all, (0..).zip(due).collect::<Vec<_>>());
        }
    }
}
