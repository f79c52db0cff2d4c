//! Discrete distributions that stay right for populations of 10¹⁸.
//!
//! `rand_distr` hangs or loses the low bits on some of these sizes, and takes its logarithms from
//! the platform, which would make a seed's results differ between machines. Here whole numbers stay
//! whole, only small offsets pass through floating point, and all functions come from `libm`.
//! Probabilities are resolved to about 2⁻⁵³.

mod batch_length;
mod bell;
mod binomial;
mod factorial;
mod geometric;
mod hypergeometric;
mod multinomial;
mod poisson;
mod poisson_table;
#[cfg(test)]
mod tests;

pub(crate) use batch_length::BatchLength;
pub(crate) use binomial::binomial;
pub(crate) use factorial::{ln_factorial_excess, ln_factorial_ratio};
pub(crate) use geometric::geometric;
pub(crate) use hypergeometric::hypergeometric;
pub(crate) use multinomial::Cups;
pub(crate) use poisson::poisson;

use rand::Rng;

/// Below this mean, walking up from zero is faster than rejection.
const LEAST_BELL_MEAN: f64 = 10.0;

/// A uniform number strictly between 0 and 1.
#[inline]
pub(crate) fn uniform(rng: &mut impl Rng) -> f64 {
    // 53 bits fit a float exactly, and an odd numerator is never 0, so its logarithm is finite.
    ((rng.next_u64() >> 11) | 1) as i64 as f64 / (1u64 << 53) as f64
}

/// A uniform whole number below `bound`, by Lemire's multiply-and-reject, which is exact.
#[inline(always)]
pub(crate) fn below(rng: &mut impl Rng, bound: u64) -> u64 {
    loop {
        let product = u128::from(rng.next_u64()) * u128::from(bound);
        // 2⁶⁴ mod bound is below bound, so the first test nearly always spares the division.
        if product as u64 >= bound || product as u64 >= bound.wrapping_neg() % bound {
            return (product >> 64) as u64;
        }
    }
}

/// The `rank`th least of `count` uniform numbers, which is Beta(`rank`, `count` − `rank` + 1).
///
/// Each round finds one more binary digit, from how many of the numbers fall in the lower half.
pub(crate) fn order_statistic(rng: &mut impl Rng, mut rank: u64, mut count: u64) -> f64 {
    let (mut start, mut width) = (0.0, 1.0);
    while count > 1 {
        let lower = binomial(rng, count, 0.5);
        width /= 2.0;
        if rank <= lower {
            count = lower;
        } else {
            (start, rank, count) = (start + width, rank - lower, count - lower);
        }
    }
    start + width * uniform(rng)
}

/// An exponential number of mean 1.
#[inline]
pub(crate) fn exponential(rng: &mut impl Rng) -> f64 {
    -libm::log(uniform(rng))
}

/// Inverts a distribution on 0, 1, … of a small `mean`, from the chance of 0 and the ratio of the
/// chance of k + 1 to that of k.
#[inline]
fn invert(
    rng: &mut impl Rng,
    mean: f64,
    chance_of_zero: impl FnOnce() -> f64,
    step: impl Fn(u64) -> f64,
) -> u64 {
    let mut left = uniform(rng);
    // Markov's inequality settles most draws of a tiny mean.
    if left < 1.0 - mean {
        return 0;
    }
    let chance_of_zero = chance_of_zero();
    loop {
        let (mut k, mut chance) = (0, chance_of_zero);
        while chance > 0.0 {
            if left < chance {
                return k;
            }
            left -= chance;
            chance *= step(k);
            k += 1;
        }
        // Rounding left the chances' sum a little below 1, and the draw fell in the gap.
        left = uniform(rng);
    }
}
