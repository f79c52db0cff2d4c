//! The last step of a leap: the calm nodes get their ticks.
//!
//! The calm nodes stand in a line, this leap's first and then those of the leaps around it. Groups
//! leave the front of the line one by one. Each takes its share of the debts, and draws its
//! exchanges with all that stand behind it, whose ends become debts in their turn. So every pair's
//! exchanges are drawn once, and both ends of each are ticked.

use rand::Rng;
use serde::{Deserialize, Serialize};

use super::admission::{LOOKS, STRATA};
use super::entry::{COUNT_UNITS, COUNTING_SHIFT, PLAIN_SHIFT};
use super::shards::{Shard, Worker};
use super::{Breach, Design, Flaw};
use crate::sample::{binomial, poisson};

/// Ticks that are owed, each to a uniformly random calm node of one look: by that look, and then by
/// the look of the node that it met.
pub type Debts = [[u64; LOOKS]; LOOKS];

/// The calm nodes that have not been settled, and what they are owed.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Ledger {
    pub calm: [u64; LOOKS],
    pub debts: Debts,
}

/// Takes from `debt` what falls on `part` of `whole` nodes.
#[inline(always)]
pub fn share(rng: &mut impl Rng, debt: &mut u64, part: u64, whole: u64) -> u64 {
    let taken = match (*debt, part) {
        (0, _) | (_, 0) => 0,
        _ if part == whole => *debt,
        _ => binomial(rng, *debt, part as f64 / whole as f64),
    };
    *debt -= taken;
    taken
}

impl Ledger {
    /// Takes `size` nodes of one look out of the line, given the mean exchanges of a pair. Returns
    /// their ticks from outside the group by the givers' look, and how many exchanges are new.
    #[inline]
    pub fn take(
        &mut self,
        rng: &mut impl Rng,
        look: usize,
        size: u64,
        rate: f64,
    ) -> ([u64; LOOKS], u64) {
        let whole = self.calm[look];
        self.calm[look] -= size;
        let (mut ticks, mut exchanges) = ([0; LOOKS], 0);
        for (ticks, debt) in ticks.iter_mut().zip(&mut self.debts[look]) {
            *ticks = share(rng, debt, size, whole);
        }
        for other in (0..LOOKS).filter(|other| self.calm[*other] > 0) {
            let met = poisson(rng, rate * size as f64 * self.calm[other] as f64);
            ticks[other] += met;
            self.debts[other][look] += met;
            exchanges += met;
        }
        (ticks, exchanges)
    }

    /// Files ticks that are owed to calm nodes of any look.
    #[inline]
    pub fn file(&mut self, rng: &mut impl Rng, giver: usize, ticks: u64) {
        for (debts, ticks) in self.debts.iter_mut().zip(split(rng, ticks, self.calm)) {
            debts[giver] += ticks;
        }
    }

    #[inline]
    pub fn absorb(&mut self, debts: &mut Debts) {
        for (own, debt) in self.debts.as_flattened_mut().iter_mut().zip(debts.as_flattened_mut()) {
            *own += std::mem::take(debt);
        }
    }
}

/// How many of `ticks` meetings with uniformly random calm nodes are with each look.
#[inline]
pub fn split(rng: &mut impl Rng, mut ticks: u64, [x, y, z]: [u64; LOOKS]) -> [u64; LOOKS] {
    [share(rng, &mut ticks, x, x + y + z), share(rng, &mut ticks, y, y + z), ticks]
}

/// Each stratum that a shard has in its innermost leap, with the positions of its nodes.
#[inline]
pub fn strata(shard: &Shard) -> impl Iterator<Item = (usize, std::ops::Range<usize>)> + use<> {
    let ends = *shard.innermost();
    let range = move |stratum: usize| (stratum, ends[stratum].into()..ends[stratum + 1].into());
    (0..STRATA).map(range).filter(|(_, range)| !range.is_empty())
}

/// Deals each stratum of a shard what it is owed, and draws the exchanges within it.
#[inline]
pub fn settle<S>(
    design: &Design,
    shard: &mut Shard,
    entries: &mut [u64],
    (rate, chunk): (f64, usize),
    worker: &mut Worker<S>,
) {
    for (stratum, range) in strata(shard) {
        let (look, counts, rng) = (stratum % LOOKS, stratum >= LOOKS, &mut shard.rng);
        let mut ledger = Ledger::default();
        ledger.calm[look] = range.len() as u64;
        match counts {
            true => ledger.debts[look] = shard.owed[stratum],
            // Who gave a tick matters only to a node that counts.
            false => ledger.debts[look][look] = shard.owed[stratum].iter().sum(),
        }
        for nodes in entries[range].chunks_mut(chunk) {
            let size = nodes.len();
            let (ticks, onward) = ledger.take(rng, look, size as u64, rate);
            let within = poisson(rng, rate * (size * (size - 1) / 2) as f64);
            worker.exchanges += onward + within;
            for giver in (0..LOOKS).filter(|giver| *giver == look || ticks[*giver] > 0) {
                let pairs = if giver == look { within } else { 0 };
                if design.has(Flaw::IndependentTicks) {
                    worker.cups[0].poisson(
                        rng,
                        size,
                        (ticks[giver] + 2 * pairs) as f64 / size as f64,
                    );
                } else {
                    worker.cups[0].deal(rng, size, ticks[giver]);
                    worker.cups[0].throw_pairs(rng, pairs);
                }
                let fits = match (counts, giver) {
                    (false, _) => tick::<PLAIN_SHIFT, 0>(nodes, worker.cups[0].counts()),
                    (true, 0) => tick::<COUNTING_SHIFT, 0>(nodes, worker.cups[0].counts()),
                    (true, 1) => {
                        tick::<COUNTING_SHIFT, { COUNT_UNITS[0] }>(nodes, worker.cups[0].counts())
                    }
                    (true, _) => {
                        tick::<COUNTING_SHIFT, { COUNT_UNITS[1] }>(nodes, worker.cups[0].counts())
                    }
                };
                if !fits {
                    worker.breach = Some(Breach::Overrun);
                }
            }
        }
    }
}

/// Gives each node its ticks, each of which adds `COUNT`. Tells whether all stayed in their lulls.
#[inline(always)]
fn tick<const SHIFT: u8, const COUNT: u64>(entries: &mut [u64], ticks: &[u32]) -> bool {
    let mut signs = 0;
    for (entry, ticks) in entries.iter_mut().zip(ticks) {
        let ticks = u64::from(*ticks);
        // A sign bit vectorises on every processor, and an unsigned comparison does not.
        signs |= (*entry >> SHIFT).wrapping_sub(ticks);
        *entry = entry.wrapping_sub(ticks << SHIFT).wrapping_add(ticks.wrapping_mul(COUNT));
    }
    signs >> 63 == 0
}
