//! A chain with a limit: the chance of each configuration, followed exchange by exchange.

use rayon::prelude::*;

use super::answer::{Judge, Method, Solved, Unsolved, Verdict, Verdicts};
use super::band::{self, Band, ROWS, TASK};
use super::meter::Meter;
use super::rows::Rows;
use super::size::{Budget, EXCHANGE, LEAST_CHANCE, NEGLIGIBLE, Patience, STEPPING};
use super::space::Space;
use super::system::System;
use crate::Status;

/// A guess at the parallel time by which nearly all trials are over, if they can end at all.
const USUAL_TIME: f64 = 200.0;

/// The verdict on a trial that is in each configuration at the limit.
pub(super) struct Ends {
    verdicts: Vec<Verdict>,
    /// Places in `verdicts`.
    numbers: Vec<u16>,
}

impl Ends {
    pub fn new(system: &System, space: &Space, judge: &Judge) -> Self {
        let mut verdicts = Verdicts::default();
        let numbers = space.statuses.iter().enumerate().map(|(number, status)| {
            let status = if *status == Status::Running { Status::Cut } else { *status };
            verdicts.number(judge(status, &system.census(space.get(number)))) as u16
        });
        Self { numbers: numbers.collect(), verdicts: verdicts.0 }
    }

    pub fn each(&self) -> impl Iterator<Item = Verdict> {
        self.numbers.iter().map(|number| self.verdicts[usize::from(*number)])
    }

    /// Sums the `mass` of the configurations from `first` on by verdict.
    fn chances(&self, mass: &[f64], first: usize) -> Vec<(Verdict, f64)> {
        let mut chances = Vec::from_iter(self.verdicts.iter().map(|verdict| (*verdict, 0.0)));
        for (number, mass) in self.numbers[first..].iter().zip(&mass[first..]) {
            chances[usize::from(*number)].1 += mass;
        }
        chances
    }

    /// From the chance of each configuration after `steps` exchanges.
    pub fn solved(&self, mass: &[f64], steps: u64, mean_exchanges: f64, method: Method) -> Solved {
        Solved {
            chances: self.chances(mass, 0),
            mean_exchanges: Some(mean_exchanges),
            error_bound: LEAST_CHANCE * mass.len() as f64 * steps as f64,
            configurations: mass.len() as u64,
            method,
        }
    }
}

pub(super) struct Horizon {
    /// Of the transpose: a row has the moves into a configuration.
    bands: Vec<Band>,
    ends: Ends,
    start: usize,
    live: usize,
    limit: u64,
    n: u64,
}

impl Horizon {
    pub fn new(system: &System, space: &Space, rows: &Rows, limit: u64, judge: &Judge) -> Self {
        let (bands, ends) = (Band::all(&rows.transposed()), Ends::new(system, space, judge));
        Self { bands, ends, start: space.start, live: space.live, limit, n: system.terms.n }
    }

    fn can_end(&self) -> bool {
        self.live < self.ends.numbers.len()
    }

    fn step_nanoseconds(&self) -> f64 {
        let entries: f64 = self.bands.iter().map(Band::work).sum();
        STEPPING * (EXCHANGE + entries + self.ends.numbers.len() as f64)
    }

    fn usual_steps(&self) -> f64 {
        let usual = if self.can_end() { USUAL_TIME * self.n as f64 } else { f64::INFINITY };
        if self.live == 0 { 0.0 } else { usual.min(self.limit as f64) }
    }

    pub fn nanoseconds(&self) -> f64 {
        self.usual_steps() * self.step_nanoseconds()
    }

    pub fn solve(&self, budget: Budget, meter: &Meter) -> Result<Solved, Unsolved> {
        let (size, nanoseconds) = (self.ends.numbers.len(), self.step_nanoseconds());
        let (mut mass, mut next, mut lefts) = (vec![0.0; size], vec![0.0; size], Vec::new());
        mass[self.start] = 1.0;
        let must_end = self.can_end() && 1e-9 * nanoseconds * self.limit as f64 > budget.seconds;
        let mut patience = Patience::new(budget.seconds, nanoseconds, self.usual_steps());
        // The mean length is the sum, over the exchanges, of the chance that each takes place.
        let (mut left, mut exchanges) = (band::sum(&mass[..self.live]), 0.0);
        for step in 0..self.limit {
            if left <= NEGLIGIBLE && step % 16 == 0 && left <= NEGLIGIBLE * self.rarest_end(&mass) {
                mass[..self.live].fill(0.0);
                let solved = self.ends.solved(&mass, step, exchanges, Method::Propagation);
                return Ok(Solved { error_bound: solved.error_bound + left, ..solved });
            } else if must_end && !patience.lasts(step, left) {
                return Err(Unsolved::TooSlow);
            }
            exchanges += left;
            let parts = next.par_chunks_mut(ROWS).zip(&self.bands).enumerate().with_min_len(TASK);
            let stepped = parts.map(|(number, (part, band))| {
                band.pull(&mass, part);
                band::drop_least(part);
                let live = self.live.saturating_sub(number * ROWS).min(part.len());
                if self.can_end() { band::sum(&part[..live]) } else { 0.0 }
            });
            stepped.collect_into_vec(&mut lefts);
            left = if self.can_end() { lefts.iter().sum() } else { 1.0 };
            std::mem::swap(&mut mass, &mut next);
            meter.count(nanoseconds)?;
        }
        Ok(self.ends.solved(&mass, self.limit, exchanges, Method::Propagation))
    }

    /// The least of the chances that a trial has already succeeded, that it has already failed, and
    /// that it has already met each verdict with which it can end before the limit.
    fn rarest_end(&self, mass: &[f64]) -> f64 {
        let (chances, mut ended) = (self.ends.chances(mass, self.live), [0.0; 2]);
        for (verdict, chance) in &chances {
            ended[usize::from(verdict.is_success)] += chance;
        }
        let early = self.ends.numbers[self.live..].iter().map(|it| chances[usize::from(*it)].1);
        early.chain(ended).fold(1.0, f64::min)
    }
}
