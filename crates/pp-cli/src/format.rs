//! The forms in which results are printed.

use std::io::{self, Write};

use pp_lab::Fields;
use pp_lab::output::Rows;

#[derive(Clone, Copy, Debug, Default, PartialEq, clap::ValueEnum)]
pub enum Format {
    #[default]
    Table,
    Jsonl,
    Csv,
}

impl Format {
    /// `None` for a table.
    pub fn rows<W: Write>(self, out: W) -> Option<Rows<W>> {
        match self {
            Self::Table => None,
            Self::Jsonl => Some(Rows::Jsonl(out)),
            Self::Csv => Some(Rows::csv(out, Vec::new())),
        }
    }

    /// Prints `records` to standard output, or `table` if the format is for people.
    pub fn print(self, records: &[Fields], table: impl FnOnce() -> String) -> io::Result<()> {
        let Some(mut rows) = self.rows(io::stdout().lock()) else {
            return io::stdout().write_all(table().as_bytes());
        };
        records.iter().try_for_each(|record| rows.write(&[record]))?;
        rows.flush()
    }
}
