//! Algorithm 2, Decision-Check: sample ψ partners, and decide if one value dominates.

use super::bits;
use crate::Opinion;
use crate::constants::Constants;

/// How often a node has sampled each value in this phase.
///
/// A probe stops counting once it has passed both thresholds, which saves bits and changes no
/// decision.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Probes {
    /// The samples of A.
    pub a: u32,
    /// The samples of B.
    pub b: u32,
}

impl Probes {
    /// The value that was sampled more often.
    pub(super) fn leader(self) -> Option<Opinion> {
        (self.a != self.b).then_some(if self.a > self.b { Opinion::A } else { Opinion::B })
    }
}

#[derive(Clone, Debug)]
pub(super) struct DecisionCheck {
    /// ⌊σ₁⌋ and ⌈σ₂⌉: for whole numbers, comparing with these is comparing with the reals.
    at_most: u32,
    at_least: u32,
    ceiling: u32,
}

impl DecisionCheck {
    pub fn new(constants: &Constants) -> Self {
        // A threshold past `u32` saturates, and ψ, which fits, never reaches it either way.
        let at_most = constants.sigma1.floor() as u32;
        let at_least = constants.sigma2.ceil() as u32;
        let ceiling = u32::try_from(constants.probe_ceiling()).unwrap_or(u32::MAX);
        Self { at_most, at_least, ceiling }
    }

    pub fn probe_bits(&self) -> u32 {
        bits::width(self.ceiling.into())
    }

    /// Lines 1 to 4, for `seen` samples of A and of B.
    #[inline]
    pub fn count(&self, probes: &mut Probes, [seen_a, seen_b]: [u32; 2]) {
        probes.a = (probes.a + seen_a).min(self.ceiling);
        probes.b = (probes.b + seen_b).min(self.ceiling);
    }

    /// The decision after the ψth sample. If overlapping thresholds let both tests pass, the
    /// second wins, as in the pseudocode.
    #[inline]
    pub fn verdict(&self, probes: Probes) -> Option<Opinion> {
        let mut decision = None;
        // Lines 6 and 7.
        if probes.b <= self.at_most && probes.a >= self.at_least {
            decision = Some(Opinion::A);
        }
        // Lines 8 and 9.
        if probes.a <= self.at_most && probes.b >= self.at_least {
            decision = Some(Opinion::B);
        }
        decision
    }
}
