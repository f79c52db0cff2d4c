//! Each test of fit raises a false alarm once in 10⁶ seeds; there are fewer than 100.

use pp_core::TrialKey;
use rand_xoshiro::Xoshiro256PlusPlus;
use statrs::distribution::{ContinuousCDF, Normal};

use super::bell::Bell;
use super::*;

const DRAWS: usize = 200_000;
const E18: u64 = 1_000_000_000_000_000_000;

type Stream = Xoshiro256PlusPlus;

/// Whether `draw`, which picks a cell, fits `weights`.
fn fits(weights: &[f64], mut draw: impl FnMut(&mut Stream) -> usize) -> bool {
    let mut rng = TrialKey::new(1, "samplers", 0).stream("test", 0);
    crate::fit::fits(weights, (0..DRAWS).map(|_| draw(&mut rng)))
}

/// The weights of 0 to `last`, from the ratio of each to the one before.
fn weights(last: u64, step: impl Fn(u64) -> f64) -> Vec<f64> {
    let mut logs = vec![0.0];
    (0..last).for_each(|k| logs.push(logs[k as usize] + step(k).ln()));
    let top = logs.iter().copied().fold(f64::MIN, f64::max);
    logs.iter().map(|log| (log - top).exp()).collect()
}

fn binomial_weights(n: u64, p: f64) -> Vec<f64> {
    weights(n.min(20_000), |k| (n - k) as f64 / (k + 1) as f64 * p / (1.0 - p))
}

/// The least possible draw, and the weights from there on.
fn hypergeometric_weights(total: u64, marked: u64, draws: u64) -> (u64, Vec<f64>) {
    let least = (marked + draws).saturating_sub(total);
    let step = |k| {
        let k = k + least;
        (marked - k) as f64 * (draws - k) as f64
            / ((k + 1) as f64 * (total + k + 1 - marked - draws) as f64)
    };
    (least, weights((marked.min(draws) - least).min(20_000), step))
}

/// For distributions so wide that they are normal: their shape, and their lowest bits.
fn fits_normal(mean: u64, variance: f64, draw: impl Fn(&mut Stream) -> u64) -> bool {
    let normal = Normal::new(0.0, variance.sqrt()).unwrap();
    let percentile = |x: u64| (normal.cdf(x.wrapping_sub(mean) as i64 as f64) * 100.0) as usize;
    fits(&[1.0; 100], |rng| percentile(draw(rng)))
        && fits(&[1.0; 256], |rng| draw(rng) as usize % 256)
}

#[test]
fn binomial_has_its_exact_chances() {
    for (n, p) in [
        (1, 0.3),
        (19, 0.5),
        (20, 0.5),
        (21, 0.49),
        (100, 0.9),
        (1000, 0.0101),
        (20_000, 0.37),
        (16_000_000, 3.144_475_314_855_856_6e-10),
        (E18, 3e-19),
        (E18, 1.1e-17),
        (u64::MAX, 1e-16),
    ] {
        assert!(fits(&binomial_weights(n, p), |rng| binomial(rng, n, p) as usize), "{n}, {p}");
    }
}

#[test]
fn binomial_is_right_at_the_ends_of_p() {
    let p = 0.999_999_999_999_999_4;
    for n in [2_517_438_726, E18] {
        assert!(fits(&binomial_weights(n, 1.0 - p), |rng| (n - binomial(rng, n, p)) as usize));
    }
    let rng = &mut TrialKey::new(1, "ends", 0).stream("test", 0);
    for p in [5e-324, f64::MIN_POSITIVE, 0.0, -1e-17] {
        assert_eq!(binomial(rng, 1 << 31, p), 0);
    }
    assert_eq!([binomial(rng, E18, 1.0), binomial(rng, 0, 0.5)], [E18, 0]);
}

#[test]
fn huge_binomials_have_random_low_bits() {
    for (n, share) in [(1 << 54, 2), (E18, 2), (E18, 1024), (u64::MAX, 4)] {
        let p = 1.0 / share as f64;
        assert!(fits_normal(n / share, n as f64 * p * (1.0 - p), |rng| binomial(rng, n, p)), "{n}");
    }
}

#[test]
fn hypergeometric_has_its_exact_chances() {
    for (total, marked, draws) in [
        (2, 1, 1),
        (10, 7, 8),
        (39, 19, 19),
        (40, 20, 20),
        (100, 50, 49),
        (100, 80, 30),
        (1000, 13, 400),
        (50_000, 20_000, 40_000),
        ((1 << 48) + (1 << 47), 1 << 48, 12),
        (E18, 2_000_000_000, 1_500_000_000),
        (E18, 4_000_000_000, 3_000_000_000),
        (E18, 30, E18 / 2),
        (E18, E18 - 5, E18 / 3),
    ] {
        let (least, weights) = hypergeometric_weights(total, marked, draws);
        let draw = |rng: &mut Stream| (hypergeometric(rng, total, marked, draws) - least) as usize;
        assert!(fits(&weights, draw), "{total}, {marked}, {draws}");
    }
}

