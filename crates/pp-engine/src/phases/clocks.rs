//! How the nodes' clocks spread. After T ticks on average, a clock is normal about T with
//! variance T, independently of the others.

use std::f64::consts::{PI, SQRT_2};

use rand::Rng;

use crate::sample::exponential;

#[derive(Clone, Copy)]
pub(super) struct Clocks {
    pub n: u64,
    pub phase_length: u64,
}

/// The chance that a standard normal number is above `z`.
pub(super) fn above(z: f64) -> f64 {
    0.5 * libm::erfc(z / SQRT_2)
}

/// The inverse of [`above`].
fn point_above(chance: f64) -> f64 {
    // The tail underflows before 40, and 56 halvings narrow that range to 10⁻¹⁵.
    let (mut low, mut high) = (-40.0, 40.0);
    for _ in 0..56 {
        let middle = 0.5 * (low + high);
        *if above(middle) > chance { &mut low } else { &mut high } = middle;
    }
    low
}

impl Clocks {
    pub fn third(&self) -> f64 {
        (self.phase_length / 3) as f64
    }

    /// The standard deviation of one clock as the middle subphase of `phase` opens.
    pub fn spread(&self, phase: u64) -> f64 {
        ((phase - 1) as f64 * self.phase_length as f64 + self.third()).sqrt()
    }

    /// The chance that a node that enters the middle of `phase` has a partner in that phase.
    pub fn same_phase(&self, phase: u64) -> f64 {
        // Two clocks differ by √2 spreads. The partner may be D/3 behind, or 2D/3 ahead.
        let z = self.third() / (SQRT_2 * self.spread(phase));
        1.0 - above(z) - above(2.0 * z)
    }

    /// How many ticks before its middle subphase the first of two nodes reaches its own.
    pub fn head_start(&self, phase: u64) -> f64 {
        // The larger of two normal numbers lies σ/√π above their mean, on average.
        (self.spread(phase) / PI.sqrt()).min(self.third())
    }

    /// How far the survivors of a cancellation in `phase` lag behind the holders before it.
    ///
    /// Holders cancel as they reach the middle, the fastest first, and each takes a slower one
    /// along. So the share `surviving` of them lies evenly among the slowest √`surviving`.
    pub fn lag_of_survivors(&self, phase: u64, surviving: f64) -> f64 {
        let slowest = surviving.sqrt();
        let z = point_above(slowest);
        // The mean of a normal tail is its density at the edge over its chance.
        self.spread(phase) * libm::exp(-0.5 * z * z) / (2.0 * PI).sqrt() / slowest
    }

    /// The mean number of ticks for which two nodes share `phase` and either is in its middle.
    ///
    /// With their clocks x apart and t = D/3 this is t + x up to x = t, then falls to 0 at 2t.
    pub fn overlap(&self, phase: u64) -> f64 {
        let (third, deviation) = (self.third(), SQRT_2 * self.spread(phase));
        // The mean of max(|x| − gap, 0). The overlap is a sum of three such hinges, whose weights
        // are its changes of slope: +1 at 0, −3 at t and +2 at 2t.
        let mean_beyond = |gap: f64| {
            let z = gap / deviation;
            2.0 * (deviation * libm::exp(-0.5 * z * z) / (2.0 * PI).sqrt() - gap * above(z))
        };
        third + mean_beyond(0.0) - 3.0 * mean_beyond(third) + 2.0 * mean_beyond(2.0 * third)
    }

    /// The exchanges after which the mean clock shows `ticks`.
    pub fn exchanges(&self, ticks: u64) -> u128 {
        // Each exchange ticks two clocks.
        u128::from(ticks) * u128::from(self.n) / 2
    }

    /// Draws the exchange in which the slowest of `nodes` nodes makes its tick number `ticks`.
    pub fn slowest(&self, rng: &mut impl Rng, nodes: u64, ticks: u64) -> u128 {
        // The largest of m uniform numbers is U^(1/m). `expm1` keeps the digits of its distance
        // from 1.
        let z = point_above(-libm::expm1(-exponential(rng) / nodes as f64));
        // One node's wait is a gamma variable, here in Wilson and Hilferty's form.
        let variance = (1.0 - 2.0 / self.n as f64) / (9.0 * ticks as f64);
        let root = (1.0 - variance + z * variance.sqrt()).max(0.0);
        (root * root * root * self.exchanges(ticks) as f64) as u128
    }

    /// The typical slowest and fastest clock after `exchanges` exchanges.
    pub fn range(&self, exchanges: u128) -> (u64, u64) {
        let mean = 2.0 * exchanges as f64 / self.n as f64;
        // 0.56 is e^(−0.5772), from Euler's constant: that is where the mean of the largest of n
        // lies.
        let reach = mean.sqrt() * point_above(0.56 / self.n as f64);
        ((mean - reach) as u64, (mean + reach) as u64)
    }
}
