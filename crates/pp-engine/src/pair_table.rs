//! The inner loop for nodes of one byte: a table says what each pair of bytes becomes.
//!
//! The loop has no branch on what an exchange does, and no address that it writes to depends on a
//! state, since later loads would wait for it. It logs every exchange, and a second pass over that
//! log keeps the counts.

use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicU64};

use crate::array::kernel::{LOOKAHEAD, PREFETCH_ABOVE};
use crate::effect::Effect;
use crate::memory::prefetch;
use crate::schedule::{CHUNK, Pair};

// An entry is the exchange as it is logged, and these flags. It is 0 until the pair has met.
const MET: u64 = 1 << 32;
/// The pair always ends in the same way.
const FIXED: u64 = 1 << 63;
const CHANGES_COUNTS: u64 = 1 << 33;
const CHANGES_OUTPUTS: u64 = 1 << 34;

/// Filled as pairs first meet. An entry depends on its pair alone, so trials may share a table.
pub(crate) struct PairTable {
    bits: u32,
    entries: Box<[AtomicU64]>,
}

/// The exchanges that are read, or passed over, at once.
const GROUP: usize = 8;

/// Up to so many values of a byte, comparing with each is quicker than counting in memory.
const FEW_VALUES: usize = 8;

/// Room for one run of pairs.
pub(crate) struct Log {
    /// For each exchange, from the bottom: the new bytes and the old ones.
    exchanges: Box<[u32; CHUNK]>,
    /// How often each pair of a small table met. It is all 0 between runs.
    meetings: Vec<u16>,
}

impl Default for Log {
    fn default() -> Self {
        Self { exchanges: Box::new([0; CHUNK]), meetings: Vec::new() }
    }
}

/// A logged exchange's bytes, before it and after.
#[inline(always)]
fn read(logged: u32) -> [[u8; 2]; 2] {
    let [x, y, u, v] = logged.to_le_bytes();
    [[u, v], [x, y]]
}

/// It is 0 unless the exchange moved a node.
#[inline(always)]
fn movement(logged: u32) -> u32 {
    logged ^ logged.rotate_left(16)
}

#[inline(always)]
fn shift(counts: &mut [u64], [from, to]: [[u8; 2]; 2], times: u64) {
    // Out of their order, exchanges may take a count below 0 for a while.
    for side in [0, 1] {
        let (from, to) = (usize::from(from[side]), usize::from(to[side]));
        counts[from] = counts[from].wrapping_sub(times);
        counts[to] = counts[to].wrapping_add(times);
    }
}

/// Hands over the logged exchanges, but for whole groups in which no node moved.
#[inline(always)]
fn for_each_busy(logged: &[u32], mut visit: impl FnMut(u32)) {
    let (groups, rest) = logged.as_chunks::<GROUP>();
    for &group in groups {
        if group.iter().fold(0, |any, logged| any | movement(*logged)) != 0 {
            group.into_iter().for_each(&mut visit);
        }
    }
    rest.iter().copied().for_each(visit);
}

/// Applies logged exchanges whose bytes are all below [`FEW_VALUES`], by vector comparisons.
fn count_few(logged: &[u32], counts: &mut [u64]) {
    let (rows, rest) = logged.as_chunks::<4>();
    rest.iter().for_each(|logged| shift(counts, read(*logged), 1));
    // In memory's order: +1 for a new byte, and −1 for an old one.
    let signs =
        u32::from_le_bytes([1, 1, 255, 255]).to_ne_bytes().map(|sign| i64::from(sign as i8));
    // A lane's count has one byte.
    for rows in bytemuck::cast_slice(rows).chunks(255) {
        for (count, lanes) in counts.iter_mut().zip(count_by_lane(rows)) {
            let net = (0..16).map(|lane| signs[lane % 4] * i64::from(lanes[lane])).sum();
            *count = count.wrapping_add_signed(net);
        }
    }
}

