//! Packing fields of computed widths into one word.

use crate::Opinion;
pub(super) use crate::constants::width;
use crate::opinion::{code, from_code};

/// A stack of bit fields: they come out in the reverse of the order in which they went in.
#[derive(Clone, Copy, Default)]
pub(super) struct Fields(pub u64);

impl Fields {
    #[inline]
    pub fn push(self, field: impl Into<u64>, bits: u32) -> Self {
        let field = field.into();
        debug_assert!(width(field) <= bits, "{field} does not fit in {bits} bits");
        Self(self.0 << bits | field)
    }

    #[inline]
    pub fn push_value(self, value: Option<Opinion>) -> Self {
        self.push(code(value), 2)
    }

    #[inline]
    pub fn pop(&mut self, bits: u32) -> u32 {
        let field = self.0 & ((1 << bits) - 1);
        self.0 >>= bits;
        field as u32
    }

    #[inline]
    pub fn pop_value(&mut self) -> Option<Opinion> {
        from_code(self.pop(2) as u8)
    }

    #[inline]
    pub fn pop_flag(&mut self) -> bool {
        self.pop(1) == 1
    }
}

/// `high` above the `bits` bits of `low`. `bits` is below 64.
#[inline]
pub(super) fn join(high: u128, low: Fields, bits: u32) -> u128 {
    high << (bits % 64) | u128::from(low.0)
}

/// The inverse of [`join`]. The fields keep bits of the high part above them, which are never read.
#[inline]
pub(super) fn split(word: u128, bits: u32) -> (u128, Fields) {
    (word >> (bits % 64), Fields(word as u64))
}
