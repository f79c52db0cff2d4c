//! Where all randomness comes from: one key per trial, and independent streams derived from it.

use rand_xoshiro::rand_core::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};
use xxhash_rust::xxh3::{xxh3_64_with_seed, xxh3_128, xxh3_128_with_seed};

/// The newest version of the random streams. It is raised whenever the results of a seed change.
pub const STREAM_VERSION: u32 = 2;

/// Fixes every random choice of one trial.
///
/// Streams are addressed by number rather than drawn in turn, so any thread can produce any part
/// of a trial, and a checkpoint need not store a generator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct TrialKey {
    key: u128,
    protocol_coins: u64,
    adversary_coins: u64,
}

impl TrialKey {
    /// The key of trial number `trial`. Different `setting` labels give independent trials under
    /// one seed, so the points of a grid are not correlated.
    pub fn new(seed: u64, setting: &str, trial: u64) -> Self {
        let key =
            xxh3_128(&[&seed.to_le_bytes(), &trial.to_le_bytes(), setting.as_bytes()].concat());
        Self {
            key,
            protocol_coins: xxh3_64_with_seed(&key.to_le_bytes(), 1),
            adversary_coins: xxh3_64_with_seed(&key.to_le_bytes(), 2),
        }
    }

    /// Stream number `index` of those that an engine uses for `purpose`.
    #[doc(hidden)]
    pub fn stream(&self, purpose: &str, index: u64) -> Xoshiro256PlusPlus {
        let mut address = [0; 24];
        address[..16].copy_from_slice(&self.key.to_le_bytes());
        address[16..].copy_from_slice(&index.to_le_bytes());
        let purpose = xxh3_64_with_seed(purpose.as_bytes(), 0);
        let mut seed = [0; 32];
        seed[..16].copy_from_slice(&xxh3_128_with_seed(&address, purpose).to_le_bytes());
        seed[16..].copy_from_slice(&xxh3_128_with_seed(&address, !purpose).to_le_bytes());
        Xoshiro256PlusPlus::from_seed(seed)
    }

    /// The local random bits of the two nodes in exchange number `exchange`.
    #[inline]
    pub fn coins(&self, exchange: u64) -> Coins {
        Coins::new(self.protocol_coins, exchange)
    }

    /// The adversary's own bits, which tell it nothing of the schedule or of the nodes' bits.
    #[inline]
    pub(crate) fn adversary_coins(&self, occasion: u64) -> Coins {
        Coins::new(self.adversary_coins, occasion)
    }
}

/// Random bits for one occasion. They cost nothing unless they are drawn.
#[derive(Clone, Debug)]
pub struct Coins {
    key: u64,
    occasion: u64,
    generator: Option<SplitMix64>,
}

impl Coins {
    #[inline]
    pub(crate) fn new(key: u64, occasion: u64) -> Self {
        Self { key, occasion, generator: None }
    }

    #[doc(hidden)]
    #[inline]
    pub fn were_drawn(&self) -> bool {
        self.generator.is_some()
    }

    /// 64 fair bits.
    pub fn bits(&mut self) -> u64 {
        self.generator
            .get_or_insert_with(|| {
                SplitMix64::seed_from_u64(xxh3_64_with_seed(&self.occasion.to_le_bytes(), self.key))
            })
            .next_u64()
    }

    /// A uniform number in [0, 1), in steps of 2⁻⁵³.
    pub fn uniform(&mut self) -> f64 {
        (self.bits() >> 11) as f64 / (1u64 << 53) as f64
    }
}
