//! When the counts and the outputs last changed.
//!
//! A batch draws what its exchanges do, but not their order, which is uniform. So the exact place
//! of a change is drawn only if it is wanted.

use std::collections::BTreeSet;

use rand::{Rng, RngExt};
use serde::{Deserialize, Serialize};

use crate::effect::Effect;
use crate::sample::hypergeometric;

/// An exchange of an epoch that was run on its own.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Singled {
    /// A position in the epoch, from 0.
    pub at: u64,
    /// Whether it took place at any earlier position that is still free, in place of at that one.
    pub is_earlier: bool,
    pub effect: Effect,
}

/// The `length` exchanges after `after`. With none, it is the exchange `after` itself.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Moment {
    pub after: u128,
    pub length: u64,
    /// How many of the exchanges that are not `singled` changed a count.
    pub changes: u64,
    /// How many of those changed the outputs.
    #[serde(default)]
    pub settling: u64,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub singled: Vec<Singled>,
}

impl Moment {
    pub fn at(exchange: u128) -> Self {
        Self { after: exchange, ..Self::default() }
    }

    /// Empties it, and makes it the `length` exchanges after `after`.
    #[inline]
    pub fn reset(&mut self, after: u128, length: u64) {
        (self.after, self.length, self.changes, self.settling) = (after, length, 0, 0);
        self.singled.clear();
    }

    #[inline(always)]
    pub fn add(&mut self, effect: Effect, exchanges: u64) {
        self.changes += exchanges * u64::from(effect >= Effect::Counts);
        self.settling += exchanges * u64::from(effect == Effect::Outputs);
    }

    fn copy(&mut self, other: &Self) {
        self.reset(other.after, other.length);
        (self.changes, self.settling) = (other.changes, other.settling);
        self.singled.extend_from_slice(&other.singled);
    }

    /// Whether it can be located, and lies within `done` exchanges.
    pub fn is_sound(&self, done: u128) -> bool {
        // Each singled exchange must find a position that those before it have left free.
        let has_room = |(taken, it): (usize, &Singled)| {
            it.at < self.length && it.at + u64::from(!it.is_earlier) > taken as u64
        };
        self.after.checked_add(self.length.into()).is_some_and(|end| end <= done)
            && self.singled.iter().enumerate().all(has_room)
            && self.settling <= self.changes
            && self.changes <= self.length - self.singled.len() as u64
    }

    /// Draws the last exchange that changed a count, and the last that changed the outputs.
    pub fn locate(&self, rng: &mut impl Rng) -> [u128; 2] {
        let (mut taken, mut last) = (BTreeSet::new(), [0; 2]);
        for &Singled { at, is_earlier, effect } in &self.singled {
            let mut position = if is_earlier { rng.random_range(0..at) } else { at };
            while !taken.insert(position) && is_earlier {
                position = rng.random_range(0..at);
            }
            for (last, least) in last.iter_mut().zip([Effect::Counts, Effect::Outputs]) {
                *last = (*last).max((position + 1) * u64::from(effect >= least));
            }
        }
        let change = last_of(rng, self.length - taken.len() as u64, self.changes);
        // That is any of the changes with equal chance, and the others lie anywhere before it.
        let settling = match self.settling {
            0 => 0,
            some if rng.random_range(0..self.changes) < some => change,
            some => last_of(rng, change - 1, some),
        };
        for (last, among_free) in last.iter_mut().zip([change, settling]) {
            let step_over = |number, taken: &u64| number + u64::from(*taken < number);
            *last = (*last).max(taken.iter().fold(among_free, step_over));
        }
        last.map(|number| self.after + u128::from(number))
    }
}

/// The last of `marked` random places among `length`, counted from 1, or 0 if there are none.
fn last_of(rng: &mut impl Rng, mut length: u64, mut marked: u64) -> u64 {
    if marked == 0 {
        return 0;
    }
    let mut before = 0;
    while marked < length {
        let early = length / 2;
        match hypergeometric(rng, length, marked, length - early) {
            0 => length = early,
            late => (before, length, marked) = (before + early, length - early, late),
        }
    }
    before + length
}

/// The moments of the last changes.
pub(super) struct Marks {
    pub last_change: Moment,
    /// That of the outputs, unless a checkpoint did not say.
    pub settled: Option<Moment>,
    /// How many exchanges have changed a count since the last choice of a step.
    pub changes: u64,
}

impl Marks {
    /// Notes the latest exchange.
    #[inline]
    pub fn note_one(&mut self, exchange: u128, effect: Effect) {
        if effect >= Effect::Counts {
            self.last_change.reset(exchange, 0);
        }
        if effect == Effect::Outputs {
            self.settled.get_or_insert_default().reset(exchange, 0);
        }
    }

    /// Notes the latest exchanges.
    pub fn note(&mut self, moment: &Moment) {
        let has = |effect| moment.singled.iter().any(|singled| singled.effect >= effect);
        self.changes += moment.changes;
        if moment.changes > 0 || has(Effect::Counts) {
            self.last_change.copy(moment);
        }
        if moment.settling > 0 || has(Effect::Outputs) {
            self.settled.get_or_insert_default().copy(moment);
        }
    }

    /// Fixes both exchanges, by one draw if they lie in one batch. Returns that of the last change.
    pub fn fix(&mut self, rng: &mut impl Rng) -> u128 {
        let [last_change, with_it] = self.last_change.locate(rng);
        if let Some(settled) = &mut self.settled {
            let exchange =
                if *settled == self.last_change { with_it } else { settled.locate(rng)[1] };
            *settled = Moment::at(exchange);
        }
        self.last_change = Moment::at(last_change);
        last_change
    }
}
