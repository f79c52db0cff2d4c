//! Some trials of one plan.

use crate::plan::Plan;

/// The most trials that one command runs.
pub const MOST_TRIALS: u64 = 1_000_000_000;

pub struct Job<'a> {
    pub plan: &'a Plan,
    pub count: u64,
    pub trials: Box<dyn Iterator<Item = u64> + Send + 'a>,
}

impl<'a> Job<'a> {
    pub fn new(plan: &'a Plan, trials: impl Iterator<Item = u64> + Clone + Send + 'a) -> Self {
        Self { plan, count: trials.clone().count() as u64, trials: Box::new(trials) }
    }

    /// Whether [`seconds`](Self::seconds) must not be shown.
    pub fn is_guess(&self) -> bool {
        self.count > 0 && self.plan.cost.is_guess
    }

    pub fn seconds(&self) -> f64 {
        self.count as f64 * self.plan.cost.seconds
    }
}
