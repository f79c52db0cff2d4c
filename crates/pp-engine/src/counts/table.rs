//! The kinds of node that are known, and what the ordered pairs of them do.
//!
//! A *complete* table has every kind that a population can reach, and its trials share it. A
//! *lazy* one belongs to a trial, and learns a pair when that first meets. It numbers the kinds in
//! the order in which that trial finds them, so no other trial has a say in its draws.

use std::collections::HashMap;
use std::sync::Arc;

use pp_core::adversary::{Conduct, Slot};
use pp_core::rules::MAX_STATES;
use pp_core::{Protocol, Reading};

use super::LazyRules;
use super::outcomes::outcomes;
use crate::EngineError;
use crate::effect::Effect;

/// The most kinds of a complete table. Each state may be held by honest and by faulty nodes.
const MAX_KINDS: usize = 2 * MAX_STATES;
/// A lazy table lists the pairs of its first kinds, and hashes the others.
const LISTED_KINDS: usize = 1024;
/// Past so many changes a lazy table forgets its pairs, which its rules still remember.
const MOST_CHANGES: usize = 1 << 22;

// The first two changes are placeholders, at which these pairs start.
const UNKNOWN: u32 = 0;
const INERT: u32 = 1;

/// A state, held by an honest or by a faulty node.
#[derive(Clone, Copy)]
pub(super) struct Kind {
    pub packed: u128,
    pub faulty: bool,
    pub reading: Reading,
}

/// One way in which an exchange changes its pair.
#[derive(Clone, Copy)]
pub(super) struct Change {
    pub to: [u32; 2],
    pub effect: Effect,
    /// How many changes the pair has.
    siblings: u32,
    /// Its chance.
    pub weight: f64,
    /// Its chance, given that none of the pair's earlier changes took place.
    pub chance: f64,
    /// The same, given also that some change takes place.
    pub share: f64,
}

impl Change {
    fn new(to: [u32; 2], effect: Effect, weight: f64) -> Self {
        Self { to, effect, siblings: 0, weight, chance: 0.0, share: 0.0 }
    }
}

/// Draws one of a pair's changes, or none. `chance` reads the chance of each.
#[inline(always)]
pub(super) fn draw_change(
    changes: &[Change],
    chance: impl Fn(&Change) -> f64,
    mut uniform: impl FnMut() -> f64,
) -> Option<&Change> {
    changes.iter().find(|change| chance(change) >= 1.0 || uniform() < chance(change))
}

/// An ordered pair that can change, as places in a [`Roster`](super::roster::Roster).
#[derive(Clone, Copy)]
pub(super) struct Reaction {
    pub pair: [u32; 2],
    pub chance: f64,
}

impl Reaction {
    pub fn new(pair: [u32; 2], changes: &[Change]) -> Option<Self> {
        let chance = changes.iter().map(|change| change.weight).sum::<f64>().min(1.0);
        (!changes.is_empty()).then_some(Self { pair, chance })
    }
}

/// The pairs of `last` with itself and with all before it.
pub(super) fn shell(last: u32) -> impl Iterator<Item = [u32; 2]> {
    (0..last).map(move |v| [last, v]).chain((0..=last).map(move |u| [u, last]))
}

/// Numbers the pairs [`shell`] by shell, so that finding a new kind only appends.
#[inline]
pub(super) fn place([u, v]: [u32; 2]) -> u64 {
    let (u, v) = (u64::from(u), u64::from(v));
    if u > v { u * u + v } else { v * v + v + u }
}

#[derive(Clone)]
pub(super) struct Table {
    pub kinds: Vec<Kind>,
    /// Those of a complete table, in a roster of all its kinds.
    pub reactions: Vec<Reaction>,
    /// What a lazy table learns from.
    pub rules: Option<LazyRules>,
    numbers: HashMap<(u128, bool), u32>,
    /// Where each pair's changes start, in the order of [`place`].
    starts: Vec<u32>,
    hashed_starts: HashMap<u64, u32>,
    changes: Vec<Change>,
}

