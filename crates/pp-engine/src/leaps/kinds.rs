//! Kinds: a protocol's lull classes, with the faulty nodes worked in.
//!
//! A node that shows its true state has its class as its kind. One that only forges has the next
//! kind after those. One that runs the protocol and forges too has a second copy of the classes.

use pp_core::Protocol;
use pp_core::adversary::{Conduct, Reliance};
use pp_core::lull::Encounter;

use super::entry::{COUNT_UNITS, COUNTING_SHIFT, KINDS, PLAIN_SHIFT};

/// The cost of an exchange that must run in full. No entry is this large.
const ACT: u64 = u64::MAX;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct KindSet([u64; KINDS / 64]);

impl KindSet {
    #[inline]
    pub fn insert(&mut self, kind: usize) {
        self.0[kind / 64] |= 1 << (kind % 64);
    }

    #[inline]
    pub fn contains(&self, kind: usize) -> bool {
        self.0[kind / 64] >> (kind % 64) & 1 == 1
    }

    #[inline]
    pub fn meets(&self, other: &Self) -> bool {
        self.0.iter().zip(other.0).fold(0, |common, (x, y)| common | x & y) != 0
    }
}

/// What follows from a kind's encounters.
#[derive(Clone, Debug, Default)]
pub struct Nature {
    /// It only ever ticks.
    pub is_immune: bool,
    /// Some class acts on it, so it may change inside its lull.
    pub is_volatile: bool,
    /// It is immune, and makes no class act but those that count.
    pub is_inert: bool,
    /// If it counts: the first class that counts the same partners in the same way.
    pub lens: Option<usize>,
    /// The kinds with which an exchange must run in full.
    pub clashes: KindSet,
}

pub struct Kinds {
    pub conduct: Conduct,
    /// Whether a node that counts must have each exchange in its turn, since a forger reads its counts.
    pub counts_are_watched: bool,
    pub natures: Vec<Nature>,
    /// Where each kind's entries keep the exchanges left.
    pub shifts: [u8; KINDS],
    classes: usize,
    encounters: Vec<Encounter>,
    /// What an exchange takes from its two entries, for each pair of kinds.
    costs: Vec<[u64; 2]>,
}

impl Kinds {
    pub fn new<P: Protocol>(protocol: &P, conduct: Conduct, reliance: Reliance) -> Self {
        let classes = usize::from(P::LULL_CLASSES);
        let row = |class| (0..P::LULL_CLASSES).map(move |other| protocol.encounter(class, other));
        let encounters: Vec<_> = (0..P::LULL_CLASSES).flat_map(row).collect();
        let mut natures = natures_of_classes(&encounters, classes);
        match conduct {
            Conduct::Honest => {}
            Conduct::Forged => natures.push(Nature { is_immune: true, ..Nature::default() }),
            _ => natures.extend_from_within(..),
        }
        let mut shifts = [PLAIN_SHIFT; KINDS];
        for (shift, _) in shifts.iter_mut().zip(&natures).filter(|(_, it)| it.lens.is_some()) {
            *shift = COUNTING_SHIFT;
        }
        let counts_are_watched = reliance == Reliance::Counts;
        let costs = Vec::new();
        let mut it =
            Self { conduct, counts_are_watched, natures, shifts, classes, encounters, costs };
        for (u, v) in
            (0..it.len()).flat_map(|u| (0..it.len()).map(move |v| (u, v))).collect::<Vec<_>>()
        {
            let costs = [it.cost(u, v), it.cost(v, u)];
            if costs.contains(&ACT) {
                it.natures[u].clashes.insert(v);
            }
            it.costs.push(costs);
        }
        it
    }

    #[inline(always)]
    pub fn len(&self) -> usize {
        self.natures.len()
    }

    /// The kind of a node that forges and is in a lull of `class`; of 0 if it only forges.
    #[inline(always)]
    pub fn forging(&self, class: u8) -> usize {
        self.classes + usize::from(class)
    }

    #[inline(always)]
    pub fn costs(&self, u: usize, v: usize) -> [u64; 2] {
        self.costs[u * self.len() + v]
    }

    /// What a node with this `lens` makes of a partner's true state: 1 or 2 for the count that it
    /// adds to, and 0 for neither.
    pub fn look(&self, lens: usize, partner: usize) -> u8 {
        match self.encounters[lens * self.classes + partner % self.classes] {
            Encounter::CountFirst => 1,
            Encounter::CountSecond => 2,
            _ => 0,
        }
    }

    fn cost(&self, own: usize, partner: usize) -> u64 {
        let tick = 1 << self.shifts[own];
        // Faulty nodes see true states, but a pure forger's is in no lull.
        let is_forged =
            partner >= self.classes && (own < self.classes || self.conduct == Conduct::Forged);
        if self.natures[own].is_immune {
            return tick;
        } else if is_forged {
            return ACT;
        }
        match self.encounters[own % self.classes * self.classes + partner % self.classes] {
            Encounter::Tick => tick,
            Encounter::CountFirst => tick - COUNT_UNITS[0],
            Encounter::CountSecond => tick - COUNT_UNITS[1],
            _ => ACT,
        }
    }
}

fn natures_of_classes(encounters: &[Encounter], classes: usize) -> Vec<Nature> {
    let rows = || encounters.chunks(classes);
    let counts = |row: &[Encounter]| {
        row.iter().any(|it| matches!(it, Encounter::CountFirst | Encounter::CountSecond))
    };
    let plain_rows: Vec<_> = rows().filter(|row| !counts(row)).collect();
    let nature = |(class, row): (usize, &[Encounter])| {
        let is_immune = row.iter().all(|it| *it == Encounter::Tick);
        Nature {
            is_immune,
            is_volatile: row.contains(&Encounter::Act),
            is_inert: is_immune && plain_rows.iter().all(|it| it[class] == Encounter::Tick),
            lens: rows().position(|other| other == row).filter(|_| counts(row)),
            clashes: KindSet::default(),
        }
    };
    rows().enumerate().map(nature).collect()
}
