//! The scheduler: which two nodes meet in each exchange.
//!
//! The exchanges come in chunks, each from its own random stream, so any thread can draw any
//! chunk. A chunk's stream seeds eight xoshiro256++ lanes, which are read in turn. One 64-bit
//! draw gives an ordered pair of distinct nodes, or is rejected: see [`Bounds::pair`]. A chunk is
//! the first [`CHUNK`] pairs that are accepted. Every back end gives the same chunk.

mod portable;
#[cfg(target_arch = "x86_64")]
mod x86;

#[cfg(test)]
mod tests;

use std::ops::Range;

use pp_core::TrialKey;
use rand_xoshiro::rand_core::Rng;

/// The two nodes of an exchange.
pub(crate) type Pair = [u32; 2];

/// The exchanges in a chunk. It is part of the random streams' definition.
pub(crate) const CHUNK: usize = 2048;
/// The 64-bit lanes of an AVX-512 vector. This too is part of the streams' definition.
const LANES: usize = 8;

/// A chunk, and room for the last vector to overshoot it.
type Buffer = [Pair; CHUNK + LANES];

/// The lanes' states: `seeds[word][lane]`.
type Seeds = [[u64; LANES]; 4];

/// What turns a draw into a pair.
#[derive(Clone, Copy, Debug)]
struct Bounds {
    /// n for the first node, n − 1 for the second.
    ranges: [u32; 2],
    /// 2³² modulo each range.
    rejected_below: [u32; 2],
}

impl Bounds {
    fn new(n: u32) -> Self {
        let ranges = [n, n - 1];
        // 2³² − range fits in 32 bits, and has the same remainder as 2³².
        Self { ranges, rejected_below: ranges.map(|range| range.wrapping_neg() % range) }
    }

    /// Lemire's multiply-and-reject on each half of the draw, which is exactly uniform. The second
    /// node is drawn from n − 1 and steps over the first.
    #[inline]
    fn pair(self, draw: u64) -> Option<Pair> {
        let first = (draw & 0xFFFF_FFFF) * u64::from(self.ranges[0]);
        let second = (draw >> 32) * u64::from(self.ranges[1]);
        // The high half of a product is the node. Rejecting 2³² mod range of the low halves leaves
        // each node exactly ⌊2³² / range⌋ draws.
        let accepted =
            first as u32 >= self.rejected_below[0] && second as u32 >= self.rejected_below[1];
        let (u, v) = ((first >> 32) as u32, (second >> 32) as u32);
        accepted.then_some([u, v + u32::from(v >= u)])
    }
}

/// A way to fill a chunk.
#[derive(Clone, Copy)]
pub(crate) struct Backend {
    pub name: &'static str,
    fill: fn(&Seeds, Bounds, &mut Buffer),
}

impl Backend {
    pub const PORTABLE: Self = Self { name: "portable", fill: portable::fill };

    /// Those that this processor can run, fastest first.
    pub fn available() -> impl Iterator<Item = Self> {
        #[cfg(target_arch = "x86_64")]
        let vector = x86::backends();
        #[cfg(not(target_arch = "x86_64"))]
        let vector = std::iter::empty();
        vector.chain([Self::PORTABLE])
    }

    pub fn fastest() -> Self {
        Self::available().next().unwrap_or(Self::PORTABLE)
    }
}

/// Random access to one trial's exchanges, with the latest chunk kept.
pub(crate) struct Schedule {
    key: TrialKey,
    bounds: Bounds,
    backend: Backend,
    loaded: Option<u64>,
    buffer: Box<Buffer>,
}

impl Schedule {
    pub fn new(key: TrialKey, n: u32, backend: Backend) -> Self {
        let buffer = Box::new([[0; 2]; CHUNK + LANES]);
        Self { key, bounds: Bounds::new(n), backend, loaded: None, buffer }
    }

    /// The pairs of `exchanges`, up to the end of the chunk in which they start.
    #[inline]
    pub fn pairs(&mut self, exchanges: Range<u64>) -> &[Pair] {
        let (chunk, offset) = (exchanges.start / CHUNK as u64, exchanges.start as usize % CHUNK);
        if self.loaded != Some(chunk) {
            self.load(chunk);
        }
        let len = (exchanges.end - exchanges.start).min((CHUNK - offset) as u64) as usize;
        &self.buffer[offset..offset + len]
    }

    fn load(&mut self, chunk: u64) {
        let mut stream = self.key.stream("schedule", chunk);
        let seeds = std::array::from_fn(|_| std::array::from_fn(|_| stream.next_u64()));
        (self.backend.fill)(&seeds, self.bounds, &mut self.buffer);
        self.loaded = Some(chunk);
    }
}
