//! What a table can tell apart in a victim, in words that hold for either majority.

use pp_core::Opinion;
use pp_core::adversary::{Part, Sight, Stage};

use crate::target::Target;

/// A column whose cells hold words.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Column {
    /// The protocol, or the part of Combined-C-D.
    Part,
    /// The round of Combined-C-D, by the value that it is biased to.
    Round,
    /// The kind of the victim's phase.
    Stage,
    /// What the victim holds.
    Value,
    /// What leads among the victim's samples.
    Leaning,
}

impl Column {
    /// In the order in which they are written.
    pub const ALL: [Self; 5] = [Self::Part, Self::Round, Self::Stage, Self::Value, Self::Leaning];

    pub(super) fn name(self) -> &'static str {
        ["part", "round", "stage", "value", "leaning"][self as usize]
    }

    /// What a cell may hold. The constants below are places in these lists.
    pub fn words(self) -> &'static [&'static str] {
        match self {
            Self::Part => &["acpd", "scfd", "poll", "baseline"],
            Self::Round => &["1", "majority", "minority"],
            Self::Stage => &["cancellation", "resolution", "duplication"],
            Self::Value => &["majority", "minority", "empty"],
            Self::Leaning => &["majority", "minority", "none"],
        }
    }
}

const ACPD: usize = 0;
const SCFD: usize = 1;
const POLL: usize = 2;
const BASELINE: usize = 3;
const RESOLUTION: usize = 1;
/// An empty value, or no leaning.
const NEITHER: usize = 2;
/// In place of a word, where a part has no rounds or no stages. Only `*` matches it.
const ABSENT: usize = 7;

const PARTS: [Part; 4] = [Part::Acpd, Part::Scfd, Part::Poll, Part::Baseline];
const STAGES: [Stage; 3] = [Stage::Cancellation, Stage::Resolution, Stage::Duplication];

/// A victim, but for its cycle: for each column, the place of its word.
#[derive(Clone, Copy)]
pub(super) struct Situation(pub [usize; 5]);

impl Situation {
    /// Every [`index`](Self::index) is below this.
    pub const INDICES: usize = 4 * 3 * 3 * 3 * 3;

    /// Those that can occur. Their order is part of every digest.
    pub fn all() -> impl Iterator<Item = Self> {
        let digits = |index| [index / 81, index / 27 % 3, index / 9 % 3, index / 3 % 3, index % 3];
        (0..Self::INDICES).filter_map(move |index| {
            Some(Self::nearest(digits(index))).filter(|it| it.index() == index)
        })
    }

    /// Drops what has no meaning in this part and stage.
    #[inline]
    fn nearest([part, round, stage, value, leaning]: [usize; 5]) -> Self {
        let leaning_in_phase = if stage == RESOLUTION { leaning } else { NEITHER };
        Self(match part {
            ACPD => [part, round, stage, value, leaning_in_phase],
            SCFD => [part, 0, stage, value, leaning_in_phase],
            // An input cannot be empty.
            POLL => [part, ABSENT, ABSENT, value.min(1), leaning],
            _ => [part, ABSENT, ABSENT, value, NEITHER],
        })
    }

    /// `None` for a victim that nothing affects.
    #[inline]
    pub fn of(sight: Sight, majority: Opinion) -> Option<Self> {
        let side = |value: Option<Opinion>| value.map_or(NEITHER, |it| usize::from(it != majority));
        // Round 2 is biased to A, and round 3 to B.
        let round = match sight.round {
            Some(2) => 1 + side(Some(Opinion::A)),
            Some(3) => 1 + side(Some(Opinion::B)),
            _ => 0,
        };
        let (part, stage) = match (sight.part, STAGES.iter().position(|it| *it == sight.stage)) {
            _ if sight.stage == Stage::Idle => return None,
            (Part::Acpd, Some(stage)) => (ACPD, stage),
            (Part::Scfd, Some(stage)) => (SCFD, stage),
            (Part::Poll, _) => (POLL, 0),
            _ => (BASELINE, 0),
        };
        Some(Self::nearest([part, round, stage, side(sight.value), side(sight.leaning)]))
    }

    /// A victim in this situation, if the majority is A.
    pub fn sight(self, cycle: u32) -> Sight {
        let [part, round, stage, value, leaning] = self.0;
        let values = [Some(Opinion::A), Some(Opinion::B), None];
        let (stage, round) = match part {
            POLL => (Stage::Poll, Some(0)),
            BASELINE => (Stage::Unphased, None),
            _ => (STAGES[stage], Some(round as u8 + 1)),
        };
        let mut sight = Sight::new(PARTS[part], stage, values[value]);
        (sight.leaning, sight.round) = (values[leaning], round);
        sight.cycle = self.has_cycles().then_some(cycle);
        sight
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0.iter().fold(0, |index, place| 3 * index + place % ABSENT)
    }

    pub fn has_cycles(self) -> bool {
        self.0[Column::Stage as usize] != ABSENT
    }

    pub fn without_leaning(mut self) -> Self {
        self.0[Column::Leaning as usize] = NEITHER;
        self
    }

    /// Whether it can occur in a run of `target`.
    pub fn occurs_in(self, target: Target) -> bool {
        let [part, round, ..] = self.0;
        match target {
            Target::Acpd(_) => part == ACPD && round == 0,
            Target::Scfd(_) => part == SCFD,
            Target::Combined(_) => part != BASELINE,
            Target::Baseline => part == BASELINE,
            // A user's protocol names its own part.
            _ => true,
        }
    }
}
