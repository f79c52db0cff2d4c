//! An experiment as a Markov chain: what one exchange can do to a configuration.

use std::sync::Arc;

use super::meeting::Meetings;
use crate::counts::{Reactions, Terms, left_over};
use crate::{Census, Counts};

/// A kind of node, and how many nodes are of it. A configuration lists the occupied kinds in
/// ascending order.
pub(super) type Group = (u32, u64);

#[derive(Clone)]
pub(super) struct System {
    pub reactions: Reactions,
    pub terms: Terms,
    /// In a game the faulty nodes are in no configuration, since they choose what they show.
    pub meetings: Option<Arc<Meetings>>,
    /// In a scaled-down copy: how many nodes each one stands for.
    scale: f64,
}

impl System {
    pub fn of(experiment: &Counts) -> Self {
        let (reactions, terms) = experiment.taken_apart();
        Self { reactions, terms, meetings: None, scale: 1.0 }
    }

    /// The exchanges after which a trial is cut.
    pub fn limit(&self) -> Option<u64> {
        (self.terms.limit < u128::MAX).then(|| self.terms.limit.try_into().unwrap_or(u64::MAX))
    }

    /// The ordered pairs of nodes.
    pub fn pairs(&self) -> f64 {
        self.terms.n as f64 * (self.terms.n - 1) as f64
    }

    /// The faulty nodes of a game.
    pub fn choosers(&self) -> u64 {
        self.terms.n - self.terms.start.iter().map(|(_, nodes)| nodes).sum::<u64>()
    }

    /// A copy with about `n` nodes, in the same shares and for the same parallel time.
    pub fn scaled(&self, n: u64) -> Self {
        let share = n as f64 / self.terms.n as f64;
        // A small group, such as the one node that starts an epidemic, stays as it is.
        let scaled = |nodes: u64| ((nodes as f64 * share) as u64).max(nodes.min(1 + n / 16).min(8));
        let mut copy = self.clone();
        copy.terms.start.iter_mut().for_each(|(_, nodes)| *nodes = scaled(*nodes));
        let listed: u64 = copy.terms.start.iter().map(|(_, nodes)| nodes).sum();
        copy.terms.n = listed + scaled(self.choosers());
        copy.scale = self.terms.n as f64 / copy.terms.n as f64;
        if self.limit().is_some() {
            copy.terms.limit = (self.terms.limit as f64 / copy.scale) as u128;
        }
        copy
    }

    /// Whether the experiment's condition holds.
    pub fn is_reached(&self, configuration: &[Group]) -> bool {
        let honest = configuration.iter().filter(|it| self.reactions.reading(it.0).is_some());
        let stood_for =
            |nodes| if self.scale == 1.0 { nodes } else { (nodes as f64 * self.scale) as u64 };
        let states = honest.map(|&(kind, nodes)| (self.reactions.state(kind), stood_for(nodes)));
        self.terms.until.as_ref().is_some_and(|until| until.holds(states))
    }

    pub fn census(&self, configuration: &[Group]) -> Census {
        let mut census = Census { corrupted: self.choosers(), ..Census::default() };
        for &(kind, nodes) in configuration {
            match self.reactions.reading(kind) {
                Some(reading) => {
                    census.add(reading, nodes);
                    census.states.push((self.reactions.state(kind), nodes));
                }
                None => census.corrupted += nodes,
            }
        }
        census.states.sort_unstable();
        census
    }

    /// Hands `each` what an exchange among a configuration's nodes can make of it, and the chance.
    /// Returns the chance of such an exchange that changes no count. That is summed over the
    /// pairs, since 1 less the others would not be 0 where it should.
    pub fn moves(
        &mut self,
        from: &[Group],
        room: &mut Vec<Group>,
        each: &mut dyn FnMut(&[Group], f64),
    ) -> f64 {
        let (pairs, mut stay) = (self.pairs(), 0.0);
        for &(u, first) in from {
            for &(v, second) in from {
                let meet = first as f64 * (second - u64::from(u == v)) as f64 / pairs;
                if meet == 0.0 {
                    continue;
                }
                let mut busy = 0.0;
                for (to, chance) in self.reactions.changes([u, v]) {
                    busy += chance;
                    each(shifted(from, &[u, v], &to, room), meet * chance);
                }
                stay += meet * left_over(busy);
            }
        }
        stay
    }
}

/// A configuration after some of its nodes have gone `from` some kinds `to` others.
pub(super) fn shifted<'a>(
    configuration: &[Group],
    from: &[u32],
    to: &[u32],
    room: &'a mut Vec<Group>,
) -> &'a [Group] {
    room.clear();
    room.extend_from_slice(configuration);
    for kind in to {
        match room.binary_search_by_key(kind, |group| group.0) {
            Ok(place) => room[place].1 += 1,
            Err(place) => room.insert(place, (*kind, 1)),
        }
    }
    room.retain_mut(|(kind, nodes)| {
        *nodes -= from.iter().filter(|left| *left == kind).count() as u64;
        *nodes > 0
    });
    room
}
