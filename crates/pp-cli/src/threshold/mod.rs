//! The least d, or the most faults, at which a setting succeeds.

pub mod search;
pub mod wording;

use std::ops::Range;
use std::path::Path;

use serde_json::json;

use crate::failure::{Result, refuse};
use crate::output::{Fields, fields};
use crate::record::{Outcome, TrialResult};
use crate::runner::{Job, Runner};
use crate::setting::engine::Family;
use crate::setting::model::RulesFiles;
use crate::setting::population::{self, Population};
use crate::setting::{Plan, Request};
use crate::sweep::Options;
use crate::sweep::growing::GrowingSweep;
use crate::sweep::origin::Origin;
use search::{FIRST_LOOK, Found, Prober, Probes, Search, Vary};

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Criterion {
    /// Every honest node has the right output.
    All,
    /// More honest nodes have the right output than the other.
    Plurality,
}

/// The largest value that a search of this request can try.
pub fn largest(request: &Request, vary: Vary) -> Result<u64> {
    match vary {
        _ if request.init.is_some() => {
            refuse!("the search places the nodes itself; leave out --init, and give -n")
        }
        Vary::Lead if request.d.is_some() => {
            refuse!("the search chooses d itself; leave out -d, or add --vary f")
        }
        Vary::Faults if request.f.is_some() => refuse!("the search chooses f itself; leave out -f"),
        Vary::Lead => population::size(request),
        Vary::Faults => most_faults(request),
    }
}

fn most_faults(request: &Request) -> Result<u64> {
    let n = population::size(request)?;
    let lead = |f| Population::with_lead(&request_at(request, Vary::Faults, f)).map(|it| it.lead());
    let lead_without_faults = lead(0)?;
    if [1, n / 2, n - 1].into_iter().any(|f| lead(f).ok() != Some(lead_without_faults)) {
        refuse!(
            "d changes with f, so success need not fall as f grows; give a d without f, or use a sweep"
        );
    } else if lead_without_faults == 0 && request.rules.is_none() {
        refuse!("at d = 0 there is no majority to find; give a d of at least 1");
    }
    Ok(n - 1)
}

fn request_at(request: &Request, vary: Vary, value: u64) -> Request {
    match vary {
        Vary::Lead => Request { d: Some(value.to_string()), ..request.clone() },
        Vary::Faults => Request { f: Some(value.to_string()), ..request.clone() },
    }
}

/// A bisection means nothing across values that a predicate gives different right outputs.
fn check_same_question(one: &Plan, other: &Plan) -> Result<()> {
    let [one, other] = [one, other].map(|plan| &plan.population);
    if one.right_output() != other.right_output() {
        refuse!(
            "the predicate calls for {} at d = {} and for {} at d = {}, so success need not move \
             one way; use --vary f at a fixed d, or a sweep",
            one.right_output(),
            one.lead(),
            other.right_output(),
            other.lead()
        );
    }
    Ok(())
}

/// A search whose setting has been checked.
pub struct Threshold<'a> {
    pub search: Search,
    pub criterion: Criterion,
    /// The setting at the largest value. It shows what all probes share.
    pub plan: Plan,
    /// The setting at the least value.
    least: Plan,
    request: Request,
    options: &'a Options,
    files: RulesFiles,
}

/// How far a search got.
pub struct Searched {
    pub found: Result<Found>,
    pub probes: Probes,
    /// The trials that `--max-time` cut.
    pub unfinished: u64,
}

impl<'a> Threshold<'a> {
    pub fn new(
        search: Search,
        criterion: Criterion,
        request: Request,
        seed: u64,
        options: &'a Options,
    ) -> Result<Self> {
        if request.until.is_some() && criterion == Criterion::All {
            refuse!(
                "a trial that --until ends is `reached`, and never `correct`; add --criterion \
                 plurality to judge the outputs at that moment, or leave out --until"
            );
        }
        let mut files = RulesFiles::default();
        let mut plan_at =
            |value| Plan::new(&request_at(&request, search.vary, value), seed, &mut files);
        let (plan, least) = (plan_at(search.most)?, plan_at(search.least())?);
        plan.check_feasible(&options.machine)?;
        least.check_feasible(&options.machine)?;
        check_same_question(&plan, &least)?;
        Ok(Self { search, criterion, plan, least, request, options, files })
    }

