//! What a faulty node can do to the honest node that it meets.

use std::collections::HashMap;

use crate::counts::{Reactions, left_over};

/// The faulty node's place in the ordered pair.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Side {
    /// It is the first node.
    First,
    /// It is the second node.
    Second,
    /// Its place makes no difference.
    Either,
}

/// The states that have one and the same effect on a victim.
#[derive(PartialEq)]
pub(super) struct Reply {
    /// As faulty kinds.
    pub shown: Vec<u32>,
    /// The chance of each of the meeting's `ends`.
    pub chances: Vec<f64>,
    /// The place of its end, if it has only one.
    pub sure: Option<usize>,
}

/// A decision: whom the faulty node meets, and what it can reply.
pub(super) struct Meeting {
    pub victim: u32,
    pub side: Side,
    /// The kinds that the victim may be of afterwards.
    pub ends: Vec<u32>,
    /// The first has the first of the shown states, and is played until another is better.
    pub replies: Vec<Reply>,
}

/// The meetings of a game, in the order of their victims.
pub(super) struct Meetings {
    pub all: Vec<Meeting>,
    /// One faulty kind of each set that no victim can tell apart.
    pub distinct: Vec<u32>,
}

impl Meetings {
    /// `shown` are the faulty kinds of a complete table.
    pub fn new(reactions: &mut Reactions, shown: &[u32]) -> Self {
        let mut all = Vec::new();
        for victim in 0..reactions.kinds() {
            if reactions.reading(victim).is_none() {
                continue;
            }
            let [first, second] = [Side::First, Side::Second]
                .map(|side| Meeting::new(reactions, shown, victim, side));
            if (&first.ends, &first.replies) == (&second.ends, &second.replies) {
                all.push(Meeting { side: Side::Either, ..first });
            } else {
                all.extend([first, second]);
            }
        }
        let mut effects = HashMap::<u32, Vec<usize>>::new();
        for (number, reply) in all.iter().flat_map(|it| it.replies.iter().enumerate()) {
            reply.shown.iter().for_each(|kind| effects.entry(*kind).or_default().push(number));
        }
        let mut seen = std::collections::HashSet::new();
        let distinct = shown.iter().copied().filter(|kind| seen.insert(&effects[kind])).collect();
        Self { all, distinct }
    }

    /// The numbers of a victim's one or two meetings.
    pub fn of(&self, victim: u32) -> std::ops::Range<usize> {
        self.all.partition_point(|it| it.victim < victim)
            ..self.all.partition_point(|it| it.victim <= victim)
    }
}

impl Meeting {
    fn new(reactions: &mut Reactions, shown: &[u32], victim: u32, side: Side) -> Self {
        let (mut ends, mut replies) = (vec![victim], Vec::<Reply>::new());
        let (place, mut numbers) = (usize::from(side == Side::First), HashMap::new());
        for &faulty in shown {
            let mut pair = [faulty; 2];
            pair[place] = victim;
            let mut chances = vec![0.0];
            for (to, chance) in reactions.changes(pair) {
                let end = ends.iter().position(|end| *end == to[place]).unwrap_or(ends.len());
                ends.extend((end == ends.len()).then_some(to[place]));
                chances.resize(chances.len().max(end + 1), 0.0);
                chances[end] += chance;
            }
            chances[0] = left_over(chances.iter().sum());
            let bits = Vec::from_iter(chances.iter().map(|chance| chance.to_bits()));
            let number = *numbers.entry(bits).or_insert(replies.len());
            let is_sure = chances.iter().filter(|chance| **chance > 0.0).count() == 1;
            let sure = chances.iter().position(|chance| is_sure && *chance > 0.0);
            replies.extend((number == replies.len()).then(|| Reply {
                shown: Vec::new(),
                chances,
                sure,
            }));
            replies[number].shown.push(faulty);
        }
        Self { victim, side, ends, replies }
    }

    /// How many orders of the pair it stands for.
    pub fn orders(&self) -> f64 {
        if self.side == Side::Either { 2.0 } else { 1.0 }
    }
}

impl Reply {
    /// Each possible end, as a place in the meeting's `ends`, with its chance.
    pub fn ends(&self) -> impl Iterator<Item = (usize, f64)> {
        self.chances.iter().copied().enumerate().filter(|(_, chance)| *chance > 0.0)
    }
}
