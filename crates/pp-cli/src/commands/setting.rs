//! The flags that the commands about one setting share.

use pp_lab::{Lab, Plan, Request, Result, draw_seed, expression};

use super::machine::MachineArgs;
use super::request::RequestArgs;
use crate::format::Format;
use crate::terminal::{Terminal, note};

#[derive(Debug, clap::Args)]
pub struct SettingArgs {
    /// Fixes every trial [default: drawn, and printed]
    #[arg(long, value_name = "S", allow_hyphen_values = true)]
    seed: Option<String>,
    /// How to print the results
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    pub format: Format,
    #[command(flatten)]
    pub request: RequestArgs,
    #[command(flatten)]
    pub machine: MachineArgs,
}

impl SettingArgs {
    pub fn given_seed(&self) -> Result<Option<u64>> {
        self.seed.as_ref().map(|text| expression::whole("--seed", text, 0..=u64::MAX)).transpose()
    }

    pub fn plan(&self, terminal: &Terminal) -> Result<(Plan, Lab)> {
        self.plan_of(&self.request.request(), terminal)
    }

    /// For a command that adds flags of its own to the request.
    pub fn plan_of(&self, request: &Request, terminal: &Terminal) -> Result<(Plan, Lab)> {
        let seed = self.given_seed()?.unwrap_or_else(draw_seed);
        let lab = self.machine.lab(terminal)?;
        Ok((lab.plan(request, seed)?, lab))
    }

    pub fn tell_drawn_seed(&self, seed: u64) {
        if self.seed.is_none() {
            note(format!("the seed is {seed}"));
        }
    }
}
