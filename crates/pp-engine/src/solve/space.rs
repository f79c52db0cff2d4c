//! The configurations that a start can reach, numbered.

use hashbrown::HashTable;
use rayon::slice::ParallelSliceMut;

use super::answer::Unsolved;
use super::meter::Meter;
use super::rows::Rows;
use super::size::{FINDING, Size};
use super::system::{Group, System, shifted};
use crate::Status;

/// Numbers are 32 bits wide, and a few are kept for the verdicts.
pub(super) const MOST_CONFIGURATIONS: f64 = 4e9;

/// The configurations in which a trial runs on come first. Within those and within the others the
/// order is lexicographic, so that one move mostly leads from neighbours to neighbours.
#[derive(Default)]
pub(super) struct Space {
    groups: Vec<Group>,
    /// Where each configuration's groups end.
    ends: Vec<usize>,
    numbers: HashTable<u32>,
    /// Running, ended or reached.
    pub statuses: Vec<Status>,
    /// How many are running.
    pub live: usize,
    /// The number of the start.
    pub start: usize,
    /// The moves that were tried in finding them.
    pub moves: usize,
}

fn hash(configuration: &[Group]) -> u64 {
    configuration.iter().fold(0, |hash: u64, &(kind, nodes)| {
        // The golden ratio's multiplier, with the high half folded back in.
        let word = hash.rotate_left(23) ^ nodes ^ u64::from(kind) << 40;
        let product = u128::from(word) * 0x9e37_79b9_7f4a_7c15;
        product as u64 ^ (product >> 64) as u64
    })
}

fn groups_of<'a>(groups: &'a [Group], ends: &[usize], number: usize) -> &'a [Group] {
    &groups[number.checked_sub(1).map_or(0, |before| ends[before])..ends[number]]
}

impl Space {
    /// Searches breadth first, and no deeper than the limit. It gives up with the size so far as
    /// soon as that no longer `fits`.
    pub fn explore(
        system: &mut System,
        fits: &dyn Fn(&Size) -> bool,
        meter: &Meter,
    ) -> Result<Result<Self, Size>, Unsolved> {
        let (mut space, meetings) = (Self::default(), system.meetings.clone());
        space.insert(&system.terms.start);
        let (mut from, mut room, mut depth, mut depth_ends) = (Vec::new(), Vec::new(), 0, 1);
        while space.statuses.len() < space.len() {
            if space.statuses.len() == depth_ends {
                (depth, depth_ends) = (depth + 1, space.len());
            }
            space.get(space.statuses.len()).clone_into(&mut from);
            if system.is_reached(&from) {
                space.statuses.push(Status::Reached);
                continue;
            }
            let (before, goes_on) = (space.moves, depth < system.terms.limit);
            let mut visit = |to: &[Group], _| {
                space.moves += 1;
                if goes_on {
                    space.insert(to);
                }
            };
            system.moves(&from, &mut room, &mut visit);
            system.reactions.check()?;
            for (meetings, &(victim, _)) in
                meetings.iter().flat_map(|it| from.iter().map(move |group| (it, group)))
            {
                for end in meetings.all[meetings.of(victim)].iter().flat_map(|it| &it.ends[1..]) {
                    visit(shifted(&from, &[victim], &[*end], &mut room), 0.0);
                }
            }
            let is_silent = space.moves == before && system.terms.ends_in_silence;
            space.statuses.push(if is_silent { Status::Ended } else { Status::Running });
            meter.count(FINDING / 2.0 * (1 + space.moves - before) as f64)?;
            if !fits(&space.size()) || space.len() as f64 > MOST_CONFIGURATIONS {
                return Ok(Err(space.size()));
            }
        }
        Ok(Ok(space.sorted()))
    }

    fn sorted(self) -> Self {
        let Self { groups, ends, statuses, moves, .. } = self;
        let mut order = Vec::from_iter(0..ends.len() as u32);
        order.par_sort_unstable_by_key(|&old| {
            (statuses[old as usize] != Status::Running, groups_of(&groups, &ends, old as usize))
        });
        let mut space = Self {
            groups: Vec::with_capacity(groups.len()),
            ends: Vec::with_capacity(ends.len()),
            numbers: HashTable::with_capacity(ends.len()),
            statuses: order.iter().map(|old| statuses[*old as usize]).collect(),
            live: statuses.iter().filter(|status| **status == Status::Running).count(),
            start: order.iter().position(|old| *old == 0).unwrap_or(0),
            moves,
        };
        order.iter().for_each(|old| space.insert(groups_of(&groups, &ends, *old as usize)));
        space
    }

    pub fn len(&self) -> usize {
        self.ends.len()
    }

    /// Of the search alone.
    pub fn size(&self) -> Size {
        let [configurations, groups, moves] =
            [self.len(), self.groups.len(), self.moves].map(|count| count as f64);
        Size { configurations, groups, moves, ..Size::default() }
    }

    pub fn get(&self, number: usize) -> &[Group] {
        groups_of(&self.groups, &self.ends, number)
    }

    /// A configuration is missing only if it lies beyond the limit.
    pub fn find(&self, configuration: &[Group]) -> Option<u32> {
        let is_it = |number: &u32| self.get(*number as usize) == configuration;
        self.numbers.find(hash(configuration), is_it).copied()
    }

    fn insert(&mut self, configuration: &[Group]) {
        if self.find(configuration).is_none() {
            let (number, Self { groups, ends, numbers, .. }) = (self.len() as u32, self);
            groups.extend_from_slice(configuration);
            ends.push(groups.len());
            let again = |number: &u32| hash(groups_of(groups, ends, *number as usize));
            numbers.insert_unique(hash(configuration), number, again);
        }
    }

    /// The chance of each move, with that of staying on the diagonal. A trial that is over stays.
    /// In a game, the meetings of a faulty and an honest node are left out.
    pub fn rows(&self, system: &mut System, meter: &Meter) -> Result<Rows, Unsolved> {
        let (mut rows, mut row, mut room) = (Rows::default(), Vec::new(), Vec::new());
        let choosers = system.choosers() as f64;
        let among_choosers = choosers * (choosers - 1.0).max(0.0) / system.pairs();
        for number in 0..self.len() {
            let mut stay = 1.0;
            if number < self.live {
                let mut add = |to: &[Group], chance| row.extend(self.find(to).zip(Some(chance)));
                stay = among_choosers + system.moves(self.get(number), &mut room, &mut add);
            }
            meter.count(FINDING / 2.0 * (1 + row.len()) as f64)?;
            row.extend((stay > 0.0).then_some((number as u32, stay)));
            rows.push(&mut row);
        }
        Ok(rows)
    }
}
