//! A tactic, read into a table of what its nodes show.

use pp_core::Opinion;
use pp_core::adversary::{Part, Reply, Sight, Stage, Tactic};

use crate::EngineError;

/// Counts and tables are indexed by value, in this order.
const VALUES: [Option<Opinion>; 3] = [Some(Opinion::A), Some(Opinion::B), None];
pub(super) const A: usize = 0;
pub(super) const B: usize = 1;
pub(super) const EMPTY: usize = 2;

/// What the faulty nodes do in one run of a protocol, or in the poll.
#[derive(Clone, Copy, Default)]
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
        f: u64,
    ) -> Result<Self, EngineError> {
        let mut honest = Vec::new();
        let mut shown = |stage, value, leaning| {
            let mut sight = Sight::new(part, stage, value);
            (sight.round, sight.leaning) = (round, leaning);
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
        let sampling = VALUES.map(|value| [A, B].map(|leader| shown(stage, value, VALUES[leader])));
        faults.sampling = sampling[0];

        // Counts can hold nodes that are always honest, as holders, or never, as a rate of forgery.
        let cause = if honest.iter().all(|is_honest| *is_honest) {
            faults.forgers = 0;
            faults.impostors[tactic.own_input() as usize] = f;
            return Ok(faults);
        } else if honest.contains(&true) {
            "is honest with some victims of a run and not with others"
        } else if sampling.iter().any(|shown| *shown != faults.sampling) {
            "answers a sample by the victim's own value"
        } else {
            return Ok(faults);
        };
        Err(EngineError(format!(
            "this tactic {cause}, which `phases` cannot tell in counts; use an array engine"
        )))
    }

    /// The nodes that appear to hold each value, if the forgers show `shown`.
    pub fn seen(&self, mut holders: [u64; 3], shown: usize) -> [u64; 3] {
        holders[shown] += self.forgers;
        holders
    }
}
