//! What a setting resolves to, and what it would cost.

use serde_json::{Value, json};

use crate::failure::Failure;
use crate::human::{self, row};
use crate::lab::Lab;
use crate::output::{Fields, fields};
use crate::plan::Plan;

/// What `pp params` tells of a plan.
#[derive(Debug)]
pub struct Forecast<'a> {
    plan: &'a Plan,
    trials: u64,
    costs: Fields,
    refusal: Option<Failure>,
}

impl Lab {
    /// What so many trials would cost on this lab's machine.
    pub fn forecast<'a>(&self, plan: &'a Plan, trials: u64) -> Forecast<'a> {
        let refusal = plan.check_feasible(&self.machine).err();
        let (model, n, cost) = (&plan.scenario.model, plan.setting().n as f64, plan.cost);
        let spare = self.machine.threads as u64 / trials.max(1);
        let costs = fields(json!({
            "state_bits": model.facts.state_bits,
            "bytes_per_node": plan.engine.entry().node_bytes(&plan.scenario),
            "engine": plan.placement(&self.machine, spare as usize).engine,
            "memory_bytes": cost.bytes as u128,
            "expected_parallel_time": cost.trusted(cost.parallel_time),
            "expected_interactions": cost.trusted(cost.parallel_time * n),
            "last_phase_interactions": model.longest_time().map(|time| time * n),
            "expected_core_seconds": cost.trusted(cost.seconds * trials as f64),
            "feasible": refusal.is_none(),
        }));
        Forecast { plan, trials, costs, refusal }
    }
}

impl Forecast<'_> {
    /// Why a run would be refused, if it would.
    pub fn refusal(&self) -> Option<&Failure> {
        self.refusal.as_ref()
    }

    /// The setting without its seed, and the costs, as one flat record.
    pub fn record(&self) -> Fields {
        let mut record = self.plan.setting().fields();
        record.shift_remove("seed");
        record.extend(self.costs.clone());
        record
    }

    /// The same for people.
    pub fn table(&self) -> String {
        let (setting, cost, trials) = (self.plan.setting(), self.plan.cost, self.trials);
        let seconds = cost.trusted(cost.seconds * trials as f64);
        let line = |(name, value): (&String, &Value)| {
            let text = match (name.as_str(), value.as_u64(), value.as_f64()) {
                ("memory_bytes", ..) => {
                    return Some(row!["memory of a trial", human::bytes(cost.bytes)]);
                }
                ("expected_core_seconds", ..) => {
                    let name = format!("core time of {}, roughly", human::several(trials, "trial"));
                    return Some(row![name, seconds.map_or("unknown".into(), human::duration)]);
                }
                ("expected_parallel_time" | "expected_interactions", _, None) => "unknown".into(),
                _ if value.is_null() => return None,
                (_, Some(whole), _) => human::count(whole),
                (_, _, Some(real)) if real.fract() == 0.0 && real < 1e7 => {
                    human::count(real as u64)
                }
                (_, _, Some(real)) => human::rounded(real, 4),
                _ => value.as_str().map_or_else(|| value.to_string(), crate::text::shortened),
            };
            Some(row![name, text])
        };
        let rows: Vec<_> = setting.details.iter().chain(&self.costs).filter_map(line).collect();
        format!("{}\n\n{}", setting.describe(), human::table(&rows, 1))
    }
}
