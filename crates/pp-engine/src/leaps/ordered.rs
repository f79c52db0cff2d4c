//! Exchanges that run one after another, as on the array engines.

use pp_core::Protocol;
use rand::Rng;

use super::Breach;
use super::entry::{self, FINISHED};
use super::hot::HotNodes;
use super::store::{Store, Tally};
use crate::array::exchange::Rules;
use crate::memory::prefetch;
use crate::sample::below;
use crate::schedule::Pair;

/// How many exchanges ahead entries are requested. Cells follow at half of that.
const LOOKAHEAD: usize = 24;
/// With fewer nodes, all stay in the first two cache levels.
const PREFETCH_FROM: u32 = 50_000;

/// Two different numbers below `count`.
#[inline(always)]
pub fn draw_pair(rng: &mut impl Rng, count: u32) -> Pair {
    let (u, v) = (below(rng, count.into()) as u32, below(rng, (count - 1).into()) as u32);
    [u, v + u32::from(v >= u)]
}

/// `array::map` for the two ends of an exchange. Unlike that, it is always inlined.
#[inline(always)]
pub fn both<T, U>([x, y]: [T; 2], change: impl Fn(T) -> U) -> [U; 2] {
    [change(x), change(y)]
}

pub struct Ordered<'a, P: Protocol> {
    pub rules: &'a Rules<P>,
    pub store: &'a Store<P>,
    /// `None` outside a leap, where every node is up to date.
    pub hot: Option<&'a HotNodes>,
    /// Whether to stop at the exchange that ends the trial. The tally must then be the whole one.
    pub may_end: bool,
}

impl<P: Protocol> Ordered<'_, P> {
    /// Runs the exchanges between these positions, and returns how many it ran. Their true numbers
    /// are not known, so `occasion` gives each another, by which to address its coins.
    pub fn run(
        &self,
        pairs: &[Pair],
        occasion: &dyn Fn(usize) -> u64,
        tally: &mut Tally,
    ) -> Result<usize, Breach> {
        let store = self.store;
        let is_far = store.n() >= PREFETCH_FROM;
        for (place, &pair) in pairs.iter().enumerate() {
            if let Some(far) = pairs.get(place + LOOKAHEAD).filter(|_| is_far) {
                far.iter().for_each(|it| prefetch(&store.entries, *it as usize));
                let near = pairs[place + LOOKAHEAD / 2];
                let entries = both(near, |position| store.entry(position));
                // Node 0 stands in where no cell is needed, which saves a branch.
                let is_quiet = self.is_quiet(entries).0;
                for side in [0, 1] {
                    let node = store.node(near[side], entries[side]);
                    store.cells.prefetch(std::hint::select_unpredictable(is_quiet, 0, node));
                }
            }
            let entries = both(pair, |position| store.entry(position));
            if let (true, costs) = self.is_quiet(entries) {
                (0..2).for_each(|side| store.set_entry(pair[side], entries[side] - costs[side]));
                continue;
            }
            self.in_full(occasion(place), pair, entries, tally)?;
            if self.may_end && tally.unfinished == 0 {
                return Ok(place + 1);
            }
        }
        Ok(pairs.len())
    }

    /// Whether both nodes only tick and count, and what that takes from their entries.
    #[inline(always)]
    fn is_quiet(&self, [x, y]: [u64; 2]) -> (bool, [u64; 2]) {
        let costs = self.store.design.kinds.costs(entry::kind(x), entry::kind(y));
        ((x >= costs[0]) & (y >= costs[1]), costs)
    }

    #[inline(never)]
    fn in_full(
        &self,
        occasion: u64,
        pair: Pair,
        entries: [u64; 2],
        tally: &mut Tally,
    ) -> Result<(), Breach> {
        let (store, natures) = (self.store, &self.store.design.kinds.natures);
        let left = both(entries, |entry| store.left(entry));
        let only_ticks =
            both([0, 1], |it| left[it] > 0 && natures[entry::kind(entries[it])].is_immune);
        let mut slots = [store.stale(pair[0], entries[0]), store.stale(pair[1], entries[1])];
        for side in (0..2).filter(|side| !only_ticks[*side]) {
            store.catch_up(&mut slots[side], entries[side]);
        }
        self.rules.exchange(occasion, pair, &mut slots);
        for side in [0, 1] {
            let (position, old) = (pair[side], entries[side]);
            if only_ticks[side] {
                store.set_entry(position, old - (1 << entry::PLAIN_SHIFT));
                continue;
            }
            let new = store.put(position, old, &slots[side], tally);
            match self.hot {
                Some(hot) if left[side] == 0 && !hot.contains(position) => {
                    return Err(Breach::Overrun);
                }
                // After the last exchange of its lull, any node may be of another kind.
                Some(_) if left[side] > 1 && !self.has_calmed(old, new) => {
                    return Err(Breach::BrokenPromise);
                }
                _ => {}
            }
        }
        Ok(())
    }

    /// The fourth promise of `Leapable`, for a node that had an exchange in full inside its lull.
    #[inline(always)]
    fn has_calmed(&self, old: u64, new: u64) -> bool {
        let (before, after) = (entry::kind(old), entry::kind(new));
        let natures = &self.store.design.kinds.natures;
        let may_change = natures[before].is_volatile;
        // A volatile node that counts is never calm, and has all its exchanges in order.
        (may_change && natures[before].lens.is_some())
            || ((before == after || (may_change && natures[after].is_inert))
                && (old ^ new) & FINISHED == 0
                && self.store.left(new) >= self.store.left(old) - 1)
    }
}
