//! A statement of the paper with its verdict and its control, and the checks that make a verdict.

use std::collections::BTreeSet;

use pp_lab::{Outcome, Sample};

use super::evidence::size;
use super::tails::are_too_many;
use super::wording::tally;
use crate::plot::Figure;

/// On the paper's statement. The names are values of `claims.json`, and stay.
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

/// What a rule says of some trials, and what it saw in them.
pub struct Judged {
    pub check: Check,
    pub words: String,
}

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
            (Some(false), Some(true)) => Self::HoldsWithRepair,
            (Some(false), _) => Self::FailsAsWritten,
            (None, _) => Self::NotTestable,
        }
    }
}

/// A setting that is broken on purpose, and what the claim's own rule says of it.
pub struct Control<'a> {
    pub what: String,
    pub samples: Vec<&'a Sample>,
    pub judged: Judged,
}

impl Control<'_> {
    pub fn is_caught(&self) -> bool {
        self.judged.check == Some(false)
    }
}

#[derive(Default)]
pub struct Finding<'a> {
    pub id: String,
    /// The paper's statement in brief, so that a verdict reads as one on it.
    pub title: String,
    pub claim: String,
    /// How the verdict follows from the data.
    pub rule: String,
    pub verdict: Verdict,
    pub evidence: String,
    /// What the evidence does not show.
    pub limits: String,
    /// Those that the rule reads. Empty for a calculation.
    pub samples: Vec<&'a Sample>,
    /// Those that are shown, and neither judged nor counted.
    pub context: Vec<&'a Sample>,
    /// `None` for a calculation.
    pub control: Option<Control<'a>>,
    pub figures: Vec<Figure>,
    pub table: Vec<Vec<String>>,
}

impl<'a> Finding<'a> {
    pub fn new(id: &str, title: &str, claim: &str, rule: &str) -> Self {
        Self {
            id: id.into(),
            title: title.into(),
            claim: claim.into(),
            rule: rule.into(),
            ..Self::default()
        }
    }

    /// Puts the `broken` samples to the claim's `rule`. If it lets them pass, its yes means nothing.
    pub fn controlled(
        mut self,
        what: &str,
        broken: Vec<&'a Sample>,
        rule: impl Fn(&[&'a Sample]) -> Judged,
    ) -> Self {
        let control = Control { what: what.into(), judged: rule(&broken), samples: broken };
        if !control.is_caught() {
            self.verdict = Verdict::NotTestable;
        }
        Self { control: Some(control), ..self }
    }

    /// The exact trials and the modelled ones, without the control's.
    pub fn trials(&self) -> [u64; 2] {
        [true, false].map(|is_exact| {
            let own = self.samples.iter().filter(|sample| sample.is_exact() == is_exact);
            own.map(|sample| sample.trials()).sum()
        })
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

/// One no is enough, and a yes needs both.
pub fn both(one: Check, other: Check) -> Check {
    if [one, other].contains(&Some(false)) { Some(false) } else { one.and(other) }
}

/// The words for [`succeeds`].
pub const SUCCEEDS: &str = "A setting fails if its share of trials that are not correct is above \
    (ln n)/n, by an exact binomial test at 2.5%. That rate is stricter than the O(log³ n)/n of Theorems 1.2 and 1.3.";

/// Whether no sample's share of failures is surely above (ln n)/n.
pub fn succeeds(samples: &[&Sample]) -> Judged {
    let passes = |it: &&Sample| {
        let failures = it.trials() - it.with(Outcome::Correct);
        !are_too_many(failures, it.trials(), size(it).ln() / size(it))
    };
    Judged {
        check: every(samples.iter().map(passes)),
        words: format!("correct: {}", tally(samples)),
    }
}
