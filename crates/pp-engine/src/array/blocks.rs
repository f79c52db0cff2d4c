//! The `blocks` engine: every thread plans a window, then all threads run each block in turn.

use std::ops::Range;

use pp_core::adversary::{Nodes, Slot};
use pp_core::{Protocol, TrialKey};
use rayon::prelude::*;

use super::packed::Packed;
use super::planner::{Exchanges, Plan};
use super::{Population, Progress, Rules};
use crate::schedule::{Backend, CHUNK, Schedule};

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

pub(super) struct Blocks<P: Protocol> {
    nodes: Packed<P>,
    planners: Vec<(Schedule, Plan)>,
}

impl<P: Protocol> Blocks<P> {
    pub fn new(nodes: Packed<P>) -> Self {
        Self { nodes, planners: Vec::new() }
    }

    fn hire_planners(&mut self, key: TrialKey) {
        let n = self.nodes.count();
        let planner = || (Schedule::new(key, n, Backend::fastest()), Plan::default());
        self.planners.resize_with(rayon::current_num_threads(), planner);
    }

    /// Runs a plan, and returns its [`Progress::last_change`].
    fn execute(&self, rules: &Rules<P>, plan: &Plan) -> u64 {
        let apply = |exchanges: &Exchanges, range: Range<usize>| {
            let positions = &exchanges.positions[range.clone()];
            let index = |position: usize| plan.window.start + u64::from(positions[position]);
            self.nodes.apply(rules, &exchanges.pairs[range], &index, None).last_change
        };
        let mut last_change = 0;
        for block in plan.blocks() {
            // A few shares a thread even out the threads' speeds.
            let shares = (block.len() / LEAST_SHARE).clamp(1, 4 * self.planners.len());
            let bound = |share: usize| block.start + block.len() * share / shares;
            let changes = (0..shares)
                .into_par_iter()
                .map(|share| apply(&plan.ordered, bound(share)..bound(share + 1)));
            last_change = last_change.max(changes.max().unwrap_or(0));
        }
        last_change.max(apply(&plan.remainder, 0..plan.remainder.pairs.len()))
    }

    fn run_windows(
        &mut self,
        rules: &Rules<P>,
        exchanges: Range<u64>,
        witness: Option<u32>,
    ) -> Progress {
        self.hire_planners(rules.key);
        let window = window_len(self.nodes.count(), self.planners.len());
        let mut progress = Progress { done: exchanges.start, last_change: 0 };
        while progress.done < exchanges.end {
            // Windows end on chunk boundaries, so that no chunk is drawn twice.
            let aligned = progress.done - progress.done % CHUNK as u64;
            let bound = |slot: usize| {
                aligned.saturating_add(slot as u64 * window).clamp(progress.done, exchanges.end)
            };
            self.planners.par_iter_mut().enumerate().for_each(|(slot, (schedule, plan))| {
                plan.make(schedule, bound(slot)..bound(slot + 1), witness);
            });
            for (_, plan) in &self.planners {
                progress.last_change = progress.last_change.max(self.execute(rules, plan));
                progress.done = plan.window.end;
                if plan.ends_with_witness {
                    let finished = |node| rules.protocol.read(&self.nodes.get(node).state).finished;
                    if witness.is_some_and(finished) {
                        return progress;
                    }
                    // This window was cut short, so the later ones no longer follow on from it.
                    break;
                }
            }
        }
        progress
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

    fn run(
        &mut self,
        rules: &Rules<P>,
        schedule: &mut Schedule,
        exchanges: Range<u64>,
        witness: Option<u32>,
    ) -> Progress {
        // With so few nodes or exchanges no block can be long enough to share.
        if exchanges.end - exchanges.start < LEAST_SHARE as u64
            || self.count() < 4 * LEAST_SHARE as u32
        {
            return self.nodes.run(rules, schedule, exchanges, witness);
        }
        // Inside the pool, a barrier costs a spin; from outside, a sleep and a wake-up.
        rayon::scope(|_| self.run_windows(rules, exchanges, witness))
    }
}
