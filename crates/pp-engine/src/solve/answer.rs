//! What the solver is asked of a trial's end, and what it answers.

use crate::{Census, EngineError, Status};

/// What the caller makes of a trial's end.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub struct Verdict {
    /// The caller's own number for the outcome. Each verdict costs a column, so use few.
    pub outcome: u8,
    /// Whether the trial succeeded.
    pub is_success: bool,
}

impl Verdict {
    /// See the fields.
    pub fn new(outcome: u8, is_success: bool) -> Self {
        Self { outcome, is_success }
    }
}

/// Judges a trial by its status and its nodes. A trial that can never end is shown to it as
/// [`Status::Running`], with an empty census.
pub type Judge<'a> = dyn Fn(Status, &Census) -> Verdict + Sync + 'a;

/// How a chain was solved.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Method {
    /// Without a limit: the configurations were taken out one by one.
    Elimination,
    /// Without a limit: the chances were passed on in sweeps, until nearly all had ended.
    Iteration,
    /// With a limit: the chances were followed forward, exchange by exchange.
    Propagation,
    /// Against the worst adversary: backward from the limit, exchange by exchange.
    Induction,
}

/// The distribution of a trial's end.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Solved {
    /// Each verdict that some configuration gets, with its chance.
    pub chances: Vec<(Verdict, f64)>,
    /// The mean number of exchanges, or `None` if a trial may never end.
    pub mean_exchanges: Option<f64>,
    /// How far a sum of the chances may be off, besides rounding in its last digits.
    pub error_bound: f64,
    /// How many configurations were reached.
    pub configurations: u64,
    /// How it was found.
    pub method: Method,
}

impl Solved {
    /// The chance of the verdicts that are successes.
    pub fn success(&self) -> f64 {
        self.chance(|verdict| verdict.is_success)
    }

    /// The chance of the others.
    pub fn failure(&self) -> f64 {
        self.chance(|verdict| !verdict.is_success)
    }

    /// The chance of the verdicts that pass a test.
    pub fn chance(&self, wanted: impl Fn(Verdict) -> bool) -> f64 {
        let chances = self.chances.iter().filter(|(verdict, _)| wanted(*verdict));
        chances.fold(0.0, |sum, (_, chance)| sum + chance).min(1.0)
    }
}

/// Why there is no answer.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum Unsolved {
    /// The solver's [flag](super::Solver::stopped_by) was set.
    #[error("the solver was stopped")]
    Stopped,
    /// The problem is beyond the budget.
    #[error("about {:.1e} configurations are beyond the solver's budget; lower n", .0.configurations)]
    TooLarge(TooLarge),
    /// Trials end too slowly to be followed to their end within the budget.
    #[error("trials end too slowly for the solver to follow; lower n, or set a lower limit")]
    TooSlow,
    /// A mean time is beyond the range of a double.
    #[error("some trials last over 1e290 exchanges; lower n, or set a limit")]
    OutOfRange,
    /// The rules failed, or the problem has no meaning.
    #[error(transparent)]
    Refused(#[from] EngineError),
}

/// The size of a problem that was refused. Its figures are extrapolated from smaller populations.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct TooLarge {
    /// Its configurations.
    pub configurations: f64,
    /// The memory that it would take.
    pub bytes: f64,
    /// The time that it would take on one core.
    pub core_seconds: f64,
    /// About the largest n that would fit, with the same shares of states and the same parallel time.
    pub largest_n: Option<u64>,
}

/// Numbers the verdicts as they come.
#[derive(Default)]
pub(super) struct Verdicts(pub Vec<Verdict>);

impl Verdicts {
    pub fn number(&mut self, verdict: Verdict) -> usize {
        self.0.iter().position(|known| *known == verdict).unwrap_or_else(|| {
            self.0.push(verdict);
            self.0.len() - 1
        })
    }
}
