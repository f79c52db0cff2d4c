//! A trial's record: its setting, and what came of it.

use pp_engine::{Census, Simulation, Status};
use serde::{Deserialize, Serialize};
use serde_json::Value;

use crate::output::{Fields, fields};
use crate::setting::engine::{EngineChoice, Family};
use crate::setting::model::Model;
use crate::setting::{NONE, Plan};
use crate::{canonical, human};

/// The version of the record's format.
pub const SCHEMA: u32 = 1;
/// The detail that has the condition of `--until`.
pub const UNTIL: &str = "until";
/// The detail that has the output that a predicate calls for.
pub const RIGHT_OUTPUT: &str = "right_output";

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Setting {
    pub schema: u32,
    pub stream: u32,
    pub protocol: String,
    /// The rules file, as the user named it.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rules: Option<String>,
    pub n: u64,
    pub a: Option<u64>,
    pub b: Option<u64>,
    pub d: Option<u64>,
    pub f: u64,
    pub majority: Option<String>,
    pub adversary: String,
    pub strategy: String,
    pub profile: String,
    pub max_time: Option<f64>,
    pub seed: u64,
    /// The resolved constants, or what identifies the rules and their start.
    pub details: Fields,
}

impl Setting {
    /// The setting as the first part of a flat record.
    pub fn fields(&self) -> Fields {
        let mut flat = fields(self);
        flat.shift_remove("details");
        flat.extend(self.details.clone());
        flat
    }

    /// Equal for two settings exactly if a seed and a stream give them the same records. Stored
    /// sweeps hold it, so it must never change.
    pub fn id(&self, family: Family) -> String {
        let mut identity = self.fields();
        identity.retain(|key, _| !["schema", "stream", "seed", "rules"].contains(&key.as_str()));
        let text = format!("{} {}", family.name(), canonical::text(&Value::Object(identity)));
        hexadecimal(xxhash_rust::xxh3::xxh3_64(text.as_bytes()))
    }

    /// A number among the details.
    pub fn constant(&self, name: &str) -> f64 {
        self.details.get(name).and_then(Value::as_f64).unwrap_or(f64::NAN)
    }

    pub fn has_constants(&self) -> bool {
        self.details.contains_key("phase_length")
    }

    pub fn until(&self) -> Option<&str> {
        self.details.get(UNTIL)?.as_str()
    }

    pub fn has_predicate(&self) -> bool {
        self.details.contains_key(RIGHT_OUTPUT)
    }

    /// What the predicate calls for, or else the majority.
    pub fn right_output(&self) -> Option<&str> {
        self.details.get(RIGHT_OUTPUT).and_then(Value::as_str).or(self.majority.as_deref())
    }

    /// Whether one output is right and the other wrong, which a tie or a lack of outputs prevents.
    pub fn has_right_output(&self) -> bool {
        self.has_predicate() || self.d.is_some_and(|d| d > 0)
    }

    /// Whether the nodes never settle, so that a trial is judged by their states at its limit.
    /// One that waits for a condition is unfinished there.
    pub fn is_judged_at_limit(&self) -> bool {
        !self.has_constants() && self.f > 0 && self.until().is_none()
    }

    /// One line for people.
    pub fn describe(&self) -> String {
        self.describe_with(&format!("f = {}", human::count(self.f)))
    }

    /// The same, with other words in place of the number of faults.
    pub fn describe_with(&self, faults: &str) -> String {
        let mut text = crate::text::printable(self.rules.as_ref().unwrap_or(&self.protocol));
        if self.has_constants() {
            text += &format!(" ({})", self.profile);
        }
        text += &format!(", n = {}", human::count(self.n));
        if let Some(d) = self.d {
            text += &format!(", d = {}", human::count(d));
        }
        text += &format!(", {faults}");
        match (self.f, self.adversary.as_str()) {
            (0, _) => {}
            (_, NONE) => text += &format!(", {}", self.strategy),
            (_, class) => text += &format!(", {} ({class})", self.strategy),
        }
        if let Some(right) = self.right_output().filter(|_| self.has_predicate()) {
            text += &format!(", right output {right}");
        }
        if let Some(condition) = self.until() {
            text += &format!(", until {}", crate::text::printable(condition));
        }
        text
    }
}

