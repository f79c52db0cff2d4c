//! One trial that its caller runs in pieces, looks at, changes and saves.

use std::time::{Duration, Instant};

use pp_core::TrialKey;
use pp_engine::{Counts, Pace, Status, TimedTrial};
use serde::{Deserialize, Serialize};

use super::course::{Course, Drive, Pause};
use super::history::History;
use super::kinetics::Kinetics;
use super::rules::{Config, Rules, State};
use super::trouble::{Gauge, Result, Trouble, check_room};
use crate::human;

/// The version of what [`Live::save`] writes.
const FORMAT: u32 = 1;
const FEWER_ROWS: &str = "raise history_interval";

/// What fixes a trial, besides its rules.
#[derive(Clone, Serialize, Deserialize)]
pub(super) struct Origin {
    pub seed: u64,
    /// Each start, and each set of trials, takes the next number, and so has its own randomness.
    number: u64,
    honest: Config,
    pub faulty: Config,
}

#[derive(Serialize, Deserialize)]
struct Saved {
    origin: Origin,
    numbers: u64,
    history: History,
}

/// A population's rules and clock.
pub(super) struct Stage {
    pub rules: Rules,
    pub pace: Pace,
    pub experiment: Counts,
    pub n: u64,
}

impl Stage {
    pub fn new(kinetics: &Kinetics, honest: &[(State, u64)], faulty: &Config) -> Result<Self> {
        let total =
            |config: &[(State, u64)]| config.iter().map(|it| u128::from(it.1)).sum::<u128>();
        let (good, n) = (total(honest), total(honest) + total(faulty));
        if good == 0 || !(2..=pp_engine::MAX_NODES.into()).contains(&n) {
            return Err(Trouble::input(format!(
                "the counts give {} nodes, {} honest; give 2 to 1e18, with one honest",
                human::count(n),
                human::count(good)
            )));
        }
        let (rules, pace) = kinetics.at(n as u64)?;
        rules.terms().faulty = faulty.iter().filter(|it| it.1 > 0).map(|it| it.0).collect();
        let experiment = Counts::lazy(&rules.lazy, honest.to_vec(), faulty.clone())?;
        Ok(Self { rules, pace, experiment, n: n as u64 })
    }
}

impl Origin {
    fn key(&self) -> TrialKey {
        TrialKey::new(self.seed, "live", self.number)
    }
}

pub struct Live {
    pub(super) kinetics: Kinetics,
    pub(super) origin: Origin,
    /// The last number that an [`Origin`] or a set of trials took.
    pub(super) numbers: u64,
    pub(super) stage: Stage,
    trial: TimedTrial,
    drive: Option<Drive>,
    history: History,
    gauge: Gauge,
}

impl Live {
    /// The `faulty` nodes always show their states. The rule is not asked yet.
    pub fn new(kinetics: Kinetics, honest: Config, faulty: Config, seed: u64) -> Result<Self> {
        let origin = Origin { seed, number: 0, honest, faulty };
        let mut live =
            Self::at(kinetics, Saved { origin, numbers: 0, history: History::default() })?;
        live.record();
        Ok(live)
    }

    fn at(kinetics: Kinetics, Saved { origin, numbers, history }: Saved) -> Result<Self> {
        let stage = Stage::new(&kinetics, &origin.honest, &origin.faulty)?;
        let trial = TimedTrial::new(stage.experiment.clone(), origin.key(), stage.pace, 0.0);
        let gauge = Gauge::new();
        Ok(Self { kinetics, origin, numbers, stage, trial, drive: None, history, gauge })
    }

    /// Begins again at time 0, with new randomness. The default is the first configuration.
    pub fn reset(&mut self, honest: Option<Config>) -> Result<()> {
        self.start(honest.unwrap_or_else(|| self.history.first()), 0.0)?;
        self.history = History::default();
        self.record();
        Ok(())
    }

    /// Replaces the honest nodes, and keeps the time and the history.
    pub fn set_config(&mut self, honest: Config) -> Result<()> {
        self.trial.halt();
        self.start(honest, self.time())?;
        self.record();
        Ok(())
    }

    fn start(&mut self, honest: Config, time: f64) -> Result<()> {
        self.stage = Stage::new(&self.kinetics, &honest, &self.origin.faulty)?;
        self.numbers += 1;
        (self.origin.number, self.origin.honest, self.drive) = (self.numbers, honest, None);
        let Stage { experiment, pace, .. } = &self.stage;
        self.trial = TimedTrial::new(experiment.clone(), self.origin.key(), *pace, time);
        Ok(())
    }

    /// Readies a run. `states` is how many the caller has numbered so far.
    pub fn begin(&mut self, course: Course, states: State) -> Result<()> {
        if let Some(every) = course.record_every.filter(|it| course.idles && *it > 0.0) {
            let rows = course.duration / every;
            check_room(
                if rows.is_finite() { 32.0 * rows } else { 0.0 },
                "the history",
                FEWER_ROWS,
            )?;
        }
        self.stage.watch(&course, states)?;
        self.drive = Some(Drive::new(course, &mut self.trial)?);
        Ok(())
    }

