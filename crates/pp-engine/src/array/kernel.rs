//! The inner loops: exchanges between nodes in their lulls, on [hot words](super::lull_table).
//!
//! While few nodes are watched, a loop that only ticks runs until it meets one. While many are,
//! that branch would be mispredicted, and a loop that always reads the table takes over.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU16, AtomicU32};

use super::lull_table::{LullTable, place, watched_bit};
use crate::EngineError;
use crate::in_bounds::Surveyed;
use crate::memory::{Array, prefetch};
use crate::schedule::Pair;

/// How many exchanges ahead a node's word is requested.
pub(crate) const LOOKAHEAD: usize = 32;

/// Above this many bytes an array has left the first two cache levels, and prefetching pays.
pub(crate) const PREFETCH_ABOVE: usize = 1 << 20;

/// A mispredicted branch costs what the table does in about this many exchanges.
const BREAK_EVEN: usize = 16;

/// The hot words. Their number is a power of two, as [`Surveyed::within`] needs.
pub(super) enum HotWords {
    Narrow(Array<AtomicU16>),
    Wide(Array<AtomicU32>),
}

impl HotWords {
    /// A word has four fields of `field` bits, so 4 gives two bytes a node and 8 gives four.
    pub fn zeroed(n: u32, field: u32) -> Result<Self, EngineError> {
        let len = (n as usize).checked_next_power_of_two().unwrap_or(usize::MAX);
        Ok(if field == 4 {
            Self::Narrow(Array::zeroed(len)?)
        } else {
            Self::Wide(Array::zeroed(len)?)
        })
    }

    #[inline(always)]
    pub fn get(&self, node: u32) -> u32 {
        match self {
            Self::Narrow(words) => words[node as usize].get(),
            Self::Wide(words) => words[node as usize].get(),
        }
    }

    #[inline(always)]
    pub fn set(&self, node: u32, word: u32) {
        match self {
            Self::Narrow(words) => words[node as usize].set(word),
            Self::Wide(words) => words[node as usize].set(word),
        }
    }

    fn is_far(&self) -> bool {
        match self {
            Self::Narrow(words) => size_of_val(&**words) > PREFETCH_ABOVE,
            Self::Wide(words) => size_of_val(&**words) > PREFETCH_ABOVE,
        }
    }

    /// Requests the words that [`run_quiet`](Self::run_quiet) reads before its lookahead does.
    pub fn warm(&self, pairs: &[Pair]) {
        if self.is_far() {
            for &node in pairs[..pairs.len().min(LOOKAHEAD)].as_flattened() {
                match self {
                    Self::Narrow(words) => prefetch(words, node as usize),
                    Self::Wide(words) => prefetch(words, node as usize),
                }
            }
        }
    }

    /// Runs `pairs` from `start` up to the first exchange that must run in full, and returns its
    /// position. `watched` counts the exchanges of `pairs` so far that needed the table.
    #[inline]
    pub fn run_quiet(
        &self,
        table: &LullTable,
        pairs: Surveyed,
        start: usize,
        watched: &mut usize,
    ) -> usize {
        match (self, self.is_far()) {
            (Self::Narrow(words), false) => run_quiet::<_, 0>(words, table, pairs, start, watched),
            (Self::Wide(words), false) => run_quiet::<_, 0>(words, table, pairs, start, watched),
            (Self::Narrow(words), true) => {
                run_quiet::<_, LOOKAHEAD>(words, table, pairs, start, watched)
            }
            (Self::Wide(words), true) => {
                run_quiet::<_, LOOKAHEAD>(words, table, pairs, start, watched)
            }
        }
    }
}

trait Word {
    const FIELD: u32;

    fn get(&self) -> u32;

    fn set(&self, word: u32);

    /// Adds `steps` of the two words to them, unless one carries or has one of the bits `stops`.
    fn add(words: [&Self; 2], stops: u32, steps: impl Fn([u32; 2]) -> [u32; 2]) -> bool;
}

macro_rules! word {
    ($atom:ty, $bits:ty) => {
        impl Word for $atom {
            const FIELD: u32 = <$bits>::BITS / 4;

            #[inline(always)]
            fn get(&self) -> u32 {
                // Relaxed is enough, and costs what a plain load does: no two threads share a node
                // within a block, and the join after each block orders the rest.
                self.load(Relaxed).into()
            }

            #[inline(always)]
            fn set(&self, word: u32) {
                self.store(word as $bits, Relaxed);
            }

            #[inline(always)]
            fn add([u, v]: [&Self; 2], stops: u32, steps: impl Fn([u32; 2]) -> [u32; 2]) -> bool {
                let words = [u.load(Relaxed), v.load(Relaxed)];
                let steps = steps(words.map(u32::from));
                // The timer is the top field, so the end of a lull is an overflow. Nothing is
                // stored unless both sums stand, so the caller can run the exchange afresh.
                let Some(new_u) = words[0].checked_add(steps[0] as $bits) else { return false };
                let Some(new_v) = words[1].checked_add(steps[1] as $bits) else { return false };
                let is_quiet = (new_u | new_v) & stops as $bits == 0;
                if is_quiet {
                    u.store(new_u, Relaxed);
                    v.store(new_v, Relaxed);
                }
                is_quiet
            }
        }
    };
}
word!(AtomicU16, u16);
word!(AtomicU32, u32);

#[inline(never)]
fn run_quiet<W: Word, const AHEAD: usize>(
    words: &[W],
    table: &LullTable,
    pairs: Surveyed,
    mut position: usize,
    watched: &mut usize,
) -> usize {
    // A slice of constant length lets the compiler drop the bounds check on `place`.
    let (pairs, steps) = (pairs.within(words), &table.steps[..1 << (2 * W::FIELD)]);
    let by_table = |words| W::add(words, 0, |words| steps[place(words, W::FIELD)]);
    // A class that is not watched counts nothing, so its timer starts right above the class. Adding
    // to it leaves the class alone, so the watched bit can be tested on the sums.
    let by_tick = |words| W::add(words, watched_bit(W::FIELD), |_| [1 << W::FIELD; 2]);

    // The 2 keeps a watched node among the first few pairs from ending the fast loop.
    while table.marks_watched && *watched <= 2 + position / BREAK_EVEN {
        position = pairs.run_while::<AHEAD>(position, by_tick);
        *watched += 1;
        if !pairs.get(position).is_some_and(by_table) {
            return position;
        }
        position += 1;
    }
    // The table then runs all the rest of these pairs, also after a return for a full exchange.
    *watched = usize::MAX;
    pairs.run_while::<AHEAD>(position, by_table)
}
