//! Stadlober's ratio-of-uniforms method, for the binomial and the hypergeometric distribution.
//!
//! Both give a table of counts a chance in inverse proportion to the product of the cells'
//! factorials. A draw is an offset from the mode, which half the cells gain and the others lose.

use rand::Rng;

use super::{ln_factorial_excess, uniform};

/// 2√(2/e) and 3 − 2√(3/e), which give the width of the hat.
const HAT: [f64; 2] = [1.715_527_769_921_413_5, 0.898_916_162_058_898_8];

/// A distribution of mean at least [`LEAST_BELL_MEAN`](super::LEAST_BELL_MEAN), about its mode.
pub(super) struct Bell<const PAIRS: usize> {
    /// The cells that grow with the draw, at the mode. The first is the mode itself.
    pub gaining: [u64; PAIRS],
    /// The cells that shrink.
    pub losing: [u64; PAIRS],
    /// The mean less the mode.
    pub offset: f64,
    pub variance: f64,
    /// The log-chance falls by ln(1 + `tilt`) a step, besides the cells' [`ln_factorial_excess`].
    pub tilt: f64,
}

impl<const PAIRS: usize> Bell<PAIRS> {
    #[inline(always)]
    pub fn draw(&self, rng: &mut impl Rng) -> u64 {
        let width = HAT[0] * (self.variance + 0.5).sqrt() + HAT[1];
        let curvature = self.curvature();
        loop {
            let u = uniform(rng);
            // A point (u, v) is uniform in a rectangle, and v/u has the shape of the hat, which is
            // centred half a step above the mean.
            let x = self.offset + 0.5 + width * ((uniform(rng) - 0.5) / u);
            // The floor of x, without a call: the cast rounds towards zero.
            let k = (x as i64).saturating_sub(i64::from(x < 0.0));
            // The draw stands if 2 ln u is at most its log-chance. Bounds settle nearly all.
            let (low, high) = self.bounds(k as f64, curvature);
            // On (0, 1], u − 1/u ≤ 2 ln u ≤ u(4 − u) − 3, which mostly spares the logarithm.
            let stands = u * (4.0 - u) - 3.0 <= low
                || (u * (u - high) < 1.0 && {
                    let level = 2.0 * libm::log(u);
                    level <= low || (level <= high && level <= self.ln_chance(k))
                });
            if stands {
                return self.gaining[0].wrapping_add_signed(k);
            }
        }
    }

    /// The second derivative of −ln chance at the mode. That of ln a! is about 1/(a + ½).
    #[inline(always)]
    pub fn curvature(&self) -> f64 {
        let pair = |i: usize| {
            let (x, y) = (self.gaining[i] as f64 + 0.5, self.losing[i] as f64 + 0.5);
            (x + y) / (x * y)
        };
        (0..PAIRS).map(pair).sum()
    }

    /// Bounds on [`ln_chance`](Self::ln_chance), from its Taylor series to the second order.
    #[inline(always)]
    pub fn bounds(&self, k: f64, curvature: f64) -> (f64, f64) {
        let reach = k.abs() * curvature;
        // k may be over half of a cell, where the series is no guide. But nothing beats the mode.
        if reach > 0.5 {
            return (f64::NEG_INFINITY, 0.0);
        }
        let estimate = -k * (self.tilt + 0.5 * k * curvature);
        // What the estimate leaves out: the rest of ln(1 + tilt), the terms in k³ and beyond, and
        // Stirling's remainders.
        let error =
            k.abs() * (self.tilt * self.tilt + 0.25 * (reach * reach + curvature * curvature));
        (estimate - error, estimate + error)
    }

    /// The logarithm of the chance of the mode plus `k`, over that of the mode.
    #[inline(never)]
    pub fn ln_chance(&self, k: i64) -> f64 {
        let mut sum = k as f64 * libm::log1p(self.tilt);
        for (gaining, losing) in self.gaining.into_iter().zip(self.losing) {
            let (Some(gained), Some(lost)) =
                (gaining.checked_add_signed(k), losing.checked_sub_signed(k))
            else {
                // A cell would be negative, so no such table exists.
                return f64::NEG_INFINITY;
            };
            sum += ln_factorial_excess(gained, gaining) + ln_factorial_excess(lost, losing);
        }
        -sum
    }
}