impl Table {
    fn empty(rules: Option<LazyRules>) -> Self {
        Self {
            kinds: Vec::new(),
            reactions: Vec::new(),
            rules,
            numbers: HashMap::new(),
            starts: Vec::new(),
            hashed_starts: HashMap::new(),
            changes: vec![Change::new([0; 2], Effect::Nothing, 0.0); 2],
        }
    }

    /// A lazy table that knows these kinds, and no pair.
    pub fn lazy(rules: &LazyRules, kinds: impl IntoIterator<Item = (u128, bool)>) -> Self {
        let mut table = Self::empty(Some(rules.clone()));
        for (packed, faulty) in kinds {
            table.number(packed, faulty, |state| rules.read(state));
        }
        table
    }

    /// The table of all that can come of `slots`.
    pub fn complete<P: Protocol>(
        protocol: &P,
        slots: impl IntoIterator<Item = Slot<P::State>>,
        conduct: Conduct,
        show: impl Fn(&P::State) -> Option<P::State>,
    ) -> Result<Self, EngineError> {
        let read = |packed| protocol.read(&protocol.unpack(packed));
        let of = |[u, v]: [P::State; 2]| {
            protocol.outcomes(u, v).ok_or_else(|| {
                let cause = "`counts` needs the chances of a randomised protocol";
                EngineError(format!("{cause}; implement `outcomes`"))
            })
        };
        let mut table = Self::empty(None);
        for slot in slots {
            table.number(protocol.pack(&slot.state), slot.faulty, read);
        }
        let mut last = 0;
        while (last as usize) < table.kinds.len() {
            for pair in shell(last) {
                let slots = table.slots(pair, |packed| protocol.unpack(packed));
                let ends = outcomes(of, slots, conduct, &show)?.into_iter();
                let ends = ends.map(|(to, chance)| (to.map(|it| protocol.pack(&it)), chance));
                table.learn(pair, ends, read);
                if table.kinds.len() > MAX_KINDS {
                    return Err(EngineError(format!(
                        "`counts` holds at most {MAX_KINDS} states; use an array engine"
                    )));
                }
            }
            last += 1;
        }
        Ok(table)
    }

    pub fn has_swaps(&self) -> bool {
        self.changes[2..].iter().any(|change| change.effect == Effect::Nothing)
    }

    /// A complete table, less the changes in which two nodes only trade states.
    pub fn without_swaps(&self) -> Self {
        let (kinds, numbers) = (self.kinds.clone(), self.numbers.clone());
        let mut table = Self { kinds, numbers, ..Self::empty(None) };
        for pair in (0..self.kinds.len() as u32).flat_map(shell) {
            let first = table.changes.len();
            table.changes.extend(self.known(pair).iter().filter(|it| it.effect > Effect::Nothing));
            table.close(pair, first);
        }
        table
    }

    /// The number of a kind that is known.
    pub fn find(&self, packed: u128, faulty: bool) -> u32 {
        self.numbers[&(packed, faulty)]
    }

    fn number(&mut self, packed: u128, faulty: bool, read: impl Fn(u128) -> Reading) -> u32 {
        *self.numbers.entry((packed, faulty)).or_insert_with(|| {
            self.kinds.push(Kind { packed, faulty, reading: read(packed) });
            self.kinds.len() as u32 - 1
        })
    }

    fn slots<S>(&self, pair: [u32; 2], unpack: impl Fn(u128) -> S) -> [Slot<S>; 2] {
        let kinds = pair.map(|kind| self.kinds[kind as usize]);
        kinds.map(|kind| Slot { state: unpack(kind.packed), faulty: kind.faulty })
    }

    fn learn(
        &mut self,
        pair: [u32; 2],
        ends: impl IntoIterator<Item = ([u128; 2], f64)>,
        read: impl Fn(u128) -> Reading,
    ) {
        let (first, slots) = (self.changes.len(), self.slots(pair, |packed| packed));
        for (states, chance) in ends {
            if states != slots.map(|slot| slot.state) && chance > 0.0 {
                let to = [0, 1].map(|side| self.number(states[side], slots[side].faulty, &read));
                let effect = Effect::of(pair, to, |kind| {
                    let kind = &self.kinds[kind as usize];
                    (!kind.faulty).then_some(kind.reading.decision)
                });
                // Stream 1 draws for swaps too, so a complete table begins with them.
                if effect > Effect::Nothing || self.rules.is_none() {
                    self.changes.push(Change::new(to, effect, chance));
                }
            }
        }
        self.close(pair, first);
    }

