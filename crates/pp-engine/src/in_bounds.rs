//! Pairs whose bounds were checked all at once, which costs a tenth of checking each in its turn.
#![allow(unsafe_code)]

use crate::schedule::Pair;

/// Pairs, and a number that none of their nodes is above.
#[derive(Clone, Copy)]
pub(crate) struct Surveyed<'a> {
    pairs: &'a [Pair],
    ceiling: u32,
}

/// Pairs, and an array that has an item for each of their nodes.
pub(crate) struct InBounds<'a, T> {
    pairs: &'a [Pair],
    items: &'a [T],
}

impl<'a> Surveyed<'a> {
    pub fn new(pairs: &'a [Pair]) -> Self {
        // Unlike a maximum, this vectorises on every processor.
        Self { pairs, ceiling: pairs.as_flattened().iter().fold(0, |bits, node| bits | node) }
    }

    /// `items` must reach the power of two above the highest node.
    #[inline(always)]
    pub fn within<T>(self, items: &'a [T]) -> InBounds<'a, T> {
        assert!((self.ceiling as usize) < items.len());
        InBounds { pairs: self.pairs, items }
    }
}

impl<'a, T> InBounds<'a, T> {
    /// Hands the items of each pair from `start` on to `run`, until it says no. Returns that pair's
    /// position, or the number of pairs. With a `LOOKAHEAD`, items are prefetched so many pairs early.
    #[inline(always)]
    pub fn run_while<const LOOKAHEAD: usize>(
        &self,
        start: usize,
        run: impl Fn([&'a T; 2]) -> bool,
    ) -> usize {
        const UNROLL: usize = 8;
        // SAFETY: this is called only with nodes of `pairs`, which `within` found to be in bounds.
        let item = |node: &u32| unsafe { self.items.get_unchecked(*node as usize) };
        let mut rest = &self.pairs[start..];
        while let Some(window) = rest.get(..UNROLL + LOOKAHEAD) {
            for offset in 0..UNROLL {
                if LOOKAHEAD > 0 {
                    for node in &window[offset + LOOKAHEAD] {
                        crate::memory::prefetch(self.items, *node as usize);
                    }
                }
                if !run(window[offset].each_ref().map(item)) {
                    return self.pairs.len() - rest.len() + offset;
                }
            }
            rest = &rest[UNROLL..];
        }
        let stop = rest.iter().position(|pair| !run(pair.each_ref().map(item)));
        self.pairs.len() - rest.len() + stop.unwrap_or(rest.len())
    }

    #[inline(always)]
    pub fn get(&self, position: usize) -> Option<[&'a T; 2]> {
        self.pairs.get(position).map(|pair| pair.map(|node| &self.items[node as usize]))
    }
}
