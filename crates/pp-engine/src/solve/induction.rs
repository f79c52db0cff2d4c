//! Backward induction: the adversary's best reply at each exchange, from the last to the first.

use std::sync::Arc;

use rayon::prelude::*;

use super::answer::{Judge, Method, Solved, TooLarge, Unsolved};
use super::band::{self, Band, ROWS, TASK};
use super::decisions::{Decisions, Switch, TIE};
use super::horizon::Ends;
use super::meeting::Meetings;
use super::meter::Meter;
use super::rows::Rows;
use super::size::{Budget, EXCHANGE, STEPPING};
use super::space::Space;
use super::system::System;

/// The parts of the time for which the replies are told apart.
pub(super) const PERIODS: usize = 4;
/// Below this, 1 less the failure has too few digits to steer by.
const SMALL_SUCCESS: f64 = 1e-2;

/// For each meeting and reply: how often it is expected in each period.
pub(super) type Usage = Vec<Vec<[f64; PERIODS]>>;

/// A game's configurations, with the policy for them.
pub(super) struct Board {
    pub system: System,
    pub meetings: Arc<Meetings>,
    pub space: Space,
    pub decisions: Vec<Decisions>,
    /// The exchanges in which the adversary has no say.
    bands: Vec<Band>,
    ends: Ends,
    limit: u64,
}

impl Board {
    pub fn new(
        system: System,
        meetings: Arc<Meetings>,
        space: Space,
        rows: &Rows,
        limit: u64,
        judge: &Judge,
    ) -> Self {
        let firsts = (0..space.len()).step_by(ROWS);
        let decisions = firsts.map(|it| Decisions::new(&system, &meetings, &space, it)).collect();
        let (bands, ends) = (Band::all(rows), Ends::new(&system, &space, judge));
        Self { system, meetings, space, decisions, bands, ends, limit }
    }

    fn honest_work(&self) -> f64 {
        EXCHANGE + self.space.len() as f64 + self.bands.iter().map(Band::work).sum::<f64>()
    }

    fn step_nanoseconds(&self) -> f64 {
        let choosing: f64 = self.decisions.iter().map(|it| it.work(&self.meetings)).sum();
        STEPPING * (self.honest_work() + choosing)
    }

    /// Backward, forward, and once more for each state that could be shown throughout.
    pub fn nanoseconds(&self) -> f64 {
        let singles = self.meetings.distinct.len() as f64 * STEPPING * self.honest_work();
        self.limit as f64 * (2.0 * self.step_nanoseconds() + singles)
    }

    /// Finds the policy, given the success against some other. Returns how far its own success may
    /// lie above the least.
    pub fn induce(&mut self, other: f64, budget: Budget, meter: &Meter) -> Result<f64, Unsolved> {
        // Only the smaller of the two chances keeps its digits, so the induction follows that one.
        let mut followed =
            if other < 0.5 { 1.0 } else { self.maximise([1.0, 0.0], budget, meter)? };
        if followed > 1.0 - SMALL_SUCCESS {
            followed = -self.maximise([0.0, -1.0], budget, meter)?;
        }
        Ok(followed.abs() * libm::expm1(TIE * self.limit as f64))
    }

    /// `worth` is that of a failure and of a success. Returns the highest mean.
    fn maximise(
        &mut self,
        worth: [f64; 2],
        budget: Budget,
        meter: &Meter,
    ) -> Result<f64, Unsolved> {
        let mut later =
            Vec::from_iter(self.ends.each().map(|it| worth[usize::from(it.is_success)]));
        let (mut now, nanoseconds) = (later.clone(), self.step_nanoseconds());
        let room = (budget.bytes - self.space.size().bytes()).max(budget.bytes / 4.0);
        self.decisions.iter_mut().for_each(Decisions::reset);
        for exchange in (0..self.limit).rev() {
            let parts = now.par_chunks_mut(ROWS).zip(&self.bands).zip(&mut self.decisions);
            let switches = parts.with_min_len(TASK).map(|((part, band), decisions)| {
                band.pull(&later, part);
                decisions.choose(&self.meetings, exchange, &later, part);
                band::drop_least(part);
                decisions.switches.len()
            });
            let bytes = (switches.sum::<usize>() * size_of::<Switch>()) as f64;
            if bytes > room {
                return Err(self.policy_too_large(bytes, self.limit - exchange));
            }
            std::mem::swap(&mut now, &mut later);
            meter.count(nanoseconds)?;
        }
        Ok(later[self.space.start])
    }

    fn policy_too_large(&self, bytes: f64, steps: u64) -> Unsolved {
        Unsolved::TooLarge(TooLarge {
            configurations: self.space.len() as f64,
            bytes: self.space.size().bytes() + bytes * self.limit as f64 / steps as f64,
            core_seconds: 1e-9 * self.nanoseconds(),
            largest_n: None,
        })
    }

    /// Follows the chances forward under the policy, which gives every verdict's.
    pub fn replay(mut self, meter: &Meter) -> Result<(Solved, Usage), Unsolved> {
        let unused = self.meetings.all.iter().map(|it| vec![[0.0; PERIODS]; it.replies.len()]);
        let (mut usage, nanoseconds) = (Vec::from_iter(unused), self.step_nanoseconds());
        let (mut mass, mut next) = (vec![0.0; self.space.len()], vec![0.0; self.space.len()]);
        mass[self.space.start] = 1.0;
        let (can_end, mut exchanges) = (self.space.live < self.space.len(), 0.0);
        for exchange in 0..self.limit {
            exchanges += if can_end { band::sum(&mass[..self.space.live]) } else { 1.0 };
            let period = (u128::from(exchange) * PERIODS as u128 / u128::from(self.limit)) as usize;
            next.fill(0.0);
            for ((part, band), decisions) in
                mass.chunks(ROWS).zip(&self.bands).zip(&mut self.decisions)
            {
                band.push(part, &mut next);
                decisions.replay(
                    &self.meetings,
                    exchange,
                    part,
                    &mut next,
                    |meeting, reply, chance| {
                        usage[meeting][reply][period] += chance;
                    },
                );
            }
            band::drop_least(&mut next);
            std::mem::swap(&mut mass, &mut next);
            meter.count(nanoseconds)?;
        }
        Ok((self.ends.solved(&mass, self.limit, exchanges, Method::Induction), usage))
    }
}
