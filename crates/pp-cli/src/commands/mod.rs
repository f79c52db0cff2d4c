//! The command line: one module a command.

mod attack;
mod bench;
mod criterion;
mod export;
mod figures;
mod machine;
mod manual;
mod params;
mod report;
mod reproduce;
mod request;
mod run;
mod setting;
mod solve;
mod sweep;
mod threshold;

use std::ffi::OsString;

use clap::{CommandFactory, Parser};

use pp_lab::Result;

use crate::terminal::Terminal;

/// Simulate population protocols with Byzantine nodes
///
/// n anonymous nodes meet in random pairs and must all decide the majority of their inputs, while
/// an adversary controls f of them. The protocols are those of Busch and Kowalski,
/// "Byzantine-Resilient Population Protocols" (arXiv:2105.07123), three baselines, and your own.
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
    Solve(solve::Solve),
    Attack(attack::Attack),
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
            let safe = |it: OsString| pp_lab::text::printable(&it.to_string_lossy());
            Self::try_parse_from(std::env::args_os().map(safe)).err().unwrap_or(error).exit()
        })
    }

    pub fn execute(&self, terminal: &Terminal) -> Result<()> {
        match self {
            Self::Run(command) => command.execute(terminal),
            Self::Params(command) => command.execute(terminal),
            Self::Sweep(command) => command.execute(terminal),
            Self::Export(command) => command.execute(terminal),
            Self::Report(command) => command.execute(terminal),
            Self::Threshold(command) => command.execute(terminal),
            Self::Solve(command) => command.execute(terminal),
            Self::Attack(command) => command.execute(terminal),
            Self::Reproduce(command) => command.execute(terminal),
            Self::Bench(command) => command.execute(terminal),
            Self::Completions(command) => command.execute(Self::command()),
            Self::Man(command) => command.execute(Self::command()),
        }
    }
}
