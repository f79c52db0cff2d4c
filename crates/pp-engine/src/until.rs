//! Conditions on the counts of honest nodes, which end a trial at the exact exchange.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::EngineError;

type TallyOf = dyn Fn(u128) -> Option<usize> + Send + Sync;
type Holds = dyn Fn(&[u64]) -> bool + Send + Sync;
type MayHold = dyn Fn(&[u64], &[u64]) -> bool + Send + Sync;

/// A condition on *tallies*, each the number of honest nodes in a state or in a set of states.
///
/// A trial ends as [`Reached`](crate::Status::Reached) at the first exchange after which the
/// condition holds, or before any exchange if it holds at the start. States are
/// [packed](pp_core::Protocol::pack). The functions must depend on their arguments alone.
///
/// ```
/// use pp_core::TrialKey;
/// use pp_core::rules::RuleSet;
/// use pp_engine::{Counts, Simulation, Status, Until};
///
/// let rules = RuleSet::parse("I + S -> 2I")?;
/// let (i, s) = (rules.state("I")?, rules.state("S")?);
/// let half = Until::new([i.into(), s.into()], |counts| counts[0] >= counts[1])?
///     .bounded(|low, high| high[0] >= low[1]);
/// let experiment = Counts::with_stubborn(&rules, [(i, 1), (s, 99_999_999)], [])?;
/// let mut trial = experiment.adaptive().until(half).start(TrialKey::new(1, "tutorial", 0));
/// assert_eq!(trial.run(), Status::Reached);
/// assert_eq!(trial.census().states, [(0, 50_000_000), (1, 50_000_000)]);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Until {
    tallies: usize,
    tally_of: Arc<TallyOf>,
    holds: Arc<Holds>,
    may_hold: Option<Arc<MayHold>>,
}

impl Until {
    /// `holds` is given the counts of these `states`, in their order.
    pub fn new(
        states: impl IntoIterator<Item = u128>,
        holds: impl Fn(&[u64]) -> bool + Send + Sync + 'static,
    ) -> Result<Self, EngineError> {
        let mut places = BTreeMap::new();
        for (place, state) in states.into_iter().enumerate() {
            if places.insert(state, place).is_some() {
                return Err(EngineError(format!(
                    "the condition lists state {state} twice; list each state once"
                )));
            }
        }
        Ok(Self::grouped(places.len(), move |state| places.get(&state).copied(), holds))
    }

    /// `holds` is given so many `tallies`, and `tally_of` says to which one a state adds, if to
    /// any. This serves protocols whose states are not known beforehand.
    pub fn grouped(
        tallies: usize,
        tally_of: impl Fn(u128) -> Option<usize> + Send + Sync + 'static,
        holds: impl Fn(&[u64]) -> bool + Send + Sync + 'static,
    ) -> Self {
        Self { tallies, tally_of: Arc::new(tally_of), holds: Arc::new(holds), may_hold: None }
    }

    /// Lets engines pass over many exchanges at once. `may_hold(low, high)` must be true if the
    /// condition holds for any tallies between those two, ends included. A needless true only
    /// costs time, so interval arithmetic will do. Without it, every change of a tally is tested.
    #[must_use]
    pub fn bounded(
        mut self,
        may_hold: impl Fn(&[u64], &[u64]) -> bool + Send + Sync + 'static,
    ) -> Self {
        self.may_hold = Some(Arc::new(may_hold));
        self
    }

    /// Whether the condition holds for these honest states, each with its count.
    pub fn holds(&self, states: impl IntoIterator<Item = (u128, u64)>) -> bool {
        Watch::new(self.clone(), states).holds()
    }
}

/// The keys below this have their tallies remembered.
const REMEMBERED: usize = 1 << 16;
const UNKNOWN: usize = usize::MAX;

/// Some exchanges that move two nodes between tallies alike, and how many they are.
pub(crate) type Shift = ([usize; 2], [usize; 2], u64);

/// Follows one trial's tallies.
pub(crate) struct Watch {
    until: Until,
    /// The tallies, and a spare one for all other nodes, whose value means nothing.
    tallies: Vec<u64>,
    by_key: Vec<usize>,
    /// The ends of the box that was last tested.
    ends: [Vec<u64>; 2],
    /// How many more shifts are known not to make the condition hold.
    safe: u64,
    /// How many shifts to ask the bound about next.
    reach: u64,
}

