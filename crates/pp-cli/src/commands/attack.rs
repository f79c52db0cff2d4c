//! `pp attack`: the tactic against which a setting succeeds least.

use std::path::PathBuf;

use pp_lab::expression::whole;
use pp_lab::machine::seconds;
use pp_lab::{AttackOptions, Result, draw_seed};

use super::criterion::CriterionArgs;
use super::setting::SettingArgs;
use crate::interrupt;
use crate::terminal::Terminal;

/// Search for the tactic against which a setting succeeds least
///
/// It searches on `phases` where that model is valid, or else on an exact engine; --engine chooses.
/// It then runs its table and the strongest built-in tactic on fresh seeds, exactly if the budget
/// allows. After Ctrl-C the file holds the best table so far.
#[derive(Debug, clap::Args)]
#[command(
    mut_arg("strategy", |arg| arg.hide(true)),
    mut_arg("until", |arg| arg.hide(true)),
    mut_arg("rules", |arg| arg.hide(true)),
    mut_arg("init", |arg| arg.hide(true)),
    mut_arg("faulty_state", |arg| arg.hide(true)),
    mut_arg("criterion", |arg| arg.help("What counts as a success: every honest node is right, or most are [default: all]")),
    mut_arg("engine", |arg| arg.help("The engine of the search [default: auto, as above]")),
    after_help = "\
Examples:
  pp attack --protocol acpd -n 1000 -f 10 -d 40 --out found.tactic
  pp run --protocol acpd -n 1000 -f 10 -d 40 --strategy found.tactic --trials 4")]
pub struct Attack {
    /// Where the table goes
    #[arg(long, value_name = "FILE.tactic")]
    out: PathBuf,
    /// The time of one core to spend, roughly: half to search and half to confirm
    #[arg(long, value_name = "TIME", default_value = "3min", allow_hyphen_values = true)]
    budget: String,
    /// The trials of each tactic that confirm the result [default: 100 to 10,000, by the budget]
    #[arg(long, value_name = "K", allow_hyphen_values = true)]
    trials: Option<String>,
    #[command(flatten)]
    criterion: CriterionArgs,
    #[command(flatten)]
    common: SettingArgs,
}

impl Attack {
    pub fn execute(&self, terminal: &Terminal) -> Result<()> {
        let mut options = AttackOptions::default();
        let seed = self.common.given_seed()?.unwrap_or_else(draw_seed);
        let trials = |text: &String| whole("--trials", text, 1..=AttackOptions::MOST_TRIALS);
        options.trials = self.trials.as_ref().map(trials).transpose()?;
        options.budget = seconds("--budget", &self.budget)?;
        options.seed = Some(seed);
        let request = self.criterion.added_to(self.common.request.request());
        let lab = self.common.machine.lab(terminal)?;
        // A signal between two batches of trials must leave its note too.
        interrupt::defer();
        let attacked = lab.attack(&request, options, &self.out);
        interrupt::stop_deferring();
        let attacked = attacked?;
        Ok(self.common.format.print(&[attacked.record()], || attacked.table())?)
    }
}
