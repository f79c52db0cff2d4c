//! A trial that is steered by time, discrete or continuous, and not by exchanges.
//!
//! It runs in *legs*, each to a time. In continuous time the exchanges are a Poisson process: a
//! leg has a Poisson number of them, at uniform times that are independent of what they do. So a
//! trial that stops at the kth exchange of a leg stops at the kth least of those times.
//!
//! A failure of the rules tells of exchanges that are yet to come: it is likelier in a leg that has
//! many. So a failed leg keeps its end and its number, which later legs use up.

use pp_core::TrialKey;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};

use super::Counts;
use super::replay::{Order, Replayable};
use super::roster::Roster;
use super::table::Table;
use crate::sample::{binomial, order_statistic, poisson};
use crate::{EngineError, Status, Until, snapshot};

/// The most exchanges of a leg that is taken in one piece.
const LONGEST_LEG: f64 = 1e30;
/// Less than the engine's counter holds.
const MOST_EXCHANGES: f64 = 1e38;
/// The largest mean of a Poisson draw.
const MOST_MEAN: f64 = 1e15;
/// The most times among which a rank is drawn.
const MOST_RANKED: u128 = 1 << 59;

/// How exchanges make time.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Pace {
    /// n exchanges are one unit.
    Discrete,
    /// Exchanges come as a Poisson process of this rate, which is positive and finite.
    Continuous(f64),
}

#[derive(Clone, Copy)]
struct Leg {
    /// The time that was asked for. The leg ends earlier if that is very far.
    goal: f64,
    times: [f64; 2],
    exchanges: [u128; 2],
    is_begun: bool,
}

/// Where a trial stands between two legs.
#[derive(Clone, Serialize, Deserialize)]
struct Stand {
    /// The time of the start.
    origin: f64,
    time: f64,
    /// Draws the times.
    rng: Xoshiro256PlusPlus,
    states: Vec<(u128, u64)>,
    /// The ends of failed legs, as a time and the exchanges up to it. The nearest is last.
    #[serde(default)]
    failed: Vec<(f64, u128)>,
}

/// A trial on [`Counts`] with a clock. After a failure of its rules it stands where it last stood,
/// and can go on.
pub struct TimedTrial {
    trial: Replayable,
    n: u64,
    pace: Pace,
    until: Option<Until>,
    stand: Stand,
    leg: Option<Leg>,
}

impl TimedTrial {
    /// A trial that starts at the time `origin`. The rules are not asked yet.
    pub fn new(experiment: Counts, key: TrialKey, pace: Pace, origin: f64) -> Self {
        let states = honest(&experiment.start, &experiment.table);
        let rng = key.stream("time", 0);
        let stand = Stand { origin, time: origin, rng, states, failed: Vec::new() };
        let (n, trial) = (experiment.n, Replayable::new(experiment, key, Vec::new(), 0));
        Self { trial, n, pace, until: None, stand, leg: None }
    }

    /// Sets the condition at which it stops from now on.
    pub fn watch(&mut self, until: Option<Until>) {
        self.halt();
        self.until = until;
    }

    /// Does some milliseconds of work towards a time, which may be infinite. It is
    /// [`Cut`](Status::Cut) once it is there, and stops earlier if it falls silent or its condition
    /// holds. The times at which it is cut are part of what fixes the trial.
    pub fn advance_briefly(&mut self, goal: f64) -> Result<Status, EngineError> {
        let leg = match self.leg.filter(|leg| leg.goal == goal) {
            Some(leg) => leg,
            None => self.plan(goal)?,
        };
        self.leg = Some(leg);
        let [at, limit] = leg.exchanges;
        let order = (!leg.is_begun).then(|| Order { at, limit, until: self.until.clone() });
        let trial = self.trial.advance(order).inspect_err(|_| {
            let end = (leg.times[1], limit);
            if self.stand.failed.last() != Some(&end) {
                self.stand.failed.push(end);
            }
        })?;
        let status = trial.status;
        self.stand.states = honest(&trial.roster, &trial.learner.table);
        self.leg = Some(Leg { is_begun: true, ..leg });
        match status {
            Status::Running => {}
            Status::Cut => (self.stand.time, self.leg) = (leg.times[1], None),
            _ => self.halt(),
        }
        Ok(if status == Status::Cut && leg.times[1] < goal { Status::Running } else { status })
    }

    fn plan(&mut self, goal: f64) -> Result<Leg, EngineError> {
        self.halt();
        let (origin, time, done) = (self.stand.origin, self.stand.time, self.trial.done);
        let rate = match self.pace {
            Pace::Discrete => self.n as f64,
            Pace::Continuous(rate) => rate,
        };
        let end = match (goal - time) * rate {
            ..LONGEST_LEG => goal.max(time),
            _ => goal.min(time + (time - origin).max(1024.0 * self.n as f64 / rate)),
        };
        if !((end - origin) * rate < MOST_EXCHANGES && (end > time || end >= goal)) {
            return Err(EngineError(format!(
                "a trial has at most {MOST_EXCHANGES:e} exchanges; stop it at an earlier time"
            )));
        }
        self.stand.failed.retain(|(end, _)| *end > time);
        let (failed, rng) = (self.stand.failed.last().copied(), &mut self.stand.rng);
        let end = failed.map_or(end, |(failed_end, _)| end.min(failed_end));
        let limit = match (self.pace, failed) {
            (Pace::Discrete, _) => exchanges_between(origin, end, self.n).max(done),
            (_, None) => done + arrivals(rng, (end - time) * rate),
            (_, Some((failed_end, last))) => {
                done + thinned(rng, last.saturating_sub(done), (end - time) / (failed_end - time))
            }
        };
        Ok(Leg { goal, times: [time, end], exchanges: [done, limit], is_begun: false })
    }

