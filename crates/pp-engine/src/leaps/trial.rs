//! Drives a trial: how long each outermost leap is, when single exchanges take over, and when the
//! adversary looks.

use std::io::{self, Read, Write};
use std::sync::Arc;

use pp_core::TrialKey;
use pp_core::lull::Leapable;
use rayon::iter::ParallelIterator;
use serde::{Deserialize, Serialize};

use super::admission::{Admission, Demands};
use super::leaf::Leaf;
use super::ordered::{Ordered, draw_pair};
use super::shards::Crew;
use super::sort::unsort;
use super::stack::{Books, LEAF_LEVEL, Stack};
use super::store::{Store, Tally, View};
use super::{Breach, Leaps, checkpoint, entry};
use crate::array::exchange::Rules;
use crate::array::survey::{Survey, pieces};
use crate::{Census, EngineError, Simulation, Status};

/// The nodes that one brief advance touches, about.
const BRIEF: u64 = 1 << 22;
/// What a step costs besides its nodes, in nodes.
const STEP: u64 = 64;
/// The most single exchanges that are drawn at once.
const SINGLES: u128 = 4096;
/// How many nodes are read to choose the length of an outermost leap.
const PROBES: u32 = 16;
/// While some nodes are hot, a lull takes at least this many outermost leaps. Traces and progress
/// move by those.
const LEAPS_PER_LULL: f64 = 8.0;

/// What a trial knows between two outermost leaps.
#[derive(Clone, Copy, Serialize, Deserialize)]
pub struct Marks {
    /// The exchanges up to the start of the leap that is open.
    pub done: u128,
    /// When the adversary looks next; `u64::MAX` for never.
    pub next_look: u64,
    /// The longest lull that a probe has shown, leaving out endless ones.
    pub longest_lull: u32,
    /// Whether each node's position is its number.
    pub is_in_order: bool,
}

pub struct LeapsTrial<P: Leapable> {
    pub stack: Stack<P>,
    marks: Marks,
    limit: u128,
    breach: Option<Breach>,
}

/// An exchange's number, where the greatest stands for never.
fn or_never(exchange: u64) -> u128 {
    if exchange == u64::MAX { u128::MAX } else { exchange.into() }
}

impl<P: Leapable> LeapsTrial<P> {
    pub(super) fn start(
        leaps: &Leaps<P>,
        key: TrialKey,
        is_shared: bool,
    ) -> Result<Self, EngineError> {
        let Leaps { experiment, design } = leaps;
        let (protocol, n) = (Arc::clone(&experiment.protocol), experiment.n);
        let store = Store::new(Arc::clone(&protocol), Arc::clone(design), n)?;
        let (mut tally, mut first) = (Tally::new(design), 0);
        for (slot, count) in &experiment.groups {
            match is_shared {
                true => pieces(first..first + count).for_each(|piece| store.fill(piece, slot)),
                false => store.fill(first..first + count, slot),
            }
            tally.add(store.fresh_entry(0, slot), (*count).into());
            first += count;
        }
        let mut rules = Rules { protocol, adversary: experiment.adversary.clone(), key };
        let next_look =
            rules.let_adversary_begin(&mut View { store: &store, tally: Some(&mut tally) });
        let books = Books {
            rng: key.stream("leaps", 0),
            frames: Vec::new(),
            drawn: 0,
            admitted_for: tally.kinds.clone(),
            barred_ticks: 0.0,
            is_unwinding: false,
        };
        let stack = Stack {
            rules,
            store,
            crew: Crew::new(design, n, &key, is_shared),
            admission: Admission::new(design, &tally.kinds),
            tally,
            demands: Demands::unknown(),
            leaf: Leaf::new(n)?,
            books,
        };
        let marks = Marks { done: 0, next_look, longest_lull: 0, is_in_order: true };
        Ok(Self { stack, marks, limit: experiment.limit, breach: None })
    }

    fn is_between_leaps(&self) -> bool {
        self.stack.books.frames.is_empty()
    }

    fn status(&self) -> Status {
        match self.breach {
            Some(_) => Status::Failed,
            None if !self.is_between_leaps() => Status::Running,
            None if self.stack.tally.unfinished == 0 => Status::Ended,
            None if self.marks.done == self.limit => Status::Cut,
            None => Status::Running,
        }
    }

    /// The exchanges until the limit or the adversary's next look, at which no leap may be open.
    fn room(&self) -> u128 {
        self.limit.min(or_never(self.marks.next_look)) - self.marks.done
    }

    /// Returns about how many nodes it touched.
    fn step(&mut self) -> Result<u64, Breach> {
        if !self.is_between_leaps() {
            let work = self.stack.step()?;
            if self.is_between_leaps() {
                // The exchange before a look is always a single one, which the adversary is shown.
                if self.stack.books.drawn - self.marks.done >= self.room() {
                    return Err(Breach::Overrun);
                }
                self.marks.done = self.stack.books.drawn;
            }
            return Ok(work);
        }
        let (room, ladder) = (self.room(), &self.stack.store.design.ladder);
        let fitting = (room > ladder[0].most_exchanges)
            .then(|| ladder.highest(|it| it.most_exchanges < room));
        let Some(fitting) = fitting.flatten() else { return self.run_singles(room.min(SINGLES)) };
        self.stack.admit();
        let level = self.wanted_level().min(fitting);
        self.marks.is_in_order = false;
        self.stack.open(level);
        Ok(self.stack.store.n().into())
    }

