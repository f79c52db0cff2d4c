//! `pp params`: what a setting resolves to, and what it would cost.

use pp_lab::expression::whole;
use pp_lab::{MOST_TRIALS, Result};

use super::setting::SettingArgs;
use crate::terminal::{Terminal, note};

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
    pub fn execute(&self, terminal: &Terminal) -> Result<()> {
        let trials = whole("--trials", &self.trials, 1..=MOST_TRIALS)?;
        let (plan, lab) = self.common.plan(terminal)?;
        plan.notes().iter().for_each(note);
        let forecast = lab.forecast(&plan, trials);
        if let Some(cause) = forecast.refusal() {
            note(format!("`pp run` refuses this setting: {cause}"));
        }
        Ok(self.common.format.print(&[forecast.record()], || forecast.table())?)
    }
}
