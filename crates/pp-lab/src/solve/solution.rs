//! What solving a setting gives.

use std::collections::BTreeMap;

use pp_engine::solve::{Method, Side, Solved, Worst};
use serde::{Deserialize, Serialize};
use serde_json::json;
use strum::VariantArray;

use crate::failure::Result;
use crate::outcome::{Criterion, Outcome};
use crate::output::{Fields, fields};
use crate::problem::Problem;
use crate::scenario::Scenario;
use crate::setting::Setting;

/// The exact answer for one setting. `docs/solve.md` defines each field.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Solution {
    /// Its seed has no bearing on the answer.
    pub setting: Setting,
    /// What counts as a success.
    pub criterion: Criterion,
    /// The chance of a success.
    pub success: f64,
    /// The chance of any other end. It is summed on its own, so a tiny one keeps its digits.
    pub failure: f64,
    /// The chance of each outcome that some configuration has.
    pub outcomes: BTreeMap<Outcome, f64>,
    /// `None` if a trial may never end.
    pub mean_parallel_time: Option<f64>,
    /// How far a chance may be off, besides rounding in its last digits.
    pub error_bound: f64,
    /// How many configurations were reached.
    pub configurations: u64,
    /// How it was found.
    pub method: Method,
    /// The wall-clock time that it took.
    pub wall_seconds: f64,
    /// Under `optimal`: what the faulty nodes show.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub policy: Vec<Habit>,
    /// Under `optimal`: the same setting against each state that they could show throughout, with
    /// the most harmful first. Of states that have the same effects, only one is listed.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub single_states: Vec<SingleState>,
}

/// One reply of `optimal` to the honest nodes in one state.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Habit {
    /// The honest node's state.
    pub partner: String,
    /// Where the faulty node stands in the pair.
    pub side: Side,
    /// The states, all with the same effect, of which it shows one.
    pub shown: Vec<String>,
    /// How many such exchanges a trial is expected to have, in each quarter of its time.
    pub exchanges: [f64; 4],
}

/// The chances against faulty nodes that always show one state.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[non_exhaustive]
pub struct SingleState {
    /// That state.
    pub state: String,
    /// The chance of a success.
    pub success: f64,
    /// The chance of any other end.
    pub failure: f64,
}

impl Solution {
    pub(super) fn new(scenario: &Scenario, solved: &Solved) -> Self {
        let outcomes = solved.chances.iter().map(|(verdict, _)| Problem::outcome(*verdict));
        let chance = |outcome| solved.chance(|verdict| Problem::outcome(verdict) == outcome);
        Self {
            setting: scenario.setting.clone(),
            criterion: scenario.criterion,
            success: solved.success(),
            failure: solved.failure(),
            outcomes: outcomes.map(|outcome| (outcome, chance(outcome))).collect(),
            mean_parallel_time: solved.mean_exchanges.map(|it| it / scenario.setting.n as f64),
            error_bound: solved.error_bound,
            configurations: solved.configurations,
            method: solved.method,
            wall_seconds: 0.0,
            policy: Vec::new(),
            single_states: Vec::new(),
        }
    }

    pub(super) fn of_worst(scenario: &Scenario, worst: &Worst) -> Result<Self> {
        let named = scenario.model.build.named_states()?;
        let names = BTreeMap::from_iter(named.into_iter().map(|(name, state)| (state, name)));
        let name = |state: &u128| names.get(state).cloned().unwrap_or_else(|| format!("#{state}"));
        let habits = worst.habits.iter().map(|habit| Habit {
            partner: name(&habit.victim),
            side: habit.side,
            shown: habit.shown.iter().map(name).collect(),
            exchanges: habit.exchanges,
        });
        let mut single_states =
            Vec::from_iter(worst.single_states.iter().map(|(state, solved)| SingleState {
                state: name(state),
                success: solved.success(),
                failure: solved.failure(),
            }));
        // The odds keep their digits at both ends.
        single_states.sort_by(|a, b| (a.success / a.failure).total_cmp(&(b.success / b.failure)));
        Ok(Self { policy: habits.collect(), single_states, ..Self::new(scenario, &worst.solved) })
    }

    /// The flat record that `pp solve` prints: the setting's fields but its seed, and then its own.
    pub fn record(&self) -> Fields {
        let mut record = self.setting.fields();
        record.retain(|key, _| !["seed", "criterion"].contains(&key.as_str()));
        record.extend(fields(json!({
            "criterion": self.criterion,
            "success": self.success,
            "failure": self.failure,
            "mean_parallel_time": self.mean_parallel_time,
            "error_bound": self.error_bound,
            "configurations": self.configurations,
        })));
        record.extend(Outcome::VARIANTS.iter().map(|outcome| {
            let chance = self.outcomes.get(outcome).copied().unwrap_or(0.0);
            (format!("chance_{}", outcome.name().replace('-', "_")), chance.into())
        }));
        if let Some(best) = self.single_states.first() {
            record.extend(fields(json!({
                "single_state": best.state,
                "single_state_success": best.success,
                "single_state_failure": best.failure,
            })));
        }
        record.extend(fields(json!({ "method": self.method, "wall_seconds": self.wall_seconds })));
        record
    }
}
