//! A scenario with its engine and its cost.

use pp_core::TrialKey;

use crate::engines::{self, Budget, Cost, Engine, auto};
use crate::failure::{Failure, Result, refuse};
use crate::launcher::{Launcher, Threads};
use crate::machine::Machine;
use crate::observer::Cancel;
use crate::problem::Problem;
use crate::protocols::{Needs, RulesFiles};
use crate::registry::Registry;
use crate::request::Request;
use crate::scenario::Scenario;
use crate::setting::{CRITERION, Setting};
use crate::text::listed;

/// A setting that has a meaning and an engine. [`check_feasible`](Self::check_feasible) says if it
/// can be run.
#[derive(Clone)]
pub struct Plan {
    pub(crate) scenario: Scenario,
    pub(crate) engine: Engine,
    /// Whether the request left the engine open.
    pub(crate) is_auto: bool,
    pub(crate) cost: Cost,
    /// Why the results may be off here: a model's limit, or a slip in a user's protocol.
    pub(crate) doubt: Option<String>,
    /// Whether it is plain that only its limit ends a trial of a rules file.
    never_ends: bool,
}

/// How one trial is run.
#[derive(Clone, Copy)]
pub struct Placement {
    pub engine: Engine,
    pub threads: Threads,
    pub thread_count: usize,
}

impl std::fmt::Debug for Plan {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let mut fields = f.debug_struct("Plan");
        fields
            .field("setting", self.setting())
            .field("engine", &self.engine)
            .finish_non_exhaustive()
    }
}

impl Plan {
    pub(crate) fn new(
        registry: &Registry,
        request: &Request,
        seed: u64,
        files: &mut RulesFiles,
    ) -> Result<Self> {
        let mut scenario = Scenario::new(registry, request, seed, files)?;
        let asked = Engine::asked_by(request)?;
        if let Some(other) = asked.filter(|it| *it != Engine::Counts && scenario.is_optimal()) {
            refuse!(
                "`optimal` chooses by the counts, and so runs on `counts` and not on `{}`; leave out --engine",
                other.name()
            );
        } else if asked.is_none_or(|engine| engine == Engine::Counts) {
            // If `counts` was asked for and cannot run, its cost says why.
            scenario.kept_counts = engines::counts_experiment(&scenario).ok();
        }
        let engine = asked.unwrap_or_else(|| auto::choose(&scenario));
        let entry = engine.entry();
        let able = || listed(&registry.protocols_that(|model| entry.supports(model)));
        if let Some(why) = entry.objection(&scenario.model, &able) {
            return Err(Failure::Input(why));
        }
        let (typical, to_limit) = (entry.cost(&scenario)?, entry.cost_to_limit(&scenario));
        let has_limit = scenario.limit < u128::MAX;
        // The answer refuses a run without a limit, and tells how long an array's run takes.
        let never_ends = scenario.model.rules.is_some()
            && scenario.until.is_none()
            && (!has_limit || to_limit.is_some())
            // Only an adaptive experiment knows that a swap changes no count.
            && engines::counts_experiment(&scenario).is_ok_and(|it| it.adaptive().never_ends());
        // How soon a rules file falls silent, and how much `counts` can skip, shows only in a run.
        let is_unknown = scenario.until.is_some() || scenario.model.facts.typical_time.is_none();
        let typical = Cost { is_guess: typical.is_guess || is_unknown, ..typical };
        let cost = to_limit.filter(|_| never_ends && has_limit).unwrap_or(typical);
        let needs = Needs {
            inputs: scenario.population.inputs,
            is_attacked: scenario.strategy.is_some(),
            must_end: !has_limit && scenario.until.is_none(),
        };
        let doubt = scenario.model.build.rehearse(&needs)?.or_else(|| entry.doubt(&scenario));
        Ok(Self { scenario, engine, is_auto: asked.is_none(), cost, doubt, never_ends })
    }

