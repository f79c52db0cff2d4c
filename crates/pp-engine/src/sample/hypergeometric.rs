use rand::Rng;

use super::bell::Bell;
use super::{LEAST_BELL_MEAN, invert, ln_factorial_excess};

/// The marked items among `draws` taken without replacement from `total`, of which `marked` are.
#[inline]
pub(crate) fn hypergeometric(rng: &mut impl Rng, total: u64, marked: u64, draws: u64) -> u64 {
    debug_assert!(marked <= total && draws <= total);
    // The unmarked items, or those left behind, tell as much, and marks and draws can swap roles.
    // So only sets of at most half need a sampler, and their overlap can be 0.
    let (rarer, fewer) = (marked.min(total - marked), draws.min(total - draws));
    let mut found = overlap(rng, total, rarer.max(fewer), rarer.min(fewer));
    if fewer < draws {
        found = rarer - found;
    }
    if rarer < marked { draws - found } else { found }
}

/// The overlap of two random sets, neither of more than half the items.
#[inline]
fn overlap(rng: &mut impl Rng, total: u64, large: u64, small: u64) -> u64 {
    if small == 0 {
        return 0;
    }
    let mean = large as f64 * small as f64 / total as f64;
    if mean >= LEAST_BELL_MEAN {
        return bell(total, large, small).draw(rng);
    }
    let outside = total - large - small;
    let chance_of_zero = || {
        // Twelve factors below 2⁶⁴ cannot overflow a float, and cost less than the logarithms.
        if small <= 12 {
            let falling = |from: u64| (0..small).map(|i| (from - i) as f64).product::<f64>();
            return falling(total - large) / falling(total);
        }
        libm::exp(
            small as f64 * libm::log1p(-(large as f64) / (total as f64 + 0.5))
                + ln_factorial_excess(total - small, total)
                - ln_factorial_excess(outside, total - large),
        )
    };
    invert(rng, mean, chance_of_zero, |k| {
        (large - k) as f64 * (small - k) as f64 / ((k + 1) as f64 * (outside + k + 1) as f64)
    })
}

#[inline(always)]
pub(super) fn bell(total: u64, large: u64, small: u64) -> Bell<2> {
    let (n, a, b) = (total as f64, large as f64, small as f64);
    // Where rounding misses the mode, the chances of the two differ by less than 10⁻¹².
    let mode = ((a + 1.0) * (b + 1.0) / (n + 2.0)) as u64;
    // (mean − mode) · total, in whole numbers, since floats would cancel to noise.
    let surplus = i128::from(large) * i128::from(small) - i128::from(mode) * i128::from(total);
    let surplus = i64::try_from(surplus).map_or_else(|_| widely(surplus), |small| small as f64);
    let losing = [large - mode, small - mode];
    let [x, y] = losing.map(|cell| cell as f64 + 0.5);
    Bell {
        // The cells of the 2 × 2 table: in both sets and in neither, against in just one.
        gaining: [mode, total - large - small + mode],
        losing,
        offset: surplus / n,
        variance: a * b * ((n - a) * (n - b)) / (n * n * (n - 1.0)),
        // 1 + tilt is the product of the gaining cells over that of the losing ones, each plus ½,
        // with the large terms cancelled by hand.
        tilt: (0.5 * n - surplus - (x + y - 1.0)) / (x * y),
    }
}

/// Kept out of line, since the compiler would otherwise always pay for this slow conversion.
#[cold]
#[inline(never)]
fn widely(number: i128) -> f64 {
    number as f64
}
