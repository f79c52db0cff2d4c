//! Whether a trial is over, and else how it steps next. This is where the streams differ.
//!
//! Every way to step is exact from any counts, and a choice reads only the past. So the trial is
//! exact whatever is chosen.

use std::sync::Arc;

use super::batch::Pairing;
use super::cost::{SKIP, Shape, cheapest_plain};
use super::skip::weight;
use super::stretch::bits_for;
use super::table::{Learner, Table, shell};
use super::trial::{CountsTrial, Mode};
use crate::Status;

/// The single steps or skips between two choices, and stream 1's batches.
const STEPS_PER_CHOICE: u64 = 32;
const EPOCHS_PER_CHOICE: u64 = 4;
/// A lazy table drops its empty kinds once it has more than this, and four for each occupied one.
const ROOMY: usize = 256;

/// What stream 2's choice remembers.
#[derive(Clone, Copy, Default, serde::Serialize, serde::Deserialize)]
pub(super) struct History {
    /// The exchanges at the last choice.
    pub chosen_at: u128,
    /// The exchanges since then that drew coins on an array.
    pub tosses: u64,
    /// Their share in the latest stretch on an array.
    tossing: f64,
    /// The modelled work since the reactions were last listed.
    credit: f64,
}

impl CountsTrial {
    /// Ends the trial if it is over, and else picks the mode of the next steps.
    pub(super) fn choose(&mut self) {
        let is_silent = match self.experiment.is_adaptive {
            true => self.choose_adaptively(),
            false => self.choose_plainly(),
        };
        if self.learner.failure.is_some() {
            self.status = Status::Failed;
        } else if is_silent && self.experiment.ends_in_silence {
            // Silence is absorbing, so it may be noticed late: the trial ended at the last change.
            (self.status, self.done) = (Status::Ended, self.marks.fix(&mut self.rng));
        } else if self.done == self.experiment.limit {
            self.status = Status::Cut;
        }
    }

    /// Stream 1's choice. Returns whether the trial is silent.
    fn choose_plainly(&mut self) -> bool {
        let busy = self.total_weight() / self.pairs();
        let (table, counts) = (&self.learner.table, &self.roster.counts);
        let present = self.roster.occupied().count();
        self.mode = cheapest_plain(table, self.experiment.n, present, busy).0;
        // Single steps are cheaper than a pass over many reactions.
        let passes = if self.mode == Mode::Single { table.reactions.len() as u64 / 4 } else { 0 };
        self.steps_left = STEPS_PER_CHOICE + passes;
        self.marks.changes = 0;
        !table.reactions.iter().any(|it| weight(counts, it) > 0.0 && table.changes_counts(it.pair))
    }

    /// Stream 2's choice. Returns whether the trial was found to be silent.
    fn choose_adaptively(&mut self) -> bool {
        let shape = Shape { n: self.experiment.n, occupied: self.roster.occupied().count() };
        self.drop_empty_kinds(shape.occupied);
        let history = &mut self.history;
        let elapsed = (self.done - std::mem::replace(&mut history.chosen_at, self.done)) as f64;
        if self.mode == Mode::Array {
            history.tossing = std::mem::take(&mut history.tosses) as f64 / (elapsed + 1.0);
        }
        let seen_busy = (std::mem::take(&mut self.marks.changes) as f64 + 1.0) / (elapsed + 1.0);
        let searched = self.watch.as_mut().and_then(|watch| {
            let is_near = watch.may_hold_within(shape.epoch(Pairing::ByKind).0);
            is_near.then_some(if watch.is_bounded() { 0.0 } else { seen_busy })
        });
        let (mut mode, cost) =
            shape.cheapest_busy(self.learner.table.kinds.len(), history.tossing, searched);

        // Skips need all pairs of occupied kinds. Those are listed only when few exchanges have
        // changed a count, and when the work since the last listing has paid for one.
        history.credit += elapsed * cost;
        let per_pair = if self.learner.table.rules.is_some() { 64.0 } else { 8.0 };
        let has_paid = history.credit >= per_pair * (shape.occupied as f64).powi(2);
        let is_fresh = elapsed == 0.0;
        let is_due = self.mode == Mode::Skip
            || (has_paid && seen_busy * SKIP[0] < cost)
            || (is_fresh && shape.occupied <= 16);
        let is_silent = if is_due {
            self.prune();
            self.history.credit = 0.0;
            let total = self.total_weight();
            if total / self.pairs() * (SKIP[0] + SKIP[1] * self.charged_reactions() as f64) < cost {
                mode = Mode::Skip;
            }
            total == 0.0
        } else {
            (is_fresh || self.done == self.experiment.limit) && self.is_silent()
        };
        self.enter(mode);
        is_silent
    }

    /// Readies an adaptive trial for some steps in a mode.
    pub(super) fn enter(&mut self, mode: Mode) {
        let kinds = self.learner.table.kinds.len();
        if mode != Mode::Skip {
            self.listed.clear();
        }
        // A choice may have found more kinds than the array can number.
        if mode != Mode::Array || self.array.as_ref().is_some_and(|it| it.bits < bits_for(kinds)) {
            self.array = None;
            self.prune();
        } else if self.array.is_some() && !self.roster.is_spread(kinds) {
            self.roster.spread(kinds);
        }
        self.mode = mode;
        self.steps_left = match mode {
            // Long enough to pay for laying the array out, and for this choice.
            Mode::Array => (self.experiment.n / 4).max(256) + 2 * kinds as u64,
            Mode::Epoch(_) => EPOCHS_PER_CHOICE,
            _ => STEPS_PER_CHOICE,
        };
    }

    /// Asks for pairs only until one can change a count.
    fn is_silent(&mut self) -> bool {
        let occupied: Vec<_> = self.roster.occupied().collect();
        (0..occupied.len() as u32).flat_map(shell).all(|places| {
            let [(u, count), (v, _)] = places.map(|place| occupied[place as usize]);
            (u == v && count == 1) || self.learner.changes([u, v]).is_empty()
        })
    }

    /// Numbers a lazy table's kinds afresh if most are empty, so that its size follows the others.
    fn drop_empty_kinds(&mut self, occupied: usize) {
        let table = &self.learner.table;
        let Some(rules) =
            table.rules.as_ref().filter(|_| table.kinds.len() > ROOMY.max(4 * occupied))
        else {
            return;
        };
        let kinds = self.roster.occupied().map(|(kind, _)| table.kinds[kind as usize]);
        let table = Arc::new(Table::lazy(rules, kinds.map(|kind| (kind.packed, kind.faulty))));
        self.learner = Learner { table, failure: self.learner.failure.take(), ..self.learner };
        self.roster = (0..).zip(self.roster.occupied().map(|(_, count)| count)).collect();
        self.array = None;
        self.listed.clear();
        self.start_watching();
    }
}
