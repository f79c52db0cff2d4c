//! A tactic, read into a table of what its nodes show.

use std::sync::Arc;

use pp_core::Opinion;
use pp_core::adversary::{Part, Reply, Sight, Stage, Tactic};

use crate::EngineError;

/// Counts and tables are indexed by value, in this order.
const VALUES: [Option<Opinion>; 3] = [Some(Opinion::A), Some(Opinion::B), None];
pub(super) const A: usize = 0;
pub(super) const B: usize = 1;
pub(super) const EMPTY: usize = 2;

/// The most cycles about which a tactic is asked.
const MOST_CYCLES: usize = 100_000;
const FICKLE: &str = "is honest with some victims of a run and not with others";

/// What the faulty nodes do in one cycle of a run, or in the poll.
#[derive(Clone, Copy, Default, PartialEq)]
pub(super) struct Faults {
    /// Those that run the protocol honestly, by input. They are counted among its holders.
    pub impostors: [u64; 2],
    /// Those that show forged states.
    pub forgers: u64,
    /// What forgers show in a cancellation phase, by the victim's value.
    pub cancellation: [usize; 3],
    /// What forgers show in a duplication phase, by the victim's value.
    pub duplication: [usize; 3],
    /// What forgers show to a node that samples, by the value that leads among its samples.
    pub sampling: [usize; 2],
}

impl Faults {
    pub fn read(
        tactic: &dyn Tactic,
        part: Part,
        round: Option<u8>,
        cycle: Option<u32>,
        f: u64,
    ) -> Result<Self, EngineError> {
        let mut honest = Vec::new();
        let mut shown = |stage, value, leaning| {
            let mut sight = Sight::new(part, stage, value);
            (sight.round, sight.cycle, sight.leaning) = (round, cycle, leaning);
            let reply = tactic.reply(sight);
            honest.push(reply == Reply::Honest);
            VALUES.iter().position(|value| reply == Reply::Show(*value)).unwrap_or(EMPTY)
        };
        let mut faults = Self { forgers: f, ..Self::default() };
        let stage = if part == Part::Poll { Stage::Poll } else { Stage::Resolution };
        if part != Part::Poll {
            faults.cancellation = VALUES.map(|value| shown(Stage::Cancellation, value, None));
            faults.duplication = VALUES.map(|value| shown(Stage::Duplication, value, None));
        }
        // A polling node's value is its input, which cannot be empty.
        let values = &VALUES[..if part == Part::Poll { EMPTY } else { VALUES.len() }];
        let by_leader = |value: &_| [A, B].map(|leader| shown(stage, *value, VALUES[leader]));
        let sampling = Vec::from_iter(values.iter().map(by_leader));
        faults.sampling = sampling[0];
        // What is shown to a node without a leaning is left out of the model, but must be forged too.
        for value in values {
            shown(stage, *value, None);
        }

        // Counts can hold nodes that are always honest, as holders, or never, as a rate of forgery.
        let cause = if honest.iter().all(|is_honest| *is_honest) {
            faults.forgers = 0;
            faults.impostors[tactic.own_input() as usize] = f;
            return Ok(faults);
        } else if honest.contains(&true) {
            FICKLE
        } else if sampling.iter().any(|shown| *shown != faults.sampling) {
            "answers a sample by the victim's own value"
        } else {
            return Ok(faults);
        };
        Err(beyond_counts(cause))
    }

    /// The nodes that appear to hold each value, if the forgers show `shown`.
    pub fn seen(&self, mut holders: [u64; 3], shown: usize) -> [u64; 3] {
        holders[shown] += self.forgers;
        holders
    }
}

pub(super) fn beyond_counts(cause: &str) -> EngineError {
    EngineError(format!(
        "this tactic {cause}, which `phases` cannot tell in counts; use an exact engine"
    ))
}

/// What the faulty nodes do all through a run: each entry holds from its cycle on.
#[derive(Clone)]
pub(super) struct Course(Arc<[(u64, Faults)]>);

impl Default for Course {
    fn default() -> Self {
        Self([(1, Faults::default())].into())
    }
}

impl Course {
    pub fn read(
        tactic: &dyn Tactic,
        part: Part,
        round: Option<u8>,
        cycles: u64,
        f: u64,
    ) -> Result<Self, EngineError> {
        let next = |cycle: &u32| tactic.next_change(*cycle).filter(|it| u64::from(*it) <= cycles);
        let mut course = Vec::new();
        for cycle in std::iter::successors(Some(1), next) {
            if course.len() == MOST_CYCLES {
                return Err(EngineError(format!(
                    "`phases` asks a tactic about at most {MOST_CYCLES} cycles; lower cycles, or give it `Tactic::next_change`"
                )));
            }
            course.push((cycle.into(), Faults::read(tactic, part, round, Some(cycle), f)?));
        }
        if course.iter().any(|(_, faults)| faults.forgers != course[0].1.forgers) {
            return Err(beyond_counts(FICKLE));
        }
        course.dedup_by_key(|(_, faults)| *faults);
        Ok(Self(course.into()))
    }

    /// In a cycle, counted from 1.
    pub fn at(&self, cycle: u64) -> &Faults {
        &self.0[self.0.partition_point(|(first, _)| *first <= cycle) - 1].1
    }
}