    /// For a setting that is solved and never run. Its cost is left for the caller to find.
    pub(crate) fn to_solve(
        registry: &Registry,
        request: &Request,
        seed: u64,
        files: &mut RulesFiles,
    ) -> Result<Self> {
        let mut scenario = Scenario::new(registry, request, seed, files)?;
        scenario.model.check_solvable()?;
        // The solver needs no engine, but a misspelt one is still an error.
        Engine::asked_by(request)?;
        scenario.setting.details.insert(CRITERION.into(), scenario.criterion.name().into());
        let (engine, cost) = (Engine::Counts, Cost::default());
        Ok(Self { scenario, engine, is_auto: true, cost, doubt: None, never_ends: false })
    }

    /// What its records say of it.
    pub fn setting(&self) -> &Setting {
        &self.scenario.setting
    }

    /// Its engine. Under `auto`, a large trial may go to one that gives the same bits on many threads.
    pub fn engine(&self) -> Engine {
        self.engine
    }

    /// Roughly what a trial takes on one core, if that can be foreseen. It is no measurement.
    pub fn expected_seconds(&self) -> Option<f64> {
        self.cost.trusted(self.cost.seconds)
    }

    /// Refuses, before anything is allocated, a trial that would not fit or not finish.
    pub fn check_feasible(&self, machine: &Machine) -> Result<()> {
        let (cost, memory) = (self.cost, machine.memory);
        let advice = &|| auto::advice(self.engine, &self.scenario, cost.bytes < memory / 2.0);
        self.engine.entry().check(&self.scenario, &Budget { cost, memory, advice })?;
        if self.scenario.is_optimal() {
            Problem::new(&self.scenario, machine, &Cancel::default())?.expected_seconds()?;
        } else if self.never_ends && self.scenario.limit == u128::MAX {
            refuse!(
                "some rule can always fire, so a trial would never end; give --max-time or --until"
            );
        }
        Ok(())
    }

    /// See [`Setting::id`].
    pub(crate) fn id(&self) -> String {
        self.setting().id(self.engine.family().name())
    }

    pub(crate) fn key(&self, trial: u64) -> TrialKey {
        TrialKey::new(self.setting().seed, &self.scenario.label, trial)
    }

    pub(crate) fn launcher(&self) -> Result<Box<dyn Launcher>> {
        self.engine.entry().launcher(&self.scenario)
    }

    /// The same for any plan. That of `optimal` solves its policy first, which may take long.
    pub(crate) fn launcher_in(
        &self,
        machine: &Machine,
        cancel: &Cancel,
    ) -> Result<Box<dyn Launcher>> {
        if self.scenario.is_optimal()
            && let Some(optimal) = Problem::new(&self.scenario, machine, cancel)?.optimal()?
        {
            return Ok(Box::new(optimal));
        }
        self.launcher()
    }

    /// The engine as the request names it.
    pub(crate) fn asked_engine(&self) -> &'static str {
        if self.is_auto { "auto" } else { self.engine.name() }
    }

    /// For a trial that could have `spare` threads to itself.
    pub(crate) fn placement(&self, machine: &Machine, spare: usize) -> Placement {
        let on_pool =
            |engine, thread_count| Placement { engine, threads: Threads::Pool, thread_count };
        if self.engine.entry().needs_pool() {
            return on_pool(self.engine, machine.threads);
        }
        // Threads that memory keeps from running trials of their own are spare too.
        let fitting = (machine.memory / self.cost.bytes).max(1.0) as usize;
        let count = spare.max(machine.threads / fitting.max(1));
        let shared = if self.is_auto { self.engine.on_a_pool() } else { self.engine };
        match shared.entry().pool_pays_from() {
            Some(least) if self.setting().n >= least && count > 1 => on_pool(shared, count),
            _ => Placement { engine: self.engine, threads: Threads::Caller, thread_count: 1 },
        }
    }
}
