//! Trials against the worst adversary.
//!
//! They take only its replies from the solver. The pairs and the coins are drawn from the counts and
//! the protocol's table, one exchange at a time, so they are a check on the solver's arithmetic.

use std::io::{self, Read, Write};
use std::sync::Arc;

use pp_core::TrialKey;
use rand_xoshiro::Xoshiro256PlusPlus;
use serde::{Deserialize, Serialize};

use super::band::ROWS;
use super::induction::Board;
use super::meeting::Side;
use super::system::{Group, shifted};
use crate::counts::Reactions;
use crate::effect::Effect;
use crate::sample::{below, uniform};
use crate::{Census, Simulation, Status, snapshot};

/// The exchanges of one brief advance.
const BRIEF: u128 = 100_000;

/// A [`Game`](super::Game) with its adversary's policy.
#[derive(Clone)]
pub struct Optimal(Arc<Board>);

impl Optimal {
    pub(super) fn new(mut board: Board) -> Self {
        board.decisions.iter_mut().for_each(|band| band.switches.sort_unstable());
        Self(Arc::new(board))
    }

    /// Starts one trial.
    pub fn start(&self, key: TrialKey) -> impl Simulation + use<> {
        let board = Arc::clone(&self.0);
        let (honest, rng) = (board.system.terms.start.clone(), key.stream("optimal", 0));
        let state = State { honest, rng, done: 0, settled: 0 };
        let (reactions, number) = (board.system.reactions.clone(), board.space.start);
        Trial { board, reactions, state, number, room: Vec::new() }
    }
}

#[derive(Serialize, Deserialize)]
struct State {
    honest: Vec<Group>,
    rng: Xoshiro256PlusPlus,
    done: u64,
    settled: u64,
}

struct Trial {
    board: Arc<Board>,
    reactions: Reactions,
    state: State,
    /// That of the honest nodes' configuration.
    number: usize,
    room: Vec<Group>,
}

impl Trial {
    /// The kind of a node, or `None` if it is faulty. The honest nodes come first, by kind.
    fn kind_of(&self, mut node: u64) -> Option<u32> {
        self.state.honest.iter().find_map(|&(kind, nodes)| {
            let is_here = node < nodes;
            node = node.wrapping_sub(nodes);
            is_here.then_some(kind)
        })
    }

    /// The faulty kind that the policy shows.
    fn shown(&self, victim: u32, side: Side) -> u32 {
        let Board { meetings, decisions, .. } = &*self.board;
        let sides = meetings.of(victim);
        let meeting = if side == Side::First { sides.start } else { sides.end - 1 };
        let reply =
            decisions[self.number / ROWS].reply(meeting, self.number % ROWS, self.state.done);
        meetings.all[meeting].replies[reply].shown[0]
    }

    fn exchange(&mut self) {
        let n = self.board.system.terms.n;
        let (first, other) = (below(&mut self.state.rng, n), below(&mut self.state.rng, n - 1));
        let pair = match [first, other + u64::from(other >= first)].map(|it| self.kind_of(it)) {
            [Some(u), Some(v)] => Some([u, v]),
            [None, Some(v)] => Some([self.shown(v, Side::First), v]),
            [Some(u), None] => Some([u, self.shown(u, Side::Second)]),
            [None, None] => None,
        };
        self.state.done += 1;
        let Some(pair) = pair else { return };
        let mut left = uniform(&mut self.state.rng);
        let change = self.reactions.changes(pair).find(|(_, chance)| {
            left -= chance;
            left < 0.0
        });
        let Some((to, _)) = change else { return };
        let output = |kind| self.reactions.reading(kind).map(|reading| reading.decision);
        if Effect::of(pair, to, output) == Effect::Outputs {
            self.state.settled = self.state.done;
        }
        // A faulty node is on both sides of the change, and so drops out of it.
        shifted(&self.state.honest, &pair, &to, &mut self.room);
        std::mem::swap(&mut self.state.honest, &mut self.room);
        let number = self.board.space.find(&self.state.honest);
        self.number = number.expect("the solver has found all that a trial can reach") as usize;
    }

    fn status(&self) -> Status {
        match self.board.space.statuses[self.number] {
            Status::Running if self.interactions() >= self.board.system.terms.limit => Status::Cut,
            status => status,
        }
    }
}

impl Simulation for Trial {
    fn advance_briefly(&mut self, until: u128) -> Status {
        let until = until.min(self.interactions() + BRIEF);
        while self.status() == Status::Running && self.interactions() < until {
            self.exchange();
        }
        self.status()
    }

    fn interactions(&self) -> u128 {
        self.state.done.into()
    }

    fn settled(&self) -> Option<u128> {
        Some(self.state.settled.into())
    }

    fn census(&self) -> Census {
        self.board.system.census(&self.state.honest)
    }

    fn digest(&self) -> u64 {
        let words = self.state.honest.iter().flat_map(|&(kind, nodes)| [kind.into(), nodes]);
        crate::simulation::digest_of_counts(words)
    }

    fn save(&self, out: &mut dyn Write) -> io::Result<()> {
        snapshot::write(&self.state, out)
    }

    fn restore(&mut self, input: &mut dyn Read) -> io::Result<()> {
        let limit = self.board.system.terms.limit;
        self.state = snapshot::read(input, |it: &State| u128::from(it.done) <= limit)?;
        let number = self.board.space.find(&self.state.honest).ok_or_else(snapshot::foreign)?;
        self.number = number as usize;
        Ok(())
    }
}
