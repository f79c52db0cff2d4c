//! The inner loop: exchanges between nodes in their [lulls](pp_core::lull).
//!
//! Each node has a *hot word*. From the bottom it holds the node's class, two counts and a timer
//! or, if the class counts nothing, the class and one long timer. An exchange adds to each word an
//! entry of a table that the two classes index. The timer runs upwards, so the end of a lull is a
//! carry out of the word; so is an entry that says that the pair must act. One test sees both.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU16, AtomicU32};

use pp_core::lull::{Encounter, Lull};
use pp_core::{Ending, Protocol};

use crate::EngineError;
use crate::memory::{Array, prefetch};
use crate::schedule::Pair;

/// How many exchanges ahead a node's word is requested.
pub(crate) const LOOKAHEAD: usize = 32;

/// Above this many bytes an array has left the first two cache levels, and prefetching pays.
pub(crate) const PREFETCH_ABOVE: usize = 1 << 20;

/// The hot word of a faulty node that only shows forged states. The protocol's classes follow it.
pub(super) const FORGER: u32 = 0;

/// An entry that carries out of any word but [`FORGER`].
const ACT: u32 = u32::MAX;

/// The bits in each of a hot word's four fields, or `None` if the protocol has no lulls.
#[inline(always)]
pub(super) fn field_bits<P: Protocol>(protocol: &P) -> Option<u32> {
    let has_lulls = P::LULL_CLASSES > 0 && protocol.ending() == Ending::AllFinished;
    has_lulls.then_some(field::<P>())
}

#[inline(always)]
const fn field<P: Protocol>() -> u32 {
    if P::LULL_CLASSES < 16 { 4 } else { 8 }
}

/// What each pair of classes adds to its two hot words.
pub(crate) struct LullTable {
    steps: Vec<[u32; 2]>,
    /// For each class, where its timer starts.
    timer_shift: [u8; 256],
}

impl LullTable {
    pub(super) fn new<P: Protocol>(protocol: &P) -> Self {
        let field = field::<P>();
        let mut table = Self { steps: vec![[0; 2]; 1 << (2 * field)], timer_shift: [0; 256] };
        for class in 0..P::LULL_CLASSES {
            let encounters: Vec<_> =
                (0..P::LULL_CLASSES).map(|partner| protocol.encounter(class, partner)).collect();
            let counts = encounters
                .iter()
                .any(|e| matches!(e, Encounter::CountFirst | Encounter::CountSecond));
            let shift = if counts { 3 * field } else { field };
            let tick = 1 << shift;
            // A forger can show anything, so it matters to whoever any partner matters to.
            let is_immune = encounters.iter().all(|encounter| *encounter == Encounter::Tick);
            let with_forger = if is_immune { Encounter::Tick } else { Encounter::Act };

            let own = usize::from(class) + 1;
            table.timer_shift[own] = shift as u8;
            for (partner, encounter) in [with_forger].into_iter().chain(encounters).enumerate() {
                let step = match encounter {
                    Encounter::Tick => tick,
                    Encounter::CountFirst => tick + (1 << field),
                    Encounter::CountSecond => tick + (1 << (2 * field)),
                    _ => ACT,
                };
                table.steps[own | partner << field][0] = step;
                table.steps[partner | own << field][1] = step;
            }
        }
        table
    }

    /// The hot word at the start of `lull`.
    ///
    /// A lull too long for the timer is run in pieces, the odd piece first. The word then depends
    /// on the node's state alone, and not on when it was last opened.
    #[inline(always)]
    pub(super) fn start<P: Protocol>(&self, lull: Lull) -> u32 {
        let class = u32::from(lull.class) + 1;
        let shift = self.timer_shift[class as usize % 256];
        (!lull.exchanges << shift | class) & word_mask(field::<P>())
    }

    /// The ticks and the two counts that took a hot word from `start` to `now`.
    #[inline(always)]
    pub(super) fn elapsed<P: Protocol>(&self, start: u32, now: u32) -> (u32, [u32; 2]) {
        let field = field::<P>();
        let mask = (1 << field) - 1;
        let shift = self.timer_shift[(now & mask) as usize];
        let counts = now & ((1 << shift) - 1);
        ((now - start) >> shift, [counts >> field & mask, counts >> (2 * field) & mask])
    }
}

#[inline(always)]
const fn word_mask(field: u32) -> u32 {
    u32::MAX >> (32 - 4 * field)
}

/// The hot words. Their number is a power of two, so that a mask can stand in for a bounds check.
pub(super) enum HotWords {
    Narrow(Array<AtomicU16>),
    Wide(Array<AtomicU32>),
}

impl HotWords {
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

    /// Runs `pairs` up to the first exchange that must run in full, and returns its position.
    #[inline]
    pub fn run_quiet(&self, table: &LullTable, pairs: &[Pair]) -> usize {
        match (self, self.is_far()) {
            (Self::Narrow(words), false) => run_quiet::<_, false>(words, table, pairs),
            (Self::Narrow(words), true) => run_quiet::<_, true>(words, table, pairs),
            (Self::Wide(words), false) => run_quiet::<_, false>(words, table, pairs),
            (Self::Wide(words), true) => run_quiet::<_, true>(words, table, pairs),
        }
    }
}

trait Word {
    const FIELD: u32;
    fn get(&self) -> u32;
    fn set(&self, word: u32);
}

impl Word for AtomicU16 {
    const FIELD: u32 = 4;

    #[inline(always)]
    fn get(&self) -> u32 {
        self.load(Relaxed).into()
    }

    #[inline(always)]
    fn set(&self, word: u32) {
        self.store(word as u16, Relaxed);
    }
}

impl Word for AtomicU32 {
    const FIELD: u32 = 8;

    #[inline(always)]
    fn get(&self) -> u32 {
        self.load(Relaxed)
    }

    #[inline(always)]
    fn set(&self, word: u32) {
        self.store(word, Relaxed);
    }
}

#[inline(never)]
fn run_quiet<W: Word, const PREFETCH: bool>(
    words: &[W],
    table: &LullTable,
    pairs: &[Pair],
) -> usize {
    const UNROLL: usize = 8;
    let mask = words.len() - 1;
    let words = &words[..=mask];
    let steps = &table.steps[..1 << (2 * W::FIELD)];
    let is_quiet = |[u, v]: Pair| {
        let (u, v) = (&words[u as usize & mask], &words[v as usize & mask]);
        let (word_u, word_v) = (u.get(), v.get());
        let classes = (word_u & ((1 << W::FIELD) - 1)).wrapping_add(word_v << W::FIELD);
        let [step_u, step_v] = steps[classes as usize % steps.len()];
        let new_u = u64::from(word_u) + u64::from(step_u);
        let new_v = u64::from(word_v) + u64::from(step_v);
        let quiet = new_u | new_v <= word_mask(W::FIELD).into();
        if quiet {
            u.set(new_u as u32);
            v.set(new_v as u32);
        }
        quiet
    };

    let mut done = 0;
    let reach = if PREFETCH { UNROLL + LOOKAHEAD } else { UNROLL };
    while let Some(window) = pairs.get(done..done + reach) {
        for offset in 0..UNROLL {
            if PREFETCH {
                prefetch(words, window[offset + LOOKAHEAD][0] as usize);
                prefetch(words, window[offset + LOOKAHEAD][1] as usize);
            }
            if !is_quiet(window[offset]) {
                return done + offset;
            }
        }
        done += UNROLL;
    }
    done + pairs[done..].iter().take_while(|pair| is_quiet(**pair)).count()
}
