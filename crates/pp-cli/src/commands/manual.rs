//! `pp completions` and `pp man`: the command line's own description, for shells and for `man`.

use std::io::{self, Write};
use std::path::PathBuf;

use pp_lab::{Failure, Result, files};

/// Print a shell's completion script
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:\n  pp completions bash > pp.bash")]
pub struct Completions {
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn execute(&self, mut pp: clap::Command) -> Result<()> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut pp, "pp", &mut script);
        Ok(io::stdout().write_all(&script)?)
    }
}

/// Write the man pages, one for each command
#[derive(Debug, clap::Args)]
#[command(after_help = "Examples:\n  pp man --out man1")]
pub struct Man {
    /// The directory to write them to
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
}

impl Man {
    pub fn execute(&self, pp: clap::Command) -> Result<()> {
        files::make_folder(&self.out)?;
        clap_mangen::generate_to(pp, &self.out).map_err(Failure::writing(&self.out))
    }
}
