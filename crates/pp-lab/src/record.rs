//! What came of a trial.

use pp_engine::{Census, Simulation, Status};
use serde::{Deserialize, Serialize};

use crate::canonical::hexadecimal;
use crate::engines::Engine;
pub use crate::outcome::{Outcome, Plurality};
use crate::output::{Fields, fields};
use crate::plan::Plan;
use crate::setting::Setting;

/// What came of one trial.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct TrialResult {
    /// Its number, from 0.
    pub trial: u64,
    /// The engine that ran it.
    pub engine: Engine,
    /// The threads that it ran on.
    pub threads: usize,
    /// False if the engine is a model.
    pub exact: bool,
    /// How it ended.
    pub outcome: Outcome,
    /// The honest nodes with output A.
    pub decided_a: u64,
    /// The honest nodes with output B.
    pub decided_b: u64,
    /// The honest nodes without an output.
    pub undecided: u64,
    /// The faulty nodes.
    pub corrupted: u64,
    /// Which output more honest nodes have.
    pub plurality: Plurality,
    /// The honest nodes that hold A, whatever they have decided.
    #[serde(default)]
    pub holding_a: u64,
    /// The same for B.
    #[serde(default)]
    pub holding_b: u64,
    /// The ticks of the fastest honest clock less those of the slowest.
    pub clock_spread: Option<u64>,
    /// Of Combined-C-D: the honest nodes that answered X₁ by the poll.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub branch_poll: Option<u64>,
    /// Those that answered X₁ since X₂ = X₃.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub branch_agreement: Option<u64>,
    /// Those that answered Y₁.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub branch_fallback: Option<u64>,
    /// Of a rules file: the honest nodes in each state.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub counts: Option<Box<Fields>>,
    /// Its exchanges.
    pub interactions: u128,
    /// Its exchanges over n.
    pub parallel_time: f64,
    /// A hash of the final states.
    pub digest: String,
    /// Whether a limit on wall-clock time stopped it.
    pub timed_out: bool,
    /// The wall-clock time that it took.
    pub wall_seconds: f64,
    /// The parallel time of the last change in how many honest nodes have each output.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub settled_time: Option<f64>,
}

impl TrialResult {
    /// Reads a trial that has stopped. The caller fills in `threads` and `wall_seconds`.
    pub(crate) fn read(
        plan: &Plan,
        trial: u64,
        engine: Engine,
        simulation: &dyn Simulation,
        status: Status,
    ) -> Self {
        let census = simulation.census();
        let has_branches = plan.scenario.model.facts.has_branches;
        let [branch_poll, branch_agreement, branch_fallback] =
            census.branches.map(|nodes| has_branches.then_some(nodes));
        let settled = simulation.settled().filter(|_| plan.setting().d.is_some());
        let named = |(name, nodes): (&str, u64)| (name.to_owned(), nodes.into());
        Self {
            trial,
            engine,
            threads: 1,
            exact: engine.is_exact(),
            outcome: Outcome::judge(plan.setting(), status, &census),
            decided_a: census.decided_a,
            decided_b: census.decided_b,
            undecided: census.undecided,
            corrupted: census.corrupted,
            plurality: Plurality::of(census.decided_a, census.decided_b),
            holding_a: census.holding_a,
            holding_b: census.holding_b,
            clock_spread: clock_spread(&census),
            branch_poll,
            branch_agreement,
            branch_fallback,
            counts: plan
                .scenario
                .model
                .by_state(&census)
                .map(|counts| Box::new(counts.into_iter().map(named).collect())),
            interactions: simulation.interactions(),
            parallel_time: simulation.interactions() as f64 / plan.scenario.population.n as f64,
            digest: hexadecimal(simulation.digest()),
            timed_out: status == Status::Running,
            wall_seconds: 0.0,
            settled_time: settled
                .map(|exchange| exchange as f64 / plan.scenario.population.n as f64),
        }
    }

    /// The flat record that `pp run` prints: the setting's fields, and then its own.
    pub fn record(&self, setting: &Setting) -> Fields {
        let mut record = setting.fields();
        record.extend(fields(self));
        record
    }

    /// Whether more honest nodes have the right output than the other.
    pub fn wins_plurality(&self, setting: &Setting) -> bool {
        self.plurality.is_right_in(setting)
    }

    /// Whether it was stopped while counts could still change, or may have been.
    #[doc(hidden)]
    pub fn was_stopped(&self, setting: &Setting) -> bool {
        let is_at_limit = setting.max_time.is_some_and(|limit| {
            // The limit in exchanges is rounded down.
            self.parallel_time >= limit - 1.0 / setting.n as f64
        });
        matches!(self.outcome, Outcome::Reached | Outcome::Unfinished)
            || is_at_limit && setting.is_judged_at_limit()
    }
}

pub fn clock_spread(census: &Census) -> Option<u64> {
    census.clocks.map(|(slowest, fastest)| fastest - slowest)
}
