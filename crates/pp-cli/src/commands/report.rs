//! `pp report`: tables and plots of stored sweeps.

use std::io::{self, Write};
use std::path::PathBuf;

use pp_lab::{Result, text};

use super::figures::FigureArgs;
use super::machine::MachineArgs;
use crate::terminal::Terminal;

/// Write one HTML file of tables and plots, with each figure also as a picture and as CSV
#[derive(Debug, clap::Args)]
#[command(after_help = "\
Examples:
  pp report results
  pp report shard0 shard1 --out scaling.html
  pp report results --figures pdf,png --no-titles")]
pub struct Report {
    #[arg(value_name = "DIR", required = true)]
    directories: Vec<PathBuf>,
    /// The page; the figures go to a folder beside it [default: report.html in the first DIR]
    #[arg(long, value_name = "FILE.html")]
    out: Option<PathBuf>,
    #[command(flatten)]
    figures: FigureArgs,
}

impl Report {
    pub fn execute(&self, terminal: &Terminal) -> Result<()> {
        let options = self.figures.options()?;
        let lab = MachineArgs::default().lab(terminal)?;
        let results = lab.load(&self.directories)?;
        let path = self.out.clone().unwrap_or_else(|| self.directories[0].join("report.html"));
        pp_report::write_report_with(&lab, results, &path, &options)?;
        Ok(writeln!(io::stdout(), "{}", text::path(&path))?)
    }
}
