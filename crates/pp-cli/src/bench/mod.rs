//! Throughput, as a ratio to the floor measured in between.
//!
//! The floor draws a pair and adds 1 to both nodes' 4-byte states. The speed of a trial changes
//! with its phases, so a figure covers a whole trial at d = n/10: run in full, or sampled.

mod sampled;
mod stopwatch;

use std::time::{Duration, Instant};

use pp_core::constants::Profile;
use pp_core::protocols::{Acpd, Combined, Scfd};
use pp_engine::{Engine, Status};
use serde::Serialize;

use crate::failure::{Failure, Result};
use crate::machine::Machine;
use crate::runner::{self, Job, Runner};
use crate::setting::engine::{EngineChoice, Family};
use crate::setting::model::{Model, RulesFiles};
use crate::setting::{Plan, Request};
use stopwatch::Stopwatch;

/// The exchanges that one figure takes, at least.
const EFFORT: u64 = 200_000_000;
/// The exchanges between two turns of the floor.
const TURN: u128 = 20_000_000;
/// The same for `leaps`, whose exchanges differ too much in cost to be counted out.
const LEAPS_TURN: Duration = Duration::from_millis(300);
/// A trial on `leaps` that is expected to take longer than this is cut after its first cycle.
const LONGEST_LEAPS_SECONDS: f64 = 45.0;

#[derive(Clone, Serialize)]
pub struct Measurement {
    pub protocol: String,
    pub n: u64,
    pub f: u64,
    pub engine: &'static str,
    pub threads: usize,
    /// `whole` trials, the first `cycle` or `sampled` stretches of one, or the `starts` of many.
    pub method: &'static str,
    pub exchanges_per_second: f64,
    pub floor_per_second: f64,
    pub ratio_to_floor: f64,
    /// For `leaps`, if `serial` was measured on the same setting before it.
    pub ratio_to_serial: Option<f64>,
    pub profile: &'static str,
}

pub struct Bench {
    pub machine: Machine,
    /// Whether to run whole trials however long they take.
    pub is_whole: bool,
    pub profile: Profile,
    /// The f of the cases that have faults.
    pub faults: String,
}

/// What to measure.
#[derive(Clone, Copy, PartialEq)]
pub struct Case<'a> {
    pub protocol: &'a str,
    pub n: u64,
    pub has_faults: bool,
    pub engine: EngineChoice,
    /// For the starts of many trials: the threads that run them.
    pub spread_over: Option<usize>,
    /// Whether one trial on `leaps` gets every thread.
    pub is_shared: bool,
}

impl Bench {
    pub fn plan(&self, case: Case) -> Result<Plan> {
        let request = Request {
            protocol: Some(case.protocol.into()),
            n: Some(case.n.to_string()),
            f: case.has_faults.then(|| self.faults.clone()),
            profile: Some(self.profile.name().into()),
            engine: Some(case.engine.name().into()),
            max_time: case.spread_over.map(|_| format!("{EFFORT}/n")),
            ..Request::default()
        };
        Plan::new(&request, 1, &mut RulesFiles::default())
    }

