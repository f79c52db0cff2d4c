//! The flags that share out the machine, and the lab that they give.

use std::sync::Arc;

use pp_lab::{Lab, Result};

use crate::interrupt;
use crate::terminal::Terminal;

#[derive(Clone, Debug, Default, clap::Args)]
#[command(next_help_heading = "Machine")]
pub struct MachineArgs {
    /// Threads to use [default: every core]
    #[arg(long, value_name = "T", allow_hyphen_values = true)]
    threads: Option<String>,
    /// Memory for the running trials, as 500M, 8G or 8GiB [default: what is available]
    #[arg(long, value_name = "SIZE", allow_hyphen_values = true)]
    memory: Option<String>,
}

impl MachineArgs {
    /// A lab that reports to the terminal, and that a signal stops.
    pub fn lab(&self, terminal: &Terminal) -> Result<Lab> {
        let mut lab = Lab::default();
        lab.observer = Arc::new(terminal.clone());
        lab.cancel = interrupt::CANCEL.clone();
        if let Some(count) = &self.threads {
            lab.machine = lab.machine.with_threads(count)?;
        }
        if let Some(size) = &self.memory {
            lab.machine = lab.machine.with_memory(size)?;
        }
        Ok(lab)
    }
}
