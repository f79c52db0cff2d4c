//! Two groups of nodes that use each other up in pairs, while forgers pick off single nodes.
//!
//! This is the middle of both of Symmetric-C-Full-D's phases: holders of A with holders of B, and
//! holders that may clone with empty nodes.

use rand::Rng;

use crate::sample::{binomial, hypergeometric};

/// A node's chance to be used up in one leap is about this.
const LEAP: f64 = 0.2;

/// Groups 0 and 1 pair off with group 2.
pub(super) struct Pairing {
    /// The nodes that are left.
    pub left: [u64; 3],
    /// Each group's chance to be picked off in one tick.
    hazards: [f64; 3],
    pub picked_off: [u64; 3],
    /// The nodes of groups 0 and 1 that found a partner.
    pub paired: [u64; 2],
}

impl Pairing {
    pub fn new(nodes: [u64; 3], hazards: [f64; 3]) -> Self {
        Self { left: nodes, hazards, picked_off: [0; 3], paired: [0; 2] }
    }

    /// Lets `ticks` ticks pass in which only the forgers act.
    pub fn expose(&mut self, rng: &mut impl Rng, ticks: f64) {
        for group in (0..3).filter(|group| self.hazards[*group] > 0.0) {
            let lost = hit(rng, self.left[group], self.hazards[group] * ticks);
            self.left[group] -= lost;
            self.picked_off[group] += lost;
        }
    }

    /// Lets `ticks` ticks pass, in each of which a node meets a given other with chance `rate`.
    pub fn pair_off(&mut self, rng: &mut impl Rng, mut ticks: f64, rate: f64) {
        while ticks > 0.0 && self.sides()[0] > 0 {
            let hazard =
                (0..3).filter(|i| self.left[*i] > 0).map(|i| self.hazards[i]).fold(0.0, f64::max);
            // Leaps are short while nodes go fast, so the rates change little within one.
            let leap = (LEAP / (self.sides()[1] as f64 * rate + hazard)).min(ticks);
            // Half of the forgers' turn comes before the pairing and half after, which cancels the
            // first-order error of running them apart.
            self.expose(rng, 0.5 * leap);
            // A node of the smaller side sees its partners dwindle only through the others of its
            // side. Its chance to be left over solves that in mean field, and is exact if it is alone.
            let [fewer, more] = self.sides();
            let gap = (more - fewer + 1) as f64;
            let odds = more as f64 * libm::expm1(gap * rate * leap) / gap;
            let pairs = binomial(rng, fewer, odds / (1.0 + odds));
            let first = hypergeometric(rng, self.left[0] + self.left[1], self.left[0], pairs);
            self.paired = [self.paired[0] + first, self.paired[1] + pairs - first];
            self.left =
                [self.left[0] - first, self.left[1] - (pairs - first), self.left[2] - pairs];
            self.expose(rng, 0.5 * leap);
            ticks -= leap;
        }
        self.expose(rng, ticks);
    }

    /// The sizes of the two sides, the smaller first.
    fn sides(&self) -> [u64; 2] {
        let (x, y) = (self.left[0] + self.left[1], self.left[2]);
        [x.min(y), x.max(y)]
    }
}

/// How many of `nodes` are hit at least once, if each expects `hits` hits.
fn hit(rng: &mut impl Rng, nodes: u64, hits: f64) -> u64 {
    // Draws the rarer outcome, or nearly, since a chance close to 1 has lost its digits.
    if hits < 1.0 {
        binomial(rng, nodes, -libm::expm1(-hits))
    } else {
        nodes - binomial(rng, nodes, libm::exp(-hits))
    }
}