    /// Runs until the caller has something to do, or for about so long. `record` in the answer asks
    /// for [`record_after`](Self::record_after). After an error it can go on.
    pub fn advance(&mut self, patience: Duration) -> Result<Pause> {
        let Some(drive) = &mut self.drive else {
            return Err(Trouble::input("the simulation was changed while it ran; run it again"));
        };
        // Trials may have found states since the last pause.
        self.stage.rules.cover_found()?;
        let started = Instant::now();
        loop {
            let mut pause =
                drive.step(&mut self.trial).map_err(|it| self.stage.rules.explain(it))?;
            if pause.record {
                if self.gauge.is_short_of(self.history.bytes()) {
                    let rows = human::count(self.history.times.len() as u64);
                    return Err(Trouble::Memory(format!(
                        "the history has {rows} rows, and no more fit in memory; {FEWER_ROWS}"
                    )));
                }
                self.history.push(self.trial.time(), self.trial.states());
            }
            pause.record &= drive.asks_for_rows();
            if pause != Pause::default() || started.elapsed() >= patience {
                return Ok(pause);
            }
        }
    }

    /// Sets the time from now to the next row.
    pub fn record_after(&mut self, interval: f64) -> Result<()> {
        let now = self.time();
        self.drive.as_mut().map_or(Ok(()), |drive| drive.record_after(now, interval))
    }

    /// Ends the run where it stands, and gives that moment a row.
    pub fn finish(&mut self) {
        self.drive = None;
        self.trial.halt();
        self.stage.rules.terms().groups = None;
        if !self.history.ends_with(self.time(), self.config()) {
            self.record();
        }
    }

    /// Adds a row to the history.
    pub fn record(&mut self) {
        self.history.push(self.trial.time(), self.trial.states());
    }

    pub fn time(&self) -> f64 {
        self.trial.time()
    }

    /// The exchanges since the configuration was last set. In silence, those up to the last change.
    pub fn interactions(&self) -> u128 {
        self.trial.interactions()
    }

    /// The honest nodes.
    pub fn config(&self) -> &[(State, u64)] {
        self.trial.states()
    }

    /// All nodes, and the faulty ones.
    pub fn sizes(&self) -> [u64; 2] {
        [self.stage.n, self.origin.faulty.iter().map(|(_, nodes)| nodes).sum()]
    }

    /// The exchanges in a unit of time, on average.
    pub fn pace(&self) -> f64 {
        match self.stage.pace {
            Pace::Discrete => self.stage.n as f64,
            Pace::Continuous(rate) => rate,
        }
    }

    pub fn history(&self) -> &History {
        &self.history
    }

    pub fn rules(&self) -> &Rules {
        &self.stage.rules
    }

    /// Whether no exchange can change a count.
    pub fn is_silent(&self) -> Result<bool> {
        let Stage { rules, pace, .. } = &self.stage;
        let now = Counts::lazy(&rules.lazy, self.config().to_vec(), self.origin.faulty.clone())?;
        let status = TimedTrial::new(now, self.origin.key(), *pace, 0.0).advance_briefly(0.0);
        Ok(status.map_err(|cause| rules.explain(cause.into()))? == Status::Ended)
    }

    /// A line of JSON, and then the trial. The rule's answers are left out.
    pub fn save(&mut self) -> Result<Vec<u8>> {
        check_room(4.0 * self.history.bytes(), "saving the history", FEWER_ROWS)?;
        let trial = self.trial.save().map_err(|cause| self.stage.rules.explain(cause.into()))?;
        let (origin, history) = (self.origin.clone(), self.history.clone());
        let head = (FORMAT, Saved { origin, numbers: self.numbers, history });
        let mut saved = serde_json::to_vec(&head).map_err(crate::Failure::other)?;
        saved.push(b'\n');
        saved.extend(trial);
        Ok(saved)
    }

    /// It goes on as the saved one would, if the rule and the states' numbers are the same.
    pub fn restore(kinetics: Kinetics, saved: &[u8]) -> Result<Self> {
        let mut parts = saved.splitn(2, |byte| *byte == b'\n');
        let saved = match serde_json::from_slice::<(u32, Saved)>(parts.next().unwrap_or(&[])) {
            Ok((FORMAT, saved)) if saved.history.is_sound() => saved,
            _ => {
                return Err(Trouble::input(
                    "the saved simulation is damaged, or of a newer release",
                ));
            }
        };
        let mut live = Self::at(kinetics, saved)?;
        let (experiment, trial) = (live.stage.experiment.clone(), parts.next().unwrap_or(&[]));
        live.trial = TimedTrial::restore(experiment, live.origin.key(), live.stage.pace, trial)?;
        Ok(live)
    }
}

impl Stage {
    /// Has the known `states`, and each new one, sorted into the groups of the course's goal.
    pub fn watch(&self, course: &Course, states: State) -> Result<()> {
        let groups = course.goal.as_ref().map(|goal| goal.groups.clone());
        groups.as_ref().map_or(Ok(()), |groups| groups.cover(states))?;
        self.rules.terms().groups = groups;
        Ok(())
    }
}
