//! The chances of a node's samples. They keep their digits far into the tails, since one node in
//! 10¹⁸ that decides wrongly or late changes a trial's outcome.

use crate::sample::ln_factorial_ratio;

/// A chance and its complement, each to full relative precision.
#[derive(Clone, Copy, Debug)]
pub(super) struct Chance {
    pub yes: f64,
    pub no: f64,
}

impl Chance {
    pub const NEVER: Self = Self { yes: 0.0, no: 1.0 };

    /// The chance of one of `yes` items among these and `no` others.
    pub fn of(yes: u64, no: u64) -> Self {
        let total = (yes + no) as f64;
        if total == 0.0 {
            Self::NEVER
        } else {
            Self { yes: yes as f64 / total, no: no as f64 / total }
        }
    }

    fn not(self) -> Self {
        Self { yes: self.no, no: self.yes }
    }

    /// The chance of exactly `k` successes in `trials`.
    fn exactly(self, trials: u64, k: u64) -> f64 {
        // 0⁰ is 1, but 0 · ln 0 is not a number.
        let power =
            |base: f64, times: u64| if times == 0 { 0.0 } else { times as f64 * libm::log(base) };
        let Some(rest) = trials.checked_sub(k) else { return 0.0 };
        let ways = ln_factorial_ratio(trials, rest) - ln_factorial_ratio(k, 0);
        libm::exp(ways + power(self.yes, k) + power(self.no, rest))
    }

    /// The chance of at least `k` successes in `trials`.
    pub fn at_least(self, trials: u64, k: u64) -> Self {
        if k == 0 {
            return Self::NEVER.not();
        } else if k > trials {
            return Self::NEVER;
        }
        // Only the tail that leads away from the mean is summed.
        let tail = |chance: Self, mut k: u64| {
            let (mut term, mut sum) = (chance.exactly(trials, k), 0.0);
            // The terms only fall from here, and one below 10⁻¹⁷ of the sum no longer changes it.
            while term > 1e-17 * sum {
                sum += term;
                term *= (trials - k) as f64 * chance.yes / ((k + 1) as f64 * chance.no);
                k += 1;
            }
            Self { yes: sum, no: 1.0 - sum }
        };
        if k as f64 > trials as f64 * self.yes {
            tail(self, k)
        } else {
            tail(self.not(), trials - k + 1).not()
        }
    }
}

/// The chance that `psi` samples hold at least `at_least` of the `own` nodes and at most `at_most`
/// of the `other` ones, when there are `empty` nodes besides.
pub(super) fn passes_check(
    [own, other, empty]: [u64; 3],
    psi: u64,
    at_least: u64,
    at_most: u64,
) -> Chance {
    // A trinomial is two binomials: the other value among all, then the own among the rest.
    let (is_other, is_own) = (Chance::of(other, own + empty), Chance::of(own, empty));
    let too_many = is_other.at_least(psi, at_most + 1);
    let mut passes = Chance { yes: 0.0, no: too_many.yes };
    let last = at_most.min(psi);
    // With j samples of the other value, psi − j are left. One sample more turns too few into
    // enough with this chance, and each sum runs in the direction in which it only adds.
    let turn =
        |j: u64| at_least.checked_sub(1).map_or(0.0, |k| is_own.yes * is_own.exactly(psi - j, k));
    let terms: Vec<_> = (0..=last).map(|j| (is_other.exactly(psi, j), turn(j))).collect();
    let mut too_few = is_own.at_least(psi, at_least).no;
    for (j, (weight, turn)) in terms.iter().enumerate() {
        too_few += if j > 0 { *turn } else { 0.0 };
        passes.no += weight * too_few;
    }
    let mut enough = is_own.at_least(psi - last, at_least).yes;
    for (weight, turn) in terms.iter().rev() {
        passes.yes += weight * enough;
        enough += turn;
    }
    passes
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_check_has_the_chances_of_the_trinomial() {
        let factorial = |k: u64| (1..=k).map(|i| i as f64).product::<f64>();
        let huge = 1_000_000_000_000_000_000;
        for nodes in
            [[5, 3, 2], [1, 0, 0], [0, 0, 1], [0, 4, 0], [9, 1, 0], [huge, 7, 9], [3, 0, huge]]
        {
            let share = nodes.map(|count| count as f64 / nodes.iter().sum::<u64>() as f64);
            let (psi, mut due) = (20, [0.0; 2]);
            for (own, other) in
                (0..=psi).flat_map(|own| (0..=psi - own).map(move |other| (own, other)))
            {
                let counts = [own, other, psi - own - other];
                let term = |i: usize| share[i].powi(counts[i] as i32) / factorial(counts[i]);
                due[usize::from(own >= 8 && other <= 2)] +=
                    factorial(psi) * term(0) * term(1) * term(2);
            }
            let found = passes_check(nodes, psi, 8, 2);
            for (found, due) in [found.no, found.yes].into_iter().zip(due) {
                assert!((found - due).abs() <= 1e-10 * due, "{nodes:?}: {found:e} for {due:e}");
            }
        }
    }
}
