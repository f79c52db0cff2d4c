//! A collision-free batch: many exchanges between distinct nodes, drawn as one table of pairs.

use rand::{Rng, RngExt};

use super::cost::MOST_BY_NODE;
use super::moment::Moment;
use super::roster::Roster;
use super::table::{Change, Learner, draw_change};
use super::trial::CountsTrial;
use super::urn::{take_many, take_one};
use crate::effect::Effect;
use crate::sample::{binomial, uniform};

/// How the first nodes of a batch are matched with the second ones.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
pub(super) enum Pairing {
    /// A draw for each pair of kinds.
    ByKind,
    /// A draw for each exchange, which is less where the kinds are many.
    ByNode,
}

/// Some exchanges of a batch that made the same change.
#[derive(Clone, Copy)]
pub(super) struct Event {
    pub from: [u32; 2],
    pub to: [u32; 2],
    pub effect: Effect,
    pub count: u64,
}

/// Room for a batch's nodes. Between batches it has none.
#[derive(Default)]
pub(super) struct Batch {
    /// By place in the trial's roster.
    firsts: Vec<u64>,
    seconds: Vec<u64>,
    partners: Vec<u32>,
    /// The nodes that have had their exchanges.
    pub touched: Roster,
    pub moment: Moment,
    /// The changes, if they are wanted.
    pub events: Option<Vec<Event>>,
}

impl Batch {
    /// Takes the nodes of `length` exchanges out of the `total` in `urn`, and lets them meet.
    pub fn run(
        &mut self,
        rng: &mut impl Rng,
        learner: &mut Learner,
        urn: &mut Roster,
        [total, length]: [u64; 2],
        pairing: Pairing,
    ) {
        let Self { firsts, seconds, partners, touched, moment, events } = self;
        let Roster { kinds, counts, .. } = urn;
        for (side, total) in [(&mut *firsts, total), (&mut *seconds, total - length)] {
            side.clear();
            side.resize(kinds.len(), 0);
            take_many(rng, counts, total, length, |_, place, count| side[place] = count);
        }
        let mut finish = |from: [u32; 2], change: Option<&Change>, count: u64| {
            change.map_or(from, |it| it.to).into_iter().for_each(|kind| touched.add(kind, count));
            if let Some(&Change { to, effect, .. }) = change {
                moment.add(effect, count);
                if let Some(events) = events {
                    events.push(Event { from, to, effect, count });
                }
            }
        };
        let rows = kinds.iter().copied().zip(firsts.iter().copied());
        if pairing == Pairing::ByNode {
            for (&kind, &count) in kinds.iter().zip(&*seconds) {
                partners.extend(std::iter::repeat_n(kind, count as usize));
            }
            for (u, row) in rows {
                for _ in 0..row {
                    let partner = rng.random_range(0..partners.len() as u64) as usize;
                    let pair = [u, partners.swap_remove(partner)];
                    let changes = learner.changes(pair);
                    finish(pair, draw_change(changes, |it| it.chance, || uniform(rng)), 1);
                }
            }
            return;
        }
        let mut unmatched = length;
        for (u, row) in rows {
            take_many(rng, seconds, unmatched, row, |rng, place, mut pairs| {
                let pair = [u, kinds[place]];
                for change in learner.changes(pair) {
                    let hits = binomial(rng, pairs, change.chance);
                    if hits > 0 {
                        finish(pair, Some(change), hits);
                        pairs -= hits;
                    }
                }
                if pairs > 0 {
                    finish(pair, None, pairs);
                }
            });
            unmatched -= row;
        }
    }

    /// Takes out the pair of the exchange that ends a batch: at least one of its nodes is among
    /// the `touched`, and any other among the `fresh`.
    fn collide(
        &mut self,
        rng: &mut impl Rng,
        urn: &mut Roster,
        touched: u64,
        fresh: u64,
    ) -> [u32; 2] {
        let again = take_one(rng, &mut self.touched, touched);
        match rng.random_range(0..2 * fresh + touched - 1) {
            way if way < fresh => [again, take_one(rng, urn, fresh)],
            way if way < 2 * fresh => [take_one(rng, urn, fresh), again],
            _ => [again, take_one(rng, &mut self.touched, touched - 1)],
        }
    }
}

impl CountsTrial {
    /// A collision-free batch, and the exchange that ends it.
    pub(super) fn batch(&mut self, pairing: Pairing) {
        let (n, limit) = (self.experiment.n, self.experiment.limit);
        let Self { batch, rng, learner, roster, .. } = self;
        // A batch that reaches the cap has told nothing of the next exchange, and so ends there.
        let cap = if pairing == Pairing::ByNode { MOST_BY_NODE } else { u64::MAX };
        let length = u128::from(self.batch_length.draw(rng).min(cap)).min(limit - self.done) as u64;
        batch.moment.reset(self.done, length);
        batch.events = self.watch.is_some().then(Vec::new);
        batch.run(rng, learner, roster, [n, length], pairing);
        let reached = match batch.events.take() {
            Some(events) => self.search(events, length),
            None => {
                self.marks.note(&batch.moment);
                self.done += u128::from(length);
                false
            }
        };
        if !reached && self.done < limit && length < cap {
            let (touched, fresh) = (2 * length, n - 2 * length);
            let pair = self.batch.collide(&mut self.rng, &mut self.roster, touched, fresh);
            self.meet(pair, |change| change.chance);
        }
        self.put_back();
    }

    /// Returns the touched nodes to the roster.
    pub(super) fn put_back(&mut self) {
        self.batch.touched.pour(&mut self.roster);
        if self.experiment.is_adaptive {
            self.batch.touched.prune();
            self.roster.prune();
        }
    }
}
