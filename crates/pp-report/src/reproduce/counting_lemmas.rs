//! Lemmas 4 and 13 to 15, which only count exchanges. Their chances are too small for trials, and
//! are binomial tails, so they are calculated.

use pp_core::constants::{Constants, Overrides, Profile};
use pp_lab::human::{self, row};
use pp_lab::{Failure, Result};

use super::evidence::Evidence;
use super::finding::{Check, Finding, Verdict, every};
use super::tails::Binomial;

const RULE: &str =
    "The claim holds if the calculated chance is within the lemma's bound in every case.";
const LIMITS: &str = "Trials could not show a chance this small. The cases are a grid, and no proof for other values.";

/// The chance that a lemma's conclusion is false, and its bound on that, both as logarithms.
struct Case {
    words: String,
    chance: f64,
    bound: f64,
}

impl Case {
    fn excess(&self) -> f64 {
        self.chance - self.bound
    }

    fn row(&self) -> Vec<String> {
        let [chance, bound] = [self.chance, self.bound].map(|it| human::number(it.exp()));
        row![self.words, chance, bound]
    }
}

fn within_bounds(cases: &[Case]) -> Check {
    every(cases.iter().map(|case| case.excess() <= 0.0))
}

fn sizes() -> impl Iterator<Item = u64> {
    (2..=9).map(|power| 10u64.pow(power))
}

fn calculated(cases: &[Case], method: &str, about: Finding<'static>) -> Finding<'static> {
    let worst = cases.iter().max_by(|x, y| x.excess().total_cmp(&y.excess()));
    let worst = worst
        .map(|it| format!("{} of the bound, at {}", human::number(it.excess().exp()), it.words));
    Finding {
        verdict: Verdict::of(within_bounds(cases)),
        evidence: format!(
            "{method} In {} cases from n = 100 to 1e9, the chance is at most {}.",
            cases.len(),
            worst.unwrap_or_default()
        ),
        limits: LIMITS.into(),
        ..about
    }
}

pub fn claims(_: &Evidence) -> Result<Vec<Finding<'_>>> {
    Ok(vec![
        calculated(
            &contacts(3.0),
            "The number of such exchanges is binomial, with n trials of chance 2f(n − f)/(n(n − 1)). f runs over the powers of 2, and n/4.",
            Finding::new(
                "lemma-13",
                "Lemma 13: few exchanges have a faulty end",
                "For f ≤ n/4, more than 3(f + ln n) of n exchanges are between a faulty and an honest node with chance at most e^(−f/8)/n.",
                RULE,
            ),
        ),
        calculated(
            &phase_spans(1.0)?,
            "A phase is longer only if some node enters it before a window of z exchanges, or leaves it after. Each is a \
             binomial tail, summed over the nodes. The phase is scfd's last under paper, where the clocks are furthest apart.",
            Finding::new(
                "lemma-14",
                "Lemma 14: a phase spans at most z exchanges",
                "From its first node's entry to its last node's exit, a phase has more than z = nD/2 + nζ + 1 exchanges with chance at most 4/n².",
                RULE,
            ),
        ),
        calculated(
            &ticks(0.25),
            "A node's ticks in ny/4 exchanges are binomial, with chance 2/n. y is 1, 2 and 8 times the least allowed.",
            Finding::new(
                "lemma-15",
                "Lemma 15: y ticks take more than ny/4 exchanges",
                "For y ≥ 12 ln n, a node ticks y times within ny/4 exchanges with chance at most 1/n².",
                RULE,
            ),
        ),
    ])
}

/// Lemma 13, whose `factor` is 3.
fn contacts(factor: f64) -> Vec<Case> {
    let case = |size: u64, faults: u64| {
        let (n, f) = (size as f64, faults as f64);
        let contacts = Binomial { trials: n, chance: 2.0 * f * (n - f) / (n * (n - 1.0)) };
        Case {
            words: format!("n = {} and f = {}", human::compact(size), human::compact(faults)),
            chance: contacts.ln_at_least((factor * (f + n.ln())).floor() + 1.0),
            bound: -f / 8.0 - n.ln(),
        }
    };
    let of_size =
        |n: u64| (0..=(n / 4).ilog2()).map(|it| 1 << it).chain([n / 4]).map(move |f| case(n, f));
    sizes().flat_map(of_size).collect()
}

