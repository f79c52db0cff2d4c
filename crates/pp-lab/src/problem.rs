//! A scenario as the solver takes it, and the solver's refusals in the user's words.

use pp_engine::solve::{Game, Judge, Optimal, Solver, TooLarge, Unsolved, Verdict};
use pp_engine::{Census, Counts, Status};
use strum::VariantArray;

use crate::engines;
use crate::failure::{Failure, Result, refuse};
use crate::human;
use crate::machine::Machine;
use crate::observer::Cancel;
use crate::outcome::{Criterion, Outcome, Plurality};
use crate::pool::pool;
use crate::scenario::Scenario;

/// The longest that one solution may take on the machine's threads, by the solver's model of cost.
const MOST_SECONDS: f64 = 3600.0;

pub enum Subject {
    /// Without faults, or against a fixed strategy.
    Chain(Counts),
    /// Against `optimal`.
    Game(Game),
}

pub struct Problem<'a> {
    scenario: &'a Scenario,
    machine: Machine,
    pub subject: Subject,
    pub solver: Solver,
    /// All of the solver's work must run on it.
    pub pool: rayon::ThreadPool,
}

impl<'a> Problem<'a> {
    pub fn new(scenario: &'a Scenario, machine: &Machine, cancel: &Cancel) -> Result<Self> {
        if scenario.criterion == Criterion::Plurality && scenario.setting.d.is_none() {
            refuse!(
                "the rules name no outputs, so there is no plurality; leave out --criterion, or add `output A:` and `output B:` lines to the file"
            );
        }
        let start = scenario.start()?;
        let subject = if scenario.is_optimal() {
            let wrong = scenario.population.right_output().opposite();
            let game = scenario.model.build.game(&start, wrong)?.limit(start.limit);
            Subject::Game(start.until.into_iter().fold(game, Game::until))
        } else if let Some(strategy) =
            start.strategy.filter(|it| it.tactic(start.majority).is_none())
        {
            refuse!(
                "`{}` picks single nodes by watching the run, and the solver keeps only counts; use optimal, or a static strategy such as minority",
                strategy.title()
            );
        } else {
            Subject::Chain(engines::counts_experiment(scenario)?)
        };
        let solver = Solver::new(machine.memory, MOST_SECONDS * machine.threads as f64);
        let (solver, pool) = (solver.stopped_by(cancel.flag()), pool(machine.threads)?);
        Ok(Self { scenario, machine: *machine, subject, solver, pool })
    }

    /// Judges a trial's end as a record does.
    fn verdict(&self, status: Status, census: &Census) -> Verdict {
        let Scenario { setting, criterion, .. } = self.scenario;
        let outcome = Outcome::judge(setting, status, census);
        let plurality = Plurality::of(census.decided_a, census.decided_b);
        Verdict::new(outcome as u8, criterion.is_met(setting, outcome, plurality))
    }

    /// The outcome that a verdict stands for.
    pub fn outcome(verdict: Verdict) -> Outcome {
        Outcome::VARIANTS[usize::from(verdict.outcome)]
    }

    /// Runs some of the solver's work.
    pub fn with<T: Send>(
        &self,
        work: impl FnOnce(&Solver, &Judge) -> std::result::Result<T, Unsolved> + Send,
    ) -> Result<T> {
        let judge = |status, census: &Census| self.verdict(status, census);
        self.pool.install(|| work(&self.solver, &judge)).map_err(|cause| self.failure(cause))
    }

    /// Roughly what solving it takes on one core. It refuses what would not fit.
    pub fn expected_seconds(&self) -> Result<f64> {
        self.with(|solver, judge| match &self.subject {
            Subject::Chain(counts) => solver.forecast(counts, judge),
            Subject::Game(game) => solver.forecast_worst(game, judge),
        })
    }

    /// The experiment against `optimal`, if that is the strategy.
    pub fn optimal(&self) -> Result<Option<Optimal>> {
        let Subject::Game(game) = &self.subject else { return Ok(None) };
        self.with(|solver, judge| solver.optimal(game, judge)).map(Some)
    }

    fn failure(&self, cause: Unsolved) -> Failure {
        Failure::Input(match cause {
            Unsolved::Stopped => return Failure::Interrupted,
            Unsolved::TooLarge(size) => self.too_large(size),
            Unsolved::TooSlow => "trials end too slowly for the solver to follow them to their end; lower n, or give a short --max-time".into(),
            Unsolved::OutOfRange => "some trials last over 1e290 exchanges, which is beyond the solver's numbers; lower n, or give --max-time".into(),
            other => other.to_string(),
        })
    }

    fn too_large(&self, size: TooLarge) -> String {
        let Machine { threads, memory } = self.machine;
        let (cause, mend) = if size.bytes > memory {
            let [needed, there] = [size.bytes, memory].map(human::bytes);
            (format!("need {needed} of memory, and {there} is available"), "")
        } else {
            let time = human::estimate(size.core_seconds / threads as f64);
            let threads = human::several(threads as u64, "thread");
            let mend = if self.scenario.limit < u128::MAX { ", lower --max-time" } else { "" };
            (format!("would take {time} on {threads}, and the limit is an hour"), mend)
        };
        let largest = match size.largest_n {
            Some(n) => {
                format!("the largest n that would do is about {}; use that", human::count(n))
            }
            None => "lower n".into(),
        };
        let otherwise = if self.scenario.is_optimal() {
            "use another strategy"
        } else {
            "sample it with `pp run`"
        };
        let configurations = match size.configurations {
            few if few < 1e5 => human::count(few.round() as u64),
            many => human::magnitude(many),
        };
        format!(
            "n = {} is too large to solve: by extrapolation it has {configurations} configurations, which {cause}; {largest}{mend}, or {otherwise}",
            human::count(self.scenario.setting.n)
        )
    }
}
