use rand::{Rng, RngExt};

use super::exponential;

/// The failures before the first success, in trials of chance `p`. It saturates at `u128::MAX`,
/// which is also the answer for a `p` of 0.
#[inline]
pub(crate) fn geometric(rng: &mut impl Rng, p: f64) -> u128 {
    debug_assert!(!p.is_nan());
    if p >= 1.0 {
        return 0;
    }
    // At least k failures have chance (1 − p)ᵏ = e^(−k·rate), as ⌊exponential / rate⌋ ≥ k does.
    let rate = -libm::log1p(-p);
    // The result is below 2³⁶, so a float's 53 bits resolve single failures.
    if rate >= 1.0 / (1u64 << 30) as f64 {
        return ((exponential(rng) / rate) as u64).into();
    }
    // A success within 2¹²⁸ trials then has a chance below 10⁻²¹, far under 2⁻⁵³.
    if rate < 1e-60 {
        return u128::MAX;
    }
    // A float has too few digits. The whole blocks of 2^`bits` failures and the rest are independent.
    let bits = (-libm::ilogb(rate) - 20).min(127);
    // A block has a rate of about 2⁻²⁰, so the number of blocks fits in a float.
    let blocks = (exponential(rng) / libm::scalbn(rate, bits)) as u128;
    loop {
        let rest = rng.random::<u128>() >> (128 - bits);
        // Keeps a uniform rest with chance e^(−rate·rest), which is nearly always.
        if exponential(rng) >= rate * rest as f64 {
            return blocks.saturating_mul(1 << bits).saturating_add(rest);
        }
    }
}