/// Lemma 14, with `slack` times nζ in z. The lemma's is 1.
fn phase_spans(slack: f64) -> Result<Vec<Case>> {
    let case = |size: u64| {
        let constants =
            Constants::scfd(size, Profile::Paper, &Overrides::default()).map_err(Failure::other)?;
        let (n, length) = (size as f64, constants.phase_length as f64);
        let zeta = slack * (12.0 * constants.c).sqrt() * n.ln().powi(2);
        let before = (constants.max_phases - 1) as f64 * length;
        let opening = (n * (before - zeta) / 2.0).floor();
        let z = (n * length / 2.0 + n * zeta + 1.0).floor();
        let ticks_in = |trials| Binomial { trials, chance: 2.0 / n };
        let early = ticks_in(opening).ln_at_least(before + 1.0);
        let late = ticks_in(opening + z).ln_at_most(before + length - 1.0);
        Ok(Case {
            words: format!("n = {}", human::compact(size)),
            chance: (n * (early.exp() + late.exp())).ln(),
            bound: (4.0 / (n * n)).ln(),
        })
    };
    sizes().map(case).collect()
}

/// Lemma 15, for `share` of ny exchanges. The lemma's is a quarter.
fn ticks(share: f64) -> Vec<Case> {
    let case = |size: u64, multiple: f64| {
        let n = size as f64;
        let y = multiple * (12.0 * n.ln()).ceil();
        Case {
            words: format!("n = {} and y = {y}", human::compact(size)),
            chance: Binomial { trials: (share * n * y).floor(), chance: 2.0 / n }.ln_at_least(y),
            bound: -2.0 * n.ln(),
        }
    };
    sizes().flat_map(|n| [1.0, 2.0, 8.0].map(|multiple| case(n, multiple))).collect()
}

/// Lemma 4's bound e^(−δμ/`divisor`) for δ > 1, on a million trials with a mean of 100.
fn chernoff(divisor: f64) -> Vec<Case> {
    const MEAN: f64 = 100.0;
    let case = |hits: f64| Case {
        words: format!("δ = {}", (hits - MEAN) / MEAN),
        chance: Binomial { trials: 1e6, chance: MEAN / 1e6 }.ln_at_least(hits),
        bound: -(hits - MEAN) / divisor,
    };
    [201.0, 210.0, 225.0, 250.0, 300.0, 500.0].map(case).into()
}

pub fn error_8() -> Finding<'static> {
    let (printed, repaired) = (chernoff(2.0), chernoff(3.0));
    let broken = printed.iter().filter(|case| case.excess() > 0.0).map(|case| case.words.as_str());
    let rows = printed.iter().zip(&repaired).map(|(x, y)| [x.row(), y.row().split_off(2)].concat());
    Finding {
        verdict: Verdict::with_repair(within_bounds(&printed), within_bounds(&repaired)),
        evidence: format!(
            "For a million trials with μ = 100, the tail is above the printed bound at {}. The textbook bound is e^(−δμ/3). \
             The only proof that cites the case δ > 1 is Lemma 13's, where that gives e^(−μ/6 − k/3), which is within the \
             e^(−f/8 − k/3) that it needs.",
            Vec::from_iter(broken).join(", ")
        ),
        limits: "No other lemma and no theorem is affected.".into(),
        table: [row!["case", "the tail", "e^(−δμ/2)", "e^(−δμ/3)"]]
            .into_iter()
            .chain(rows)
            .collect(),
        ..Finding::new(
            "error-8",
            "Lemma 4's Chernoff bound for δ > 1 (error 8)",
            "For δ > 1, a sum of independent trials with mean μ reaches (1 + δ)μ with chance at most e^(−δμ/2).",
            "The claim fails as written if one calculated tail is above the bound, and holds with repair if none is above e^(−δμ/3).",
        )
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_lemma_fails_with_a_tighter_constant() {
        let [kept, broken] = [(3.0, 1.0, 0.25), (2.0, 0.8, 0.35)].map(|(factor, slack, share)| {
            [contacts(factor), phase_spans(slack).unwrap(), ticks(share)]
                .map(|it| within_bounds(&it))
        });
        assert_eq!((kept, broken), ([Some(true); 3], [Some(false); 3]));
    }
}
