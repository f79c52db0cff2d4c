//! Passes over a whole population: its census, its digest, and whether it is silent.

use std::collections::BTreeMap;
use std::ops::Range;

use pp_core::adversary::{Nodes, Slot};
use pp_core::{Ending, Protocol};
use rayon::prelude::*;
use xxhash_rust::xxh3::xxh3_64_with_seed;

use super::{pack, unpack};
use crate::Census;
use crate::until::is_same_pair;

/// Cuts a range of nodes into pieces for threads.
pub(crate) fn pieces(nodes: Range<u32>) -> impl ParallelIterator<Item = Range<u32>> {
    const PIECE: u32 = 1 << 20;
    (0..(nodes.end - nodes.start).div_ceil(PIECE)).into_par_iter().map(move |piece| {
        let start = nodes.start + piece * PIECE;
        start..nodes.end.min(start.saturating_add(PIECE))
    })
}

pub(crate) struct Survey<'a, P: Protocol> {
    pub protocol: &'a P,
    pub nodes: &'a (dyn Nodes<P::State> + Sync),
    pub parallel: bool,
}

impl<P: Protocol> Survey<'_, P> {
    fn fold<T: Default + Send>(
        &self,
        add: impl Fn(&mut T, u32, Slot<P::State>) + Sync,
        merge: impl Fn(T, T) -> T + Send + Sync,
    ) -> T {
        let fold_piece = |piece: Range<u32>| {
            let mut sum = T::default();
            piece.for_each(|node| add(&mut sum, node, self.nodes.get(node)));
            sum
        };
        let all = 0..self.nodes.count();
        if self.parallel {
            pieces(all).map(fold_piece).reduce(T::default, merge)
        } else {
            fold_piece(all)
        }
    }

    pub fn census(&self) -> Census {
        if self.protocol.ending() == Ending::Silence {
            return census_of(self.protocol, &self.kinds());
        }
        self.fold(|census, _, slot| count_in(self.protocol, census, slot, 1), Census::merge)
    }

    /// The sum of a hash of each node's number and word, so that threads may add in any order.
    pub fn digest(&self) -> u64 {
        let add = |sum: &mut u64, node: u32, slot: Slot<P::State>| {
            let word = pack(self.protocol, &slot).to_le_bytes();
            *sum = sum.wrapping_add(xxh3_64_with_seed(&word, node.into()));
        };
        self.fold(add, u64::wrapping_add)
    }

    /// See [`is_silent`].
    pub fn is_silent(&self) -> bool {
        is_silent(self.protocol, &self.kinds())
    }

    /// Each kind of node that is present, with its count, in the order of their words.
    pub fn kinds(&self) -> Vec<(Slot<P::State>, u64)> {
        let add = |counts: &mut BTreeMap<u128, u64>, _, slot: Slot<P::State>| {
            *counts.entry(pack(self.protocol, &slot)).or_default() += 1;
        };
        let counts = self.fold(add, |mut counts, more| {
            more.into_iter().for_each(|(word, count)| *counts.entry(word).or_default() += count);
            counts
        });
        counts.into_iter().map(|(word, count)| (unpack(self.protocol, word), count)).collect()
    }
}

#[inline]
fn count_in<P: Protocol>(protocol: &P, census: &mut Census, slot: Slot<P::State>, count: u64) {
    match slot.faulty {
        true => census.corrupted += count,
        false => census.add(protocol.read(&slot.state), count),
    }
}

/// The census of a protocol that ends in silence, from its [kinds](Survey::kinds).
pub(super) fn census_of<P: Protocol>(protocol: &P, kinds: &[(Slot<P::State>, u64)]) -> Census {
    let mut census = Census { states: Vec::with_capacity(kinds.len()), ..Census::default() };
    for &(slot, count) in kinds {
        count_in(protocol, &mut census, slot, count);
        if !slot.faulty {
            census.states.push((protocol.pack(&slot.state), count));
        }
    }
    census
}

/// Whether no exchange can change a count, given that faulty nodes are stubborn.
pub(super) fn is_silent<P: Protocol>(protocol: &P, kinds: &[(Slot<P::State>, u64)]) -> bool {
    always(protocol, kinds, is_same_pair)
}

/// Whether exchanges can still swap two nodes' states, and do nothing else.
pub(super) fn only_swaps<P: Protocol>(protocol: &P, kinds: &[(Slot<P::State>, u64)]) -> bool {
    is_silent(protocol, kinds) && !always(protocol, kinds, |before, after| before == after)
}

/// Whether `holds` for every exchange that can take place, of its pair before and after.
fn always<P: Protocol>(
    protocol: &P,
    kinds: &[(Slot<P::State>, u64)],
    holds: impl Fn([Slot<P::State>; 2], [Slot<P::State>; 2]) -> bool,
) -> bool {
    let after = |slot: Slot<_>, state| if slot.faulty { slot } else { Slot { state, ..slot } };
    kinds.iter().all(|&(u, count)| {
        kinds.iter().filter(|(v, _)| u != *v || count > 1).all(|&(v, _)| {
            protocol.outcomes(u.state, v.state).is_some_and(|outcomes| {
                let mut ends = outcomes.into_iter();
                ends.all(|([x, y], _)| holds([u, v], [after(u, x), after(v, y)]))
            })
        })
    })
}
