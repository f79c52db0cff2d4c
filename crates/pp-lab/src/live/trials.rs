//! Many independent trials from one configuration, on all cores.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use pp_core::TrialKey;
use pp_engine::{RuleError, TimedTrial};

use super::course::{Course, Drive, Stop};
use super::history::History;
use super::rules::{Config, State};
use super::simulation::{Live, Stage};
use super::trouble::{Gauge, Result, Trouble, check_room};
use crate::lab::Lab;
use crate::observer::{Cancel, Progress};
use crate::runner;

/// What a trial's result takes here and in the caller, about, besides its states.
const END_BYTES: f64 = 400.0;

/// The caller's own condition on the honest nodes.
pub type Test = dyn Fn(&[(State, u64)]) -> std::result::Result<bool, RuleError> + Send + Sync;

/// What is asked of many trials.
pub struct Series<'a> {
    pub trials: u64,
    /// No trial but the first starts after so many seconds.
    pub seconds: f64,
    /// Whether they start from the first configuration, in place of the present one.
    pub from_first: bool,
    pub course: Course,
    pub test: Option<&'a Test>,
    /// How many states the caller has numbered so far.
    pub states: State,
}

/// Where each trial ended, in the order of their numbers.
#[derive(Default)]
pub struct Ends {
    /// The trials' numbers. After an error they may have gaps.
    pub trials: Vec<u64>,
    /// Times count from the trials' start.
    pub rows: History,
    pub stops: Vec<Stop>,
    pub interactions: Vec<u128>,
}

struct End {
    stop: Stop,
    time: f64,
    interactions: u128,
    config: Config,
}

impl Live {
    /// Runs trials, and leaves its own trial as it is. The results do not depend on the threads.
    /// `ends` gets those that were finished, also after an error. They are the same trials each
    /// time until [`renew_trials`](Self::renew_trials).
    pub fn trials(&mut self, lab: &Lab, series: &Series, ends: &mut Ends) -> Result<()> {
        let start = if series.from_first { self.history().first() } else { self.config().to_vec() };
        let bytes = (END_BYTES + 64.0 * start.len() as f64) * series.trials as f64;
        check_room(
            if series.seconds.is_finite() { 0.0 } else { bytes },
            "the results",
            "ask for fewer trials",
        )?;
        let stage = Stage::new(&self.kinetics, &start, &self.origin.faulty)?;
        let (seed, label) = (self.origin.seed, format!("live trials {}", self.numbers + 1));

        // A run may be under way, and must find its groups again.
        let groups = stage.rules.terms().groups.take();
        let halt = Cancel::default();
        stage.rules.terms().cancel = halt.clone();
        let ended = stage.watch(&series.course, series.states).and_then(|()| {
            let run = |trial| one(&stage, series, TrialKey::new(seed, &label, trial), &halt);
            share_out(lab, series, stage.experiment.most_bytes(), &halt, ends, run)
        });
        let mut terms = stage.rules.terms();
        (terms.groups, terms.cancel) = (groups, Cancel::default());
        drop(terms);
        // Once one trial has failed, the rules refuse the others as interrupted.
        ended.map_err(|first| {
            match stage.rules.explain(Trouble::Lab(crate::Failure::Interrupted)) {
                Trouble::Lab(crate::Failure::Interrupted) => first,
                own => own,
            }
        })
    }

    /// Gives new randomness to what follows some trials whose results the caller has taken.
    pub fn renew_trials(&mut self) {
        self.numbers += 1;
    }
}

fn one(stage: &Stage, series: &Series, key: TrialKey, halt: &Cancel) -> Result<End> {
    let mut trial = TimedTrial::new(stage.experiment.clone(), key, stage.pace, 0.0);
    let mut drive = Drive::new(series.course.clone(), &mut trial)?;
    loop {
        halt.check()?;
        let pause = drive.step(&mut trial)?;
        let tested = series.test.filter(|_| pause.test).map(|test| test(trial.states()));
        let holds = tested.transpose().map_err(Trouble::Caller)? == Some(true);
        if let Some(stop) = holds.then_some(Stop::Reached).or(pause.stop) {
            let (time, interactions) = (trial.time(), trial.interactions());
            return Ok(End { stop, time, interactions, config: trial.states().to_vec() });
        }
    }
}

/// Runs trials of so many `bytes` each, and sets `halt` at the first error.
fn share_out(
    lab: &Lab,
    series: &Series,
    bytes: u64,
    halt: &Cancel,
    ends: &mut Ends,
    run: impl Fn(u64) -> Result<End> + Sync,
) -> Result<()> {
    // A trial's checkpoint is as large as its array.
    let fitting = (lab.machine.memory / (2.0 * bytes as f64)) as u64;
    let workers = series.trials.min(lab.machine.threads as u64).min(fitting).max(1);
    let (next, started) = (AtomicU64::new(0), Instant::now());
    let (sender, receiver) = mpsc::sync_channel(4096);
    let (mut all, mut failure, mut gauge) = (Vec::new(), None, Gauge::new());
    let is_late = || next.load(SeqCst) > 0 && started.elapsed().as_secs_f64() >= series.seconds;
    let (next, is_late, run) = (&next, &is_late, &run);
    runner::pool(workers as usize)?.in_place_scope(|scope| {
        scope.spawn_broadcast(move |_, _| {
            while !is_late() && halt.check().is_ok() {
                let trial = next.fetch_add(1, SeqCst);
                if trial >= series.trials || sender.send((trial, run(trial))).is_err() {
                    break;
                }
            }
        });
        loop {
            match receiver.recv_timeout(Duration::from_millis(50)) {
                Ok((trial, Ok(end))) => all.push((trial, end)),
                Ok((_, Err(cause))) if failure.is_none() => failure = Some(cause),
                Ok(_) | Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            lab.observer.progress(&Progress {
                finished: all.len() as u64,
                trials: series.trials,
                share: None,
                parallel_time: 0.0,
                seconds: started.elapsed().as_secs_f64(),
            });
            if failure.is_none() && gauge.is_short_of(END_BYTES * all.len() as f64) {
                let cause = "no more results fit in memory; ask for fewer trials";
                failure = Some(Trouble::Memory(cause.into()));
            }
            if failure.is_some() || lab.cancel.check().is_err() {
                halt.cancel();
            }
        }
    });
    all.sort_unstable_by_key(|(trial, _)| *trial);
    for (trial, end) in all {
        ends.trials.push(trial);
        ends.rows.push(end.time, &end.config);
        ends.stops.push(end.stop);
        ends.interactions.push(end.interactions);
    }
    lab.cancel.check()?;
    failure.map_or(Ok(()), Err)
}
