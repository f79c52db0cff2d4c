//! One trial on `counts`: its state, and the loop over its steps.

use std::io::{self, Read, Write};
use std::sync::Arc;

use pp_core::TrialKey;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};

use super::Counts;
use super::batch::{Batch, Pairing};
use super::choice::History;
use super::cost::{SKIP, Shape};
use super::moment::{Marks, Moment};
use super::roster::Roster;
use super::skip::Listed;
use super::stretch::Stretch;
use super::table::{Change, Learner, Table, draw_change};
use super::urn::take_one;
use crate::effect::Effect;
use crate::sample::{BatchLength, uniform};
use crate::schedule::{CHUNK, Schedule};
use crate::until::Watch;
use crate::{Census, EngineError, Simulation, Status, Until};

/// The work of one brief advance, in modelled nanoseconds.
const BRIEF: u64 = 5_000_000;
/// What asking lazy rules for a pair counts as. They may be an interpreter's.
const ASKING: u64 = 2000;

/// The exact ways to step. Stream 1 takes the first three, and stream 2 skips and the last two.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) enum Mode {
    /// One exchange at a time.
    Single,
    /// Straight to the next exchange that changes a node.
    Skip,
    /// A collision-free batch, and the exchange that ends it.
    Batch,
    /// A longer batch with its collisions, or a plain one while the condition is near.
    Epoch(Pairing),
    /// One exchange at a time, on an array.
    Array,
}

/// One trial on [`Counts`]. Run it through [`Simulation`].
pub struct CountsTrial {
    pub(super) experiment: Counts,
    pub(super) key: TrialKey,
    pub(super) learner: Learner,
    /// In stream 1 it is always spread.
    pub(super) roster: Roster,
    pub(super) rng: Xoshiro256PlusPlus,
    pub(super) done: u128,
    pub(super) marks: Marks,
    pub(super) status: Status,
    pub(super) watch: Option<Watch>,

    pub(super) mode: Mode,
    /// Until the next choice. On an array a step is one exchange.
    pub(super) steps_left: u64,
    pub(super) history: History,
    /// The exchanges run on arrays, which number the schedule's pairs and the coins.
    pub(super) on_array: u64,
    pub(super) array: Option<Stretch>,

    // Room that the steps use again and again.
    pub(super) schedule: Option<Schedule>,
    pub(super) listed: Listed,
    pub(super) batch: Batch,
    pub(super) batch_length: BatchLength,
    pub(super) opened: Vec<u32>,
}

/// The tally to which the nodes of a kind add.
#[inline]
pub(super) fn tally(watch: &mut Watch, table: &Table, kind: u32) -> usize {
    watch.tally(kind.into(), || {
        let kind = &table.kinds[kind as usize];
        (!kind.faulty).then_some(kind.packed)
    })
}

impl CountsTrial {
    pub(super) fn new(experiment: Counts, key: TrialKey) -> Self {
        let start = Moment::at(0);
        let mut trial = Self {
            key,
            learner: Learner::new(Arc::clone(&experiment.table)),
            roster: experiment.start.clone(),
            rng: key.stream("counts", 0),
            done: 0,
            marks: Marks { last_change: start.clone(), settled: Some(start), changes: 0 },
            status: Status::Running,
            watch: None,
            mode: Mode::Single,
            steps_left: 0,
            history: History::default(),
            on_array: 0,
            array: None,
            schedule: None,
            listed: Listed::default(),
            batch: Batch::default(),
            batch_length: BatchLength::new(experiment.n),
            opened: Vec::new(),
            experiment,
        };
        if !trial.experiment.is_adaptive {
            trial.roster.spread(trial.learner.table.kinds.len());
            trial.batch.touched.spread(trial.learner.table.kinds.len());
        }
        trial.set_off();
        trial
    }

    /// Gives the trial a new limit, counted from its start, and a new condition. Unless it is
    /// silent or has failed, it can then run on, and stays exact.
    ///
    /// What it saves from here on is for an experiment with that limit and that condition.
    pub fn go_on(&mut self, limit: u128, until: Option<Until>) {
        if !matches!(self.status, Status::Ended | Status::Failed) {
            (self.experiment.limit, self.experiment.until) = (limit.max(self.done), until);
            self.status = Status::Running;
            self.set_off();
        }
    }

    /// Like [`go_on`](Self::go_on), but keeps the way of stepping that was last chosen. A choice
    /// right after another has seen no exchange, and so is a poor one.
    pub(super) fn resume(&mut self, limit: u128, until: Option<Until>) {
        if matches!(self.status, Status::Ended | Status::Failed) {
            return;
        }
        (self.experiment.limit, self.experiment.until) = (limit, until);
        self.start_watching();
        // A trial is cut only once a choice has found that it is not silent.
        let may_be_silent = std::mem::replace(&mut self.status, Status::Running) != Status::Cut;
        if self.watch.as_ref().is_some_and(Watch::holds) {
            self.status = Status::Reached;
        } else if self.steps_left == 0 || (self.done == limit && may_be_silent) {
            self.choose();
        } else if self.done == limit {
            self.status = Status::Cut;
        }
    }

