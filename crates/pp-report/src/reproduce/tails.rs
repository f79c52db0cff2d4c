//! The tails of a binomial, as logarithms, for up to 10¹⁸ trials of a small chance.

use statrs::function::beta::beta_reg;
use statrs::function::gamma::ln_gamma;

/// One side of a 95% interval.
const FALSE_ALARMS: f64 = 0.025;

/// Whether so many `failures` rule out a chance of `allowed`, by the exact tail. Wilson's interval
/// would do so far too often after one failure in a few trials.
pub fn are_too_many(failures: u64, trials: u64, allowed: f64) -> bool {
    let at_least = || beta_reg(failures as f64, (trials - failures + 1) as f64, allowed.min(1.0));
    failures > 0 && at_least() < FALSE_ALARMS
}

#[derive(Clone, Copy)]
pub struct Binomial {
    pub trials: f64,
    pub chance: f64,
}

impl Binomial {
    /// For k well below the number of trials.
    fn ln_exactly(self, k: f64) -> f64 {
        let Self { trials: m, chance: p } = self;
        // ln(m! / ((m − k)! mᵏ)) by Stirling's series. A difference of two log-gammas would lose
        // every digit at a large m.
        let falling = -(m - k + 0.5) * (-k / m).ln_1p() - k + (1.0 / m - 1.0 / (m - k)) / 12.0;
        k * (m * p).ln() - ln_gamma(k + 1.0) + falling + (m - k) * (-p).ln_1p()
    }

    /// Sums the terms from k on, each the last times its `ratio`, until they no longer count.
    fn ln_tail(self, k: f64, ratios: impl Iterator<Item = f64>) -> f64 {
        let terms = ratios.scan(1.0, |term, ratio| {
            *term *= ratio;
            (*term > 1e-18).then_some(*term)
        });
        self.ln_exactly(k) + terms.sum::<f64>().ln_1p()
    }

    /// For a whole k above the mean.
    pub fn ln_at_least(self, k: f64) -> f64 {
        let odds = self.chance / (1.0 - self.chance);
        let from_k = (0u64..).map(|step| k + step as f64);
        self.ln_tail(k, from_k.map(|k| (self.trials - k) / (k + 1.0) * odds))
    }

    /// For a whole k below the mean.
    pub fn ln_at_most(self, k: f64) -> f64 {
        let odds = self.chance / (1.0 - self.chance);
        let from_k = (0u64..).map(|step| k - step as f64);
        self.ln_tail(k, from_k.map(|k| k / (self.trials - k + 1.0) / odds))
    }
}

#[cfg(test)]
mod tests {
    use statrs::distribution::{self, DiscreteCDF};

    use super::*;

    #[test]
    fn failures_are_too_many_only_if_their_chance_is_below_the_stated_rate() {
        // One failure or more in 20 has the chance 1 − (1 − p)²⁰, which is 2.5% at p = 0.001265.
        assert!(are_too_many(1, 20, 0.00126) && !are_too_many(1, 20, 0.00127));
        // Both of two trials fail with the chance p².
        assert!(are_too_many(2, 2, 0.158) && !are_too_many(2, 2, 0.159));
        assert!(are_too_many(1, 1000, 1e-18) && !are_too_many(0, 1000, 1e-18));
    }

    #[test]
    fn tails_are_those_of_the_incomplete_beta_and_gamma_functions() {
        let is_close = |ln_own: f64, due: f64| (ln_own - due.ln()).abs() < 1e-6;
        let (own, due) = (
            Binomial { trials: 400.0, chance: 0.1 },
            distribution::Binomial::new(0.1, 400).unwrap(),
        );
        assert!(is_close(own.ln_at_least(80.0), due.sf(79)));
        assert!(is_close(own.ln_at_most(12.0), due.cdf(12)));
        assert!(is_close(own.ln_at_most(0.0), 0.9f64.powi(400)));
        let (own, limit) =
            (Binomial { trials: 1e18, chance: 1e-16 }, distribution::Poisson::new(100.0).unwrap());
        assert!(is_close(own.ln_at_least(210.0), limit.sf(209)));
        assert!(is_close(own.ln_at_most(40.0), limit.cdf(40)));
    }
}