#[test]
fn huge_hypergeometrics_have_random_low_bits() {
    for (total, marked, draws) in [
        (5_277_655_813_324_800, 527_765_581_332_480, 52_776_558_133_248),
        (E18, E18 / 2, E18 / 2),
        (E18 - 1, E18 / 7 * 6, E18 / 3 * 2),
        (u64::MAX, u64::MAX / 2, u64::MAX / 2),
    ] {
        let mean = (u128::from(marked) * u128::from(draws) / u128::from(total)) as u64;
        let rest = |part: u64| (total - part) as f64 / total as f64;
        let variance = mean as f64 * rest(marked) * rest(draws);
        assert!(fits_normal(mean, variance, |rng| hypergeometric(rng, total, marked, draws)));
    }
}

#[test]
fn geometric_has_its_exact_chances() {
    for p in [0.9, 0.5, 0.01] {
        assert!(fits(&weights(5000, |_| 1.0 - p), |rng| geometric(rng, p) as usize), "{p}");
    }
    for p in [1e-9, 9e-10, 5e-17, 2e-36] {
        let percentile = |k: u128| (-100.0 * (-p * k as f64).exp_m1()) as usize;
        assert!(fits(&[1.0; 100], |rng| percentile(geometric(rng, p))), "{p}");
        assert!(fits(&[1.0; 256], |rng| geometric(rng, p) as usize % 256), "{p}");
    }
    let rng = &mut TrialKey::new(1, "ends", 0).stream("test", 0);
    assert_eq!([1.0, 1e-55, 5e-324, 0.0].map(|p| geometric(rng, p)), [0, !0, !0, !0]);
}

#[test]
fn the_tests_of_fit_catch_planted_faults() {
    let (_, weights) = hypergeometric_weights(100, 50, 49);
    assert!(!fits(&weights, |rng| hypergeometric(rng, 101, 50, 49) as usize));
    assert!(!fits_normal(E18 / 2, E18 as f64 / 4.0, |rng| binomial(rng, E18, 0.5) as f64 as u64));
}

/// Rejection is exact if the bounds hold and the hat covers the distribution.
fn assert_covered<const PAIRS: usize>(bell: &Bell<PAIRS>, weights: &[f64]) {
    let mode = bell.gaining[0] as usize;
    let half_width = (2.0 / 1f64.exp() * (bell.variance + 0.5)).sqrt() + 0.449_458;
    for (x, weight) in weights.iter().enumerate().filter(|(_, weight)| **weight > 1e-100) {
        let k = x as i64 - mode as i64;
        let truth = (weight / weights[mode]).ln();
        let (low, high) = bell.bounds(k as f64, bell.curvature());
        assert!((bell.ln_chance(k) - truth).abs() < 1e-9);
        assert!(low - 1e-9 <= truth && truth <= high.min(0.0) + 1e-9);
        assert!(((k as f64 - bell.offset).abs() + 0.5) * (truth / 2.0).exp() <= half_width);
    }
}

#[test]
fn the_bounds_and_the_hat_hold() {
    for small in [20, 21, 33, 100, 999] {
        for total in [2 * small, 2 * small + 1, 7 * small, 1_000_003, E18] {
            for large in [total / 2, total / 3, total / small * 11] {
                if (small..=total / 2).contains(&large) && large / 10 >= total / small {
                    let (_, weights) = hypergeometric_weights(total, large, small);
                    assert_covered(&hypergeometric::bell(total, large, small), &weights);
                }
            }
            let p = small as f64 / 2.0 / total as f64;
            assert_covered(&binomial::bell(total, p), &binomial_weights(total, p));
        }
    }
}

#[test]
fn log_factorial_differences_keep_their_digits() {
    for from in [0, 1, 7, 15, 16, 100, 1_000_000_000, E18] {
        for rise in [0, 1, 2, 20, 1000] {
            let sum: f64 = (1..=rise).map(|i| ((from + i) as f64).ln()).sum();
            assert!((ln_factorial_ratio(from + rise, from) - sum).abs() <= 1e-13 * sum.max(1.0));
            assert!((ln_factorial_ratio(from, from + rise) + sum).abs() <= 1e-13 * sum.max(1.0));
        }
    }
    let sum: f64 = (1..=1000).map(|i| ((f64::from(i) - 0.5) / 1e18).ln_1p()).sum();
    assert!((ln_factorial_excess(E18 + 1000, E18) / sum - 1.0).abs() < 1e-12);
}

