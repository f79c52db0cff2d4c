//! The inner loop for nodes of one byte: a table says what each pair of bytes becomes.
//!
//! The loop has no branch on what an exchange does. It logs the exchanges that move a node, and a
//! second pass over that log keeps the counts.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicU32};

use crate::array::kernel::{LOOKAHEAD, PREFETCH_ABOVE};
use crate::effect::Effect;
use crate::memory::prefetch;
use crate::schedule::{CHUNK, Pair};

// An entry has the two new bytes, and these flags above them. It is 0 until the pair has met.
const MET: u32 = 1 << 16;
/// The pair always ends in the same way.
const FIXED: u32 = 1 << 17;
const MOVES: u32 = 1 << 18;
const CHANGES_COUNTS: u32 = 1 << 19;
const CHANGES_OUTPUTS: u32 = 1 << 20;

/// Filled as pairs first meet. An entry depends on its pair alone, so trials may share a table.
pub(crate) struct PairTable {
    bits: u32,
    entries: Box<[AtomicU32]>,
}

/// For each exchange that moved a node, from the bottom: its entry, the old bytes, its position.
pub(crate) struct Log(Box<[u64; CHUNK]>);

impl Default for Log {
    fn default() -> Self {
        Self(Box::new([0; CHUNK]))
    }
}

/// What a run of pairs did. Exchanges are numbered from 1, and 0 is for none.
#[derive(Default)]
pub(crate) struct Ran {
    pub exchanges: usize,
    /// Whether the last of them made the condition hold.
    pub reached: bool,
    /// How many of them moved a node.
    pub moves: usize,
    pub last_change: usize,
    pub settled: usize,
}

impl PairTable {
    /// A table for bytes of so many `bits`.
    pub fn new(bits: u32) -> Self {
        Self { bits, entries: (0..1 << (2 * bits)).map(|_| AtomicU32::new(0)).collect() }
    }

    #[inline(always)]
    fn entry(&self, [u, v]: [u8; 2]) -> &AtomicU32 {
        &self.entries[usize::from(u) << self.bits | usize::from(v)]
    }

    /// If the pair is new, asks `fixed` for the one way in which it can end, if it has just one.
    #[inline]
    pub fn learn(&self, from: [u8; 2], fixed: impl FnOnce() -> Option<([u8; 2], Effect)>) {
        let entry = self.entry(from);
        if entry.load(Relaxed) == 0 {
            let known = fixed().map_or(0, |(to, effect)| {
                u32::from(u16::from_le_bytes(to))
                    | FIXED
                    | (MOVES * u32::from(to != from))
                    | (CHANGES_COUNTS * u32::from(effect >= Effect::Counts))
                    | (CHANGES_OUTPUTS * u32::from(effect == Effect::Outputs))
            });
            entry.store(MET | known, Relaxed);
        }
    }

    /// Runs at most a chunk of `pairs`, and keeps the `counts` of the bytes. It stops before a
    /// pair whose end the table does not fix, or after the exchange that `reaches` a condition.
    #[inline(always)]
    pub fn run(
        &self,
        nodes: &[AtomicU8],
        pairs: &[Pair],
        log: &mut Log,
        counts: &mut [u64],
        mut reaches: impl FnMut([u8; 2], [u8; 2]) -> bool,
    ) -> Ran {
        let (exchanges, moves) = match nodes.len() > PREFETCH_ABOVE {
            true => self.run_fixed::<true>(nodes, pairs, log),
            false => self.run_fixed::<false>(nodes, pairs, log),
        };
        let mut ran = Ran { exchanges, moves, ..Ran::default() };
        let read = |logged: u64| {
            let [x, y, _, _, u, v, ..] = logged.to_le_bytes();
            ((logged >> 48) as usize, [u, v], [x, y])
        };
        for (place, &logged) in log.0[..moves].iter().enumerate() {
            let (position, from, to) = read(logged);
            for side in [0, 1] {
                counts[usize::from(from[side])] -= 1;
                counts[usize::from(to[side])] += 1;
            }
            if reaches(from, to) {
                // The loop ran past the end: take the later moves back, the latest first.
                for (position, from, _) in log.0[place + 1..moves].iter().copied().map(read).rev() {
                    for (node, byte) in pairs[position].into_iter().zip(from) {
                        nodes[node as usize].store(byte, Relaxed);
                    }
                }
                ran = Ran { exchanges: position + 1, reached: true, moves: place + 1, ..ran };
                break;
            }
        }
        let last_with = |flag: u32| {
            let found = log.0[..ran.moves].iter().rfind(|logged| **logged as u32 & flag != 0);
            found.map_or(0, |logged| read(*logged).0 + 1)
        };
        Ran { last_change: last_with(CHANGES_COUNTS), settled: last_with(CHANGES_OUTPUTS), ..ran }
    }

    /// Returns how many exchanges it ran, and how many it logged.
    #[inline(always)]
    fn run_fixed<const IS_FAR: bool>(
        &self,
        nodes: &[AtomicU8],
        pairs: &[Pair],
        log: &mut Log,
    ) -> (usize, usize) {
        let (entries, bits, log, mut moves) = (&*self.entries, self.bits, &mut *log.0, 0);
        for (position, pair) in pairs.iter().enumerate() {
            if let Some(ahead) = pairs.get(position + LOOKAHEAD).filter(|_| IS_FAR) {
                ahead.iter().for_each(|&node| prefetch(nodes, node as usize));
            }
            let (first, second) = (&nodes[pair[0] as usize], &nodes[pair[1] as usize]);
            let (u, v) = (u64::from(first.load(Relaxed)), u64::from(second.load(Relaxed)));
            let entry = entries[(u << bits | v) as usize].load(Relaxed);
            if entry & FIXED == 0 {
                return (position, moves);
            }
            first.store(entry as u8, Relaxed);
            second.store((entry >> 8) as u8, Relaxed);
            // Always written, and kept only if it moved a node.
            log[moves % CHUNK] = u64::from(entry) | u << 32 | v << 40 | (position as u64) << 48;
            moves += usize::from(entry & MOVES != 0);
        }
        (pairs.len(), moves)
    }
}