/// How often each value is in each lane of the rows.
#[inline(never)]
fn count_by_lane(rows: &[[u8; 16]]) -> [[u8; 16]; FEW_VALUES] {
    let mut found = [[0u8; 16]; FEW_VALUES];
    for row in rows {
        for (value, found) in found.iter_mut().enumerate() {
            for lane in 0..16 {
                found[lane] = found[lane].wrapping_add(u8::from(row[lane] == value as u8));
            }
        }
    }
    found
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
        Self { bits, entries: (0..1 << (2 * bits)).map(|_| AtomicU64::new(0)).collect() }
    }

    #[inline(always)]
    fn entry(&self, pair: [u8; 2]) -> &AtomicU64 {
        &self.entries[place(pair, self.bits)]
    }

    /// If the pair is new, asks `fixed` for the one way in which it can end, if it has just one.
    #[inline]
    pub fn learn(&self, from: [u8; 2], fixed: impl FnOnce() -> Option<([u8; 2], Effect)>) {
        let entry = self.entry(from);
        if entry.load(Relaxed) == 0 {
            let known = fixed().map_or(0, |(to, effect)| {
                u64::from(u32::from_le_bytes([to[0], to[1], from[0], from[1]]))
                    | FIXED
                    | (CHANGES_COUNTS * u64::from(effect >= Effect::Counts))
                    | (CHANGES_OUTPUTS * u64::from(effect == Effect::Outputs))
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
        reaches: Option<impl FnMut([u8; 2], [u8; 2]) -> bool>,
    ) -> Ran {
        let byte = |node: u32| nodes[node as usize].load(Relaxed);
        let is_fixed =
            |pair: &Pair| self.entry([byte(pair[0]), byte(pair[1])]).load(Relaxed) & FIXED > 0;
        // Where most pairs draw coins, most runs are empty.
        if !pairs.first().is_some_and(is_fixed) {
            return Ran::default();
        }
        let (exchanges, flags) = match nodes.len() > PREFETCH_ABOVE / 2 {
            true => self.run_fixed::<true>(nodes, pairs, &mut log.exchanges),
            false => self.run_fixed::<false>(nodes, pairs, &mut log.exchanges),
        };
        let (mut logged, mut reached) = (&log.exchanges[..exchanges], false);
        if let Some(mut reaches) = reaches
            && let Some(last) = logged.iter().position(|&logged| {
                let [from, to] = read(logged);
                movement(logged) != 0 && reaches(from, to)
            })
        {
            // The loop ran past the end: take the later exchanges back, the latest first.
            for (pair, &logged) in pairs.iter().zip(logged).skip(last + 1).rev() {
                for (&node, byte) in pair.iter().zip(read(logged)[0]) {
                    nodes[node as usize].store(byte, Relaxed);
                }
            }
            (logged, reached) = (&logged[..=last], true);
        }
        if flags & CHANGES_COUNTS != 0 {
            self.count(logged, &mut log.meetings, counts);
        }
        let last_with = |flag: u64| {
            let has_flag =
                |&it: &u32| movement(it) != 0 && self.entry(read(it)[0]).load(Relaxed) & flag != 0;
            let found = if flags & flag == 0 { None } else { logged.iter().rposition(has_flag) };
            found.map_or(0, |position| position + 1)
        };
        Ran {
            exchanges: logged.len(),
            reached,
            moves: logged.iter().map(|it| u32::from(movement(*it) != 0)).sum::<u32>() as usize,
            last_change: last_with(CHANGES_COUNTS),
            settled: last_with(CHANGES_OUTPUTS),
        }
    }

    /// Applies logged exchanges to the counts.
    #[inline(always)]
    fn count(&self, logged: &[u32], meetings: &mut Vec<u16>, counts: &mut [u64]) {
        if logged.len() < self.entries.len() {
            return for_each_busy(logged, |logged| shift(counts, read(logged), 1));
        } else if 1 << self.bits <= FEW_VALUES {
            return count_few(logged, counts);
        }
        // One addition an exchange in place of four, and then four for each pair.
        meetings.resize(self.entries.len(), 0);
        let (meetings, bits) = (&mut meetings[..], self.bits);
        for_each_busy(logged, |logged| meetings[place(read(logged)[0], bits)] += 1);
        for (entry, times) in self.entries.iter().zip(meetings).filter(|(_, times)| **times > 0) {
            shift(counts, read(entry.load(Relaxed) as u32), std::mem::take(times).into());
        }
    }

    /// Returns how many exchanges it ran, and the flags that any of them had.
    #[inline(never)]
    fn run_fixed<const IS_FAR: bool>(
        &self,
        nodes: &[AtomicU8],
        pairs: &[Pair],
        log: &mut [u32; CHUNK],
    ) -> (usize, u64) {
        const UNROLL: usize = 4;
        // A product is quicker than a shift by a variable, if the compiler cannot tell it is one.
        let (entries, row, mut flags) = (&*self.entries, self.entries.len() >> self.bits, 0);
        let mut exchange = |pair: Pair, logged: &mut u32| {
            let (first, second) = (&nodes[pair[0] as usize], &nodes[pair[1] as usize]);
            let (u, v) = (first.load(Relaxed), second.load(Relaxed));
            let entry = entries[usize::from(u) * row + usize::from(v)].load(Relaxed);
            if entry & FIXED != 0 {
                first.store(entry as u8, Relaxed);
                second.store((entry >> 8) as u8, Relaxed);
                *logged = entry as u32;
                flags |= entry;
            }
            entry & FIXED != 0
        };
        let mut position = 0;
        let groups = pairs.as_chunks::<UNROLL>().0.iter().zip(log.as_chunks_mut::<UNROLL>().0);
        // A group's pairs are read before any of its nodes is written, so no read waits for that.
        for (&group, logged) in groups {
            if IS_FAR && let Some(ahead) = pairs[position..].get(LOOKAHEAD..LOOKAHEAD + UNROLL) {
                ahead.as_flattened().iter().for_each(|&node| prefetch(nodes, node as usize));
            }
            for offset in 0..UNROLL {
                if !exchange(group[offset], &mut logged[offset]) {
                    return (position + offset, flags);
                }
            }
            position += UNROLL;
        }
        while position < pairs.len() && exchange(pairs[position], &mut log[position]) {
            position += 1;
        }
        (position, flags)
    }
}

#[inline(always)]
fn place([u, v]: [u8; 2], bits: u32) -> usize {
    usize::from(u) << bits | usize::from(v)
}
