//! The kinds of node that a population can reach, and what each ordered pair of them does.

use std::collections::HashMap;

use pp_core::adversary::{Conduct, Slot};
use pp_core::rules::MAX_STATES;
use pp_core::{Outcomes, Protocol, Reading};

use crate::EngineError;

/// Each state may be held by honest and by faulty nodes.
const MAX_KINDS: usize = 2 * MAX_STATES;

/// A state, held by an honest or by a faulty node.
pub(super) struct Kind {
    pub packed: u128,
    pub faulty: bool,
    pub reading: Reading,
}

/// One way in which an exchange changes its pair.
#[derive(Clone, Copy)]
pub(super) struct Change {
    pub to: [u16; 2],
    /// Its chance, given that none of the pair's earlier changes took place.
    pub chance: f64,
    /// The same, given also that some change takes place.
    pub share: f64,
}

/// An ordered pair of kinds that can change.
pub(super) struct Reaction {
    pub pair: [u16; 2],
    pub chance: f64,
}

pub(super) struct Table {
    pub kinds: Vec<Kind>,
    pub reactions: Vec<Reaction>,
    /// Where each pair's changes start, in the order of [`place`].
    starts: Vec<u32>,
    changes: Vec<Change>,
}

/// Numbers the pairs shell by shell, so that finding a new kind only appends.
#[inline]
fn place(u: usize, v: usize) -> usize {
    if u > v { u * u + v } else { v * v + v + u }
}

impl Table {
    /// The table, and the number of nodes of each kind in `groups`.
    pub fn new<P: Protocol>(
        protocol: &P,
        groups: &[(Slot<P::State>, u64)],
        conduct: Conduct,
        show: impl Fn(&P::State) -> Option<P::State>,
    ) -> Result<(Self, Vec<u64>), EngineError> {
        let mut found = Found { protocol, slots: Vec::new(), numbers: HashMap::new() };
        let mut counts = vec![0; MAX_KINDS];
        for &(slot, count) in groups {
            counts[usize::from(found.number(slot)?)] += count;
        }
        let mut table =
            Self { kinds: Vec::new(), reactions: Vec::new(), starts: vec![0], changes: Vec::new() };
        while let Some(&slot) = found.slots.get(table.kinds.len()) {
            let shell = table.kinds.len();
            let (packed, reading) = (protocol.pack(&slot.state), protocol.read(&slot.state));
            table.kinds.push(Kind { packed, faulty: slot.faulty, reading });
            for [u, v] in (0..shell).map(|v| [shell, v]).chain((0..=shell).map(|u| [u, shell])) {
                let slots = [found.slots[u], found.slots[v]];
                let mut changes = Vec::new();
                for (states, chance) in outcomes(protocol, slots, conduct, &show)? {
                    let [x, y] = [0, 1].map(|side| Slot { state: states[side], ..slots[side] });
                    if [x, y] != slots && chance > 0.0 {
                        changes.push(([found.number(x)?, found.number(y)?], chance));
                    }
                }
                table.push([u as u16, v as u16], &changes);
            }
        }
        counts.truncate(table.kinds.len());
        Ok((table, counts))
    }

    fn push(&mut self, pair: [u16; 2], changes: &[([u16; 2], f64)]) {
        let total: f64 = changes.iter().map(|(_, chance)| chance).sum();
        let (first, mut from_here_on) = (self.changes.len(), 0.0);
        for &(to, chance) in changes.iter().rev() {
            from_here_on += chance;
            let left = from_here_on + (1.0 - total).max(0.0);
            self.changes.push(Change { to, chance: chance / left, share: chance / from_here_on });
        }
        self.changes[first..].reverse();
        self.starts.push(self.changes.len() as u32);
        if !changes.is_empty() {
            self.reactions.push(Reaction { pair, chance: total.min(1.0) });
        }
    }

    #[inline]
    pub fn changes(&self, u: usize, v: usize) -> &[Change] {
        let place = place(u, v);
        &self.changes[self.starts[place] as usize..self.starts[place + 1] as usize]
    }
}

struct Found<'a, P: Protocol> {
    protocol: &'a P,
    slots: Vec<Slot<P::State>>,
    numbers: HashMap<(u128, bool), u16>,
}

impl<P: Protocol> Found<'_, P> {
    fn number(&mut self, slot: Slot<P::State>) -> Result<u16, EngineError> {
        let next = self.slots.len();
        let key = (self.protocol.pack(&slot.state), slot.faulty);
        let number = *self.numbers.entry(key).or_insert(next as u16);
        if usize::from(number) == next {
            if next == MAX_KINDS {
                return Err(EngineError(format!(
                    "`counts` holds at most {MAX_KINDS} states; use an array engine"
                )));
            }
            self.slots.push(slot);
        }
        Ok(number)
    }
}

/// How an exchange of two nodes can end, as the array engines would run it.
fn outcomes<P: Protocol>(
    protocol: &P,
    slots: [Slot<P::State>; 2],
    conduct: Conduct,
    show: impl Fn(&P::State) -> Option<P::State>,
) -> Result<Outcomes<P::State>, EngineError> {
    let of = |[u, v]: [P::State; 2]| {
        protocol.outcomes(u, v).ok_or_else(|| {
            EngineError(
                "`counts` needs the chances of a randomised protocol; implement `outcomes`".into(),
            )
        })
    };
    let own = slots.map(|slot| slot.state);
    if conduct == Conduct::Honest || slots.iter().all(|slot| !slot.faulty) {
        return of(own);
    }
    let side_results = |side: usize| -> Result<Vec<(P::State, f64)>, EngineError> {
        let mut seen = own;
        if !slots[side].faulty {
            seen[1 - side] = show(&own[side]).unwrap_or(own[1 - side]);
        } else if conduct == Conduct::Forged {
            return Ok(vec![(own[side], 1.0)]);
        }
        let mut results: Vec<_> = of(seen)?.into_iter().map(|(to, p)| (to[side], p)).collect();
        results.push((own[side], 1.0 - results.iter().map(|(_, p)| p).sum::<f64>()));
        Ok(results)
    };
    let (us, vs) = (side_results(0)?, side_results(1)?);
    Ok(us.iter().flat_map(|&(u, p)| vs.iter().map(move |&(v, q)| ([u, v], p * q))).collect())
}
