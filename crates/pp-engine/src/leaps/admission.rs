//! Which kinds may be calm, and what that asks of the hot ones.
//!
//! No two calm nodes may need to meet in full, and a calm node that counts needs calm partners
//! whose look cannot change. So either no calm node counts, or all that do share one *lens* and no
//! calm node is volatile. One admission holds for all the leaps that are open.

use std::cmp::Reverse;

use super::entry::KINDS;
use super::kinds::{KindSet, Kinds};
use super::{Design, Flaw};

/// Calm nodes are grouped by their look, and within that by whether they count.
pub const STRATA: usize = 6;
pub const LOOKS: usize = 3;

/// It leaves at most 1 of an entry, which is below every margin.
const NEVER_CALM: u8 = 63;

/// Strata cost about as much as keeping one node in this many hot.
const STRATA_COST: u64 = 200;

pub struct Admission {
    pub lens: Option<usize>,
    admitted: KindSet,
    /// An entry shifted by its kind's is the room that it has for a leap.
    pub calm_shifts: [u8; KINDS],
    /// Each kind's look through the lens, plus [`LOOKS`] if it counts by it.
    pub strata: [u8; KINDS],
}

impl Admission {
    /// The admission that keeps the fewest of these nodes, counted by kind, hot.
    pub fn new(design: &Design, counts: &[u64]) -> Self {
        let natures = &design.kinds.natures;
        let mut order: Vec<_> = (0..counts.len()).collect();
        order.sort_by_key(|kind| Reverse(counts[*kind]));
        let plain = Self::greedy(design, None, &order);
        let mut present = order.iter().take_while(|kind| counts[**kind] > 0);
        let lens = present.find_map(|it| natures[*it].lens.filter(|_| !natures[*it].is_volatile));
        if lens.is_none() || design.kinds.counts_are_watched {
            return plain;
        }
        order.sort_by_key(|kind| natures[*kind].lens.is_none());
        let counting = Self::greedy(design, lens, &order);
        if counting.cost(counts) < plain.cost(counts) { counting } else { plain }
    }

    fn greedy(design: &Design, lens: Option<usize>, order: &[usize]) -> Self {
        let kinds = &design.kinds;
        let admitted = KindSet::default();
        let mut it = Self { lens, admitted, calm_shifts: [NEVER_CALM; _], strata: [0; _] };
        for &kind in order {
            let nature = &kinds.natures[kind];
            let clashes = nature.clashes.meets(&it.admitted) || nature.clashes.contains(kind);
            if it.suits(kinds, kind) && (!clashes || design.has(Flaw::ClashAdmitted)) {
                it.admitted.insert(kind);
                it.calm_shifts[kind] = kinds.shifts[kind];
            }
            if let Some(lens) = lens {
                let counts = nature.lens == Some(lens);
                it.strata[kind] = kinds.look(lens, kind) + LOOKS as u8 * u8::from(counts);
            }
        }
        it
    }

    /// Whether debts by look can stand for a kind's exchanges with calm nodes that it does not
    /// clash with.
    fn suits(&self, kinds: &Kinds, kind: usize) -> bool {
        let nature = &kinds.natures[kind];
        match self.lens {
            None => nature.lens.is_none(),
            Some(lens) => !nature.is_volatile && nature.lens.is_none_or(|own| own == lens),
        }
    }

    /// The nodes that are hot whatever their lulls, and as many again for the cost of strata.
    pub fn cost(&self, counts: &[u64]) -> u64 {
        let barred = (0..).zip(counts).filter(|(kind, _)| !self.admitted.contains(*kind));
        let strata = self.lens.map_or(0, |_| counts.iter().sum::<u64>() / STRATA_COST);
        barred.map(|(_, count)| count).sum::<u64>() + strata
    }
}

/// What the calm nodes that may be present ask of each hot kind.
pub struct Demands {
    /// The admitted kinds that had nodes when this was made. A calm node that has changed since
    /// is inert, and asks for no more than it did.
    present: Option<KindSet>,
    /// The kinds that must look each calm partner up.
    pub looks_up: KindSet,
    /// All ones for the other kinds, and 0 for those.
    pub room_masks: [u32; KINDS],
    /// Whether no exchange can change a calm node, so that their order does not matter.
    pub calm_are_immune: bool,
}

impl Demands {
    pub fn unknown() -> Self {
        let looks_up = KindSet::default();
        Self { present: None, looks_up, room_masks: [0; _], calm_are_immune: false }
    }

    /// Call this whenever the admission has changed.
    pub fn forget(&mut self) {
        self.present = None;
    }

    #[inline]
    pub fn update(&mut self, design: &Design, admission: &Admission, counts: &[u64]) {
        let (kinds, mut present) = (&design.kinds, KindSet::default());
        for (kind, _) in (0..).zip(counts).filter(|(_, count)| **count > 0) {
            if admission.admitted.contains(kind) {
                present.insert(kind);
            }
        }
        if self.present.replace(present) == Some(present) {
            return;
        }
        (self.looks_up, self.calm_are_immune) = (KindSet::default(), true);
        for (kind, nature) in kinds.natures.iter().enumerate() {
            let looks_up = nature.clashes.meets(&present) || !admission.suits(kinds, kind);
            if looks_up {
                self.looks_up.insert(kind);
            }
            self.room_masks[kind] = if looks_up { 0 } else { u32::MAX };
            self.calm_are_immune &= nature.is_immune || !present.contains(kind);
        }
    }
}
