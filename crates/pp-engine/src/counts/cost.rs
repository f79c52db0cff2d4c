//! What each way to step costs, in modelled nanoseconds.
//!
//! The model reads the trial and never a clock. Its constants are part of the random streams'
//! definition: those of [`cheapest_plain`] of stream 1, and the others of stream 2.

use super::batch::Pairing;
use super::stretch::MOST_NODES;
use super::table::Table;
use super::trial::Mode;

/// A skip, and each reaction that it weighs.
pub(super) const SKIP: [f64; 2] = [45.0, 2.0];
/// An exchange on an array that draws coins.
const TOSS: f64 = 25.0;
/// A hypergeometric draw.
const DRAW: f64 = 90.0;
/// An exchange of a batch that is paired by node.
const BY_NODE: f64 = 12.0;
/// The longest such batch, whose partners then take 16 MB.
pub(super) const MOST_BY_NODE: u64 = 1 << 22;
/// A change that is searched for a condition without a bound.
const SEARCH: f64 = 300.0;

/// The exchanges of a collision-free batch, on average.
fn batch_length(n: u64) -> f64 {
    0.63 * (n as f64).sqrt()
}

fn least(costs: impl IntoIterator<Item = (Mode, f64)>) -> (Mode, f64) {
    let lesser = |best: (Mode, f64), mode: (Mode, f64)| if mode.1 < best.1 { mode } else { best };
    costs.into_iter().fold((Mode::Single, f64::INFINITY), lesser)
}

/// The mode that stream 1 takes, and its cost for each exchange.
pub(super) fn cheapest_plain(table: &Table, n: u64, present: usize, busy: f64) -> (Mode, f64) {
    let (kinds, present, length) = (table.kinds.len() as f64, present as f64, batch_length(n));
    let cells = present * present.min(length);
    least([
        (Mode::Skip, busy * (25.0 + 2.0 * table.reactions.len() as f64)),
        (Mode::Single, 25.0 + 0.5 * kinds),
        (Mode::Batch, (100.0 + 3.0 * kinds + 30.0 * (present + cells)) / length),
    ])
}

/// What stream 2's costs depend on.
#[derive(Clone, Copy)]
pub(super) struct Shape {
    pub n: u64,
    pub occupied: usize,
}

impl Shape {
    /// What a batch costs once, and for each of its exchanges.
    fn batch(self, pairing: Pairing) -> (f64, f64) {
        let free = self.occupied as f64 - 1.0;
        let sides = 200.0 + 2.0 * DRAW * free;
        match pairing {
            Pairing::ByKind => (sides + DRAW * free * free, 0.0),
            Pairing::ByNode => (sides, BY_NODE),
        }
    }

    /// The best length of an epoch, and the cost of all of it.
    pub fn epoch(self, pairing: Pairing) -> (u64, f64) {
        let ((once, each), n) = (self.batch(pairing), self.n as f64);
        // Of t exchanges, 2t²/n collide. The best t spends as much on those as on the batch.
        let collisions = 2.0 * (130.0 + self.occupied as f64) / n;
        // Short enough for a trace to see each twentieth of a unit of parallel time.
        let mut most = (self.n / 32).max(8).min(self.n / 2);
        if pairing == Pairing::ByNode {
            most = most.min(MOST_BY_NODE);
        }
        let length = ((once / collisions).sqrt() as u64).clamp(1, most);
        (length, once + length as f64 * (each + collisions * length as f64))
    }

    /// The cheapest mode that runs every exchange, and its cost for each.
    ///
    /// `kinds` is how many are known, and `tossing` the share of exchanges that draw coins.
    /// `searched` is `None` if no condition is near, and else the share to put in order for it.
    pub fn cheapest_busy(self, kinds: usize, tossing: f64, searched: Option<f64>) -> (Mode, f64) {
        let in_batches = |pairing| {
            let ((length, cost), (once, each)) = (self.epoch(pairing), self.batch(pairing));
            let cost = searched.map_or(cost / length as f64, |share| {
                once / batch_length(self.n) + each + SEARCH * share
            });
            (Mode::Epoch(pairing), cost)
        };
        let in_memory = match self.n {
            n if n <= 2_000_000 => 0.0,
            n if n <= MOST_NODES => 6.0,
            _ => f64::INFINITY,
        };
        let on_array = in_memory + TOSS * tossing + if kinds <= 256 { 4.0 } else { 15.0 };
        least([(Mode::Array, on_array), in_batches(Pairing::ByKind), in_batches(Pairing::ByNode)])
    }
}
