//! Balls into cups: counts for many equal cells at once.

use rand::Rng;

use super::poisson;
use super::poisson_table::PoissonTable;

/// Below this mean for each cup, throwing the balls one by one is the faster way.
const LEAST_TABLE_MEAN: f64 = 0.7;
/// A deal aims this many standard deviations below its total, and so starts again 1 time in 15.
const SHORTFALL: f64 = 1.5;
/// Another round of a deal costs as much as throwing so many balls for each cup, and so many more.
const MOST_THROWN: u64 = 3;
const TABLE_BALLS: u64 = 48;

/// Room for the counts of a draw, in at most 65,536 cups.
#[derive(Default)]
pub(crate) struct Cups {
    /// It reaches the power of two above `len`. Balls that land past `len` are thrown again.
    counts: Vec<u32>,
    len: usize,
    more: Vec<u32>,
}

impl Cups {
    #[inline]
    pub fn counts(&self) -> &[u32] {
        &self.counts[..self.len]
    }

    #[inline]
    fn resize(&mut self, len: usize) {
        self.len = len;
        if self.counts.len() < len.next_power_of_two() {
            self.counts.resize(len.next_power_of_two(), 0);
        }
    }

    /// Gives each of `len` cups an independent Poisson count, and returns their sum.
    #[inline]
    pub fn poisson(&mut self, rng: &mut (impl Rng + Clone), len: usize, mean: f64) -> u64 {
        self.resize(len);
        let (sum, drawn_mean) = poisson_up_to(rng, &mut self.counts[..len], mean);
        // Poisson counts add, and a Poisson total thrown at random gives independent ones.
        let rest = poisson(rng, (mean - drawn_mean) * len as f64);
        self.throw(rng, rest);
        sum + rest
    }

    /// Deals `total` balls uniformly over `len` cups.
    ///
    /// Given their sum, independent Poisson counts are multinomial, whatever their mean. So any
    /// such draw that is not over the total stands, and what it leaves is dealt in the same way.
    #[inline]
    pub fn deal(&mut self, rng: &mut (impl Rng + Clone), len: usize, total: u64) {
        self.resize(len);
        if len == 1 {
            self.counts[0] = u32::try_from(total).unwrap_or(u32::MAX);
            return;
        }
        let counts = &mut self.counts[..len];
        let mut rest = deal_most(rng, counts, total);
        while rest > MOST_THROWN * len as u64 + TABLE_BALLS {
            self.more.resize(len, 0);
            rest = deal_most(rng, &mut self.more, rest);
            counts.iter_mut().zip(&self.more).for_each(|(it, more)| *it = it.saturating_add(*more));
        }
        self.throw(rng, rest);
    }

    /// Adds single balls.
    #[inline]
    fn throw(&mut self, rng: &mut (impl Rng + Clone), balls: u64) {
        match self.len {
            _ if balls == 0 => {}
            ..=256 => self.throw_by::<8, 1>(rng, balls),
            _ => self.throw_by::<16, 1>(rng, balls),
        }
    }

    /// Adds pairs of balls, each pair to two different cups.
    #[inline]
    pub fn throw_pairs(&mut self, rng: &mut (impl Rng + Clone), pairs: u64) {
        match self.len {
            _ if pairs == 0 => {}
            ..=256 => self.throw_by::<8, 2>(rng, pairs),
            _ => self.throw_by::<16, 2>(rng, pairs),
        }
    }

    /// Makes throws of one or two `BALLS`, with `BITS` of a random word for each ball.
    #[inline(never)]
    fn throw_by<const BITS: usize, const BALLS: usize>(
        &mut self,
        rng: &mut (impl Rng + Clone),
        mut throws: u64,
    ) {
        let (len, mask, mut own) = (self.len, self.len.next_power_of_two() - 1, rng.clone());
        let (counts, per_word) = (&mut self.counts[..=mask], 64 / (BITS * BALLS));
        let mut throw = |bits: u64| {
            let (u, v) = (bits as usize & mask, (bits >> BITS) as usize & mask);
            let lands = u32::from((u < len) & ((BALLS == 1) | (v < len) & (u != v)));
            counts[u] = counts[u].wrapping_add(lands);
            if BALLS == 2 {
                counts[v] = counts[v].wrapping_add(lands);
            }
            u64::from(lands)
        };
        while throws >= per_word as u64 {
            let word = own.next_u64();
            throws -= (0..per_word).map(|place| throw(word >> (place * BITS * BALLS))).sum::<u64>();
        }
        while throws > 0 {
            throws -= throw(own.next_u64());
        }
        *rng = own;
    }
}

/// Fills `counts` with most of `total` balls, and returns how many are left.
#[inline]
fn deal_most(rng: &mut (impl Rng + Clone), counts: &mut [u32], total: u64) -> u64 {
    let mean = (total as f64 - SHORTFALL * (total as f64).sqrt()) / counts.len() as f64;
    loop {
        if let Some(rest) = total.checked_sub(poisson_up_to(rng, counts, mean).0) {
            return rest;
        }
    }
}

/// Independent Poisson counts of a handy mean, at most `mean`. Returns their sum and that mean.
#[inline]
fn poisson_up_to(rng: &mut (impl Rng + Clone), counts: &mut [u32], mean: f64) -> (u64, f64) {
    if mean < LEAST_TABLE_MEAN {
        counts.fill(0);
        return (0, 0.0);
    }
    // For a few draws, a table would only cost cache.
    if let Some(table) = (counts.len() >= 4).then(|| PoissonTable::at_most(mean)).flatten() {
        return (table.fill(rng, counts), table.mean);
    }
    counts.fill_with(|| u32::try_from(poisson(rng, mean)).unwrap_or(u32::MAX));
    (counts.iter().map(|count| u64::from(*count)).sum(), mean)
}
