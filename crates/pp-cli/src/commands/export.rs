//! `pp export`: the stored records.

use std::io::{self, BufWriter};
use std::path::PathBuf;

use pp_lab::output::{Rows, fields};
use pp_lab::{Result, human};

use super::machine::MachineArgs;
use crate::terminal::{Terminal, note};

/// Print the records of sweeps: merged, each once, in grid order
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  pp export results --format csv > results.csv
  pp export shard0 shard1 shard2 --format jsonl")]
pub struct Export {
    #[arg(value_name = "DIR", required = true)]
    directories: Vec<PathBuf>,
    /// How to print them
    #[arg(long, value_enum, default_value = "jsonl", ignore_case = true)]
    format: Format,
}

#[derive(Clone, Copy, Debug, clap::ValueEnum)]
enum Format {
    Jsonl,
    Csv,
}

impl Export {
    pub fn execute(&self, terminal: &Terminal) -> Result<()> {
        let results = MachineArgs::default().lab(terminal)?.load(&self.directories)?;
        if results.missing() > 0 {
            note(format!(
                "the sweep is incomplete by {}",
                human::several(results.missing(), "trial")
            ));
        }
        if results.unsolved > 0 {
            note(format!("{} still to be solved", human::several(results.unsolved, "setting")));
        }
        let out = BufWriter::new(io::stdout().lock());
        let mut rows = match self.format {
            Format::Jsonl => Rows::Jsonl(out),
            Format::Csv => Rows::csv(out, results.columns()),
        };
        for sample in &results.samples {
            let setting = sample.setting().fields();
            sample
                .results
                .iter()
                .try_for_each(|result| rows.write(&[&setting, &fields(result)]))?;
        }
        results.solutions.iter().try_for_each(|solution| rows.write(&[&solution.record()]))?;
        Ok(rows.flush()?)
    }
}
