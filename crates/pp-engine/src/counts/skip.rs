//! A skip straight to the next exchange that changes a node.

use super::roster::Roster;
use super::table::{Reaction, place, shell};
use super::trial::CountsTrial;
use crate::sample::{geometric, uniform};

/// The reactions among the first `places` of an adaptive trial's roster, shell by shell.
#[derive(Default)]
pub(super) struct Listed {
    reactions: Vec<Reaction>,
    /// The pairs that sparing rules are not asked about until they can meet, in the same order.
    waiting: Vec<[u32; 2]>,
    places: u32,
}

impl Listed {
    pub fn clear(&mut self) {
        self.reactions.clear();
        self.waiting.clear();
        self.places = 0;
    }
}

/// The number of ordered pairs of nodes that can react so, times the chance that they do.
#[inline]
pub(super) fn weight(counts: &[u64], reaction: &Reaction) -> f64 {
    let [u, v] = reaction.pair.map(|place| place as usize);
    // Counts are below 2⁶³, and a signed conversion is the quicker one.
    counts[u] as i64 as f64 * (counts[v] as i64 - i64::from(u == v)) as f64 * reaction.chance
}

fn can_meet(counts: &[u64], [u, v]: [u32; 2]) -> bool {
    counts[u as usize] > 0 && counts[v as usize] > u64::from(u == v)
}

impl CountsTrial {
    #[inline]
    pub(super) fn reactions(&self) -> &[Reaction] {
        match self.experiment.is_adaptive {
            true => &self.listed.reactions,
            false => &self.learner.table.reactions,
        }
    }

    /// Lists the reactions of the kinds that have joined the roster.
    #[inline]
    fn list_reactions(&mut self) {
        if !self.listed.waiting.is_empty() {
            self.list_waiting();
        }
        let Roster { kinds, counts, .. } = &self.roster;
        while self.experiment.is_adaptive && (self.listed.places as usize) < kinds.len() {
            let is_sparing = self.learner.table.is_sparing();
            for pair in shell(self.listed.places) {
                let of_kinds = pair.map(|place| kinds[place as usize]);
                if is_sparing && !can_meet(counts, pair) && !self.learner.table.knows(of_kinds) {
                    self.listed.waiting.push(pair);
                } else {
                    let changes = self.learner.changes(of_kinds);
                    self.listed.reactions.extend(Reaction::new(pair, changes));
                }
            }
            self.listed.places += 1;
        }
    }

    /// Lists the waiting pairs that can now meet, each where it would have stood from the start.
    /// So no draw depends on when the list was begun, which a checkpoint does not store.
    #[inline(never)]
    fn list_waiting(&mut self) {
        let Listed { reactions, waiting, .. } = &mut self.listed;
        let Roster { kinds, counts, .. } = &self.roster;
        for pair in waiting.extract_if(.., |pair| can_meet(counts, *pair)) {
            let changes = self.learner.changes(pair.map(|place| kinds[place as usize]));
            if let Some(reaction) = Reaction::new(pair, changes) {
                let before = reactions.partition_point(|it| place(it.pair) < place(pair));
                reactions.insert(before, reaction);
            }
        }
    }

    /// The reactions that a skip is charged for. Under sparing rules the list's length depends on
    /// what was asked before, so only those count that can take place.
    pub(super) fn charged_reactions(&self) -> usize {
        let is_possible = |it: &&Reaction| can_meet(&self.roster.counts, it.pair);
        match self.learner.table.is_sparing() {
            true => self.reactions().iter().filter(is_possible).count(),
            false => self.reactions().len(),
        }
    }

    /// Prunes the roster, and the listed reactions with it.
    pub(super) fn prune(&mut self) {
        let (Listed { reactions, waiting, places }, counts) =
            (&mut self.listed, &self.roster.counts);
        if counts.contains(&0) {
            let mut kept = 0;
            let renumber = |count: &u64| {
                kept += u32::from(*count > 0);
                (*count > 0).then(|| kept - 1)
            };
            let new_places: Vec<_> = counts[..*places as usize].iter().map(renumber).collect();
            let stays = |pair: &mut [u32; 2]| {
                let [u, v] = pair.map(|place| new_places[place as usize]);
                u.zip(v).map(|places| *pair = places.into()).is_some()
            };
            reactions.retain_mut(|reaction| stays(&mut reaction.pair));
            waiting.retain_mut(stays);
            *places = kept;
            self.roster.prune();
        }
    }

    #[inline]
    pub(super) fn total_weight(&mut self) -> f64 {
        self.list_reactions();
        self.reactions().iter().map(|reaction| weight(&self.roster.counts, reaction)).sum()
    }

    #[inline]
    pub(super) fn pairs(&self) -> f64 {
        self.experiment.n as i64 as f64 * (self.experiment.n as i64 - 1) as f64
    }

    pub(super) fn skip(&mut self) {
        let total = self.total_weight();
        if total == 0.0 && self.experiment.ends_in_silence {
            self.steps_left = 0;
            return;
        }
        let chance = total / self.pairs();
        let idle = geometric(&mut self.rng, chance);
        if idle >= self.experiment.limit - self.done {
            self.done = self.experiment.limit;
            return;
        }
        self.done += idle;
        let (mut left, mut places) = (total * uniform(&mut self.rng), [0; 2]);
        // If rounding leaves something over, the last possible reaction takes it.
        for reaction in self.reactions() {
            let weight = weight(&self.roster.counts, reaction);
            if weight > 0.0 {
                (places, left) = (reaction.pair, left - weight);
                if left < 0.0 {
                    break;
                }
            }
        }
        let pair = places.map(|place| {
            self.roster.counts[place as usize] -= 1;
            self.roster.kinds[place as usize]
        });
        self.meet(pair, |change| change.share);
    }
}