    /// Ends the leg that is under way at its latest exchange.
    pub fn halt(&mut self) {
        let Some(Leg { times: [start, end], exchanges: [first, last], .. }) = self.leg.take()
        else {
            return;
        };
        let rank = self.trial.done.saturating_sub(first);
        let time = match self.pace {
            _ if rank == 0 => start,
            Pace::Discrete => self.stand.origin + self.trial.done as f64 / self.n as f64,
            Pace::Continuous(_) => {
                start + (end - start) * arrival(&mut self.stand.rng, rank, last - first)
            }
        };
        self.stand.time = time.clamp(start, end);
    }

    /// Lets time pass for a trial that has fallen silent.
    pub fn idle_until(&mut self, time: f64) {
        self.halt();
        self.stand.time = self.stand.time.max(time);
    }

    /// The time. While a leg is under way it is an estimate, which [`halt`](Self::halt) settles.
    pub fn time(&self) -> f64 {
        self.leg.map_or(self.stand.time, |Leg { times: [start, end], exchanges, .. }| {
            let [done, all] = [self.trial.done, exchanges[1]].map(|it| it - exchanges[0]);
            start + (end - start) * done as f64 / all.max(1) as f64
        })
    }

    /// The exchanges so far. In silence, those up to the last change.
    pub fn interactions(&self) -> u128 {
        self.trial.done
    }

    /// Each state that honest nodes are in, with their number. Their order follows from the trial
    /// alone, and not from the numbers that the states were given.
    pub fn states(&self) -> &[(u128, u64)] {
        &self.stand.states
    }

    /// What [`restore`](Self::restore) needs to go on as this trial would after a
    /// [`watch`](Self::watch).
    pub fn save(&mut self) -> Result<Vec<u8>, EngineError> {
        let (leg, stand) = (self.leg, self.stand.clone());
        self.halt();
        let halted = std::mem::replace(&mut self.stand, stand);
        self.leg = leg;
        let (done, mut saved) = (self.trial.done, Vec::new());
        let (checkpoint, limit) = self.trial.save()?;
        snapshot::write(&(halted, done, limit), &mut saved)
            .map_err(|cause| EngineError(cause.to_string()))?;
        saved.push(b'\n');
        saved.extend(checkpoint);
        Ok(saved)
    }

    /// The trial that was saved, from the same experiment, key and pace.
    pub fn restore(
        experiment: Counts,
        key: TrialKey,
        pace: Pace,
        saved: &[u8],
    ) -> Result<Self, EngineError> {
        let mut parts = saved.splitn(2, |byte| *byte == b'\n');
        let (mut head, checkpoint) = (parts.next().unwrap_or(&[]), parts.next().unwrap_or(&[]));
        let fits = |(stand, done, limit): &(Stand, u128, u128)| {
            stand.origin <= stand.time && done <= limit && (*done == 0 || !checkpoint.is_empty())
        };
        let (stand, done, limit) =
            snapshot::read(&mut head, fits).map_err(|cause| EngineError(cause.to_string()))?;
        let n = experiment.n;
        let trial = Replayable::new(experiment.limit(limit), key, checkpoint.to_vec(), done);
        Ok(Self { trial, n, pace, until: None, stand, leg: None })
    }
}

fn honest(roster: &Roster, table: &Table) -> Vec<(u128, u64)> {
    let groups = roster.occupied().map(|(kind, count)| (&table.kinds[kind as usize], count));
    groups.filter(|(kind, _)| !kind.faulty).map(|(kind, count)| (kind.packed, count)).collect()
}

/// The whole exchanges of n nodes between two times. A time within rounding of an exchange's
/// counts as that, so that 0.29 units of 100 nodes are 29 exchanges.
fn exchanges_between(origin: f64, time: f64, n: u64) -> u128 {
    let span = time - origin;
    // Whole units are multiplied as whole numbers, which is exact for n beyond 2⁵³ too.
    let rest = span.fract() * n as f64;
    let is_whole = (rest - rest.round()).abs() <= 4.0 * f64::EPSILON * time * n as f64;
    span as u128 * u128::from(n) + (if is_whole { rest.round() } else { rest }) as u128
}

/// A Poisson number. Above [`MOST_MEAN`] it is a scaled draw of that mean, whose shape differs from
/// the right one by a skewness below 10⁻⁷.
fn arrivals(rng: &mut Xoshiro256PlusPlus, mean: f64) -> u128 {
    if mean <= MOST_MEAN {
        return poisson(rng, mean).into();
    }
    let deviation = (poisson(rng, MOST_MEAN) as f64 - MOST_MEAN) * (mean / MOST_MEAN).sqrt();
    (mean as u128).saturating_add_signed(deviation as i128)
}

/// How many of `count` uniform numbers lie below `share`.
fn thinned(rng: &mut Xoshiro256PlusPlus, count: u128, share: f64) -> u128 {
    match u64::try_from(count) {
        _ if share >= 1.0 => count,
        Ok(count) => binomial(rng, count, share).into(),
        // Among so many, a Poisson number is off by less than 10⁻⁹ of them.
        Err(_) => arrivals(rng, count as f64 * share).min(count),
    }
}

/// The `rank`th least of `count` uniform numbers.
fn arrival(rng: &mut Xoshiro256PlusPlus, rank: u128, count: u128) -> f64 {
    if count > MOST_RANKED && rank > 1 << 48 {
        // Its relative deviation is below 10⁻⁷.
        return rank as f64 / count as f64;
    }
    // Among so many, an early rank's number only scales with the count.
    let ranked = count.min(MOST_RANKED);
    order_statistic(rng, rank as u64, ranked as u64) * (ranked as f64 / count as f64)
}

#[cfg(test)]
mod tests;
