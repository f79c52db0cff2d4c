//! `pp params`: what a setting resolves to, and what it would cost.

use serde_json::{Value, json};

use super::SettingArgs;
use crate::failure::{Failure, Result, note};
use crate::human::{self, row};
use crate::output::{self, fields};
use crate::runner::{MOST_TRIALS, threads_for_one};
use crate::setting::cost::longest_time;
use crate::setting::expression::whole;

/// Show a setting's constants, state size, memory and expected cost
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  pp params --protocol scfd -n 1e6 -d 2
  pp params --protocol acpd --profile paper -n 1e15 --format jsonl")]
pub struct Params {
    /// The trials to estimate the cost of
    #[arg(long, value_name = "K", default_value = "1", allow_hyphen_values = true)]
    trials: String,
    #[command(flatten)]
    common: SettingArgs,
}

impl Params {
    pub fn execute(&self) -> Result<()> {
        let trials = whole("--trials", &self.trials, 1..=MOST_TRIALS)?;
        let (plan, machine) = self.common.plan()?;
        plan.tell_notes();
        let refusal = plan.check_feasible(&machine).err();
        if let Some(Failure::Input(cause)) = &refusal {
            note(format!("`pp run` refuses this setting: {cause}"));
        }
        let (n, cost, bits) = (plan.population.n as f64, plan.cost, plan.model.state_bits());
        let (engine, _) = threads_for_one(&plan, &machine, machine.threads / trials as usize);
        let seconds = cost.trusted(cost.seconds * trials as f64);
        let costs = fields(json!({
            "state_bits": bits,
            "bytes_per_node": plan.bytes_per_node(),
            "engine": plan.family.engine(engine).name(),
            "memory_bytes": cost.bytes as u128,
            "expected_parallel_time": cost.trusted(cost.parallel_time),
            "expected_interactions": cost.trusted(cost.parallel_time * n),
            "last_phase_interactions": longest_time(&plan).map(|time| time * n),
            "expected_core_seconds": seconds,
            "feasible": refusal.is_none(),
        }));
        let mut record = plan.setting.fields();
        record.shift_remove("seed");
        record.extend(costs.clone());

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
        Ok(output::print(self.common.format, &[record], || {
            let rows: Vec<_> = plan.setting.details.iter().chain(&costs).filter_map(line).collect();
            format!("{}\n\n{}", plan.setting.describe(), human::table(&rows, 1))
        })?)
    }
}
