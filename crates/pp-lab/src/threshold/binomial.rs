//! The tail of the binomial distribution, at any number of trials.

/// The chance of at most `hits` in `trials` tries, each with a `chance` strictly between 0 and 1.
///
/// The usual route, a continued fraction for the incomplete beta function, is cut off before it
/// converges from about 10⁷ trials. This sums the terms, of which some √trials matter. Its relative
/// error is that of the log-factorials, about 10⁻⁵ at 10⁹ trials.
pub fn binomial_at_most(hits: u64, trials: u64, chance: f64) -> f64 {
    if hits >= trials {
        1.0
    } else if hits as f64 > chance * trials as f64 {
        1.0 - lower_tail(trials - hits - 1, trials, 1.0 - chance)
    } else {
        lower_tail(hits, trials, chance)
    }
}

/// For `hits` up to the mean, below which the terms only fall.
fn lower_tail(hits: u64, trials: u64, chance: f64) -> f64 {
    let (k, n) = (hits as f64, trials as f64);
    let ln_ways = libm::lgamma(n + 1.0) - libm::lgamma(k + 1.0) - libm::lgamma(n - k + 1.0);
    let mut term = libm::exp(ln_ways + k * libm::log(chance) + (n - k) * libm::log1p(-chance));
    let mut sum = term;
    for k in (1..=hits).rev().map(|k| k as f64) {
        term *= k * (1.0 - chance) / ((n - k + 1.0) * chance);
        if sum + term == sum {
            break;
        }
        sum += term;
    }
    sum
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn binomial_tails_are_right_at_every_size() {
        let mut sum = 0.0;
        for (hits, ways) in (0..).zip([1.0, 5.0, 10.0, 10.0, 5.0, 1.0]) {
            sum += ways * 0.3f64.powi(hits) * 0.7f64.powi(5 - hits);
            assert!((binomial_at_most(hits as u64, 5, 0.3) / sum - 1.0).abs() < 1e-12);
        }
        // At one half there is no skew, so the normal law is off by only about 1/trials.
        for trials in [70_000_001u64, 999_999_999] {
            for z in [-5.0, -1.0, -0.01, 0.0, 0.01, 2.0] {
                let (mean, deviation) = (trials as f64 / 2.0, (trials as f64).sqrt() / 2.0);
                let hits = (mean + z * deviation).floor();
                let due = 0.5 * libm::erfc((mean - hits - 0.5) / deviation / 2f64.sqrt());
                let found = binomial_at_most(hits as u64, trials, 0.5);
                assert!((found / due - 1.0).abs() < 1e-4, "{trials}, {z}: {found}, not {due}");
            }
        }
    }
}
