//! `pp solve`: the exact chances of a setting's outcomes.

use pp_lab::Result;

use super::criterion::CriterionArgs;
use super::setting::SettingArgs;
use crate::terminal::Terminal;

/// Compute the exact chances of a setting's outcomes, or the worst that any adversary can do
#[derive(Debug, clap::Args)]
#[command(
    // They are taken, so that one set of flags serves `pp run` too, but they change no answer.
    mut_arg("seed", |arg| arg.hide(true)),
    mut_arg("engine", |arg| arg.hide(true)),
    mut_arg("stream", |arg| arg.hide(true)),
    mut_arg("profile", |arg| arg.hide(true)),
    mut_arg("set", |arg| arg.hide(true)),
    mut_arg("protocol", |arg| arg.help("A built-in protocol with few states")),
    mut_arg("memory", |arg| arg.help("Memory to use, as 500M, 8G or 8GiB [default: what is available]")),
    after_help = "\
Examples:
  pp solve --protocol three-state -n 50 -d 20
  pp solve --protocol four-state -n 41 -d 1 --until 'B + b = 0' --format jsonl
  pp solve --protocol three-state -n 30 -d 10 -f 2 --strategy optimal --criterion plurality")]
pub struct Solve {
    #[command(flatten)]
    criterion: CriterionArgs,
    #[command(flatten)]
    common: SettingArgs,
}

impl Solve {
    pub fn execute(&self, terminal: &Terminal) -> Result<()> {
        self.common.given_seed()?;
        let request = self.criterion.added_to(self.common.request.request());
        let solution = self.common.machine.lab(terminal)?.solve(&request)?;
        Ok(self.common.format.print(&[solution.record()], || solution.table())?)
    }
}
