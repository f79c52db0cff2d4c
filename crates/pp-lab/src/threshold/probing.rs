//! A search's probes, as trials of the lab.

use std::ops::Range;
use std::path::Path;
use std::time::Instant;

use super::question::{Criterion, Question, request_at};
use super::search::{FIRST_LOOK, Prober, Probes, Search};
use super::searched::Searched;
use super::wording;
use crate::failure::{Failure, Result, refuse};
use crate::lab::Lab;
use crate::plan::Plan;
use crate::protocols::RulesFiles;
use crate::record::{Outcome, Plurality, TrialResult};
use crate::request::{Request, draw_seed};
use crate::runner::{Job, Runner};
use crate::sweep::growing::GrowingSweep;
use crate::sweep::origin::Origin;
use crate::sweep::stored;

/// A search that takes fewer seconds than this tells no progress.
const BRIEF: f64 = 1.0;

/// A bisection means nothing across values that a predicate gives different right outputs.
fn check_same_question(one: &Plan, other: &Plan) -> Result<()> {
    let [one, other] = [one, other].map(|plan| &plan.scenario.population);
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

/// A search whose setting has been checked. [`Lab::threshold`] is the short way to run one.
pub struct Threshold<'a> {
    lab: &'a Lab,
    directory: Option<&'a Path>,
    search: Search,
    criterion: Criterion,
    /// The setting at the largest value. It shows what all probes share.
    plan: Plan,
    request: Request,
    files: RulesFiles,
    /// See [`Self::expected_seconds`].
    seconds: Option<[f64; 2]>,
}

impl Lab {
    /// Searches for the least d, or the most faults, at which a setting succeeds. With a `directory`
    /// the trials are kept there as a sweep, and those that it holds are not run again.
    ///
    /// Once trials have begun, a failure or a cancellation is in [`Searched::found`], beside the
    /// bracket so far.
    pub fn threshold(
        &self,
        request: &Request,
        question: Question,
        directory: Option<&Path>,
    ) -> Result<Searched> {
        Threshold::new(self, request, question, directory)?.run()
    }
}

impl<'a> Threshold<'a> {
    /// Checks the setting at both ends, and tells the observer its notes.
    pub fn new(
        lab: &'a Lab,
        request: &Request,
        question: Question,
        directory: Option<&'a Path>,
    ) -> Result<Self> {
        let (search, criterion, mut request) =
            (question.search(request)?, question.criterion, request.clone());
        let (stored_stream, stored_seed) =
            directory.map(stored::origin_of).transpose()?.flatten().unzip();
        let seed = question.seed.or(stored_seed).unwrap_or_else(draw_seed);
        request.stream = request.stream.or(stored_stream.map(|it| it.number().to_string()));
        if lab.registry.is_optimal(request.strategy.as_deref()) {
            request.criterion = Some(criterion.name().into());
        }
        if request.until.is_some() && criterion == Criterion::All {
            refuse!(
                "a trial that --until ends is `reached`, and never `correct`; add --criterion \
                 plurality to judge the outputs at that moment, or leave out --until"
            );
        }
        let mut files = RulesFiles::default();
        let mut plan_at = |value| {
            Plan::new(&lab.registry, &request_at(&request, search.vary, value), seed, &mut files)
        };
        let (plan, least) = (plan_at(search.most)?, plan_at(search.least())?);
        plan.check_feasible(&lab.machine)?;
        least.check_feasible(&lab.machine)?;
        check_same_question(&plan, &least)?;
        let mut threshold =
            Self { lab, directory, search, criterion, plan, request, files, seconds: None };
        threshold.seconds = threshold.expected_seconds()?;
        threshold.plan.notes_of_search().iter().for_each(|note| lab.note(note));
        Ok(threshold)
    }

    fn plan_at(&mut self, value: u64) -> Result<(Request, Plan)> {
        let request = request_at(&self.request, self.search.vary, value);
        let plan = Plan::new(&self.lab.registry, &request, self.seed(), &mut self.files)?;
        plan.check_feasible(&self.lab.machine)?;
        check_same_question(&self.plan, &plan)?;
        Ok((request, plan))
    }

    /// The seconds that it takes if every probe is clear at its first look, and if none is.
    /// `None` if that is unknown.
    fn expected_seconds(&mut self) -> Result<Option<[f64; 2]>> {
        let Search { most, most_trials, .. } = self.search;
        let least = self.search.least();
        let typical = if least < most { self.search.middle(least, most) } else { most };
        let cost = self.plan_at(typical)?.1.cost;
        let seconds = cost.trusted(cost.seconds * self.search.depth() as f64);
        let rounds = |trials: u64| trials.div_ceil(self.lab.machine.threads as u64) as f64;
        let looks = [FIRST_LOOK.min(most_trials), most_trials];
        Ok(seconds.map(|seconds| looks.map(|trials| seconds * rounds(trials))))
    }

    /// The seed of its trials.
    pub fn seed(&self) -> u64 {
        self.plan.setting().seed
    }

    /// An error after the first probe has begun is in the result, beside what was known by then.
    pub fn run(mut self) -> Result<Searched> {
        let (lab, search, mut probes) = (self.lab, self.search, Probes::new());
        lab.observer.status(&wording::cost(
            &search,
            self.seed(),
            lab.machine.threads,
            self.seconds,
        ));
        let origin = Origin { stream: self.plan.setting().stream, seed: self.seed() };
        let open = |directory| GrowingSweep::open(directory, origin, lab, Gist::of);
        let (found, unfinished) = match self.directory.map(open).transpose() {
            Ok(sweep) => {
                let mut trials =
                    Trials { threshold: &mut self, sweep, started: Instant::now(), unfinished: 0 };
                (search.run(&mut trials, &mut probes), trials.unfinished)
            }
            Err(Failure::Interrupted) => (Err(Failure::Interrupted), 0),
            Err(cause) => return Err(cause),
        };
        let Self { criterion, plan, request, .. } = self;
        Ok(Searched { found, unfinished, probes, search, criterion, plan, typed_lead: request.d })
    }
}

/// All that a search needs of a trial.
#[derive(Clone, Copy)]
struct Gist {
    outcome: Outcome,
    plurality: Plurality,
}

impl Gist {
    fn of(result: &TrialResult) -> Self {
        Self { outcome: result.outcome, plurality: result.plurality }
    }
}

struct Trials<'t, 'a> {
    threshold: &'t mut Threshold<'a>,
    sweep: Option<GrowingSweep<'a, Gist>>,
    started: Instant,
    unfinished: u64,
}

impl Prober for Trials<'_, '_> {
    fn successes(&mut self, value: u64, trials: Range<u64>) -> Result<u64> {
        let (request, plan) = self.threshold.plan_at(value)?;

        let mut successes = 0;
        let mut count = |gist: Gist| {
            self.unfinished += u64::from(gist.outcome == Outcome::Unfinished);
            // Stricter than `Criterion::is_met`: a broken tie or silence finds no majority.
            successes += u64::from(match self.threshold.criterion {
                Criterion::All => gist.outcome == Outcome::Correct,
                Criterion::Plurality => gist.plurality.is_right_in(plan.setting()),
            });
        };
        match &mut self.sweep {
            Some(sweep) => sweep.run(&request, &plan, trials, count)?,
            None => Runner::new(self.threshold.lab).run(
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
        let Threshold { lab, search, seconds, .. } = &*self.threshold;
        if seconds.map_or(0.0, |[least, _]| least).max(self.started.elapsed().as_secs_f64()) > BRIEF
        {
            lab.observer.status(&wording::progress(search, value, probes));
        }
    }
}
