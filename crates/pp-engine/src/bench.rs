//! The engines' parts, laid open for `pp bench` and `cargo bench`. Not a stable interface.

use std::sync::atomic::AtomicU32;
use std::sync::atomic::Ordering::Relaxed;

use pp_core::TrialKey;

use crate::EngineError;
use crate::array::blocks::{LEAST_SHARE, window_len};
use crate::array::planner::Plan;
use crate::in_bounds::Surveyed;
use crate::memory::{Array, prefetch};
use crate::sample::{BatchLength, binomial, geometric, hypergeometric};
use crate::schedule::{Backend, Pair, Schedule};

/// The names of the scheduler's back ends that this processor can run, fastest first.
pub fn backends() -> Vec<&'static str> {
    Backend::available().map(|backend| backend.name).collect()
}

/// The scheduler, read from front to back.
pub struct Scheduler {
    schedule: Schedule,
    n: u32,
    done: u64,
}

impl Scheduler {
    /// A scheduler for `n` nodes on the named back end, or else on the fastest.
    pub fn new(n: u32, backend: Option<&str>) -> Self {
        let named = Backend::available().find(|candidate| Some(candidate.name) == backend);
        let key = TrialKey::new(0, "bench", 0);
        Self { schedule: Schedule::new(key, n, named.unwrap_or_else(Backend::fastest)), n, done: 0 }
    }

    /// Hands at least `exchanges` pairs to `consume`, and returns how many.
    pub fn draw(&mut self, exchanges: u64, mut consume: impl FnMut(&[Pair])) -> u64 {
        let start = self.done;
        while self.done - start < exchanges {
            let pairs = self.schedule.pairs(self.done..u64::MAX);
            consume(pairs);
            self.done += pairs.len() as u64;
        }
        self.done - start
    }
}

/// The least that an exchange can cost: draw a pair, and add 1 to both nodes' 4-byte states.
pub struct Floor {
    scheduler: Scheduler,
    states: Array<AtomicU32>,
}

impl Floor {
    /// Allocates and touches the states.
    pub fn new(n: u32) -> Result<Self, EngineError> {
        let states = Array::<AtomicU32>::zeroed((n as usize).next_power_of_two())?;
        states[..n as usize].iter().for_each(|state| state.store(1, Relaxed));
        Ok(Self { scheduler: Scheduler::new(n, None), states })
    }

    /// Runs at least `exchanges` exchanges, and returns how many.
    pub fn run(&mut self, exchanges: u64, prefetching: bool) -> u64 {
        let add = if prefetching { add_one::<32> } else { add_one::<0> };
        self.scheduler.draw(exchanges, |pairs| add(&self.states, pairs))
    }
}

#[inline(never)]
fn add_one<const LOOKAHEAD: usize>(states: &[AtomicU32], pairs: &[Pair]) {
    pairs.iter().take(LOOKAHEAD).flatten().for_each(|&node| prefetch(states, node as usize));
    Surveyed::new(pairs).within(states).run_while::<LOOKAHEAD>(0, |both| {
        for state in both {
            state.store(state.load(Relaxed).wrapping_add(1), Relaxed);
        }
        true
    });
}

/// The planner of `blocks`, without a population.
pub struct Planner {
    scheduler: Scheduler,
    plan: Plan,
    threads: usize,
}

/// The shape of some plans.
#[derive(Clone, Copy, Debug, Default)]
pub struct PlanShape {
    /// The exchanges that were planned.
    pub exchanges: u64,
    /// Those that one thread runs while the others wait.
    pub serial: u64,
    /// The points at which all threads wait for each other.
    pub barriers: f64,
    /// The exchanges of the busiest thread, summed over the blocks.
    pub critical_path: u64,
}

impl Planner {
    /// Plans as `blocks` would for `n` nodes on `threads` threads.
    pub fn new(n: u32, threads: usize) -> Self {
        Self { scheduler: Scheduler::new(n, None), plan: Plan::default(), threads }
    }

    /// Plans at least `exchanges` exchanges.
    pub fn plan(&mut self, exchanges: u64) -> PlanShape {
        let Scheduler { schedule, n, done } = &mut self.scheduler;
        let mut shape = PlanShape::default();
        while shape.exchanges < exchanges {
            let len = window_len(*n, self.threads);
            // No node has the number n, but the search for it costs what a witness's does.
            self.plan.make(schedule, *done..*done + len, Some(*n));
            *done += len;
            shape.exchanges += len;
            // One barrier ends the planning of a window on every thread.
            shape.barriers += 1.0 / self.threads as f64;
            let remainder = self.plan.remainder.pairs.len() as u64;
            shape.serial += remainder;
            shape.critical_path += remainder;
            for block in self.plan.blocks() {
                let workers = (block.len() / LEAST_SHARE).clamp(1, self.threads);
                shape.critical_path += block.len().div_ceil(workers) as u64;
                match workers {
                    1 => shape.serial += block.len() as u64,
                    _ => shape.barriers += 1.0,
                }
            }
        }
        shape
    }
}

/// The samplers, with the arguments that a population of n gives them.
pub struct Samplers {
    rng: rand_xoshiro::Xoshiro256PlusPlus,
    n: u64,
    root: u64,
    batch_length: BatchLength,
}

/// One draw.
pub type Draw = fn(&mut Samplers) -> u128;

impl Samplers {
    /// Each sampler, by name.
    pub const ALL: [(&str, Draw); 4] = [
        ("binomial", |it| binomial(&mut it.rng, it.n, 0.3).into()),
        ("hypergeometric", |it| hypergeometric(&mut it.rng, it.n, it.n / 3, it.root).into()),
        ("geometric", |it| geometric(&mut it.rng, 1.0 / it.n as f64)),
        ("batch length", |it| it.batch_length.draw(&mut it.rng).into()),
    ];

    /// For `n` nodes.
    pub fn new(n: u64) -> Self {
        let rng = TrialKey::new(0, "bench", 0).stream("samplers", 0);
        Self { rng, n, root: n.isqrt(), batch_length: BatchLength::new(n) }
    }
}
