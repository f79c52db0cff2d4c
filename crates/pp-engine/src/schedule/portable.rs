//! The scheduler's definition, in scalar code.

use rand_xoshiro::Xoshiro256PlusPlus;
use rand_xoshiro::rand_core::{Rng, SeedableRng};

use super::{Bounds, Buffer, CHUNK, LANES, Seeds};

pub(super) fn fill(seeds: &Seeds, bounds: Bounds, out: &mut Buffer) {
    let mut lanes: [_; LANES] = std::array::from_fn(|lane| {
        // `from_seed` reads little-endian bytes, on any processor.
        Xoshiro256PlusPlus::from_seed(bytemuck::cast(seeds.map(|words| words[lane].to_le())))
    });
    let mut len = 0;
    // Whole rounds of the lanes, as a vector makes them. What passes `CHUNK` is never read.
    while len < CHUNK {
        for lane in &mut lanes {
            if let Some(pair) = bounds.pair(lane.next_u64()) {
                out[len] = pair;
                len += 1;
            }
        }
    }
}