    fn set_off(&mut self) {
        self.start_watching();
        if self.watch.as_ref().is_some_and(Watch::holds) {
            self.status = Status::Reached;
        } else {
            self.choose();
        }
    }

    pub(super) fn start_watching(&mut self) {
        let until = self.experiment.until.clone();
        self.watch = until.map(|until| Watch::new(until, self.census().states));
    }

    /// Lets a pair meet that has been taken out of the counts, and puts it back. `chance` reads
    /// the chance of each change.
    #[inline]
    pub(super) fn meet(&mut self, pair: [u32; 2], chance: impl Fn(&Change) -> f64) {
        self.done += 1;
        let change = draw_change(self.learner.changes(pair), chance, || uniform(&mut self.rng));
        let (to, effect) = change.map_or((pair, Effect::Nothing), |it| (it.to, it.effect));
        to.into_iter().for_each(|kind| self.roster.add(kind, 1));
        if effect > Effect::Nothing {
            self.follow(pair, to, effect);
        }
    }

    /// Notes that the latest exchange changed a count.
    #[inline(always)]
    pub(super) fn follow(&mut self, from: [u32; 2], to: [u32; 2], effect: Effect) {
        self.marks.note_one(self.done, effect);
        self.marks.changes += 1;
        if let Some(watch) = &mut self.watch {
            let table = &self.learner.table;
            let [from, to] = [from, to].map(|pair| pair.map(|kind| tally(watch, table, kind)));
            if watch.shift(from, to) {
                self.status = Status::Reached;
            }
        }
    }

    /// Takes one step, which on an array goes no further than `until`. Returns its modelled work.
    #[inline]
    fn step(&mut self, until: u128) -> u64 {
        let (n, kinds) = (self.experiment.n, self.roster.kinds.len());
        let room = |end: u128| u64::try_from(end - self.done).unwrap_or(u64::MAX);
        let (to_limit, to_pause) = (room(self.experiment.limit), room(until));
        self.steps_left -= u64::from(self.mode != Mode::Array);
        match self.mode {
            Mode::Single => {
                let pair = [n, n - 1].map(|total| take_one(&mut self.rng, &mut self.roster, total));
                self.meet(pair, |change| change.chance);
                25 + kinds as u64
            }
            Mode::Skip => {
                self.skip();
                SKIP[0] as u64 + SKIP[1] as u64 * self.reactions().len() as u64
            }
            Mode::Batch => {
                self.batch(Pairing::ByKind);
                200 + 30 * (kinds as u64).pow(2)
            }
            Mode::Epoch(pairing) => {
                let (length, work) = Shape { n, occupied: kinds }.epoch(pairing);
                let length = length.min(to_limit);
                match self.watch.as_mut().map(|it| (it.may_hold_within(length), it.is_bounded())) {
                    None | Some((false, _)) => self.epoch(length, pairing),
                    Some((true, is_bounded)) => {
                        self.batch(pairing);
                        return work as u64 + if is_bounded { 0 } else { 100 * length };
                    }
                }
                work as u64
            }
            Mode::Array => {
                if let Err(failure) = self.stretch(self.steps_left.min(to_limit).min(to_pause)) {
                    self.learner.failure = Some(failure);
                }
                8 * CHUNK as u64
            }
        }
    }
}

impl Simulation for CountsTrial {
    fn advance_briefly(&mut self, until: u128) -> Status {
        let (mut work, asked) = (0, self.learner.asked);
        while self.status == Status::Running
            && self.done < until
            && work + ASKING * (self.learner.asked - asked) < BRIEF
        {
            work += self.step(until);
            let is_due = self.steps_left == 0 || self.done == self.experiment.limit;
            if self.learner.failure.is_some() {
                self.status = Status::Failed;
            } else if is_due && self.status == Status::Running {
                self.choose();
            }
        }
        self.status
    }

    fn interactions(&self) -> u128 {
        self.done
    }

    fn settled(&self) -> Option<u128> {
        // From a stream of its own, so that reading it leaves the trial as it was.
        let settled = self.marks.settled.as_ref()?;
        Some(settled.locate(&mut self.key.stream("settled", settled.after as u64))[1])
    }

    fn failure(&self) -> Option<EngineError> {
        self.learner.failure.clone()
    }

    fn census(&self) -> Census {
        let mut census = Census::default();
        for (kind, count) in self.roster.occupied() {
            let kind = &self.learner.table.kinds[kind as usize];
            if kind.faulty {
                census.corrupted += count;
            } else {
                census.add(kind.reading, count);
                census.states.push((kind.packed, count));
            }
        }
        census.states.sort_unstable();
        census
    }

    fn digest(&self) -> u64 {
        crate::simulation::digest_of_counts(self.roster.by_kind(self.learner.table.kinds.len()))
    }

    fn can_save(&self) -> bool {
        self.status != Status::Failed
    }

    fn save(&self, out: &mut dyn Write) -> io::Result<()> {
        self.write(out)
    }

    fn restore(&mut self, input: &mut dyn Read) -> io::Result<()> {
        self.read(input)
    }
}

#[cfg(test)]
mod tests;