    fn wanted_level(&mut self) -> usize {
        let Stack { store, admission, .. } = &mut self.stack;
        let room = |entry: u64| entry >> admission.calm_shifts[entry::kind(entry)];
        let (n, mut least_room) = (store.n(), u64::MAX);
        for position in (0..n).step_by(n.div_ceil(PROBES) as usize) {
            let entry = store.entry(position);
            let slot = store.stale(position, entry);
            let lull = store.protocol.lull(&slot.state).exchanges;
            if lull < u32::MAX && !store.is_forger(&slot) {
                self.marks.longest_lull = self.marks.longest_lull.max(lull);
            }
            least_room = least_room.min(room(entry));
        }
        let ladder = &store.design.ladder;
        let longest = f64::from(self.marks.longest_lull) / LEAPS_PER_LULL;
        let usual = ladder.highest(|rung| rung.time <= longest).unwrap_or(0).max(LEAF_LEVEL);
        let all_calm = |room: u64| ladder.highest(|rung| rung.margin <= room).unwrap_or(0);
        if all_calm(least_room) <= usual {
            return usual;
        }
        // Nothing changes in a leap in which all are calm, so it may be as long as they allow.
        let least_room = store.entries.plain().iter().map(|entry| room(*entry)).min();
        usual.max(all_calm(least_room.unwrap_or(0)))
    }

    fn run_singles(&mut self, count: u128) -> Result<u64, Breach> {
        let Stack { rules, store, crew, tally, leaf, books, .. } = &mut self.stack;
        let (n, mut work) = (store.n(), count as u64);
        let leads_to_look = self.marks.done + count == or_never(self.marks.next_look);
        if leads_to_look && !std::mem::replace(&mut self.marks.is_in_order, true) {
            crew.pass(&store.design, n.into(), store.entries.plain(), |_, _, entries, worker| {
                unsort(entries, &mut worker.spare);
            });
            work += u64::from(n);
        }
        let (rng, pairs) = (&mut books.rng, &mut leaf.singles);
        pairs.clear();
        pairs.extend((0..count).map(|_| draw_pair(rng, n)));
        let (ordered, first) =
            (Ordered { rules, store, hot: None, may_end: true }, books.drawn as u64);
        let ran = ordered.run(pairs, &|place| first.wrapping_add(place as u64), tally)?;
        books.drawn += ran as u128;
        self.marks.done = books.drawn;
        if leads_to_look && tally.unfinished > 0 && self.marks.done < self.limit {
            let nodes = &mut View { store, tally: Some(tally) };
            self.marks.next_look =
                rules.let_adversary_look(nodes, self.marks.next_look, pairs[ran - 1]);
        }
        Ok(work)
    }

    fn step_or_fail(&mut self) -> u64 {
        let (result, store) = (self.step(), &self.stack.store);
        let too_wide = store.width.has_failed().then(|| store.protocol.state_bits());
        self.breach = too_wide.map(Breach::TooWide).or(result.err());
        result.unwrap_or(0)
    }

    fn survey<T>(&self, read: impl FnOnce(Survey<P>) -> T) -> T {
        let Stack { store, crew, .. } = &self.stack;
        let nodes = &View { store, tally: None };
        read(Survey { protocol: &store.protocol, nodes, parallel: crew.is_shared() })
    }
}

impl<P: Leapable> Simulation for LeapsTrial<P> {
    fn advance_briefly(&mut self, until: u128) -> Status {
        let is_shared = self.stack.crew.is_shared();
        let mut advance = || {
            let mut work = 0;
            while self.status() == Status::Running && self.marks.done < until && work < BRIEF {
                work += STEP + self.step_or_fail();
            }
            self.status()
        };
        // Inside the pool, a barrier costs a spin; from outside, a sleep and a wake-up.
        if is_shared { rayon::scope(|_| advance()) } else { advance() }
    }

    fn interactions(&self) -> u128 {
        self.marks.done
    }

    fn halt(&mut self) {
        self.stack.books.is_unwinding = true;
        while !self.is_between_leaps() && self.breach.is_none() {
            self.step_or_fail();
        }
    }

    fn failure(&self) -> Option<EngineError> {
        self.breach.map(EngineError::from)
    }

    fn census(&self) -> Census {
        self.survey(|survey| survey.census())
    }

    fn digest(&self) -> u64 {
        self.survey(|survey| survey.digest())
    }

    fn can_save(&self) -> bool {
        self.breach.is_none()
            && self.stack.rules.adversary.as_ref().is_none_or(|it| it.is_memoryless())
    }

    fn save(&self, out: &mut dyn Write) -> io::Result<()> {
        if !self.can_save() {
            return Err(io::Error::other("the strategy depends on what it has seen; save later"));
        }
        checkpoint::write(&self.stack, self.marks, out)
    }

    fn restore(&mut self, input: &mut dyn Read) -> io::Result<()> {
        self.marks = checkpoint::read(&mut self.stack, input)?;
        let is_within = self.marks.done <= self.limit.min(or_never(self.marks.next_look));
        if is_within { Ok(()) } else { Err(crate::snapshot::foreign()) }
    }
}