    fn plan_at(&mut self, value: u64) -> Result<(Request, Plan)> {
        let request = request_at(&self.request, self.search.vary, value);
        let plan = Plan::new(&request, self.plan.setting.seed, &mut self.files)?;
        plan.check_feasible(&self.options.machine)?;
        check_same_question(&self.plan, &plan)?;
        Ok((request, plan))
    }

    /// The seconds that it takes if every probe is clear at its first look, and if none is.
    /// `None` if that is unknown.
    pub fn expected_seconds(&mut self) -> Result<Option<[f64; 2]>> {
        let Search { most, most_trials, .. } = self.search;
        let least = self.search.least();
        let typical = if least < most { self.search.middle(least, most) } else { most };
        let cost = self.plan_at(typical)?.1.cost;
        let seconds = cost.trusted(cost.seconds * self.search.depth() as f64);
        let rounds = |trials: u64| trials.div_ceil(self.options.machine.threads as u64) as f64;
        let looks = [FIRST_LOOK.min(most_trials), most_trials];
        Ok(seconds.map(|seconds| looks.map(|trials| seconds * rounds(trials))))
    }

    /// Searches, and tells `observe` of each value that has been probed. With a `directory` the
    /// trials are kept there, and those that it holds are not run again.
    pub fn run(
        &mut self,
        directory: Option<&Path>,
        observe: impl FnMut(&Search, u64, &Probes),
    ) -> Result<Searched> {
        let origin = Origin { stream: self.plan.stream.number(), seed: self.plan.setting.seed };
        let open = |directory| GrowingSweep::open(directory, origin, self.options, Gist::of);
        let (sweep, search, mut probes) =
            (directory.map(open).transpose()?, self.search, Probes::new());
        let mut trials = Trials { threshold: self, sweep, observe, unfinished: 0 };
        let found = search.run(&mut trials, &mut probes);
        Ok(Searched { found, probes, unfinished: trials.unfinished })
    }

    /// The lead, if it is the same in every probe.
    fn fixed_lead(&self) -> Option<u64> {
        self.plan.setting.d.filter(|_| self.search.vary == Vary::Faults)
    }

    pub fn record(&self, found: Found, probes: &Probes) -> Fields {
        let mut record = self.plan.setting.fields();
        record.retain(|key, _| match key.as_str() {
            "a" | "b" | "d" => self.fixed_lead().is_some(),
            "f" => self.search.vary == Vary::Lead,
            other => other != "init",
        });
        record.extend(fields(json!({
            "engine": self.plan.choice.name(),
            "exact": self.plan.family != Family::Phases,
            "target": self.search.target,
            "criterion": self.criterion,
            "threshold": found.estimate,
            "threshold_low": found.low,
            "threshold_high": found.high,
            "probes": probes.len(),
            "trials": probes.values().map(|probe| probe.trials).sum::<u64>(),
            "vary": self.search.vary.name(),
        })));
        record
    }
}

/// All that a search needs of a trial.
#[derive(Clone, Copy)]
struct Gist {
    outcome: Outcome,
    /// The first letter of the record's `plurality`.
    plurality: Option<char>,
}

impl Gist {
    fn of(result: &TrialResult) -> Self {
        Self { outcome: result.outcome, plurality: result.plurality.chars().next() }
    }
}

struct Trials<'t, 'a, Observer> {
    threshold: &'t mut Threshold<'a>,
    sweep: Option<GrowingSweep<'a, Gist>>,
    observe: Observer,
    unfinished: u64,
}

impl<Observer: FnMut(&Search, u64, &Probes)> Prober for Trials<'_, '_, Observer> {
    fn successes(&mut self, value: u64, trials: Range<u64>) -> Result<u64> {
        let (request, plan) = self.threshold.plan_at(value)?;
        let right = plan.setting.right_output().and_then(|name| name.chars().next());
        let mut successes = 0;
        let mut count = |gist: Gist| {
            self.unfinished += u64::from(gist.outcome == Outcome::Unfinished);
            successes += u64::from(match self.threshold.criterion {
                Criterion::All => gist.outcome == Outcome::Correct,
                Criterion::Plurality => gist.plurality == right,
            });
        };
        match &mut self.sweep {
            Some(sweep) => sweep.run(&request, &plan, trials, count)?,
            None => Runner::new(self.threshold.options.machine).run(
                vec![Job::new(&plan, trials)],
                |_, result| {
                    count(Gist::of(&result));
                    Ok(())
                },
            )?,
        }
        Ok(successes)
    }

    fn probed(&mut self, value: u64, probes: &Probes) {
        (self.observe)(&self.threshold.search, value, probes);
    }
}
