//! The `blocks` engine: every thread plans a window, then all threads run each block in turn.

use std::ops::Range;

use pp_core::adversary::{Nodes, Slot};
use pp_core::{Protocol, TrialKey};
use rayon::prelude::*;

use super::cells::Cells;
use super::packed::Packed;
use super::planner::{Exchanges, Plan};
use super::{Population, Progress, Rules};
use crate::EngineError;
use crate::schedule::{Backend, CHUNK, Pair, Schedule};

/// Fewer exchanges than this are not worth handing to another thread.
pub(crate) const LEAST_SHARE: usize = 256;

/// The exchanges in a window.
///
/// Longer windows mean fewer barriers, until the bitmap leaves the cache, conflicts grow common,
/// or the plans (20 bytes an exchange, one per thread) pass a tenth of the states' memory.
pub(crate) fn window_len(n: u32, threads: usize) -> u64 {
    let (n, threads) = (u64::from(n), threads as u64);
    let len = (8192 * threads).min(n / 128).min(n / (25 * threads));
    len.next_multiple_of(CHUNK as u64).max(CHUNK as u64)
}

/// With few nodes or exchanges no block can be long enough to share.
pub(super) fn is_worth_sharing(n: u32, exchanges: &Range<u64>) -> bool {
    exchanges.end - exchanges.start >= LEAST_SHARE as u64 && n >= 4 * LEAST_SHARE as u32
}

/// A schedule and a plan for each thread.
#[derive(Default)]
pub(super) struct Planners(Vec<(Schedule, Plan)>);

impl Planners {
    /// Plans the first windows of `exchanges`, one on each thread.
    pub fn plan(
        &mut self,
        key: TrialKey,
        n: u32,
        exchanges: Range<u64>,
        witness: Option<u32>,
    ) -> impl Iterator<Item = &Plan> {
        let planner = || (Schedule::new(key, n, Backend::fastest()), Plan::default());
        self.0.resize_with(rayon::current_num_threads(), planner);
        let window = window_len(n, self.0.len());
        // Windows end on chunk boundaries, so that no chunk is drawn twice.
        let aligned = exchanges.start - exchanges.start % CHUNK as u64;
        let bound = |slot: usize| {
            aligned.saturating_add(slot as u64 * window).clamp(exchanges.start, exchanges.end)
        };
        self.0.par_iter_mut().enumerate().for_each(|(slot, (schedule, plan))| {
            plan.make(schedule, bound(slot)..bound(slot + 1), witness);
        });
        self.0.iter().map(|(_, plan)| plan)
    }
}

/// Runs a plan. `apply` gets some pairs, and the number of the exchange at each position. Its
/// results come back block by block.
pub(super) fn execute<T: Send>(
    plan: &Plan,
    apply: impl Fn(&[Pair], &dyn Fn(usize) -> u64) -> T + Sync,
) -> Vec<T> {
    let apply = |exchanges: &Exchanges, range: Range<usize>| {
        let positions = &exchanges.positions[range.clone()];
        let index = |position: usize| plan.window.start + u64::from(positions[position]);
        apply(&exchanges.pairs[range], &index)
    };
    let mut results = Vec::new();
    for block in plan.blocks() {
        // A few shares a thread even out the threads' speeds.
        let shares = (block.len() / LEAST_SHARE).clamp(1, 4 * rayon::current_num_threads());
        let bound = |share: usize| block.start + block.len() * share / shares;
        let run = |share| apply(&plan.ordered, bound(share)..bound(share + 1));
        results.par_extend((0..shares).into_par_iter().map(run));
    }
    results.push(apply(&plan.remainder, 0..plan.remainder.pairs.len()));
    results
}

pub(super) struct Blocks<P: Protocol> {
    nodes: Packed<P>,
    planners: Planners,
}

impl<P: Protocol> Blocks<P> {
    pub fn new(nodes: Packed<P>) -> Self {
        Self { nodes, planners: Planners::default() }
    }

    fn run_windows(
        &mut self,
        rules: &Rules<P>,
        exchanges: Range<u64>,
        witness: Option<u32>,
    ) -> Progress {
        let (nodes, mut done) = (&self.nodes, exchanges.start);
        while done < exchanges.end {
            for plan in self.planners.plan(rules.key, nodes.count(), done..exchanges.end, witness) {
                execute(plan, |pairs, index| {
                    nodes.apply(rules, pairs, index, None);
                });
                done = plan.window.end;
                if plan.ends_with_witness {
                    let finished = |node| rules.protocol.read(&nodes.get(node).state).finished;
                    if witness.is_some_and(finished) {
                        return Progress { done };
                    }
                    // This window was cut short, so the later ones no longer follow on from it.
                    break;
                }
            }
        }
        Progress { done }
    }
}

impl<P: Protocol> Nodes<P::State> for Blocks<P> {
    fn count(&self) -> u32 {
        self.nodes.count()
    }

    fn get(&self, node: u32) -> Slot<P::State> {
        self.nodes.get(node)
    }

    fn set(&mut self, node: u32, slot: Slot<P::State>) {
        self.nodes.set(node, slot);
    }
}

impl<P: Protocol> Population<P> for Blocks<P> {
    fn fill(&mut self, nodes: Range<u32>, slot: Slot<P::State>) {
        super::survey::pieces(nodes).for_each(|piece| self.nodes.fill_shared(piece, &slot));
    }

    fn cells(&self) -> Option<&Cells> {
        self.nodes.cells()
    }

    fn run(
        &mut self,
        rules: &Rules<P>,
        schedule: &mut Schedule,
        exchanges: Range<u64>,
        witness: Option<u32>,
    ) -> Progress {
        if !is_worth_sharing(self.count(), &exchanges) {
            return self.nodes.run(rules, schedule, exchanges, witness);
        }
        // Inside the pool, a barrier costs a spin; from outside, a sleep and a wake-up.
        rayon::scope(|_| self.run_windows(rules, exchanges, witness))
    }

    fn failure(&self) -> Option<EngineError> {
        self.nodes.failure()
    }
}
