//! A collision-free batch: many exchanges between distinct nodes, drawn as one table of pairs.

use rand::{Rng, RngExt};
use serde::{Deserialize, Serialize};

use super::table::Table;
use super::urn::{take_many, take_one};
use crate::sample::{binomial, hypergeometric};

/// Where the latest change took place: among `changes` of the `length` exchanges after `after`.
///
/// A batch's exchanges are in random order, so the exact place is drawn only if it is wanted.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub(super) struct LastChange {
    pub after: u128,
    pub length: u64,
    pub changes: u64,
}

impl LastChange {
    pub fn at(exchange: u128) -> Self {
        Self { after: exchange, length: 0, changes: 0 }
    }

    pub fn locate(mut self, rng: &mut impl Rng) -> u128 {
        while self.changes < self.length {
            let early = self.length / 2;
            match hypergeometric(rng, self.length, self.changes, self.length - early) {
                0 => self.length = early,
                changes => {
                    let after = self.after + u128::from(early);
                    self = Self { after, length: self.length - early, changes };
                }
            }
        }
        self.after + u128::from(self.length)
    }
}

/// Room for a batch's nodes. Between batches it is empty.
pub(super) struct Batch {
    firsts: Vec<u64>,
    seconds: Vec<u64>,
    touched: Vec<u64>,
}

impl Batch {
    pub fn new(kinds: usize) -> Self {
        Self { firsts: vec![0; kinds], seconds: vec![0; kinds], touched: vec![0; kinds] }
    }

    /// Takes the nodes of `length` exchanges out of the `n` in `counts` and lets them meet.
    /// Returns how many exchanges changed a node.
    pub fn run(
        &mut self,
        rng: &mut impl Rng,
        table: &Table,
        counts: &mut [u64],
        n: u64,
        length: u64,
    ) -> u64 {
        let Self { firsts, seconds, touched } = self;
        take_many(rng, counts, n, length, |_, kind, count| firsts[kind] = count);
        take_many(rng, counts, n - length, length, |_, kind, count| seconds[kind] = count);
        let (mut unmatched, mut changed) = (length, 0);
        for (u, first) in firsts.iter_mut().enumerate() {
            let row = std::mem::take(first);
            take_many(rng, seconds, unmatched, row, |rng, v, mut pairs| {
                for change in table.changes(u, v) {
                    let hits = binomial(rng, pairs, change.chance);
                    change.to.iter().for_each(|&kind| touched[usize::from(kind)] += hits);
                    pairs -= hits;
                    changed += hits;
                }
                touched[u] += pairs;
                touched[v] += pairs;
            });
            unmatched -= row;
        }
        changed
    }

    /// Takes out the pair of the exchange that ends a batch: at least one of its nodes is among
    /// the `touched`, and any other among the `fresh`.
    pub fn collide(
        &mut self,
        rng: &mut impl Rng,
        counts: &mut [u64],
        touched: u64,
        fresh: u64,
    ) -> [usize; 2] {
        let again = take_one(rng, &mut self.touched, touched);
        match rng.random_range(0..2 * fresh + touched - 1) {
            way if way < fresh => [again, take_one(rng, counts, fresh)],
            way if way < 2 * fresh => [take_one(rng, counts, fresh), again],
            _ => [again, take_one(rng, &mut self.touched, touched - 1)],
        }
    }

    pub fn put_back(&mut self, counts: &mut [u64]) {
        for (count, touched) in counts.iter_mut().zip(&mut self.touched) {
            *count += std::mem::take(touched);
        }
    }
}
