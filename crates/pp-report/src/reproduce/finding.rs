//! A claim with its verdict, and the checks that verdicts are made of.

use std::collections::BTreeSet;

use crate::plot::Figure;
use crate::report::curves::exactness;
use crate::sample::Statistics;
use crate::stats::wilson;
use pp_lab::Sample;
use pp_lab::human;

#[derive(Clone, Copy, Debug, Default, PartialEq, strum::IntoStaticStr)]
pub enum Verdict {
    #[strum(serialize = "holds")]
    Holds,
    #[strum(serialize = "holds with repair")]
    HoldsWithRepair,
    #[strum(serialize = "fails as written")]
    FailsAsWritten,
    #[strum(serialize = "not testable here")]
    #[default]
    NotTestable,
}

/// Whether data agree with a statement. `None` if they cannot tell.
pub type Check = Option<bool>;

impl Verdict {
    pub fn name(self) -> &'static str {
        self.into()
    }

    pub fn of(check: Check) -> Self {
        Self::with_repair(check, None)
    }

    pub fn with_repair(literal: Check, repaired: Check) -> Self {
        match (literal, repaired) {
            (Some(true), _) => Self::Holds,
            (_, Some(true)) => Self::HoldsWithRepair,
            (Some(false), _) | (_, Some(false)) => Self::FailsAsWritten,
            (None, None) => Self::NotTestable,
        }
    }
}

#[derive(Default)]
pub struct Finding<'a> {
    pub id: String,
    pub title: String,
    pub claim: String,
    /// How the verdict follows from the data.
    pub rule: String,
    pub verdict: Verdict,
    pub evidence: String,
    /// What the evidence does not show.
    pub limits: String,
    /// Empty for a calculation.
    pub samples: Vec<&'a Sample>,
    pub figures: Vec<Figure>,
    pub table: Vec<Vec<String>>,
}

impl Finding<'_> {
    pub fn new(id: &str, title: &str, claim: &str, rule: &str) -> Self {
        Self {
            id: id.into(),
            title: title.into(),
            claim: claim.into(),
            rule: rule.into(),
            ..Self::default()
        }
    }

    pub fn trials(&self) -> u64 {
        self.samples.iter().map(|sample| sample.trials()).sum()
    }

    pub fn engines(&self) -> String {
        let results = self.samples.iter().flat_map(|sample| &sample.results);
        let names: BTreeSet<_> = results.map(|result| result.engine.name()).collect();
        if names.is_empty() { "calculation".into() } else { Vec::from_iter(names).join(", ") }
    }
}

/// Whether all of `checks` pass; `None` if there are none.
pub fn every(checks: impl IntoIterator<Item = bool>) -> Check {
    checks.into_iter().reduce(|all, check| all && check)
}

pub fn size(sample: &Sample) -> f64 {
    sample.setting().n as f64
}

/// The words for [`succeeds`].
pub const SUCCEEDS: &str = "A setting counts against success if its share of failed trials is above \
    (ln n)/n with 95% confidence.";

/// Whether no sample's share of failures is surely above (ln n)/n.
pub fn succeeds(samples: &[&Sample]) -> Check {
    every(
        samples
            .iter()
            .map(|sample| 1.0 - sample.success().high <= size(sample).ln() / size(sample)),
    )
}

/// `hits` of `trials`, with the interval of their share.
pub fn share(hits: u64, trials: u64) -> String {
    let interval = wilson(hits, trials);
    let [low, high] = [interval.low, interval.high].map(human::percent);
    format!("{} of {} ({low} to {high})", human::count(hits), human::count(trials))
}

/// How many trials were correct, exact and modelled ones apart.
pub fn tally(samples: &[&Sample]) -> String {
    let part = |(is_exact, word): (bool, &str)| {
        let part: Vec<_> = samples.iter().filter(|it| it.is_exact() == is_exact).collect();
        let sizes = || part.iter().map(|sample| sample.setting().n);
        let (least, most) = (human::about(sizes().min()?), human::about(sizes().max()?));
        let range = if least == most { least } else { format!("{least} to {most}") };
        let correct = part.iter().map(|it| it.with(pp_lab::Outcome::Correct)).sum();
        Some(format!(
            "{} {word} trials at n = {range}",
            share(correct, part.iter().map(|it| it.trials()).sum())
        ))
    };
    let parts: Vec<_> =
        [true, false].map(|it| (it, exactness(it))).into_iter().filter_map(part).collect();
    if parts.is_empty() { "no trials".into() } else { parts.join(", and ") }
}

/// Whether a constant of the sample has this value.
pub fn has(sample: &Sample, constant: &str, value: impl Into<serde_json::Value>) -> bool {
    sample.setting().details.get(constant) == Some(&value.into())
}
