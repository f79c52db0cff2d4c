use rand::Rng;

use super::bell::Bell;
use super::{LEAST_BELL_MEAN, invert};

/// The successes in `n` trials of chance `p`. A `p` that rounding took past 0 or 1 counts as that.
pub(crate) fn binomial(rng: &mut impl Rng, n: u64, p: f64) -> u64 {
    debug_assert!(!p.is_nan());
    // 1 − p is exact for p from ½ to 1, so counting the failures loses nothing.
    if p > 0.5 { n - rare_successes(rng, n, 1.0 - p) } else { rare_successes(rng, n, p) }
}

fn rare_successes(rng: &mut impl Rng, n: u64, p: f64) -> u64 {
    let mean = n as f64 * p;
    if mean >= LEAST_BELL_MEAN {
        bell(n, p).draw(rng)
    } else if mean > 0.0 {
        let odds = p / (1.0 - p);
        // (1 − p)ⁿ, by `log1p`, since 1 − p would round to 1 for a tiny p.
        let chance_of_zero = || libm::exp(n as f64 * libm::log1p(-p));
        invert(rng, mean, chance_of_zero, |k| (n - k) as f64 * odds / (k + 1) as f64)
    } else {
        0
    }
}

pub(super) fn bell(n: u64, p: f64) -> Bell<1> {
    // p is `digits` / 2^`shift`, so (n + 1) p splits exactly into the mode and a fraction.
    let digits = p.to_bits() & ((1 << 52) - 1) | 1 << 52;
    // 1075 is the exponent's bias, 1023, plus the 52 bits of the fraction. A mean of 10 needs p
    // above 2⁻⁶¹, so p is a normal number and the shift is below 128.
    let shift = 1075 - (p.to_bits() >> 52);
    let product = (u128::from(n) + 1) * u128::from(digits);
    let mode = (product >> shift) as u64;
    // The 53 = 128 − 75 bits after the point. Converting from `i64` is one instruction.
    let fraction = (product << (128 - shift) >> 75) as i64 as f64 / (1u64 << 53) as f64;
    Bell {
        gaining: [mode],
        losing: [n - mode],
        offset: fraction - p,
        variance: n as f64 * p * (1.0 - p),
        // 1 + tilt = (mode + ½)(1 − p) / ((n − mode + ½) p), with the large terms cancelled by
        // hand.
        tilt: (0.5 - fraction) / (((n - mode) as f64 + 0.5) * p),
    }
}
