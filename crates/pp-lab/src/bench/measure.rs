//! One case, measured.

use std::time::{Duration, Instant};

use pp_core::constants::Profile;
use pp_engine::Status;
use serde::Serialize;

use super::sampled;
use super::stopwatch::{EFFORT, Stopwatch, TURN};
use crate::engines::Engine;
use crate::failure::{Failure, Result};
use crate::lab::Lab;
use crate::launcher::Threads;
use crate::machine::Machine;
use crate::plan::{Placement, Plan};
use crate::request::Request;
use crate::runner::{Job, Runner};

/// A turn of `leaps`, whose exchanges differ too much in cost to be counted out.
const LEAPS_TURN: Duration = Duration::from_millis(300);
/// The most parallel time that a pilot population is run for.
const LONGEST_PILOT: f64 = 4e6;
/// A trial on `leaps` that is expected to take longer than this is cut after its first cycle.
const LONGEST_LEAPS_SECONDS: f64 = 45.0;

/// What of a trial is timed.
#[derive(Clone, Copy, Serialize, strum::Display)]
#[serde(rename_all = "lowercase")]
#[strum(serialize_all = "lowercase")]
pub enum Method {
    Whole,
    /// The first cycle.
    Cycle,
    /// Stretches of one trial.
    Sampled,
    /// The starts of trials.
    Starts,
}

#[derive(Clone, Serialize)]
pub struct Measurement {
    pub protocol: String,
    pub n: u64,
    pub f: u64,
    pub engine: Engine,
    pub threads: usize,
    pub method: Method,
    pub exchanges_per_second: f64,
    pub floor_per_second: f64,
    pub ratio_to_floor: f64,
    /// For `leaps`, if `serial` was measured on the same setting before it.
    pub ratio_to_serial: Option<f64>,
    pub profile: &'static str,
}

pub struct Bench {
    pub lab: Lab,
    /// Whether to run whole trials however long they take.
    pub is_whole: bool,
    pub profile: Profile,
    /// The f of the cases that have faults.
    pub faults: String,
}

/// What to measure.
#[derive(Clone, Copy, PartialEq)]
pub struct Case {
    pub protocol: &'static str,
    pub n: u64,
    pub has_faults: bool,
    pub engine: Engine,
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
        self.lab.plan(&request, 1)
    }

    pub fn measure(&self, case: Case) -> Result<Measurement> {
        let plan = self.plan(case)?;
        let Placement { threads, thread_count, .. } = match case.is_shared {
            true => Placement {
                engine: case.engine,
                threads: Threads::Pool,
                thread_count: self.lab.machine.threads,
            },
            false if case.engine.entry().needs_pool() => plan.placement(&self.lab.machine, 1),
            false => Placement { engine: case.engine, threads: Threads::Caller, thread_count: 1 },
        };
        let mut watch = Stopwatch::new(case.n as u32, self.lab.cancel.clone())?;
        let method = match case.spread_over {
            Some(threads) => self.starts(&plan, threads, &mut watch).map(|()| Method::Starts),
            None => crate::pool::pool(thread_count)?
                .install(|| self.one_trial(&plan, threads, &mut watch)),
        }?;
        let [rate, floor] = watch.rates();
        Ok(Measurement {
            protocol: case.protocol.into(),
            n: case.n,
            f: plan.scenario.population.f,
            engine: case.engine,
            threads: case.spread_over.unwrap_or(thread_count),
            method,
            exchanges_per_second: rate,
            floor_per_second: floor,
            ratio_to_floor: rate / floor,
            ratio_to_serial: None,
            profile: self.profile.name(),
        })
    }

    fn one_trial(&self, plan: &Plan, threads: Threads, watch: &mut Stopwatch) -> Result<Method> {
        let is_short = plan.cost.parallel_time * plan.setting().n as f64 <= 2.0 * EFFORT as f64;
        let is_whole = self.is_whole || is_short || plan.scenario.model.clock().is_none();
        match plan.engine.entry().array() {
            None if plan.engine == Engine::Leaps => self.leaps(plan, threads, watch),
            // Not even a pilot could run so long a trial. Its nodes nearly always only tick,
            // as they do at the start.
            Some(_) if !is_whole && plan.cost.parallel_time > LONGEST_PILOT => {
                start(plan, threads, watch).map(|()| Method::Starts)
            }
            Some(array) if !is_whole => {
                sampled::measure(plan, array, watch).map(|()| Method::Sampled)
            }
            Some(_) | None => whole(plan, threads, watch).map(|()| Method::Whole),
        }
    }

    fn leaps(&self, plan: &Plan, threads: Threads, watch: &mut Stopwatch) -> Result<Method> {
        let is_whole = self.is_whole || plan.cost.seconds <= LONGEST_LEAPS_SECONDS;
        let end = plan.scenario.model.clock().filter(|_| !is_whole).map_or(u128::MAX, |(it, _)| {
            u128::from((it.gamma + 2) * it.phase_length) * u128::from(plan.scenario.population.n)
                / 2
        });
        let launcher = plan.launcher()?;
        for trial in 0.. {
            let (mut simulation, mut is_over) = (launcher.launch(threads, plan.key(trial))?, false);
            while !is_over {
                let (before, started) = (simulation.interactions(), Instant::now());
                watch.time(|| {
                    while !is_over && started.elapsed() < LEAPS_TURN {
                        let status = simulation.advance_briefly(end);
                        is_over = status != Status::Running || simulation.interactions() >= end;
                    }
                    simulation.interactions() - before
                })?;
            }
            simulation.failure().map_or(Ok(()), |cause| Err(Failure::other(cause)))?;
            if watch.has_enough_time() {
                break;
            }
        }
        Ok(if is_whole { Method::Whole } else { Method::Cycle })
    }

    /// Many trials through the same runner as `pp run`, each cut short.
    fn starts(&self, plan: &Plan, threads: usize, watch: &mut Stopwatch) -> Result<()> {
        let runner =
            Runner { machine: Machine { threads, ..self.lab.machine }, ..Runner::new(&self.lab) };
        let each = (plan.cost.parallel_time * plan.scenario.population.n as f64).max(1e4);
        let trials = threads as u64 * (2.0 * EFFORT as f64 / each).ceil() as u64;
        let mut result = Ok(());
        watch.time(|| {
            let mut exchanges = 0;
            result = runner.run(vec![Job::new(plan, 0..trials)], |_, trial| {
                exchanges += trial.interactions;
                Ok(())
            });
            exchanges
        })?;
        result
    }
}

fn start(plan: &Plan, threads: Threads, watch: &mut Stopwatch) -> Result<()> {
    let mut simulation = plan.launcher()?.launch(threads, plan.key(0))?;
    while !watch.has_enough() {
        let before = simulation.interactions();
        watch.time(|| {
            simulation.advance(before + TURN);
            simulation.interactions() - before
        })?;
    }
    Ok(())
}

fn whole(plan: &Plan, threads: Threads, watch: &mut Stopwatch) -> Result<()> {
    let launcher = plan.launcher()?;
    // An engine that keeps no array is too fast to take turns.
    let turn = if plan.engine.entry().array().is_none() { u128::MAX / 2 } else { TURN };
    for trial in 0.. {
        let (mut simulation, mut status) =
            (launcher.launch(threads, plan.key(trial))?, Status::Running);
        while status == Status::Running {
            let before = simulation.interactions();
            watch.time(|| {
                status = simulation.advance(before + turn);
                simulation.interactions().saturating_sub(before)
            })?;
        }
        if watch.has_enough() {
            break;
        }
    }
    Ok(())
}