    /// Gives a pair the changes from `first` on.
    fn close(&mut self, pair: [u32; 2], first: usize) {
        let changes = &mut self.changes[first..];
        let total: f64 = changes.iter().map(|change| change.weight).sum();
        let (siblings, mut from_here_on) = (changes.len() as u32, 0.0);
        for change in changes.iter_mut().rev() {
            from_here_on += change.weight;
            let left = from_here_on + (1.0 - total).max(0.0);
            let (chance, share) = (change.weight / left, change.weight / from_here_on);
            *change = Change { siblings, chance, share, ..*change };
        }
        let (place, start) = (place(pair), if siblings == 0 { INERT } else { first as u32 });
        if self.rules.is_none() {
            self.reactions.extend(Reaction::new(pair, changes));
        } else if place >= LISTED_KINDS.pow(2) as u64 {
            self.hashed_starts.insert(place, start);
            return;
        }
        self.starts.resize(self.starts.len().max(place as usize + 1), UNKNOWN);
        self.starts[place as usize] = start;
    }

    #[inline(always)]
    fn start(&self, pair: [u32; 2]) -> u32 {
        match usize::try_from(place(pair)).ok().and_then(|place| self.starts.get(place)) {
            Some(start) => *start,
            None => self.hashed_start(pair),
        }
    }

    #[inline(never)]
    fn hashed_start(&self, pair: [u32; 2]) -> u32 {
        self.hashed_starts.get(&place(pair)).copied().unwrap_or(UNKNOWN)
    }

    #[inline(always)]
    fn changes_at(&self, start: u32) -> &[Change] {
        let rest = &self.changes[start as usize..];
        &rest[..rest[0].siblings as usize]
    }

    /// The changes of a pair, or none if it is not known.
    pub fn known(&self, pair: [u32; 2]) -> &[Change] {
        self.changes_at(self.start(pair))
    }

    /// Whether its rules must not be asked about a pair that cannot meet.
    pub fn is_sparing(&self) -> bool {
        self.rules.as_ref().is_some_and(|rules| rules.is_sparing)
    }

    pub fn knows(&self, pair: [u32; 2]) -> bool {
        self.start(pair) != UNKNOWN
    }

    /// Whether a known pair can change a count.
    pub fn changes_counts(&self, pair: [u32; 2]) -> bool {
        self.known(pair).iter().any(|change| change.effect > Effect::Nothing)
    }
}

/// A trial's way to its table.
pub(super) struct Learner {
    pub table: Arc<Table>,
    /// Once the rules have failed, new pairs seem inert, until the trial notices at its step's end.
    pub failure: Option<EngineError>,
    /// How many pairs it has asked the rules for.
    pub asked: u64,
}

impl Learner {
    pub fn new(table: Arc<Table>) -> Self {
        Self { table, failure: None, asked: 0 }
    }

    #[inline(always)]
    pub fn changes(&mut self, pair: [u32; 2]) -> &[Change] {
        let start = match self.table.start(pair) {
            UNKNOWN => self.ask(pair),
            start => start,
        };
        self.table.changes_at(start)
    }

    #[cold]
    fn ask(&mut self, pair: [u32; 2]) -> u32 {
        let Some(rules) = self.table.rules.clone().filter(|_| self.failure.is_none()) else {
            return INERT;
        };
        self.asked += 1;
        let table = Arc::make_mut(&mut self.table);
        if table.changes.len().max(table.hashed_starts.len()) > MOST_CHANGES {
            // The kinds keep their numbers, so no draw depends on what is remembered.
            *table = Table::lazy(&rules, table.kinds.iter().map(|it| (it.packed, it.faulty)));
        }
        let slots = table.slots(pair, |packed| packed);
        match outcomes(|[u, v]| rules.outcomes(u, v), slots, Conduct::Forged, |_| None) {
            Ok(ends) => table.learn(pair, ends, |state| rules.read(state)),
            Err(failure) => self.failure = Some(failure),
        }
        table.start(pair)
    }
}
