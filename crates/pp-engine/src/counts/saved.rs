//! A trial's checkpoint: a [snapshot](crate::snapshot), and then the nodes of its array if it has
//! one, each as the little-endian number of its kind.

use std::io::{self, BufReader, BufWriter, Read, Write};
use std::sync::Arc;

use rand_xoshiro::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};

use super::choice::History;
use super::moment::{Marks, Moment};
use super::skip::weight;
use super::stretch::{MOST_NODES, bits_for};
use super::table::{Learner, Table};
use super::trial::{CountsTrial, Mode};
use crate::array::cells::word_bytes;
use crate::{Status, snapshot};

#[derive(Serialize, Deserialize)]
struct Saved {
    /// By kind.
    counts: Vec<u64>,
    rng: Xoshiro256PlusPlus,
    done: u128,
    last_change: Moment,
    status: Status,
    mode: Mode,
    steps_left: u64,
    settled: Option<Moment>,
    #[serde(skip_serializing_if = "Option::is_none")]
    adaptive: Option<Adaptive>,
}

/// What else an adaptive trial's draws depend on.
#[derive(Serialize, Deserialize)]
struct Adaptive {
    /// The kinds of a lazy table: each state, and whether its nodes are faulty.
    kinds: Option<Vec<(u128, bool)>>,
    roster: Vec<u32>,
    changes: u64,
    history: History,
    on_array: u64,
    has_array: bool,
}

impl CountsTrial {
    /// The bytes of a saved node.
    pub(super) fn width(&self) -> usize {
        word_bytes(bits_for(self.learner.table.kinds.len()))
    }

    pub(super) fn write(&self, out: &mut dyn Write) -> io::Result<()> {
        if let Some(failure) = &self.learner.failure {
            return Err(io::Error::other(format!("a failed trial cannot be saved: {failure}")));
        }
        let table = &self.learner.table;
        let adaptive = self.experiment.is_adaptive.then(|| Adaptive {
            kinds: (table.rules.is_some())
                .then(|| table.kinds.iter().map(|kind| (kind.packed, kind.faulty)).collect()),
            roster: self.roster.kinds.clone(),
            changes: self.marks.changes,
            history: self.history,
            on_array: self.on_array,
            has_array: self.array.is_some(),
        });
        let saved = Saved {
            counts: self.roster.by_kind(table.kinds.len()),
            rng: self.rng.clone(),
            done: self.done,
            last_change: self.marks.last_change.clone(),
            status: self.status,
            mode: self.mode,
            steps_left: self.steps_left,
            settled: self.marks.settled.clone(),
            adaptive,
        };
        let (mut out, width) = (BufWriter::with_capacity(1 << 16, out), self.width());
        snapshot::write(&saved, &mut out)?;
        if let Some(array) = &self.array {
            for node in 0..self.experiment.n as u32 {
                out.write_all(&array.cells.get(node).to_le_bytes()[..width])?;
            }
        }
        out.flush()
    }

    fn fits(&self, saved: &Saved) -> bool {
        let (experiment, kinds) = (&self.experiment, saved.counts.len());
        let is_lazy = experiment.table.rules.is_some();
        let fits_stream = match &saved.adaptive {
            None => !experiment.is_adaptive && !matches!(saved.mode, Mode::Epoch(_) | Mode::Array),
            Some(it) => {
                experiment.is_adaptive
                    && it.kinds.is_some() == is_lazy
                    && it.roster.iter().all(|kind| (*kind as usize) < kinds)
                    && (it.history.chosen_at <= saved.done || saved.status == Status::Ended)
                    && u128::from(it.on_array.max(it.changes))
                        <= saved.done.max(it.history.chosen_at)
                    && (saved.mode == Mode::Array || !it.has_array)
                    && (saved.mode != Mode::Array || experiment.n <= MOST_NODES)
            }
        };
        // Silence was dated back to a change, which may lie inside its batch.
        let end = if saved.status == Status::Ended { u128::MAX } else { saved.done };
        let can_go_on = saved.steps_left > 0 && saved.done < experiment.limit;
        fits_stream
            && saved.counts.iter().map(|it| u128::from(*it)).sum::<u128>() == experiment.n.into()
            && saved.settled.iter().chain([&saved.last_change]).all(|it| it.is_sound(end))
            && (can_go_on || saved.status != Status::Running)
    }

    pub(super) fn read(&mut self, input: &mut dyn Read) -> io::Result<()> {
        let Saved { counts, rng, done, last_change, status, mode, steps_left, settled, adaptive } =
            snapshot::read(input, |saved| self.fits(saved))?;
        (self.rng, self.done, self.status) = (rng, done, status);
        (self.mode, self.steps_left) = (mode, steps_left);
        self.marks = Marks { last_change, settled, changes: 0 };
        self.array = None;
        self.listed.clear();
        let (mut roster, mut has_array) = ((0..counts.len() as u32).collect(), false);
        if let Some(saved) = adaptive {
            if let Some((rules, kinds)) = self.experiment.table.rules.as_ref().zip(saved.kinds) {
                self.learner = Learner::new(Arc::new(Table::lazy(rules, kinds)));
            }
            (self.marks.changes, self.history) = (saved.changes, saved.history);
            self.on_array = saved.on_array;
            (roster, has_array) = (saved.roster, saved.has_array);
        }
        self.roster = roster.into_iter().map(|kind| (kind, counts[kind as usize])).collect();
        let kinds = self.learner.table.kinds.len();
        if counts.len() != kinds || self.roster.by_kind(kinds) != counts {
            return Err(snapshot::foreign());
        }
        let (table, nodes) = (&self.learner.table, &self.roster.counts);
        if !self.experiment.is_adaptive && self.marks.settled.is_none() {
            let possible = || table.reactions.iter().filter(|it| weight(nodes, it) > 0.0);
            if possible().next().is_some() && !possible().any(|it| table.changes_counts(it.pair)) {
                return Err(snapshot::past_its_end());
            }
        }
        if has_array {
            self.read_array(input, counts)?;
        }
        self.start_watching();
        Ok(())
    }

    fn read_array(&mut self, input: &mut dyn Read, mut unplaced: Vec<u64>) -> io::Result<()> {
        let (array, width) = (self.blank_array().map_err(io::Error::other)?, self.width());
        // `take` keeps the buffer from reading into whatever the caller stored next.
        let mut input = BufReader::new(input.take(self.experiment.n * width as u64));
        for node in 0..self.experiment.n as u32 {
            let mut bytes = [0; 4];
            input.read_exact(&mut bytes[..width])?;
            let kind = u32::from_le_bytes(bytes);
            let left = unplaced.get_mut(kind as usize).filter(|left| **left > 0);
            *left.ok_or_else(snapshot::foreign)? -= 1;
            array.cells.set(node, kind.into());
        }
        self.array = Some(array);
        Ok(())
    }
}
