//! Hörmann's transformed rejection with squeeze, PTRS: "The transformed rejection method for
//! generating Poisson random variables" (1993). The constants are that paper's, but for
//! [`SLACK`].

use std::f64::consts::TAU;

use rand::Rng;

use super::factorial::{HALF_LN_TAU, remainder};
use super::{LEAST_BELL_MEAN, invert, ln_factorial_excess, uniform};

/// As published, the hat dips up to 0.6% below the distribution at means under 1,000, and the
/// squeeze rises 0.2% above it. So the hat is raised by this factor, and the squeeze lowered by its
/// square.
const SLACK: f64 = 1.01;

/// A Poisson number. The `mean` is at most 10¹⁵, so that a float holds every draw.
#[inline]
pub(crate) fn poisson(rng: &mut impl Rng, mean: f64) -> u64 {
    debug_assert!((0.0..=1e15).contains(&mean));
    if mean >= LEAST_BELL_MEAN {
        by_rejection(rng, mean)
    } else if mean > 0.0 {
        invert(rng, mean, || libm::exp(-mean), |k| mean / (k + 1) as f64)
    } else {
        0
    }
}

fn by_rejection(rng: &mut impl Rng, mean: f64) -> u64 {
    let hat = Hat::new(mean);
    loop {
        let (u, v) = (uniform(rng) - 0.5, uniform(rng));
        let Some(k) = hat.candidate(u) else { continue };
        if hat.is_squeezed(u, v) {
            return k;
        }
        let (point, (low, high)) = (v * hat.height(u), bounds(k, mean));
        let level = libm::log(point * (TAU * mean).sqrt());
        if level <= low || (level <= high && libm::log(point) <= ln_chance(k, mean)) {
            return k;
        }
    }
}

/// The hat over the distribution, as a function of a uniform u between −½ and ½.
pub(super) struct Hat {
    /// The mean's whole part, which is kept out of the rounding.
    whole: i64,
    fraction: f64,
    a: f64,
    b: f64,
}

impl Hat {
    #[inline(always)]
    pub fn new(mean: f64) -> Self {
        let (whole, b) = (mean as i64, 0.931 + 2.53 * mean.sqrt());
        Self { whole, fraction: mean - whole as f64, a: -0.059 + 0.02483 * b, b }
    }

    #[inline(always)]
    pub fn candidate(&self, u: f64) -> Option<u64> {
        let x = (2.0 * self.a / (0.5 - u.abs()) + self.b) * u + self.fraction + 0.43;
        let floor = (x as i64).saturating_sub(i64::from(x < 0.0));
        self.whole.checked_add(floor)?.try_into().ok()
    }

    /// Whether the point lies in the rectangle that is wholly under the distribution.
    #[inline(always)]
    pub fn is_squeezed(&self, u: f64, v: f64) -> bool {
        u.abs() <= 0.43 && (0.9277 - SLACK * SLACK * v) * (self.b - 2.0) >= 3.6224
    }

    #[inline(always)]
    pub fn height(&self, u: f64) -> f64 {
        let edge = 0.5 - u.abs();
        SLACK * (1.1239 + 1.1328 / (self.b - 3.4)) / (self.a / (edge * edge) + self.b)
    }
}

/// Bounds on [`ln_chance`] plus ½ ln(2π·`mean`): the normal curve, and the next terms of the series
/// at twice their size.
#[inline(always)]
pub(super) fn bounds(k: u64, mean: f64) -> (f64, f64) {
    let distance = (k as f64 - mean).abs();
    let reach = distance / mean;
    if reach > 0.5 {
        return (f64::NEG_INFINITY, f64::INFINITY);
    }
    let (estimate, error) =
        (-0.5 * distance * reach, distance * reach * reach / 3.0 + reach + 1.0 / mean);
    (estimate - error, estimate + error)
}

/// The logarithm of the chance of `k`, by Stirling's series about the mode, so that no large terms
/// cancel.
pub(super) fn ln_chance(k: u64, mean: f64) -> f64 {
    let mode = mean as u64;
    let x = mode as f64 + 0.5;
    k as f64 * libm::log1p((mean - x) / x) + (x - mean)
        - (0.5 * libm::log(x) + HALF_LN_TAU + remainder(mode))
        - ln_factorial_excess(k, mode)
}
