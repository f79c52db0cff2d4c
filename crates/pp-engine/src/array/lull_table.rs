//! Hot words, and the table of what each pair of [lull](pp_core::lull) classes adds to them.
//!
//! From the bottom, a node's *hot word* holds its class, two counts and a timer or, if the class
//! counts nothing, the class and one long timer. The timer runs upwards, so the end of a lull is a
//! carry out of the word; so is a table entry that says that the pair must act.
//!
//! Classes are renumbered so that their top bit marks the *watched* ones. Two nodes that are not
//! watched only tick, and need no table.

use pp_core::lull::{Encounter, Lull};
use pp_core::{Ending, Protocol};

/// An entry that carries out of any word. No class has the number 0, so no word is 0.
const ACT: u32 = u32::MAX;

/// The bits in each of a hot word's four fields, or `None` if the protocol has no lulls.
#[inline(always)]
pub(super) fn field_bits<P: Protocol>(protocol: &P) -> Option<u32> {
    let has_lulls =
        (1..=254).contains(&P::LULL_CLASSES) && protocol.ending() == Ending::AllFinished;
    has_lulls.then_some(field::<P>())
}

#[inline(always)]
const fn field<P: Protocol>() -> u32 {
    // Of a field's numbers, 0 is unused and one is the forger's. That leaves 14 of 16, or 254.
    if P::LULL_CLASSES < 15 { 4 } else { 8 }
}

#[inline(always)]
const fn word_mask(field: u32) -> u32 {
    u32::MAX >> (32 - 4 * field)
}

#[inline(always)]
pub(super) const fn watched_bit(field: u32) -> u32 {
    1 << (field - 1)
}

/// Where the table has the entry for two words.
#[inline(always)]
pub(super) fn place([u, v]: [u32; 2], field: u32) -> usize {
    // u's class in the low field and v's above it. The modulus drops the rest of v's word.
    (u & ((1 << field) - 1)).wrapping_add(v << field) as usize % (1 << (2 * field))
}

/// The hot word of a faulty node that only shows forged states.
/// Its entries add nothing to it, so it never carries, and it is watched.
#[inline(always)]
pub(super) const fn forger<P: Protocol>() -> u32 {
    watched_bit(field::<P>())
}

pub(crate) struct LullTable {
    /// What an exchange adds to its two words, by their classes.
    pub(super) steps: Vec<[u32; 2]>,
    /// Whether every watched class found a number with the top bit.
    pub(super) marks_watched: bool,
    /// Each of the protocol's classes as a hot word has it.
    numbers: [u8; 256],
    /// For each number, where its timer starts.
    timer_shift: [u8; 256],
}

fn counts(encounter: Encounter) -> bool {
    matches!(encounter, Encounter::CountFirst | Encounter::CountSecond)
}

impl LullTable {
    pub(super) fn new<P: Protocol>(protocol: &P) -> Self {
        let (field, classes) = (field::<P>(), || 0..P::LULL_CLASSES);
        let (numbers, marks_watched) = number_classes(protocol);
        let steps = vec![[0; 2]; 1 << (2 * field)];
        let mut table = Self { steps, marks_watched, numbers, timer_shift: [0; 256] };
        for class in classes() {
            let encounters = || classes().map(|partner| protocol.encounter(class, partner));
            // A count rises only with the timer, and has as many bits, so the timer carries first.
            let shift = if encounters().any(counts) { 3 * field } else { field };
            let tick = 1 << shift;
            // A forger can show anything, so it matters to whoever any partner matters to.
            let is_immune = encounters().all(|encounter| encounter == Encounter::Tick);
            let with_forger = if is_immune { Encounter::Tick } else { Encounter::Act };

            let own = usize::from(numbers[usize::from(class)]);
            table.timer_shift[own] = shift as u8;
            let partners = numbers.map(usize::from).into_iter().zip(encounters());
            for (partner, encounter) in partners.chain([(forger::<P>() as usize, with_forger)]) {
                let step = match encounter {
                    Encounter::Tick => tick,
                    Encounter::CountFirst => tick + (1 << field),
                    Encounter::CountSecond => tick + (1 << (2 * field)),
                    _ => ACT,
                };
                table.steps[own | partner << field][0] = step;
                table.steps[partner | own << field][1] = step;
            }
        }
        table
    }

    /// The hot word at the start of `lull`.
    ///
    /// A lull too long for the timer is run in pieces, the odd piece first. The word then depends
    /// on the node's state alone, and not on when it was last opened.
    #[inline(always)]
    pub(super) fn start<P: Protocol>(&self, lull: Lull) -> u32 {
        let class = u32::from(self.numbers[usize::from(lull.class)]);
        let shift = self.timer_shift[class as usize % 256];
        // With k timer bits, !e is 2ᵏ − 1 − (e mod 2ᵏ): the timer takes e mod 2ᵏ ticks, and carries
        // on the next.
        (!lull.exchanges << shift | class) & word_mask(field::<P>())
    }

    /// If an exchange of two words only counts and ticks, and just one counting node's timer runs
    /// out: that side, what it counts, and the other side's new word.
    #[inline(always)]
    pub(super) fn lone_overflow<P: Protocol>(
        &self,
        words: [u32; 2],
    ) -> Option<(usize, [u32; 2], u32)> {
        let field = field::<P>();
        let steps = self.steps[place(words, field)];
        let add = |side: usize| {
            words[side].checked_add(steps[side]).filter(|sum| *sum <= word_mask(field))
        };
        // The side that carries. If both do, the next line gives up.
        let side = usize::from(add(0).is_some());
        let (step, other) = (steps[side], add(1 - side)?);
        // Only a counting class has a 1 in the top field: `ACT` has all ones, a long timer's tick
        // 0.
        (step >> (3 * field) == 1).then_some((
            side,
            [step >> field & 1, step >> (2 * field) & 1],
            other,
        ))
    }

    /// The ticks and the two counts that took a hot word from `start` to `now`.
    #[inline(always)]
    pub(super) fn elapsed<P: Protocol>(&self, start: u32, now: u32) -> (u32, [u32; 2]) {
        let field = field::<P>();
        let mask = (1 << field) - 1;
        let shift = self.timer_shift[(now & mask) as usize];
        // The counts start at 0 and lie below the timer, so they vanish from the shifted
        // difference. A long timer leaves only the class below it, and so counts of 0.
        let counts = now & ((1 << shift) - 1);
        ((now - start) >> shift, [counts >> field & mask, counts >> (2 * field) & mask])
    }
}

/// Watches each class that counts, and the higher of any two that act.
fn number_classes<P: Protocol>(protocol: &P) -> ([u8; 256], bool) {
    let is_watched = |class: &u8| {
        (0..P::LULL_CLASSES).any(|partner| {
            let both = [protocol.encounter(*class, partner), protocol.encounter(partner, *class)];
            // One watched end sends a pair to the table, so the lower of the two can stay calm.
            counts(both[0]) || (partner <= *class && both.contains(&Encounter::Act))
        })
    };
    let (watched, calm): (Vec<u8>, Vec<u8>) = (0..P::LULL_CLASSES).partition(is_watched);
    // Watched classes count down from the top and calm ones up, so a calm one may be watched too.
    let half = forger::<P>();
    let free = || (1..2 * half).filter(|number| *number != half);
    let mut numbers = [0; 256];
    for (class, number) in watched.iter().zip(free().rev()).chain(calm.iter().zip(free())) {
        numbers[usize::from(*class)] = number as u8;
    }
    (numbers, watched.len() < half as usize)
}