/// The leading letter keeps spreadsheets and pandas from reading a hash as a number.
pub fn hexadecimal(hash: u64) -> String {
    format!("x{hash:016x}")
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Outcome {
    Correct,
    Wrong,
    TieBroken,
    Split,
    Undecided,
    Silent,
    Reached,
    Unfinished,
}

impl Outcome {
    pub fn name(self) -> String {
        serde_json::json!(self).as_str().unwrap_or_default().into()
    }

    /// Whether the protocol did what it is for.
    pub fn is_success(self) -> bool {
        matches!(self, Self::Correct | Self::TieBroken | Self::Silent | Self::Reached)
    }

    fn judge(plan: &Plan, status: Status, census: &Census) -> Self {
        let has_majority = plan.setting.d.is_some();
        let decided = [census.decided_a, census.decided_b];
        let for_right = decided[plan.population.right_output() as usize];
        match status {
            Status::Reached => return Self::Reached,
            Status::Ended if !has_majority => return Self::Silent,
            Status::Ended => {}
            Status::Cut if has_majority && plan.is_judged_at_limit() => {}
            _ => return Self::Unfinished,
        }
        if decided.iter().all(|nodes| *nodes > 0) {
            Self::Split
        } else if census.undecided > 0 || decided == [0, 0] {
            Self::Undecided
        } else if !plan.setting.has_right_output() {
            Self::TieBroken
        } else if for_right > 0 {
            Self::Correct
        } else {
            Self::Wrong
        }
    }
}

/// What came of one trial.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct TrialResult {
    pub trial: u64,
    pub engine: String,
    pub threads: usize,
    pub exact: bool,
    pub outcome: Outcome,
    pub decided_a: u64,
    pub decided_b: u64,
    pub undecided: u64,
    pub corrupted: u64,
    pub plurality: String,
    /// The honest nodes that hold each value, whatever they have decided.
    #[serde(default)]
    pub holding_a: u64,
    #[serde(default)]
    pub holding_b: u64,
    /// The ticks of the fastest honest clock less those of the slowest.
    pub clock_spread: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub branch_poll: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub branch_agreement: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub branch_fallback: Option<u64>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub counts: Option<Box<Fields>>,
    pub interactions: u128,
    pub parallel_time: f64,
    pub digest: String,
    /// Whether a limit on wall-clock time stopped it.
    pub timed_out: bool,
    pub wall_seconds: f64,
    /// The parallel time of the last change in how many honest nodes have each output.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub settled_time: Option<f64>,
}

impl TrialResult {
    /// Reads a trial that has stopped. The caller fills in `threads` and `wall_seconds`.
    pub fn read(
        plan: &Plan,
        trial: u64,
        engine: EngineChoice,
        simulation: &dyn Simulation,
        status: Status,
    ) -> Self {
        let census = simulation.census();
        let is_combined = matches!(plan.model, Model::Combined(_));
        let [branch_poll, branch_agreement, branch_fallback] =
            census.branches.map(|nodes| is_combined.then_some(nodes));
        let plurality = match census.decided_a.cmp(&census.decided_b) {
            std::cmp::Ordering::Greater => "A",
            std::cmp::Ordering::Less => "B",
            std::cmp::Ordering::Equal => "tie",
        };
        let settled = simulation.settled().filter(|_| plan.setting.d.is_some());
        let named = |(name, nodes): (&str, u64)| (name.to_owned(), nodes.into());
        Self {
            trial,
            engine: engine.name().into(),
            threads: 1,
            exact: engine != EngineChoice::Phases,
            outcome: Outcome::judge(plan, status, &census),
            decided_a: census.decided_a,
            decided_b: census.decided_b,
            undecided: census.undecided,
            corrupted: census.corrupted,
            plurality: plurality.into(),
            holding_a: census.holding_a,
            holding_b: census.holding_b,
            clock_spread: clock_spread(&census),
            branch_poll,
            branch_agreement,
            branch_fallback,
            counts: by_state(plan, &census)
                .map(|counts| Box::new(counts.into_iter().map(named).collect())),
            interactions: simulation.interactions(),
            parallel_time: simulation.interactions() as f64 / plan.population.n as f64,
            digest: hexadecimal(simulation.digest()),
            timed_out: status == Status::Running,
            wall_seconds: 0.0,
            settled_time: settled.map(|exchange| exchange as f64 / plan.population.n as f64),
        }
    }

    /// Whether more honest nodes have the right output than the other.
    pub fn wins_plurality(&self, setting: &Setting) -> bool {
        setting.right_output() == Some(&self.plurality)
    }

    /// Whether it was stopped while counts could still change, or may have been.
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

/// For a rules file: the honest nodes in each of its states.
pub fn by_state<'a>(plan: &'a Plan, census: &Census) -> Option<Vec<(&'a str, u64)>> {
    let Model::Rules { rules, .. } = &plan.model else { return None };
    let mut counts: Vec<_> = rules.names().iter().map(|name| (name.as_str(), 0)).collect();
    census.states.iter().for_each(|&(state, nodes)| counts[state as usize].1 = nodes);
    Some(counts)
}
