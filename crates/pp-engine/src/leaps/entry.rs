//! A node's *entry*: the 64 bits that move when nodes are sorted.
//!
//! | bits | a node that does not count | a node that counts |
//! | --- | --- | --- |
//! | 0 to 13 | its number within its shard | the same |
//! | 14 to 22 | its [kind](super::kinds) | the same |
//! | 23 | whether the trial no longer waits for it | the same |
//! | above | from 32: the exchanges left in its lull | its two counts; from 50: the exchanges left |
//!
//! With the exchanges left on top, a tick is a subtraction, and the end of a lull a borrow.

pub const NUMBER_BITS: u32 = 14;
/// One more than the highest kind.
pub const KINDS: usize = 1 << 9;
pub const FINISHED: u64 = 1 << 23;

/// Where the exchanges left start.
pub const PLAIN_SHIFT: u8 = 32;
pub const COUNTING_SHIFT: u8 = 50;

const COUNT_BITS: u32 = 13;
/// One in the first count, and in the second.
pub const COUNT_UNITS: [u64; 2] = [1 << 24, 1 << (24 + COUNT_BITS)];

/// A longer lull of a counting node is run in pieces. Neither count then fills its field, even with
/// the count of the exchange that began the lull, so counts never stand in for a missing tick.
const LONGEST_COUNTING_PIECE: u32 = (1 << COUNT_BITS) - 3;

/// How much of a lull an entry with this shift takes on at once.
#[inline(always)]
pub fn piece(exchanges: u32, shift: u8) -> u32 {
    if shift == PLAIN_SHIFT { exchanges } else { exchanges.min(LONGEST_COUNTING_PIECE) }
}

#[inline(always)]
pub fn number(entry: u64) -> u32 {
    entry as u32 % (1 << NUMBER_BITS)
}

#[inline(always)]
pub fn kind(entry: u64) -> usize {
    (entry >> NUMBER_BITS) as usize % KINDS
}

#[inline(always)]
pub fn counts(entry: u64, shift: u8) -> [u32; 2] {
    let count = |unit| (entry / unit) as u32 % (1 << COUNT_BITS);
    if shift == PLAIN_SHIFT { [0; 2] } else { [count(COUNT_UNITS[0]), count(COUNT_UNITS[1])] }
}
