//! A protocol against faulty nodes that may show any state, and the worst that they can do.

use std::sync::Arc;

use pp_core::{Opinion, Protocol};

use super::answer::{Judge, Solved, Unsolved};
use super::horizon::Horizon;
use super::induction::{Board, Usage};
use super::meeting::{Meetings, Side};
use super::meter::Meter;
use super::size::Budget;
use super::space::Space;
use super::system::System;
use crate::experiment::check_size;
use crate::{Counts, EngineError, Until};

/// An experiment in which each faulty node chooses, at each exchange, what to show. It knows the
/// counts, the time, its partner's state and its own side of the pair.
#[derive(Clone)]
pub struct Game {
    /// Its meetings are set, and it never falls silent.
    system: System,
}

/// What the worst adversary achieves.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Worst {
    /// The trials against it.
    pub solved: Solved,
    /// What it shows.
    pub habits: Vec<Habit>,
    /// The trials against faulty nodes that show one packed state throughout. Of states that have the
    /// same effects, only the first is listed.
    pub single_states: Vec<(u128, Solved)>,
}

/// One reply to one kind of victim.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Habit {
    /// The honest node's packed state.
    pub victim: u128,
    /// Where the faulty node stands.
    pub side: Side,
    /// The packed states, all with the same effect, of which it shows one.
    pub shown: Vec<u128>,
    /// How many such exchanges a trial is expected to have, in each quarter of the time.
    pub exchanges: [f64; 4],
}

impl Game {
    /// `f` faulty nodes among the `honest` ones. They may show the states `shown`, the inputs' states,
    /// and all that can come of those. They keep to the first wherever no other does more harm.
    pub fn new<P: Protocol>(
        protocol: &P,
        honest: impl IntoIterator<Item = (P::State, u64)>,
        shown: impl IntoIterator<Item = P::State>,
        f: u64,
    ) -> Result<Self, EngineError> {
        let honest = Vec::from_iter(honest);
        let counts = honest.iter().map(|(_, nodes)| *nodes);
        let n = check_size("the solver takes", counts.chain([f]), crate::MAX_NODES)?;
        let inputs = [Opinion::A, Opinion::B].map(|input| protocol.initial(input));
        let seeds = shown.into_iter().chain(inputs).chain(honest.iter().map(|(state, _)| *state));
        let (all, _) = Counts::with_stubborn(protocol, seeds.map(|it| (it, 1)), [])?.taken_apart();
        // One faulty node of each state puts every meeting in the table.
        let faulty = (0..all.kinds()).map(|kind| (protocol.unpack(all.state(kind)), 1));
        let mut system = System::of(&Counts::with_stubborn(protocol, honest, faulty)?);
        let (honest, faulty): (Vec<_>, Vec<_>) =
            system.terms.start.iter().partition(|it| system.reactions.reading(it.0).is_some());
        let shown = Vec::from_iter(faulty.iter().map(|(kind, _)| *kind));
        system.meetings = Some(Arc::new(Meetings::new(&mut system.reactions, &shown)));
        (system.terms.start, system.terms.n, system.terms.ends_in_silence) = (honest, n, false);
        Ok(Self { system })
    }

    /// Cuts every trial after this many exchanges. A game needs that.
    #[must_use]
    pub fn limit(mut self, exchanges: u128) -> Self {
        self.system.terms.limit = exchanges;
        self
    }

    /// Ends every trial once a condition holds.
    #[must_use]
    pub fn until(mut self, condition: Until) -> Self {
        self.system.terms.until = Some(condition);
        self
    }

    pub(super) fn system(&self) -> Result<System, EngineError> {
        match self.system.limit() {
            Some(_) => Ok(self.system.clone()),
            None => Err(EngineError("the worst adversary plays to a limit; set one".into())),
        }
    }

    pub(super) fn worst(
        &self,
        mut board: Board,
        judge: &Judge,
        budget: Budget,
        meter: &Meter,
    ) -> Result<Worst, Unsolved> {
        let meetings = Arc::clone(&board.meetings);
        let (first, slack) = self.induce(&mut board, judge, budget, meter)?;
        // The replay has one thread, so the single states keep the others busy.
        let single = |kind: &u32| self.showing(*kind, judge, budget, meter);
        let (replayed, others) = rayon::join(
            || board.replay(meter),
            || meetings.distinct[1..].iter().map(single).collect::<Result<Vec<_>, _>>(),
        );
        let (mut solved, usage) = replayed?;
        solved.error_bound += slack;
        let single_states = [first].into_iter().chain(others?).collect();
        Ok(Worst { solved, habits: self.habits(&meetings, usage), single_states })
    }

    /// Finds the board's policy, and returns its slack. The first single state is solved before
    /// that, since it mostly tells which chance is the small one.
    pub(super) fn induce(
        &self,
        board: &mut Board,
        judge: &Judge,
        budget: Budget,
        meter: &Meter,
    ) -> Result<((u128, Solved), f64), Unsolved> {
        let first = self.showing(board.meetings.distinct[0], judge, budget, meter)?;
        let slack = board.induce(first.1.success(), budget, meter)?;
        Ok((first, slack))
    }

    /// Against faulty nodes that are all of one kind.
    fn showing(
        &self,
        kind: u32,
        judge: &Judge,
        budget: Budget,
        meter: &Meter,
    ) -> Result<(u128, Solved), Unsolved> {
        let mut system = self.system.clone();
        system.terms.start.extend(Some((kind, self.system.choosers())).filter(|it| it.1 > 0));
        system.terms.start.sort_unstable();
        system.meetings = None;
        // It reaches no configuration that the game does not, so it fits.
        let space =
            Space::explore(&mut system, &|_| true, meter)?.map_err(|_| Unsolved::TooSlow)?;
        let (rows, limit) = (space.rows(&mut system, meter)?, system.limit().unwrap_or(0));
        let horizon = Horizon::new(&system, &space, &rows, limit, judge);
        drop((space, rows));
        Ok((system.reactions.state(kind), horizon.solve(budget, meter)?))
    }

    fn habits(&self, meetings: &Meetings, usage: Usage) -> Vec<Habit> {
        let state = |kind: &u32| self.system.reactions.state(*kind);
        let of_meetings = meetings.all.iter().zip(usage).flat_map(|(meeting, usage)| {
            meeting.replies.iter().zip(usage).map(move |(reply, exchanges)| Habit {
                victim: state(&meeting.victim),
                side: meeting.side,
                shown: reply.shown.iter().map(state).collect(),
                exchanges,
            })
        });
        of_meetings.filter(|habit| habit.exchanges.iter().any(|it| *it > 0.0)).collect()
    }
}
