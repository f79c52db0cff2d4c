//! `pp reproduce`: the paper's claims, each with a verdict.

use std::io::{self, Write};
use std::path::PathBuf;

use crate::failure::Result;
use crate::machine::{Machine, MachineArgs};
use crate::reproduce::Reproduction;
use crate::setting::expression::whole;
use crate::setting::stream::Stream;
use crate::sweep::Options;

/// Test the paper's claims, and write report.html and claims.json; running it again resumes
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  pp reproduce --quick --out reproduction
  pp reproduce --out reproduction --dry-run")]
pub struct Reproduce {
    /// The directory for the report, the specs and their trials
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Fewer trials and smaller sizes: a minute on two cores, in place of twenty
    #[arg(long)]
    quick: bool,
    /// Fixes every trial
    #[arg(long, value_name = "S", default_value = "1", allow_hyphen_values = true)]
    seed: String,
    /// Print the size and cost of each sweep, and stop
    #[arg(long)]
    dry_run: bool,
    /// The version of what a seed gives, 1 or 2 [default: that of the stored trials, or 2]
    #[arg(long, value_name = "VERSION", allow_hyphen_values = true)]
    stream: Option<String>,
    #[command(flatten)]
    machine: MachineArgs,
}

impl Reproduce {
    pub fn execute(&self) -> Result<()> {
        let seed = whole("--seed", &self.seed, 0..=i64::MAX as u64)?;
        let machine = Machine::new(&self.machine)?;
        let stream = self.stream.as_deref().map(Stream::parse).transpose()?;
        let options = Options { stream, ..Options::whole(machine) };
        let run = Reproduction { directory: &self.out, is_quick: self.quick, seed };
        let text = if self.dry_run { run.estimate(&options)? } else { run.run(&options)? };
        Ok(io::stdout().write_all(text.as_bytes())?)
    }
}
