//! The command line: one module a command.

mod bench;
mod export;
mod manual;
mod params;
mod report;
mod reproduce;
mod run;
mod sweep;
mod threshold;

use std::ffi::OsString;

use clap::Parser;

use crate::failure::{Result, note};
use crate::machine::{Machine, MachineArgs};
use crate::output::Format;
use crate::setting::model::RulesFiles;
use crate::setting::{Plan, Request, draw_seed, expression};

/// Simulate population protocols with Byzantine nodes
///
/// n anonymous nodes meet in random pairs and must all decide the majority of their inputs, while
/// an adversary controls f of them. The protocols are those of Busch and Kowalski,
/// "Byzantine-Resilient Population Protocols" (arXiv:2105.07123), two baselines, and your own.
#[derive(Debug, clap::Parser)]
#[command(
    name = "pp",
    version,
    max_term_width = 100,
    after_help = "\
Examples:
  pp run --protocol acpd -n 2000 -f n/256 -d '8*f + 2*sqrt(n*ln(n))' --trials 10
  pp params --protocol acpd --profile paper -n 1e6
  pp threshold --protocol scfd -n 300 -f 5 --strategy impostor

Exit status: 0 if the work was done, 2 for bad input, 130 after Ctrl-C, 1 otherwise."
)]
pub enum Command {
    Run(run::Run),
    Params(params::Params),
    Sweep(sweep::Sweep),
    Export(export::Export),
    Report(report::Report),
    Threshold(threshold::Threshold),
    Reproduce(reproduce::Reproduce),
    Bench(bench::Bench),
    Completions(manual::Completions),
    Man(manual::Man),
}

impl Command {
    /// Reads the process's arguments, or exits with clap's help or complaint.
    pub fn from_arguments() -> Self {
        Self::try_parse().unwrap_or_else(|error| {
            // A complaint quotes the argument, so take it from arguments that are safe to print.
            let safe = |it: OsString| crate::text::printable(&it.to_string_lossy());
            Self::try_parse_from(std::env::args_os().map(safe)).err().unwrap_or(error).exit()
        })
    }

    pub fn execute(&self) -> Result<()> {
        match self {
            Self::Run(command) => command.execute(),
            Self::Params(command) => command.execute(),
            Self::Sweep(command) => command.execute(),
            Self::Export(command) => command.execute(),
            Self::Report(command) => command.execute(),
            Self::Threshold(command) => command.execute(),
            Self::Reproduce(command) => command.execute(),
            Self::Bench(command) => command.execute(),
            Self::Completions(command) => command.execute(),
            Self::Man(command) => command.execute(),
        }
    }
}

// What `run`, `params` and `threshold` share.
#[derive(Debug, clap::Args)]
struct SettingArgs {
    /// Fixes every trial [default: drawn, and printed]
    #[arg(long, value_name = "S", allow_hyphen_values = true)]
    seed: Option<String>,
    /// How to print the results
    #[arg(long, value_enum, default_value_t, ignore_case = true)]
    format: Format,
    #[command(flatten)]
    request: Request,
    #[command(flatten)]
    machine: MachineArgs,
}

impl SettingArgs {
    fn given_seed(&self) -> Result<Option<u64>> {
        self.seed.as_ref().map(|text| expression::whole("--seed", text, 0..=u64::MAX)).transpose()
    }

    fn plan(&self) -> Result<(Plan, Machine)> {
        let seed = self.given_seed()?.unwrap_or_else(draw_seed);
        let plan = Plan::new(&self.request, seed, &mut RulesFiles::default())?;
        Ok((plan, Machine::new(&self.machine)?))
    }

    fn tell_drawn_seed(&self, plan: &Plan) {
        if self.seed.is_none() {
            note(format!("the seed is {}", plan.setting.seed));
        }
    }
}
