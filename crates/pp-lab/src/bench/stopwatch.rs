//! Times an engine and the floor in turns, so that both meet the same noise.

use std::time::Instant;

use pp_engine::bench::Floor;

use crate::failure::Result;
use crate::observer::Cancel;

/// The exchanges that one figure takes, at least.
pub const EFFORT: u64 = 200_000_000;
/// The exchanges between two turns of the floor.
pub const TURN: u128 = 20_000_000;
const ENOUGH_SECONDS: f64 = 1.0;

pub struct Stopwatch {
    floor: Floor,
    cancel: Cancel,
    prefetches: bool,
    /// The exchanges and the seconds of the engine, and then of the floor.
    totals: [(f64, f64); 2],
}

fn timed(work: impl FnOnce() -> u128) -> (f64, f64) {
    let started = Instant::now();
    (work() as f64, started.elapsed().as_secs_f64())
}

impl Stopwatch {
    pub fn new(n: u32, cancel: Cancel) -> Result<Self> {
        let mut floor = Floor::new(n)?;
        // The floor gets whichever loop is faster at this n.
        let mut seconds = [f64::INFINITY; 2];
        for side in [0, 1].repeat(4) {
            seconds[side] = seconds[side].min(timed(|| floor.run(2_000_000, side == 1).into()).1);
        }
        Ok(Self { floor, cancel, prefetches: seconds[1] < seconds[0], totals: [(0.0, 0.0); 2] })
    }

    /// Times `work`, which returns its exchanges, and then gives the floor its turn.
    pub fn time(&mut self, work: impl FnOnce() -> u128) -> Result<()> {
        let own = timed(work);
        let turn = (own.0 as u64).min(TURN as u64);
        // The first part brings the floor's states back into the cache.
        self.floor.run(turn / 4, self.prefetches);
        let floor = timed(|| self.floor.run(turn / 2 + 1, self.prefetches).into());
        for (total, (exchanges, seconds)) in self.totals.iter_mut().zip([own, floor]) {
            *total = (total.0 + exchanges, total.1 + seconds);
        }
        self.cancel.check()
    }

    pub fn has_enough(&self) -> bool {
        self.totals[0].0 >= EFFORT as f64 || self.has_enough_time()
    }

    pub fn has_enough_time(&self) -> bool {
        self.totals[0].1 >= ENOUGH_SECONDS
    }

    /// Exchanges a second: the engine's, and the floor's.
    pub fn rates(&self) -> [f64; 2] {
        self.totals.map(|(exchanges, seconds)| exchanges / seconds)
    }
}
