//! `pp threshold`: the least d at which a setting succeeds.

use serde_json::json;

use super::SettingArgs;
use crate::failure::{Result, note, refuse};
use crate::human::{self, row};
use crate::machine::Machine;
use crate::output::{self, Format, fields};
use crate::record::Outcome;
use crate::runner::{Job, MOST_TRIALS, Runner};
use crate::setting::expression::{evaluate, whole};
use crate::setting::model::RulesFiles;
use crate::setting::{Plan, Request, population};
use crate::threshold::{Found, Search, Side};

/// Search for the least d at which a setting succeeds
#[derive(Debug, clap::Args)]
#[command(mut_arg("d", |arg| arg.hide(true)), mut_arg("init", |arg| arg.hide(true)), after_help = "\
Examples:
  pp threshold --protocol scfd -n 300 -f 5 --strategy impostor
  pp threshold --protocol acpd --engine phases -n 1e12 -f n/1000 --target 0.9
  pp threshold --protocol three-state -n 1e6 -f 1e4 --criterion plurality")]
pub struct Threshold {
    /// The probability of success to reach
    #[arg(long, value_name = "P", default_value = "0.5", allow_hyphen_values = true)]
    target: String,
    /// What counts as a success
    #[arg(long, value_enum, default_value = "all", ignore_case = true)]
    criterion: Criterion,
    /// The most trials at one d [default: 128, or more for a target near 0 or 1]
    #[arg(long, value_name = "K", allow_hyphen_values = true)]
    trials: Option<String>,
    /// Stop narrowing at this relative width
    #[arg(long, value_name = "SHARE", default_value = "0.01", allow_hyphen_values = true)]
    tolerance: String,
    #[command(flatten)]
    common: SettingArgs,
}

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum, serde::Serialize)]
#[serde(rename_all = "lowercase")]
enum Criterion {
    /// Every honest node outputs the majority
    All,
    /// More honest nodes output the majority than the minority
    Plurality,
}

impl Threshold {
    pub fn execute(&self) -> Result<()> {
        let search = self.search()?;
        let (seed, machine) = (self.common.seed()?, Machine::new(&self.common.machine)?);
        let mut files = RulesFiles::default();
        let mut plan_at = |d: u64| -> Result<Plan> {
            let request = Request { d: Some(d.to_string()), ..self.common.request.clone() };
            let plan = Plan::new(&request, seed, &mut files)?;
            plan.check_feasible(&machine)?;
            Ok(plan)
        };
        let (widest, _) = (plan_at(search.n)?, plan_at(search.least())?);
        widest.tell_notes();
        if self.common.format != Format::Table {
            self.common.tell_drawn_seed(&widest);
        }

        let mut unfinished = 0;
        let found = search.run(|d, trials| {
            let (plan, mut successes) = (plan_at(d)?, 0);
            Runner::new(machine).run(vec![Job::new(&plan, trials)], |_, result| {
                unfinished += u64::from(result.outcome == Outcome::Unfinished);
                successes += u64::from(match self.criterion {
                    Criterion::All => result.outcome == Outcome::Correct,
                    Criterion::Plurality => result.wins_plurality(&plan.setting),
                });
                Ok(())
            })?;
            Ok(successes)
        })?;
        if unfinished > 0 {
            note(format!(
                "--max-time cut {}, so the threshold may be too high",
                human::several(unfinished, "trial")
            ));
        }
        if found.estimate.is_none() && self.common.format != Format::Table {
            note(conclusion(&search, &found));
        }

        let mut record = widest.setting.fields();
        record.retain(|key, _| !["a", "b", "d", "init"].contains(&key.as_str()));
        record.extend(fields(json!({
            "engine": widest.choice.name(),
            "exact": widest.family != crate::setting::engine::Family::Phases,
            "target": search.target,
            "criterion": self.criterion,
            "threshold": found.estimate,
            "threshold_low": found.low,
            "threshold_high": found.high,
            "probes": found.probes.len(),
            "trials": found.probes.values().map(|probe| probe.trials).sum::<u64>(),
        })));
        Ok(output::print(self.common.format, &[record], || table(&widest, &search, &found))?)
    }

    fn search(&self) -> Result<Search> {
        let request = &self.common.request;
        if request.d.is_some() || request.init.is_some() {
            refuse!("the search chooses d itself; leave out -d and --init, and give -n");
        }
        let target = evaluate("--target", &self.target, &[])?.real();
        if !(1e-6..=1.0 - 1e-6).contains(&target) {
            refuse!(
                "trials cannot show a probability of {target}; give --target from 0.000001 to 0.999999"
            );
        }
        let most_trials = match &self.trials {
            Some(text) => whole("--trials", text, 1..=MOST_TRIALS)?,
            None => ((16.0 / target.min(1.0 - target)).round() as u64).max(128),
        };
        let tolerance = evaluate("--tolerance", &self.tolerance, &[])?.real();
        Ok(Search { n: population::size(request)?, target, most_trials, tolerance })
    }
}

fn table(plan: &Plan, search: &Search, found: &Found) -> String {
    let mut rows = vec![row!["d", "successes", "trials", "against the target"]];
    for (d, probe) in &found.probes {
        let side = match probe.side {
            Side::Below => "below",
            Side::Unclear => "too close to tell",
            Side::Above => "above",
        };
        rows.push(row![human::count(*d), probe.successes, probe.trials, side]);
    }
    let setting = crate::record::Setting { d: None, ..plan.setting.clone() };
    let engine = match plan.choice.name() {
        "phases" => "phases (a model, not exact)".into(),
        exact => format!("{exact} (exact)"),
    };
    let (probes, conclusion) = (human::table(&rows, 0), conclusion(search, found));
    let mut text = format!(
        "{}\nengine {engine}, seed {}\n\n{probes}\n{conclusion}\n",
        setting.describe(),
        setting.seed
    );
    if let Some(d) = found.estimate.filter(|_| setting.f > 0) {
        text += &format!(
            "That is {} f. The lower bound is 2 f.\n",
            human::number(d as f64 / setting.f as f64)
        );
    }
    text
}

fn conclusion(search: &Search, found: &Found) -> String {
    let Some(estimate) = found.estimate else {
        return format!(
            "No threshold: even d = n fails to succeed with probability {}.",
            search.target
        );
    };
    format!(
        "The threshold for probability {} is d = {} (95% interval: {} to {}).",
        search.target,
        human::count(estimate),
        human::count(found.low.unwrap_or(search.least())),
        found.high.map_or("unknown, so raise --trials".into(), human::count)
    )
}
