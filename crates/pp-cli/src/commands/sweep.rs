//! `pp sweep`: a grid of settings, into a directory.

use std::io::{self, Write};
use std::path::PathBuf;
use std::time::Instant;

use pp_lab::failure::refuse;
use pp_lab::machine::seconds;
use pp_lab::{Result, Shard, Spec, Stream, SweepOptions, Swept, human};

use super::machine::MachineArgs;
use crate::terminal::{Terminal, note, tell};

/// Run a grid of settings; running it again resumes
#[derive(Debug, clap::Args)]
#[command(after_help = "\
A spec:
  seed = 1
  trials = 50

  [[grid]]                  # every combination; keys are the flags of `pp run`
  protocol = [\"acpd\", \"scfd\"]
  n = { from = 1e3, to = 1e5, factor = 10 }
  f = \"n/256\"
  d = \"8*f + 2*sqrt(n*ln(n))\"

Examples:
  pp sweep spec.toml --dry-run
  pp sweep spec.toml --out results
  pp sweep spec.toml --out results --shard 0/4 --wall-limit 2h")]
pub struct Sweep {
    #[arg(value_name = "SPEC.toml")]
    spec: PathBuf,
    /// The directory for the results
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Check the grid, print its size and cost, and stop
    #[arg(long)]
    dry_run: bool,
    /// Run part I of N equally costly parts, counted from 0
    #[arg(long, value_name = "I/N", default_value = "0/1", allow_hyphen_values = true)]
    shard: String,
    /// Record a trial as unfinished after this long, as 30s or 2h; a higher limit resumes it
    #[arg(long, value_name = "TIME", allow_hyphen_values = true)]
    wall_limit: Option<String>,
    /// How often a long trial saves its state
    #[arg(long, value_name = "TIME", default_value = "60s", allow_hyphen_values = true)]
    checkpoint_every: String,
    /// The version of what a seed gives, 1 or 2 [default: the spec's, or that of the stored trials, or 2]
    #[arg(long, value_name = "VERSION", allow_hyphen_values = true)]
    stream: Option<String>,
    #[command(flatten)]
    machine: MachineArgs,
}

impl Sweep {
    pub fn execute(&self, terminal: &Terminal) -> Result<()> {
        let (lab, mut options) = (self.machine.lab(terminal)?, SweepOptions::default());
        options.shard = Shard::parse(&self.shard)?;
        options.wall_limit =
            self.wall_limit.as_ref().map(|it| seconds("--wall-limit", it)).transpose()?;
        options.checkpoint_every = seconds("--checkpoint-every", &self.checkpoint_every)?;
        options.stream = self.stream.as_deref().map(Stream::parse).transpose()?;
        let sweep =
            pp_lab::Sweep::new(&lab, &Spec::read(&self.spec)?, self.out.as_deref(), options)?;
        if self.dry_run {
            return Ok(writeln!(io::stdout(), "{}", sweep.estimate(self.out.as_deref())?)?);
        }
        let Some(out) = &self.out else {
            refuse!("the results need a directory; add --out DIR, or --dry-run to see the cost");
        };
        let started = Instant::now();
        let Swept { ran, timed_out, solved, .. } = sweep.run(out)?;
        if timed_out > 0 {
            note(format!(
                "{} hit --wall-limit; a higher limit resumes them",
                human::several(timed_out, "trial")
            ));
        }
        let (trials, settings) = (human::several(ran, "trial"), human::several(solved, "setting"));
        let done = match (ran, solved) {
            (_, 0) => format!("ran {trials}"),
            (0, _) => format!("solved {settings}"),
            _ => format!("ran {trials} and solved {settings}"),
        };
        tell(format!(
            "{done} in {}; next: pp report {1}, or pp export {1}",
            human::duration(started.elapsed().as_secs_f64()),
            out.display()
        ));
        Ok(())
    }
}
