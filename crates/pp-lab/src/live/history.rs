//! Configurations with their times. A row keeps only the states that have nodes.

use std::collections::BTreeSet;

use serde::{Deserialize, Serialize};

use super::rules::{Config, State};

#[derive(Clone, Default, Serialize, Deserialize)]
pub struct History {
    pub times: Vec<f64>,
    /// Where each row's entries end in the two lists below.
    pub ends: Vec<u64>,
    pub states: Vec<u64>,
    pub counts: Vec<u64>,
}

impl History {
    pub(super) fn push(&mut self, time: f64, config: &[(State, u64)]) {
        self.times.push(time);
        self.states.extend(config.iter().map(|(state, _)| *state as u64));
        self.counts.extend(config.iter().map(|(_, nodes)| nodes));
        self.ends.push(self.states.len() as u64);
    }

    pub(super) fn first(&self) -> Config {
        let entries = self.states.iter().zip(&self.counts).take(self.ends[0] as usize);
        entries.map(|(state, nodes)| (State::from(*state), *nodes)).collect()
    }

    /// Whether this is its last row, in whatever order of the states.
    pub(super) fn ends_with(&self, time: f64, config: &[(State, u64)]) -> bool {
        let start = self.ends.iter().rev().nth(1).map_or(0, |end| *end as usize);
        let entries = self.states.iter().zip(&self.counts).skip(start);
        let last = BTreeSet::from_iter(entries.map(|(state, nodes)| (State::from(*state), *nodes)));
        self.times.last() == Some(&time) && last == config.iter().copied().collect()
    }

    pub fn bytes(&self) -> f64 {
        16.0 * (self.times.len() + self.states.len()) as f64
    }

    pub(super) fn is_sound(&self) -> bool {
        self.times.len() == self.ends.len()
            && self.states.len() == self.counts.len()
            && self.ends.is_sorted()
            && self.ends.last() == Some(&(self.states.len() as u64))
    }
}
