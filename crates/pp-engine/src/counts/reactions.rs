//! An experiment's transitions as the solver reads them, so that it shares them with the trials.

use std::sync::Arc;

use pp_core::Reading;

use super::Counts;
use super::table::Learner;
use crate::effect::Effect;
use crate::{EngineError, Until};

/// The kinds of node by number, and what the ordered pairs of them do.
pub(crate) struct Reactions(Learner);

/// All that an experiment says besides its transitions.
#[derive(Clone)]
pub(crate) struct Terms {
    /// The occupied kinds in ascending order, each with its nodes.
    pub start: Vec<(u32, u64)>,
    pub n: u64,
    pub limit: u128,
    pub ends_in_silence: bool,
    pub until: Option<Until>,
}

impl Counts {
    pub(crate) fn taken_apart(&self) -> (Reactions, Terms) {
        let Self { n, limit, ends_in_silence, .. } = *self;
        let mut start: Vec<_> = self.start.occupied().collect();
        start.sort_unstable();
        let terms = Terms { start, n, limit, ends_in_silence, until: self.until.clone() };
        (Reactions(Learner::new(Arc::clone(&self.table))), terms)
    }
}

impl Clone for Reactions {
    fn clone(&self) -> Self {
        Self(Learner::new(Arc::clone(&self.0.table)))
    }
}

impl Reactions {
    /// How many kinds are known.
    pub fn kinds(&self) -> u32 {
        self.0.table.kinds.len() as u32
    }

    /// The packed state of a kind.
    pub fn state(&self, kind: u32) -> u128 {
        self.0.table.kinds[kind as usize].packed
    }

    /// `None` for a faulty kind.
    pub fn reading(&self, kind: u32) -> Option<Reading> {
        let kind = &self.0.table.kinds[kind as usize];
        (!kind.faulty).then_some(kind.reading)
    }

    /// The ways in which a pair can change a count, each with its chance.
    pub fn changes(&mut self, pair: [u32; 2]) -> impl Iterator<Item = ([u32; 2], f64)> {
        let changes = self.0.changes(pair).iter();
        changes.filter(|change| change.effect > Effect::Nothing).map(|it| (it.to, it.weight))
    }

    /// Fails if lazy rules have. Pairs have seemed inert since then.
    pub fn check(&self) -> Result<(), EngineError> {
        self.0.failure.clone().map_or(Ok(()), Err)
    }
}

/// The chance that a pair changes nothing, from that of its changes. Those that add up to 1 but
/// for rounding, as three thirds do, leave nothing over.
pub(crate) fn left_over(changes: f64) -> f64 {
    if changes < 1.0 - 4.0 * f64::EPSILON { 1.0 - changes } else { 0.0 }
}
