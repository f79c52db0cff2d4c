//! The hot nodes of a leaf, across all shards: for drawing one of them, or one of the others.

use rand::Rng;

use super::shards::Shard;
use crate::sample::below;

#[derive(Default)]
pub struct HotNodes {
    /// A hot node's *rank* counts those before it. This has each shard's first, and then the total.
    first_ranks: Vec<u32>,
    /// The shard of every 2 to the `guide_bits`th rank.
    guide: Vec<u32>,
    guide_bits: u32,
    shard_bits: u32,
}

impl HotNodes {
    pub fn index(&mut self, shards: &[Shard], shard_bits: u32) {
        self.shard_bits = shard_bits;
        self.first_ranks.clear();
        self.guide.clear();
        let total = shards.iter().fold(0, |first, shard| {
            self.first_ranks.push(first);
            first + shard.hot() as u32
        });
        self.first_ranks.push(total);
        // With some sixteen marks a shard, a rank is rarely in a later shard than its mark.
        let marks = if shards.len() == 1 { 1 } else { 16 * shards.len() as u32 };
        self.guide_bits = (total / marks).max(1).ilog2();
        for (shard, end) in (0..).zip(&self.first_ranks[1..]) {
            self.guide.resize(end.div_ceil(1 << self.guide_bits) as usize, shard);
        }
    }

    #[inline(always)]
    pub fn count(&self) -> u32 {
        self.first_ranks[self.first_ranks.len() - 1]
    }

    #[inline(always)]
    pub fn first_rank(&self, shard: usize) -> usize {
        self.first_ranks[shard] as usize
    }

    #[inline(always)]
    pub fn position(&self, rank: u32) -> u32 {
        let mut shard = self.guide[(rank >> self.guide_bits) as usize] as usize;
        while self.first_ranks[shard + 1] <= rank {
            shard += 1;
        }
        self.in_shard(shard, rank - self.first_ranks[shard])
    }

    #[inline(always)]
    pub fn in_shard(&self, shard: usize, offset: u32) -> u32 {
        (shard as u32) << self.shard_bits | offset
    }

    #[inline(always)]
    pub fn contains(&self, position: u32) -> bool {
        let shard = (position >> self.shard_bits) as usize;
        position % (1 << self.shard_bits) < self.first_ranks[shard + 1] - self.first_ranks[shard]
    }

    /// The position of a uniformly random calm node. Where those are few, so are the calls.
    #[inline(always)]
    pub fn draw_calm(&self, rng: &mut impl Rng, n: u32) -> u32 {
        loop {
            let position = below(rng, n.into()) as u32;
            if !self.contains(position) {
                return position;
            }
        }
    }
}