    pub fn measure(&self, case: Case) -> Result<Measurement> {
        let plan = self.plan(case)?;
        let (engine, threads) = match case.engine {
            _ if case.is_shared => (Engine::Blocks, self.machine.threads),
            EngineChoice::Leaps => (Engine::Serial, 1),
            _ => runner::threads_for_one(&plan, &self.machine, 1),
        };
        let mut watch = Stopwatch::new(case.n as u32)?;
        let is_short = plan.cost.parallel_time * case.n as f64 <= 2.0 * EFFORT as f64;
        let method = match case.spread_over {
            Some(threads) => self.starts(&plan, threads, &mut watch).map(|()| "starts"),
            None => runner::pool(threads)?.install(|| {
                match &plan.model {
                    _ if plan.family == Family::Leaps => {
                        return self.leaps(&plan, engine, &mut watch);
                    }
                    _ if self.is_whole || is_short || plan.model.clock().is_none() => {
                        return whole(&plan, engine, &mut watch).map(|()| "whole");
                    }
                    // Not even a pilot could run the paper's constants. Its nodes nearly always
                    // only tick, as they do at the start.
                    _ if self.profile == Profile::Paper => {
                        return start(&plan, engine, &mut watch).map(|()| "starts");
                    }
                    Model::Acpd(it) => sampled::measure(
                        Acpd::new(it).map_err(Failure::input)?,
                        &plan,
                        engine,
                        &mut watch,
                    ),
                    Model::Scfd(it) => sampled::measure(
                        Scfd::new(it).map_err(Failure::input)?,
                        &plan,
                        engine,
                        &mut watch,
                    ),
                    Model::Combined(it) => sampled::measure(
                        Combined::new(it).map_err(Failure::input)?,
                        &plan,
                        engine,
                        &mut watch,
                    ),
                    _ => Ok(()),
                }
                .map(|()| "sampled")
            }),
        }?;
        let [rate, floor] = watch.rates();
        Ok(Measurement {
            protocol: case.protocol.into(),
            n: case.n,
            f: plan.population.f,
            engine: case.engine.name(),
            threads: case.spread_over.unwrap_or(threads),
            method,
            exchanges_per_second: rate,
            floor_per_second: floor,
            ratio_to_floor: rate / floor,
            ratio_to_serial: None,
            profile: self.profile.name(),
        })
    }

    /// Returns the method.
    fn leaps(&self, plan: &Plan, engine: Engine, watch: &mut Stopwatch) -> Result<&'static str> {
        let is_whole = self.is_whole || plan.cost.seconds <= LONGEST_LEAPS_SECONDS;
        let end = plan.model.clock().filter(|_| !is_whole).map_or(u128::MAX, |(it, _)| {
            u128::from((it.gamma + 2) * it.phase_length) * u128::from(plan.population.n) / 2
        });
        let launcher = plan.launcher()?;
        for trial in 0.. {
            let (mut simulation, mut is_over) = (launcher.launch(engine, plan.key(trial))?, false);
            while !is_over {
                let (before, started) = (simulation.interactions(), Instant::now());
                watch.time(|| {
                    while !is_over && started.elapsed() < LEAPS_TURN {
                        let status = simulation.advance_briefly(end);
                        is_over = status != Status::Running || simulation.interactions() >= end;
                    }
                    simulation.interactions() - before
                });
            }
            simulation.failure().map_or(Ok(()), |cause| Err(Failure::other(cause)))?;
            if watch.has_enough_time() {
                break;
            }
        }
        Ok(if is_whole { "whole" } else { "cycle" })
    }

    /// Many trials through the same runner as `pp run`, each cut short.
    fn starts(&self, plan: &Plan, threads: usize, watch: &mut Stopwatch) -> Result<()> {
        let runner = Runner::new(Machine { threads, ..self.machine });
        let each = (plan.cost.parallel_time * plan.population.n as f64).max(1e4);
        let trials = threads as u64 * (2.0 * EFFORT as f64 / each).ceil() as u64;
        let mut result = Ok(());
        watch.time(|| {
            let mut exchanges = 0;
            result = runner.run(vec![Job::new(plan, 0..trials)], |_, trial| {
                exchanges += trial.interactions;
                Ok(())
            });
            exchanges
        });
        result
    }
}

fn start(plan: &Plan, engine: Engine, watch: &mut Stopwatch) -> Result<()> {
    let mut simulation = plan.launcher()?.launch(engine, plan.key(0))?;
    while !watch.has_enough() {
        let before = simulation.interactions();
        watch.time(|| {
            simulation.advance(before + TURN);
            simulation.interactions() - before
        });
    }
    Ok(())
}

fn whole(plan: &Plan, engine: Engine, watch: &mut Stopwatch) -> Result<()> {
    let launcher = plan.launcher()?;
    // `counts` is too fast to take turns.
    let turn = if plan.family == Family::Counts { u128::MAX / 2 } else { TURN };
    for trial in 0.. {
        let (mut simulation, mut status) =
            (launcher.launch(engine, plan.key(trial))?, Status::Running);
        while status == Status::Running {
            let before = simulation.interactions();
            watch.time(|| {
                status = simulation.advance(before + turn);
                simulation.interactions().saturating_sub(before)
            });
        }
        if watch.has_enough() {
            break;
        }
    }
    Ok(())
}
