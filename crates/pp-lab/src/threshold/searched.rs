//! What a threshold search found.

use serde_json::json;

use super::question::Criterion;
use super::search::{Found, Probes, Search, Vary};
use super::wording::{bracket, conclusion, side};
use crate::failure::Result;
use crate::human::{self, row};
use crate::output::{Fields, fields};
use crate::plan::Plan;
use crate::setting::Setting;

/// How far a threshold search got.
#[derive(Debug)]
#[must_use = "`found` holds the error if the search was cancelled or failed"]
pub struct Searched {
    /// The threshold, or why the search stopped before it.
    pub found: Result<Found>,
    /// The trials that `max-time` cut, which count as failures.
    pub unfinished: u64,
    pub(super) probes: Probes,
    pub(super) search: Search,
    pub(super) criterion: Criterion,
    pub(super) plan: Plan,
    pub(super) typed_lead: Option<String>,
}

impl Searched {
    /// In words: the threshold, or where it lies as far as is known.
    pub fn conclusion(&self) -> String {
        let may_never_agree = self.criterion == Criterion::All
            && self.search.vary == Vary::Lead
            && self.plan.setting().is_judged_at_limit();
        match self.found {
            Ok(found) if found.estimate.is_none() && may_never_agree => format!(
                "{} Faulty nodes can keep a protocol without a clock from agreeing; try the criterion `plurality`.",
                conclusion(&self.search, found)
            ),
            Ok(found) => conclusion(&self.search, found),
            Err(_) => bracket(&self.search, &self.probes),
        }
    }

    /// The lead, if it is the same in every probe.
    fn fixed_lead(&self) -> Option<u64> {
        self.plan.setting().d.filter(|_| self.search.vary == Vary::Faults)
    }

    /// The flat record of `pp threshold`. A search that stopped has none, since a record without a
    /// threshold says that there is none.
    pub fn record(&self) -> Option<Fields> {
        let (found, probes) = (self.found.as_ref().ok()?, &self.probes);
        let mut record = self.plan.setting().fields();
        record.retain(|key, _| match key.as_str() {
            "a" | "b" | "d" => self.fixed_lead().is_some(),
            "f" => self.search.vary == Vary::Lead,
            other => other != "init",
        });
        record.extend(fields(json!({
            "engine": self.plan.asked_engine(),
            "exact": self.plan.engine.is_exact(),
            "target": self.search.target,
            "criterion": self.criterion,
            "threshold": found.estimate,
            "threshold_low": found.low,
            "threshold_high": found.high,
            "probes": probes.len(),
            "trials": probes.values().map(|probe| probe.trials).sum::<u64>(),
            "vary": self.search.vary.name(),
        })));
        Some(record)
    }

    /// The probes, and what they show.
    pub fn table(&self) -> String {
        let Self { search, plan, probes, .. } = self;
        let mut rows = vec![row![search.vary.name(), "successes", "trials", "against the target"]];
        for (value, probe) in probes {
            rows.push(row![human::count(*value), probe.successes, probe.trials, side(probe.side)]);
        }
        let setting = Setting { d: self.fixed_lead(), ..plan.setting().clone() };
        let described = match (search.vary, setting.d, &self.typed_lead) {
            (Vary::Lead, ..) => setting.describe(),
            (_, None, Some(formula)) => {
                setting.describe_with(&format!("d = {}", crate::text::shortened(formula)))
            }
            _ => setting.describe_with("f varies"),
        };
        let exactness = if plan.engine.is_exact() { "exact" } else { "a model, not exact" };
        let mut text = format!(
            "{described}\nengine {} ({exactness}), seed {}\n\n{}\n{}\n",
            plan.asked_engine(),
            setting.seed,
            human::table(&rows, 0),
            self.conclusion(),
        );
        match (search.vary, self.found.as_ref().ok().and_then(|found| found.estimate)) {
            (Vary::Lead, Some(d)) if setting.f > 0 => {
                let ratio = human::number(d as f64 / setting.f as f64);
                text += &format!("That is {ratio} f. The lower bound is 2 f.\n");
            }
            (Vary::Faults, Some(f)) if f == search.most => {
                text += "That is the largest f that this setting can have.\n"
            }
            (Vary::Faults, Some(f)) if f > 0 => {
                text += &format!("That is n/{}.\n", human::number(setting.n as f64 / f as f64));
            }
            _ => {}
        }
        text
    }
}
