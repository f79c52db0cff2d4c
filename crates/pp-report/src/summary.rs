//! The trials of one setting, summed up for people as they come.

use std::collections::{BTreeMap, BTreeSet};

use crate::stats::wilson;
use crate::tally::Tally;
use pp_lab::Plan;
use pp_lab::human::{self, row};
use pp_lab::{Outcome, TrialResult};

const MOST_LISTED_STATES: usize = 20;

/// The table that `pp run` prints, in bounded memory for any number of trials.
pub struct Summary<'a> {
    plan: &'a Plan,
    trials: u64,
    outcomes: BTreeMap<Outcome, u64>,
    pluralities: u64,
    times: Times,
    settled: Times,
    /// Whether a trial did not fall silent, so that its time is not that of its outputs.
    any_stopped: bool,
    engines: BTreeSet<&'static str>,
    is_modelled: bool,
    /// Nodes by branch or by state, over all trials.
    totals: Vec<(String, f64)>,
}

/// Some moment of each trial.
#[derive(Default)]
struct Times {
    tally: Tally,
    trials: u64,
    /// The least and the greatest time, which the tally may round.
    extremes: Option<(f64, f64)>,
    exchanges: f64,
}

impl Times {
    fn add(&mut self, exchanges: u128, time: f64) {
        let (least, greatest) = self.extremes.unwrap_or((time, time));
        self.extremes = Some((least.min(time), greatest.max(time)));
        self.tally.add(exchanges);
        self.trials += 1;
        self.exchanges += exchanges as f64;
    }

    fn row(&self, name: &str, n: f64) -> Option<Vec<String>> {
        let (least, greatest) = self.extremes?;
        let at = |q| (self.tally.quantile(q) / n).clamp(least, greatest);
        let mean = self.exchanges / self.trials as f64 / n;
        let times = [least, at(0.05), at(0.5), at(0.95), greatest, mean];
        Some([name.into()].into_iter().chain(times.map(|it| human::rounded(it, 4))).collect())
    }
}

impl<'a> Summary<'a> {
    /// Of no trials yet.
    pub fn new(plan: &'a Plan) -> Self {
        Self {
            plan,
            trials: 0,
            outcomes: BTreeMap::new(),
            pluralities: 0,
            times: Times::default(),
            settled: Times::default(),
            any_stopped: false,
            engines: BTreeSet::new(),
            is_modelled: false,
            totals: Vec::new(),
        }
    }

    /// Counts a trial of its plan.
    pub fn add(&mut self, result: &TrialResult) {
        self.trials += 1;
        *self.outcomes.entry(result.outcome).or_default() += 1;
        self.pluralities += u64::from(result.wins_plurality(self.plan.setting()));
        self.times.add(result.interactions, result.parallel_time);
        if let Some(time) = result.settled_time {
            self.settled.add((time * self.plan.setting().n as f64).round() as u128, time);
        }
        self.any_stopped |= result.was_stopped(self.plan.setting());
        self.engines.insert(result.engine.name());
        self.is_modelled |= !result.exact;

        let branches = [
            ("X1, by the poll", result.branch_poll),
            ("X1, as X2 = X3", result.branch_agreement),
            ("Y1", result.branch_fallback),
        ];
        let states = result.counts.iter().flat_map(|counts| counts.iter());
        let groups =
            branches.into_iter().chain(states.map(|(name, it)| (name.as_str(), it.as_u64())));
        for (place, (name, nodes)) in groups.filter_map(|(name, it)| Some((name, it?))).enumerate()
        {
            if place == self.totals.len() {
                self.totals.push((name.into(), 0.0));
            }
            self.totals[place].1 += nodes as f64;
        }
    }

    /// The text, for trials that took so many wall-clock seconds.
    pub fn table(&self, seconds: f64) -> String {
        if self.trials == 0 {
            return String::new();
        }
        let setting = self.plan.setting();
        let engines = self.engines.iter().copied().collect::<Vec<_>>().join(" and ");
        let is_modelled = self.is_modelled;
        let mut sections = vec![
            format!(
                "{}\n{} on {engines} ({}), seed {}\n",
                setting.describe(),
                human::several(self.trials, "trial"),
                if is_modelled { "a model, not exact" } else { "exact" },
                setting.seed
            ),
            self.outcomes(),
            self.quantiles(),
        ];
        if !self.totals.is_empty() {
            sections.push(self.mean_nodes());
        }
        let rate = human::number(self.times.exchanges / seconds / 1e6);
        sections.push(format!(
            "{} exchanges in {}{}\n",
            human::number(self.times.exchanges),
            human::duration(seconds),
            if is_modelled { ", modelled".into() } else { format!(": {rate} million a second") },
        ));
        sections.join("\n")
    }

    fn outcomes(&self) -> String {
        let line = |name: &str, hits: u64| {
            let share = wilson(hits, self.trials);
            let interval =
                format!("{} to {}", human::percent(share.low), human::percent(share.high));
            row![name, human::count(hits), human::percent(share.value), interval]
        };
        let mut rows = vec![row!["outcome", "trials", "share", "95% interval (Wilson)"]];
        let has_right_output = self.plan.setting().has_right_output();
        let hoped = match self.plan.setting().until() {
            Some(_) => Some(Outcome::Reached),
            None => has_right_output.then_some(Outcome::Correct),
        };
        if let Some(hoped) = hoped.filter(|it| !self.outcomes.contains_key(it)) {
            rows.push(line(hoped.name(), 0));
        }
        rows.extend(self.outcomes.iter().map(|(outcome, hits)| line(outcome.name(), *hits)));
        if has_right_output
            && (self.plan.setting().is_judged_at_limit() || hoped == Some(Outcome::Reached))
        {
            rows.push(line("(right plurality)", self.pluralities));
        }
        human::table(&rows, 1)
    }

    fn quantiles(&self) -> String {
        let n = self.plan.setting().n as f64;
        let mut rows = vec![row!["", "min", "5%", "median", "95%", "max", "mean"]];
        rows.extend(self.times.row("parallel time", n));
        rows.extend(self.settled.row("settled time", n).filter(|_| self.any_stopped));
        let mut text = human::table(&rows, 1);
        if self.plan.setting().is_judged_at_limit() {
            text +=
                "Faults can keep this protocol from settling; trials are judged at --max-time.\n";
        } else if self.outcomes.contains_key(&Outcome::Unfinished) {
            text += "Unfinished trials count with the time at which they were cut.\n";
        }
        text
    }

    fn mean_nodes(&self) -> String {
        let kind = if self.plan.setting().rules.is_some() { "final state" } else { "answer" };
        let mut totals: Vec<_> = self.totals.iter().collect();
        if totals.len() > MOST_LISTED_STATES {
            totals.sort_by(|x, y| y.1.total_cmp(&x.1));
        }
        let mut rows = vec![row![kind, "mean nodes"]];
        let line = |(name, total): &&(String, f64)| {
            row![name, human::rounded(total / self.trials as f64, 4)]
        };
        rows.extend(totals.iter().take(MOST_LISTED_STATES).map(line));
        if totals.len() > MOST_LISTED_STATES {
            rows.push(row![format!("and {} more", totals.len() - MOST_LISTED_STATES)]);
        }
        human::table(&rows, 1)
    }
}
