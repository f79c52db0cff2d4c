//! `pp reproduce`: the paper's claims, each with a verdict.

use std::io::{self, Write};
use std::path::PathBuf;

use pp_lab::expression::whole;
use pp_lab::{Result, Stream};
use pp_report::{Reproduction, Size};

use super::figures::FigureArgs;
use super::machine::MachineArgs;
use crate::terminal::Terminal;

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
    /// Fewer trials and smaller sizes: under two minutes on two cores, in place of an hour
    #[arg(long)]
    quick: bool,
    /// Only the cheapest settings, for a test of the program
    #[arg(long, hide = true)]
    smoke: bool,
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
    figures: FigureArgs,
    #[command(flatten)]
    machine: MachineArgs,
}

impl Reproduce {
    pub fn execute(&self, terminal: &Terminal) -> Result<()> {
        let mut run = Reproduction::new(&self.out);
        run.seed = whole("--seed", &self.seed, 0..=i64::MAX as u64)?;
        let lab = self.machine.lab(terminal)?;
        run.stream = self.stream.as_deref().map(Stream::parse).transpose()?;
        run.figures = self.figures.options()?;
        if self.smoke {
            run.size = Size::Smoke;
        } else if self.quick {
            run.size = Size::Quick;
        }
        let text = if self.dry_run { run.estimate(&lab)? } else { run.run(&lab)? };
        Ok(io::stdout().write_all(text.as_bytes())?)
    }
}
