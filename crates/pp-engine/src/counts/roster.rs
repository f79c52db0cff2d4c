//! The counts of some kinds, side by side, so that a pass costs nothing for the other kinds.

const ABSENT: u32 = u32::MAX;

/// Every kind that has nodes, and perhaps some that have none. A kind's *place* is its index here.
#[derive(Clone, Default)]
pub(super) struct Roster {
    pub kinds: Vec<u32>,
    pub counts: Vec<u64>,
    /// By kind.
    places: Vec<u32>,
}

impl Roster {
    #[inline(always)]
    fn place(&mut self, kind: u32) -> usize {
        match self.places.get(kind as usize) {
            Some(&place) if place != ABSENT => place as usize,
            _ => self.enrol(kind),
        }
    }

    #[inline(never)]
    fn enrol(&mut self, kind: u32) -> usize {
        self.places.resize(self.places.len().max(kind as usize + 1), ABSENT);
        self.places[kind as usize] = self.kinds.len() as u32;
        self.kinds.push(kind);
        self.counts.push(0);
        self.kinds.len() - 1
    }

    #[inline(always)]
    pub fn add(&mut self, kind: u32, count: u64) {
        let place = self.place(kind);
        self.counts[place] += count;
    }

    #[inline]
    pub fn remove(&mut self, kind: u32, count: u64) {
        let place = self.place(kind);
        self.counts[place] -= count;
    }

    /// Each kind that has nodes, with their number.
    pub fn occupied(&self) -> impl Iterator<Item = (u32, u64)> {
        let all = self.kinds.iter().copied().zip(self.counts.iter().copied());
        all.filter(|(_, count)| *count > 0)
    }

    /// The count of each of the first so many kinds.
    pub fn by_kind(&self, kinds: usize) -> Vec<u64> {
        let mut counts = vec![0; kinds];
        self.occupied().for_each(|(kind, count)| counts[kind as usize] = count);
        counts
    }

    /// Lists the first so many kinds, each at the place of its number.
    pub fn spread(&mut self, kinds: usize) {
        self.counts = self.by_kind(kinds);
        self.kinds = (0..kinds as u32).collect();
        self.places.clone_from(&self.kinds);
    }

    pub fn is_spread(&self, kinds: usize) -> bool {
        self.kinds.iter().copied().eq(0..kinds as u32)
    }

    /// Drops the kinds without nodes. The others keep their order.
    pub fn prune(&mut self) {
        let mut kept = 0;
        for place in 0..self.kinds.len() {
            let (kind, count) = (self.kinds[place], self.counts[place]);
            self.places[kind as usize] = if count > 0 { kept as u32 } else { ABSENT };
            (self.kinds[kept], self.counts[kept]) = (kind, count);
            kept += usize::from(count > 0);
        }
        self.kinds.truncate(kept);
        self.counts.truncate(kept);
    }

    /// Moves all nodes to `other`, and keeps the kinds listed.
    pub fn pour(&mut self, other: &mut Self) {
        self.occupied().for_each(|(kind, count)| other.add(kind, count));
        self.counts.fill(0);
    }
}

impl FromIterator<(u32, u64)> for Roster {
    fn from_iter<I: IntoIterator<Item = (u32, u64)>>(groups: I) -> Self {
        let mut roster = Self::default();
        groups.into_iter().for_each(|(kind, count)| roster.add(kind, count));
        roster
    }
}
