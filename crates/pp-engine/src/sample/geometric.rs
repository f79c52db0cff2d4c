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
    let rate = -libm::log1p(-p);
    if rate >= 1.0 / (1u64 << 30) as f64 {
        return ((exponential(rng) / rate) as u64).into();
    }
    if rate < 1e-60 {
        return u128::MAX;
    }
    // A float has too few digits. The whole blocks of 2^`bits` failures and the rest are independent.
    let bits = (-libm::ilogb(rate) - 20).min(127);
    let blocks = (exponential(rng) / libm::scalbn(rate, bits)) as u128;
    loop {
        let rest = rng.random::<u128>() >> (128 - bits);
        if exponential(rng) >= rate * rest as f64 {
            return blocks.saturating_mul(1 << bits).saturating_add(rest);
        }
    }
}
