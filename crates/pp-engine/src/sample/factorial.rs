//! Differences of log-factorials, without the cancellation that subtracting them would bring.
//!
//! With x = a + ½, Stirling's series is ln a! = x ln x − x + ½ ln 2π + `remainder(a)`.

pub(super) const HALF_LN_TAU: f64 = 0.918_938_533_204_672_8;

/// ln(`to`! / `from`!), to nearly full relative precision.
pub(crate) fn ln_factorial_ratio(to: u64, from: u64) -> f64 {
    let (high, low) = (to.max(from), to.min(from));
    let rise = (high - low) as f64 * libm::log(low as f64 + 0.5) + ln_factorial_excess(high, low);
    if to >= from { rise } else { -rise }
}

/// ln(`to`! / `from`!) − (`to` − `from`) ln(`from` + ½), which is about (`to` − `from`)² / 2`from`.
///
/// In a ratio of binomial coefficients the linear terms nearly cancel. Combine them into one
/// logarithm, and add these.
#[inline]
pub(crate) fn ln_factorial_excess(to: u64, from: u64) -> f64 {
    let (x, y) = (from as f64 + 0.5, to as f64 + 0.5);
    // Subtracted as whole numbers, since x and y may have lost their low digits.
    let k = if to >= from { (to - from) as f64 } else { -((from - to) as f64) };
    let v = k / (x + y);
    let deviance = if v.abs() < 0.1 {
        // y ln(y/x) − k, from ln(y/x) = 2 artanh v.
        // Each term is under a hundredth of the last, so seven reach a float's precision.
        const INVERSE_ODDS: [f64; 7] =
            [1.0 / 15.0, 1.0 / 13.0, 1.0 / 11.0, 1.0 / 9.0, 1.0 / 7.0, 1.0 / 5.0, 1.0 / 3.0];
        let tail = INVERSE_ODDS.iter().fold(0.0, |sum, term| (sum + term) * (v * v));
        v * (k + 2.0 * y * tail)
    } else {
        y * libm::log(y / x) - k
    };
    deviance + (remainder(to) - remainder(from))
}

#[inline]
pub(super) fn remainder(a: u64) -> f64 {
    let x = a as f64 + 0.5;
    // The series needs a large x. 15! is below 2⁵³, so these factorials are exact.
    if a < 16 {
        return libm::log((1..=a).product::<u64>() as f64) - (x * libm::log(x) - x + HALF_LN_TAU);
    }
    // B₂ₖ(½) / 2k(2k − 1) for k from 5 down to 1, with B the Bernoulli polynomials. The next term
    // is about 10⁻¹⁶ at a = 16.
    const SERIES: [f64; 5] =
        [-511.0 / 608_256.0, 127.0 / 215_040.0, -31.0 / 40_320.0, 7.0 / 2880.0, -1.0 / 24.0];
    let inverse = 1.0 / x;
    inverse * SERIES.iter().fold(0.0, |sum, term| sum * (inverse * inverse) + term)
}
