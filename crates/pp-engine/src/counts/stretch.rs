//! A stretch on an array that holds each node's kind.
//!
//! Every pair of nodes is as likely as any other, so the array is laid out from the counts in any
//! order. Meanwhile the roster is [spread](super::roster::Roster::spread), and kept up to date.

use std::sync::Arc;

use super::table::{Change, draw_change};
use super::trial::{CountsTrial, tally};
use crate::array::cells::{Cells, word_bytes};
use crate::array::counted::look_ahead;
use crate::effect::Effect;
use crate::pair_table::{Log, PairTable};
use crate::schedule::{Backend, Pair, Schedule};
use crate::{EngineError, Status};

/// The most nodes that go into an array. Beyond that, batches paired by node are as fast.
pub(super) const MOST_NODES: u64 = 1 << 26;

/// The bits that the numbers of so many kinds take.
pub(super) fn bits_for(kinds: usize) -> u32 {
    kinds.next_power_of_two().trailing_zeros()
}

/// The table of pairs for so many kinds, if a byte holds them.
pub(super) fn pair_table(kinds: usize) -> Option<Arc<PairTable>> {
    (kinds <= 256).then(|| Arc::new(PairTable::new(bits_for(kinds))))
}

pub(super) struct Stretch {
    pub cells: Cells,
    /// The bits of the kinds' numbers. How wide the nodes are has no say in any draw.
    pub bits: u32,
    table: Option<Arc<PairTable>>,
    log: Log,
}

impl CountsTrial {
    /// An array whose nodes are yet to be set, and the roster that goes with it.
    pub(super) fn blank_array(&mut self) -> Result<Stretch, EngineError> {
        let kinds = self.learner.table.kinds.len();
        self.roster.spread(kinds);
        let bits = bits_for(kinds);
        Ok(Stretch {
            cells: Cells::zeroed(self.experiment.n as u32, bits)?,
            bits,
            table: self.experiment.pair_table.clone().or_else(|| pair_table(kinds)),
            log: Log::default(),
        })
    }

    fn lay_out(&mut self) -> Result<Stretch, EngineError> {
        let (stretch, mut first) = (self.blank_array()?, 0);
        for (kind, count) in self.roster.occupied() {
            (first..first + count as u32).for_each(|node| stretch.cells.set(node, kind.into()));
            first += count as u32;
        }
        Ok(stretch)
    }

    /// Runs the rest of a chunk of the schedule, but at most so many `exchanges`.
    pub(super) fn stretch(&mut self, exchanges: u64) -> Result<(), EngineError> {
        let mut stretch = self.array.take().map_or_else(|| self.lay_out(), Ok)?;
        let (key, n) = (self.key, self.experiment.n as u32);
        let mut schedule =
            self.schedule.take().unwrap_or_else(|| Schedule::new(key, n, Backend::fastest()));
        let mut pairs = schedule.pairs(self.on_array..self.on_array + exchanges);
        while !pairs.is_empty() && self.status == Status::Running {
            pairs = &pairs[self.run_by_table(&mut stretch, pairs)..];
            if let Some(&pair) = pairs.first().filter(|_| self.status == Status::Running) {
                look_ahead(&stretch.cells, n, pairs, 0);
                self.run_in_full(&mut stretch, pair)?;
                pairs = &pairs[1..];
            }
        }
        (self.array, self.schedule) = (Some(stretch), Some(schedule));
        Ok(())
    }

    #[inline(always)]
    fn count_off(&mut self, exchanges: u64) {
        self.done += u128::from(exchanges);
        self.on_array += exchanges;
        self.steps_left -= exchanges;
    }

    /// Returns how many of the pairs it ran.
    #[inline(always)]
    fn run_by_table(&mut self, stretch: &mut Stretch, pairs: &[Pair]) -> usize {
        let Stretch { cells: Cells::One(bytes), table: Some(table), log, .. } = stretch else {
            return 0;
        };
        let (counts, kinds) = (&mut self.roster.counts, &self.learner.table);
        let reaches = self.watch.as_mut().map(|watch| {
            |from: [u8; 2], to: [u8; 2]| {
                let [from, to] = [from, to].map(|it| it.map(|it| tally(watch, kinds, it.into())));
                watch.shift(from, to)
            }
        });
        let ran = table.run(bytes, pairs, log, counts, reaches);
        for (at, effect) in [(ran.settled, Effect::Outputs), (ran.last_change, Effect::Counts)] {
            if at > 0 {
                self.marks.note_one(self.done + at as u128, effect);
            }
        }
        self.marks.changes += ran.moves as u64;
        self.count_off(ran.exchanges as u64);
        if ran.reached {
            self.status = Status::Reached;
        }
        ran.exchanges
    }

    #[inline(always)]
    fn run_in_full(&mut self, stretch: &mut Stretch, pair: Pair) -> Result<(), EngineError> {
        let from = [stretch.cells.get(pair[0]) as u32, stretch.cells.get(pair[1]) as u32];
        let (changes, mut coins) = (self.learner.changes(from), self.key.coins(self.on_array));
        let change = draw_change(changes, |it| it.chance, || coins.uniform());
        let change = change.map(|change| (change.to, change.effect));
        let is_fixed = matches!(changes, [] | [Change { chance: 1.0, .. }]);
        if self.learner.table.kinds.len() > self.roster.kinds.len() {
            self.make_room(stretch)?;
        }
        if let Some(table) = &stretch.table {
            let (to, effect) = change.unwrap_or((from, Effect::Nothing));
            let bytes = |kinds: [u32; 2]| kinds.map(|kind| kind as u8);
            table.learn(bytes(from), || is_fixed.then_some((bytes(to), effect)));
        }
        self.count_off(1);
        self.history.tosses += u64::from(!is_fixed);
        if let Some((to, effect)) = change {
            for side in [0, 1] {
                stretch.cells.set(pair[side], to[side].into());
                self.roster.counts[from[side] as usize] -= 1;
                self.roster.counts[to[side] as usize] += 1;
            }
            self.follow(from, to, effect);
        }
        Ok(())
    }

    /// Makes room for the kinds that a lazy table has just found.
    #[cold]
    fn make_room(&mut self, stretch: &mut Stretch) -> Result<(), EngineError> {
        let (kinds, n) = (self.learner.table.kinds.len(), self.experiment.n as u32);
        (self.roster.kinds.len()..kinds).for_each(|kind| self.roster.add(kind as u32, 0));
        let bits = bits_for(kinds);
        if word_bytes(bits) > word_bytes(stretch.bits) {
            let wider = Cells::zeroed(n, bits)?;
            (0..n).for_each(|node| wider.set(node, stretch.cells.get(node)));
            stretch.cells = wider;
        }
        if bits > stretch.bits {
            (stretch.bits, stretch.table) = (bits, pair_table(kinds));
        }
        Ok(())
    }
}
