//! The hot nodes whose exchanges in a slice all fit in their lulls. That is some nine in ten, and
//! which ones cannot be predicted, so these loops have no branch.

use std::hint::select_unpredictable;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicU8, AtomicU64};

use pp_core::lull::Leapable;
use rand::Rng;

use super::Flaw;
use super::admission::LOOKS;
use super::alone::Slice;
use super::entry::{self, COUNT_UNITS, PLAIN_SHIFT};
use super::shards::Worker;

/// A hot node that is not idle: its place in its shard, and its exchanges with calm nodes.
#[derive(Clone, Copy, Default)]
pub struct Due {
    pub offset: u32,
    pub ticks: u32,
}

impl<P: Leapable> Slice<'_, P> {
    /// Draws each hot node's exchanges with calm nodes, and gives the idle nodes theirs. Puts the
    /// others at the front of `due`, and returns their number.
    #[inline]
    pub(super) fn tick_the_idle(
        &self,
        first: u32,
        degrees: &[AtomicU8],
        due: &mut Vec<Due>,
        rng: &mut (impl Rng + Clone),
        worker: &mut Worker<P::State>,
    ) -> usize {
        let entries = &self.store.entries[first as usize..][..degrees.len()];
        if due.len() < entries.len() {
            due.resize(entries.len(), Due::default());
        }
        // Without a lens, all calm nodes have the first look.
        let looks = if self.admission.lens.is_some() { LOOKS } else { 1 };
        for (cups, calm) in worker.cups.iter_mut().zip(self.calm).take(looks) {
            worker.exchanges += cups.poisson(rng, entries.len(), self.rate * calm as f64);
        }
        match looks {
            1 => self.tick(entries, degrees, due, worker),
            _ => self.tick_and_count(entries, degrees, due, worker),
        }
    }

    #[inline(always)]
    fn room_masks(&self) -> &[u32; entry::KINDS] {
        if self.may_end { &[0; _] } else { &self.demands.room_masks }
    }

    #[inline(never)]
    fn tick(
        &self,
        entries: &[AtomicU64],
        degrees: &[AtomicU8],
        due: &mut [Due],
        worker: &mut Worker<P::State>,
    ) -> usize {
        let (masks, draws) = (self.room_masks(), worker.cups[0].counts());
        let (mut found, mut owed) = (0, 0);
        for (offset, ((cell, degree), &ticks)) in entries.iter().zip(degrees).zip(draws).enumerate()
        {
            let entry = cell.load(Relaxed);
            let room = (entry >> PLAIN_SHIFT) as u32 & masks[entry::kind(entry)];
            let is_due = u64::from(ticks) + u64::from(degree.load(Relaxed)) > room.into();
            due[found] = Due { offset: offset as u32, ticks };
            found += usize::from(is_due);
            let ticks = select_unpredictable(is_due, 0, u64::from(ticks));
            cell.store(entry - (ticks << PLAIN_SHIFT), Relaxed);
            owed += ticks;
        }
        worker.debts[0][0] += owed;
        found
    }

    /// A node that is due keeps only the sum of its three draws. Whether it is due depends on
    /// nothing else, so its partners are still uniform.
    #[inline(never)]
    fn tick_and_count(
        &self,
        entries: &[AtomicU64],
        degrees: &[AtomicU8],
        due: &mut [Due],
        worker: &mut Worker<P::State>,
    ) -> usize {
        let (masks, shifts) = (self.room_masks(), &self.store.design.kinds.shifts);
        let draws = |look: usize| &worker.cups[look].counts()[..entries.len()];
        let (draws, degrees) = ([draws(0), draws(1), draws(2)], &degrees[..entries.len()]);
        // By stratum, with a last row that takes the draws of the nodes that are due.
        let (mut found, mut owed) = (0, [[0; LOOKS]; 8]);
        for (offset, cell) in entries.iter().enumerate() {
            let entry = cell.load(Relaxed);
            let draw = |look: usize| u64::from(draws[look][offset]);
            let (kind, met) = (entry::kind(entry), [draw(0), draw(1), draw(2)]);
            let (ticks, stratum) =
                (met[0] + met[1] + met[2], usize::from(self.admission.strata[kind]));
            let room = (entry >> shifts[kind]) as u32 & masks[kind];
            let is_due = ticks + u64::from(degrees[offset].load(Relaxed)) > room.into();
            due[found] = Due { offset: offset as u32, ticks: ticks as u32 };
            found += usize::from(is_due);
            let counted = met[1]
                .wrapping_mul(COUNT_UNITS[0])
                .wrapping_add(met[2].wrapping_mul(COUNT_UNITS[1]));
            let after = entry
                .wrapping_add(select_unpredictable(stratum < LOOKS, 0, counted))
                .wrapping_sub(ticks << shifts[kind]);
            cell.store(select_unpredictable(is_due, entry, after), Relaxed);
            let sums = &mut owed[select_unpredictable(is_due, 7, stratum) % 8];
            (0..LOOKS).for_each(|look| sums[look] += met[look]);
        }
        for giver in 0..LOOKS {
            (0..LOOKS).for_each(|look| worker.debts[look][giver] += owed[giver][look]);
            self.file_samples(giver, owed[LOOKS + giver], worker);
        }
        found
    }

    /// Notes the ticks that nodes of one look owe to the calm nodes that they have counted.
    #[inline]
    pub(super) fn file_samples(
        &self,
        giver: usize,
        met: [u64; LOOKS],
        worker: &mut Worker<P::State>,
    ) {
        for (mut look, met) in met.into_iter().enumerate() {
            if self.store.design.has(Flaw::MisfiledDebt) {
                look = (0..LOOKS).rfind(|look| self.calm[*look] > 0).unwrap_or(look);
            }
            worker.debts[look][giver] += met;
        }
    }
}