#[test]
fn batch_lengths_have_their_exact_chances() {
    for n in [2, 3, 4, 5, 10, 101, 1_000_000] {
        let (mut free, mut weights) = (1.0, Vec::new());
        for t in 0..=n / 2 {
            let fresh = (n - 2 * t) as f64;
            let goes_on = fresh * (fresh - 1.0).max(0.0) / (n as f64 * (n - 1) as f64);
            weights.push(free * (1.0 - goes_on));
            free *= goes_on;
        }
        assert!(fits(&weights, |rng| BatchLength::new(n).draw(rng) as usize), "{n}");
    }
    for n in [E18 / 1_000_000, E18] {
        let percentile =
            |t: u64| (-100.0 * (-2.0 * (t as f64).powi(2) / n as f64).exp_m1()) as usize;
        assert!(fits(&[1.0; 100], |rng| percentile(BatchLength::new(n).draw(rng))), "{n}");
        assert!(fits(&[1.0; 256], |rng| BatchLength::new(n).draw(rng) as usize % 256), "{n}");
    }
}

fn poisson_weights(mean: f64) -> Vec<f64> {
    weights(20_000, |k| mean / (k + 1) as f64)
}

#[test]
fn poisson_has_its_exact_chances() {
    for mean in [0.01, 1.0, 9.99, 10.0, 14.5, 333.3, 15_000.7] {
        assert!(fits(&poisson_weights(mean), |rng| poisson(rng, mean) as usize), "{mean}");
    }
    for mean in [1u64 << 30, 1_000_000_000_000_000] {
        assert!(fits_normal(mean, mean as f64, |rng| poisson(rng, mean as f64)), "{mean}");
    }
    assert!(!fits(&poisson_weights(14.5), |rng| poisson(rng, 14.6) as usize));
}

/// Rejection is exact if the hat covers the distribution and the squeezes lie on their sides of it.
#[test]
fn poissons_hat_and_squeezes_hold() {
    for mean in (0..400).map(|step| 10.0 * 1.07f64.powi(step)).chain([10.5, 11.0, 12.25]) {
        let (hat, weights) = (poisson::Hat::new(mean), (mean < 1e4).then(|| poisson_weights(mean)));
        let total: f64 = weights.iter().flatten().sum();
        for u in (1..4000).map(|step| f64::from(step) / 4000.0 - 0.5) {
            let Some(k) = hat.candidate(u) else { continue };
            let ln_chance = poisson::ln_chance(k, mean);
            let level = ln_chance.exp() / hat.height(u);
            assert!(level <= 1.0 && !hat.is_squeezed(u, level), "{mean}, {u}: {level}");
            let (low, high) = poisson::bounds(k, mean);
            let scaled = ln_chance + 0.5 * (std::f64::consts::TAU * mean).ln();
            assert!((low - 1e-9..=high + 1e-9).contains(&scaled), "{mean}, {k}");
            let truth =
                weights.as_ref().and_then(|it| it.get(k as usize)).filter(|it| **it > 1e-99);
            assert!(truth.is_none_or(|it| ((it / total).ln() - ln_chance).abs() < 1e-8));
        }
    }
}

#[test]
fn cups_have_their_exact_chances() {
    let mut cups = Cups::default();
    for (len, mean) in [(1, 3.0), (5, 0.3), (7, 0.9), (12, 3.99), (6, 250.0), (4, 4096.0), (4, 5e3)]
    {
        let mut draw = |rng: &mut Stream, cup: usize| {
            let sum = cups.poisson(rng, len, mean);
            assert_eq!(sum, cups.counts().iter().map(|it| u64::from(*it)).sum::<u64>());
            cups.counts()[cup] as usize
        };
        assert!(fits(&poisson_weights(mean), |rng| draw(rng, len - 1)), "{len}, {mean}");
    }
    for (len, total) in [(2, 1), (3, 40), (5, 3), (13, 100), (16, 3000)] {
        // Two cups together tell whether they are as dependent as they should be.
        let mut draw = |rng: &mut Stream| {
            cups.deal(rng, len, total);
            assert_eq!(total, cups.counts().iter().map(|it| u64::from(*it)).sum::<u64>());
            (cups.counts()[0] + if len > 2 { cups.counts()[len - 1] } else { 0 }) as usize
        };
        let share = if len > 2 { 2.0 } else { 1.0 } / len as f64;
        assert!(fits(&binomial_weights(total, share), &mut draw), "{len}, {total}");
    }
    for len in [3, 8, 11] {
        let draw = |rng: &mut Stream| {
            cups.deal(rng, len, 0);
            cups.throw_pairs(rng, 25);
            cups.counts()[len - 1] as usize
        };
        assert!(fits(&binomial_weights(25, 2.0 / len as f64), draw), "{len}");
    }
}

#[test]
fn order_statistics_are_beta() {
    for (rank, count) in [(1, 1), (2, 3), (90, 100)] {
        let beta = statrs::distribution::Beta::new(rank as f64, (count - rank + 1) as f64).unwrap();
        let percentile = |x: f64| (beta.cdf(x) * 100.0) as usize;
        assert!(fits(&[1.0; 100], |rng| percentile(order_statistic(rng, rank, count))));
    }
}
