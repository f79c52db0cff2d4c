//! `pp export`: the stored records.

use std::io::{self, BufWriter};
use std::path::PathBuf;

use crate::failure::{Result, note};
use crate::human;
use crate::output::{Rows, fields};
use crate::sweep::results::Results;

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
    pub fn execute(&self) -> Result<()> {
        let results = Results::read(&self.directories)?;
        if results.missing() > 0 {
            note(format!(
                "the sweep is incomplete by {}",
                human::several(results.missing(), "trial")
            ));
        }
        let out = BufWriter::new(io::stdout().lock());
        let mut rows = match self.format {
            Format::Jsonl => Rows::Jsonl(out),
            Format::Csv => Rows::csv(out, columns(&results)),
        };
        for sample in &results.samples {
            let setting = sample.setting().fields();
            sample
                .results
                .iter()
                .try_for_each(|result| rows.write(&[&setting, &fields(result)]))?;
        }
        Ok(rows.flush()?)
    }
}

/// Every field that some record has: the settings' first.
fn columns(results: &Results) -> Vec<String> {
    let settings = results.samples.iter().map(|sample| sample.setting().fields());
    // A sweep that an earlier release began has `settled_time` only in its later records.
    let fullest = results.samples.iter().filter_map(|sample| {
        sample.results.iter().find(|it| it.settled_time.is_some()).or(sample.results.first())
    });
    let trials = fullest.map(fields);
    let union: crate::output::Fields = settings.chain(trials).flatten().collect();
    union.into_iter().map(|(name, _)| name).collect()
}