impl Watch {
    pub fn new(until: Until, honest: impl IntoIterator<Item = (u128, u64)>) -> Self {
        let tallies = vec![0; until.tallies + 1];
        let ends = [tallies.clone(), tallies.clone()];
        let mut watch = Self { until, tallies, by_key: Vec::new(), ends, safe: 0, reach: 1 };
        for (state, count) in honest {
            let tally = watch.look_up(Some(state));
            watch.tallies[tally] += count;
        }
        watch
    }

    pub fn is_bounded(&self) -> bool {
        self.until.may_hold.is_some()
    }

    pub fn holds(&self) -> bool {
        (self.until.holds)(&self.tallies[..self.until.tallies])
    }

    fn look_up(&self, state: Option<u128>) -> usize {
        let spare = self.until.tallies;
        state.and_then(&*self.until.tally_of).map_or(spare, |tally| tally.min(spare))
    }

    /// The tally of the nodes that an engine knows by `key`. `state` is theirs, if they are honest.
    #[inline]
    pub fn tally(&mut self, key: u128, state: impl FnOnce() -> Option<u128>) -> usize {
        let key = key.min(REMEMBERED as u128) as usize;
        if let Some(&tally) = self.by_key.get(key).filter(|tally| **tally != UNKNOWN) {
            return tally;
        }
        let tally = self.look_up(state());
        if key < REMEMBERED {
            self.by_key.resize(self.by_key.len().max(key + 1), UNKNOWN);
            self.by_key[key] = tally;
        }
        tally
    }

    /// Sets the tallies afresh from some tallies' counts.
    pub fn recount(&mut self, counts: impl IntoIterator<Item = (usize, u64)>) {
        self.tallies.fill(0);
        counts.into_iter().for_each(|(tally, count)| self.tallies[tally] += count);
        self.safe = 0;
    }

    #[inline]
    fn add(&mut self, (from, to, count): Shift) {
        for (from, to) in from.into_iter().zip(to) {
            self.tallies[from] = self.tallies[from].wrapping_sub(count);
            self.tallies[to] = self.tallies[to].wrapping_add(count);
        }
    }

    /// Follows many exchanges without testing the condition.
    pub fn pass(&mut self, shifts: impl IntoIterator<Item = Shift>) {
        shifts.into_iter().for_each(|shift| self.add(shift));
        self.safe = 0;
    }

    /// Follows one exchange, and says whether it made the condition hold.
    #[inline]
    pub fn shift(&mut self, from: [usize; 2], to: [usize; 2]) -> bool {
        self.add((from, to, 1));
        if self.safe > 0 {
            self.safe -= 1;
            return false;
        }
        !is_same_pair(from, to) && self.test()
    }

    #[inline(never)]
    fn test(&mut self) -> bool {
        if self.holds() {
            return true;
        }
        if self.may_hold_within(self.reach) {
            self.reach = (self.reach / 4).max(1);
        } else {
            (self.safe, self.reach) = (self.reach, (2 * self.reach).min(1 << 32));
        }
        false
    }

    /// Whether any so many exchanges might make the condition hold. Each moves two nodes at most.
    pub fn may_hold_within(&mut self, exchanges: u64) -> bool {
        let [low, high] = &mut self.ends;
        for ((low, high), tally) in low.iter_mut().zip(high).zip(&self.tallies) {
            (*low, *high) =
                (tally.saturating_sub(2 * exchanges), tally.saturating_add(2 * exchanges));
        }
        self.may_hold_between_ends()
    }

    /// Whether the condition might come to hold during these exchanges, in some order of theirs.
    pub fn may_hold_among(&mut self, shifts: impl IntoIterator<Item = Shift>) -> bool {
        self.ends.iter_mut().for_each(|end| end.copy_from_slice(&self.tallies));
        let ([low, high], mut any_moves) = (&mut self.ends, false);
        for (from, mut to, count) in shifts {
            // A node that takes its partner's place in a tally leaves that tally as it was.
            if from[0] == to[1] || from[1] == to[0] {
                to.reverse();
            }
            for (from, to) in from.into_iter().zip(to).filter(|(from, to)| from != to) {
                low[from] = low[from].saturating_sub(count);
                high[to] = high[to].saturating_add(count);
                any_moves = true;
            }
        }
        any_moves && self.may_hold_between_ends()
    }

    fn may_hold_between_ends(&self) -> bool {
        let [low, high] = self.ends.each_ref().map(|end| &end[..self.until.tallies]);
        self.until.may_hold.as_ref().is_none_or(|may_hold| may_hold(low, high))
    }
}

/// Whether two pairs are alike but for their order.
#[inline]
pub(crate) fn is_same_pair<T: PartialEq>([u, v]: [T; 2], [x, y]: [T; 2]) -> bool {
    (u == x && v == y) || (u == y && v == x)
}
