//! `pp`, a simulator of population protocols with Byzantine nodes.
//!
//! Data flows one way: a request in the user's words, a validated plan (`setting`), trials
//! (`runner`), records (`record`, stored by `sweep`), summaries, and figures (`plot`, `report`).

mod bench;
mod canonical;
mod commands;
mod destination;
mod failure;
mod files;
mod human;
mod interrupt;
mod machine;
mod output;
mod plot;
mod record;
mod report;
mod reproduce;
mod runner;
mod setting;
mod stats;
mod summary;
mod sweep;
mod tally;
mod text;
mod threshold;
mod trace;

use std::process::ExitCode;

const VERSION: &str = env!("CARGO_PKG_VERSION");

fn main() -> ExitCode {
    let command = commands::Command::from_arguments();
    interrupt::install();
    command.execute().map_or_else(|failure| failure.report().into(), |()| ExitCode::SUCCESS)
}
