//! An array of words whose width is chosen at run time.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU8, AtomicU16, AtomicU32, AtomicU64};

use crate::EngineError;
use crate::memory::{Array, prefetch};

/// Named by the bytes in a word.
pub(crate) enum Cells {
    One(Array<AtomicU8>),
    Two(Array<AtomicU16>),
    Four(Array<AtomicU32>),
    Six(Array<AtomicU16>),
    Eight(Array<AtomicU64>),
    Twelve(Array<AtomicU32>),
    Sixteen(Array<AtomicU64>),
}

/// The bytes of the narrowest word that holds `bits` bits.
pub(crate) fn word_bytes(bits: u32) -> usize {
    [1, 2, 4, 6, 8, 12].into_iter().find(|bytes| bits as usize <= 8 * bytes).unwrap_or(16)
}

/// Runs `$body` with `$parts` bound to the atoms of word number `$index`, lowest first.
macro_rules! with_parts {
    ($cells:expr, $index:expr, $parts:ident => $body:expr) => {{
        let index = $index as usize;
        match $cells {
            Cells::One(atoms) => with_parts!(@ atoms, 1, index, $parts, $body),
            Cells::Two(atoms) => with_parts!(@ atoms, 1, index, $parts, $body),
            Cells::Four(atoms) => with_parts!(@ atoms, 1, index, $parts, $body),
            Cells::Six(atoms) => with_parts!(@ atoms, 3, index, $parts, $body),
            Cells::Eight(atoms) => with_parts!(@ atoms, 1, index, $parts, $body),
            Cells::Twelve(atoms) => with_parts!(@ atoms, 3, index, $parts, $body),
            Cells::Sixteen(atoms) => with_parts!(@ atoms, 2, index, $parts, $body),
        }
    }};
    (@ $atoms:ident, $count:literal, $index:ident, $parts:ident, $body:expr) => {{
        let $parts = &$atoms.as_chunks::<$count>().0[$index];
        $body
    }};
}

impl Cells {
    pub fn zeroed(n: u32, bits: u32) -> Result<Self, EngineError> {
        let times = |parts: usize| (n as usize).saturating_mul(parts);
        Ok(match word_bytes(bits) {
            1 => Self::One(Array::zeroed(times(1))?),
            2 => Self::Two(Array::zeroed(times(1))?),
            4 => Self::Four(Array::zeroed(times(1))?),
            6 => Self::Six(Array::zeroed(times(3))?),
            8 => Self::Eight(Array::zeroed(times(1))?),
            12 => Self::Twelve(Array::zeroed(times(3))?),
            _ => Self::Sixteen(Array::zeroed(times(2))?),
        })
    }

    #[inline(always)]
    pub fn get(&self, index: u32) -> u128 {
        with_parts!(self, index, parts => parts.iter().rev().fold(0, |word, part| {
            word << (8 * size_of_val(part)) | u128::from(part.load(Relaxed))
        }))
    }

    #[inline(always)]
    pub fn set(&self, index: u32, word: u128) {
        with_parts!(self, index, parts => for (place, part) in parts.iter().enumerate() {
            part.store((word >> (8 * size_of_val(part) * place)) as _, Relaxed);
        });
    }

    #[inline(always)]
    pub fn prefetch(&self, index: u32) {
        with_parts!(self, index, parts => prefetch(parts, 0));
    }
}

/// Notices a state that packs into more bits than its protocol declared. Its cell must then keep the
/// old state, so that `unpack` never sees a word that was cut short.
pub(crate) struct WidthCheck {
    spare_bits: u128,
    has_failed: AtomicBool,
}

impl WidthCheck {
    pub fn new(state_bits: u32) -> Self {
        Self { spare_bits: u128::MAX << state_bits, has_failed: false.into() }
    }

    #[inline(always)]
    pub fn admits(&self, packed: u128) -> bool {
        let fits = packed & self.spare_bits == 0;
        if !fits {
            self.has_failed.store(true, Relaxed);
        }
        fits
    }

    pub fn has_failed(&self) -> bool {
        self.has_failed.load(Relaxed)
    }
}
