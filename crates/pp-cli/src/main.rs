//! `pp`, a simulator of population protocols with Byzantine nodes.
//!
//! Words in and results out: `pp-lab` and `pp-report` do the work.

mod commands;
mod format;
mod interrupt;
mod terminal;

use std::process::ExitCode;

fn main() -> ExitCode {
    let command = commands::Command::from_arguments();
    interrupt::install(|| terminal::report(&pp_lab::Failure::Interrupted));
    let ended = command.execute(&terminal::Terminal::default());
    ended.map_or_else(|failure| terminal::report(&failure).into(), |()| ExitCode::SUCCESS)
}
