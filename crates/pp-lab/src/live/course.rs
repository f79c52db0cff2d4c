//! One run of a trial: how long it lasts, and when it pauses for its caller.

use pp_engine::{Status, TimedTrial};

use super::goal::Goal;
use super::trouble::{Result, Trouble};

/// What is asked of a run.
#[derive(Clone)]
pub struct Course {
    /// It may be infinite.
    pub duration: f64,
    /// Whether it lasts its duration even if the trial falls silent.
    pub idles: bool,
    /// The time between two rows of the history, which may be infinite. `None` asks after each.
    pub record_every: Option<f64>,
    /// The caller tests a condition of its own at each row, and at most so long after the last test.
    pub test_every: Option<f64>,
    pub goal: Option<Goal>,
}

/// Why a run is over.
#[derive(Clone, Copy, Debug, PartialEq, strum::IntoStaticStr)]
#[strum(serialize_all = "lowercase")]
pub enum Stop {
    Time,
    Silent,
    Reached,
}

/// What is due at this moment of a run.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Pause {
    pub record: bool,
    pub test: bool,
    pub stop: Option<Stop>,
}

/// Evenly spaced times. They are multiplied out, since sums would gather rounding.
#[derive(Clone, Copy)]
struct Beat {
    start: f64,
    every: f64,
    count: f64,
}

impl Beat {
    fn new(what: &str, start: f64, every: f64) -> Result<Self> {
        if start + every > start {
            return Ok(Self { start, every, count: 1.0 });
        }
        Err(Trouble::input(match every > 0.0 {
            true => {
                format!("{what} is {every:e}, which is lost in rounding at time {start}; raise it")
            }
            false => format!("{what} is {every}; give a positive time"),
        }))
    }

    fn next(&self) -> f64 {
        // Three tenths are 3/10, and not 3 × 0.1.
        let per_unit = 1.0 / self.every;
        match per_unit > 1.0 && per_unit.fract() == 0.0 {
            true => (self.start * per_unit + self.count) / per_unit,
            false => self.start + self.count * self.every,
        }
    }

    /// Whether its next time is this one, but for rounding.
    fn is_due(&self, time: f64) -> bool {
        self.next() <= time * (1.0 + 4.0 * f64::EPSILON)
    }
}

/// A run under way.
pub(super) struct Drive {
    course: Course,
    end: f64,
    rows: Beat,
    tests: Beat,
    is_begun: bool,
    is_silent: bool,
}

impl Drive {
    pub fn new(course: Course, trial: &mut TimedTrial) -> Result<Self> {
        trial.watch(course.goal.as_ref().map(|goal| goal.until.clone()));
        let (now, duration) = (trial.time(), course.duration);
        if duration.is_nan() || duration < 0.0 {
            return Err(Trouble::input(format!("a run cannot last {duration}; give at least 0")));
        }
        let beat = |what, every: Option<f64>| Beat::new(what, now, every.unwrap_or(f64::INFINITY));
        let rows = beat("history_interval", course.record_every)?;
        let tests = beat("stopping_interval", course.test_every)?;
        Ok(Self { course, end: now + duration, rows, tests, is_begun: false, is_silent: false })
    }

    pub fn asks_for_rows(&self) -> bool {
        self.course.record_every.is_none()
    }

    pub fn record_after(&mut self, now: f64, interval: f64) -> Result<()> {
        self.rows = Beat::new("history_interval", now, interval)?;
        Ok(())
    }

    /// Does some milliseconds of work at most.
    pub fn step(&mut self, trial: &mut TimedTrial) -> Result<Pause> {
        let is_tested = self.course.test_every.is_some();
        if !std::mem::replace(&mut self.is_begun, true) {
            let holds = |goal: &Goal| goal.until.holds(trial.states().iter().copied());
            let stop = self.course.goal.as_ref().is_some_and(holds).then_some(Stop::Reached);
            return Ok(Pause { record: false, test: is_tested, stop });
        }
        let next = self.rows.next().min(self.tests.next());
        let goal = if self.end <= next * (1.0 + 4.0 * f64::EPSILON) { self.end } else { next };
        let status = if self.is_silent { Status::Ended } else { trial.advance_briefly(goal)? };
        let over = |stop| Ok(Pause { record: false, test: is_tested, stop: Some(stop) });
        match status {
            Status::Cut => {}
            Status::Reached => return over(Stop::Reached),
            Status::Ended if self.course.idles && self.end.is_finite() => {
                self.is_silent = true;
                trial.idle_until(goal);
            }
            Status::Ended => return over(Stop::Silent),
            _ => return Ok(Pause::default()),
        }
        let record = self.rows.is_due(goal);
        self.rows.count += f64::from(u8::from(record));
        if self.tests.is_due(goal) {
            self.tests.count += 1.0;
        } else {
            self.tests = Beat { start: goal, count: 1.0, ..self.tests };
        }
        Ok(Pause { record, test: is_tested, stop: (goal == self.end).then_some(Stop::Time) })
    }
}
