//! Runs a protocol that ends in silence on an array, and tells its [`Ledger`] of every change.

use std::ops::Range;
use std::sync::atomic::AtomicU8;
use std::sync::{Arc, OnceLock};

use pp_core::Protocol;
use pp_core::adversary::Slot;

use super::blocks::{Planners, is_worth_sharing};
use super::cells::Cells;
use super::kernel::{LOOKAHEAD, PREFETCH_ABOVE};
use super::ledger::{Ledger, Move, tally};
use super::{Population, Rules, pack, unpack};
use crate::effect::Effect;
use crate::pair_table::{Log, PairTable};
use crate::schedule::{Pair, Schedule};
use crate::{Engine, Experiment};

/// An experiment's tables of pairs: without an adversary, and with one.
pub(crate) type PairTables = [OnceLock<Arc<PairTable>>; 2];

pub(super) struct Counted<P: Protocol> {
    pub ledger: Ledger<P>,
    /// For packed nodes of one byte.
    table: Option<(Arc<PairTable>, Log)>,
    /// For `blocks`.
    planners: Option<Planners>,
}

impl<P: Protocol> Counted<P> {
    pub fn new(experiment: &Experiment<P>, engine: Engine) -> Self {
        let bits = experiment.protocol.state_bits() + 1;
        let table = (bits <= 8 && engine != Engine::Reference).then(|| {
            let shared = &experiment.pair_tables[usize::from(experiment.adversary.is_some())];
            (Arc::clone(shared.get_or_init(|| Arc::new(PairTable::new(bits)))), Log::default())
        });
        let groups = experiment.groups.iter().map(|&(slot, count)| (slot, count.into()));
        let ledger = Ledger::new(Arc::clone(&experiment.protocol), groups);
        Self { ledger, table, planners: (engine == Engine::Blocks).then(Planners::default) }
    }

    /// Runs `exchanges` in order, but stops after one that reaches the ledger's condition.
    /// Returns the exchanges that have taken place since the trial began.
    pub fn run(
        &mut self,
        nodes: &mut dyn Population<P>,
        rules: &Rules<P>,
        schedule: &mut Schedule,
        exchanges: Range<u64>,
    ) -> u64 {
        let (n, mut done) = (nodes.count(), exchanges.start);
        if let Some((planners, cells)) = self.planners.as_mut().zip(nodes.cells())
            && is_worth_sharing(n, &exchanges)
        {
            let ledger = &mut self.ledger;
            return rayon::scope(|_| run_in_blocks(planners, ledger, cells, rules, n, exchanges));
        }
        while done < exchanges.end && !self.ledger.reached {
            let pairs = schedule.pairs(done..exchanges.end);
            done += match nodes.cells() {
                Some(cells @ Cells::One(bytes)) => self.by_table(cells, bytes, rules, done, pairs),
                Some(cells) => self.one_by_one(done, pairs, |index, position| {
                    look_ahead(cells, n, pairs, position);
                    exchange(cells, rules, index, pairs[position])
                }),
                None => self.one_by_one(done, pairs, |index, position| {
                    let (pair, protocol) = (pairs[position], &*rules.protocol);
                    let before = pair.map(|node| nodes.get(node));
                    let mut after = before;
                    rules.exchange(index, pair, &mut after);
                    pair.into_iter().zip(after).for_each(|(node, slot)| nodes.set(node, slot));
                    let [from, to] = [before, after].map(|it| it.map(|it| pack(protocol, &it)));
                    (from != to).then_some(Move { from, to })
                }),
            } as u64;
        }
        done
    }

    /// Runs `pairs`, the first of which is exchange number `first`. Returns how many it ran.
    #[inline]
    fn one_by_one(
        &mut self,
        first: u64,
        pairs: &[Pair],
        mut run: impl FnMut(u64, usize) -> Option<Move>,
    ) -> usize {
        for position in 0..pairs.len() {
            let index = first + position as u64;
            if let Some(moved) = run(index, position)
                && self.ledger.record(index + 1, moved)
            {
                return position + 1;
            }
        }
        pairs.len()
    }

    /// The same for nodes of one byte.
    fn by_table(
        &mut self,
        cells: &Cells,
        bytes: &[AtomicU8],
        rules: &Rules<P>,
        first: u64,
        pairs: &[Pair],
    ) -> usize {
        let Self { ledger, table: Some((table, log)), .. } = self else {
            unreachable!("packed nodes of one byte come with a table");
        };
        let mut position = 0;
        loop {
            let (rest, counts) = (&pairs[position..], &mut ledger.listed);
            let reaches = ledger.watch.as_mut().map(|watch| {
                |from: [u8; 2], to: [u8; 2]| {
                    let [from, to] = [from, to].map(|it| it.map(|it| tally(watch, it.into())));
                    watch.shift(from, to)
                }
            });
            let ran = table.run(bytes, rest, log, counts, reaches);
            for (at, effect) in [(ran.last_change, Effect::Counts), (ran.settled, Effect::Outputs)]
            {
                if at > 0 {
                    ledger.mark(first + (position + at) as u64, effect);
                }
            }
            (position, ledger.reached) = (position + ran.exchanges, ran.reached);
            let Some(&pair) = pairs.get(position).filter(|_| !ran.reached) else { return position };

            // The pair is new to the table, or its end is not fixed.
            look_ahead(cells, bytes.len() as u32, pairs, position);
            let from = [cells.get(pair[0]), cells.get(pair[1])];
            let moved = exchange(cells, rules, first + position as u64, pair);
            table.learn(from.map(|word| word as u8), || {
                let moved = moved.unwrap_or(Move { from, to: from });
                is_fixed(rules, from.map(|word| unpack(&*rules.protocol, word)))
                    .then(|| (moved.to.map(|word| word as u8), ledger.effect(moved)))
            });
            position += 1;
            if moved.is_some_and(|moved| ledger.record(first + position as u64, moved)) {
                return position;
            }
        }
    }
}

/// Whether every exchange of these two ends alike.
fn is_fixed<P: Protocol>(rules: &Rules<P>, [u, v]: [Slot<P::State>; 2]) -> bool {
    let is_adversarial = rules.adversary.is_some() && (u.faulty || v.faulty);
    !is_adversarial
        && matches!(rules.protocol.outcomes(u.state, v.state).as_deref(), Some([] | [(_, 1.0)]))
}

/// Requests the nodes of a later pair, if the array is too large for the nearer caches.
#[inline(always)]
pub(crate) fn look_ahead(cells: &Cells, n: u32, pairs: &[Pair], position: usize) {
    if let Some(ahead) = pairs.get(position + LOOKAHEAD).filter(|_| n as usize > PREFETCH_ABOVE / 2)
    {
        ahead.iter().for_each(|&node| cells.prefetch(node));
    }
}

/// Runs one exchange in full.
#[inline(always)]
fn exchange<P: Protocol>(cells: &Cells, rules: &Rules<P>, index: u64, pair: Pair) -> Option<Move> {
    let from = [cells.get(pair[0]), cells.get(pair[1])];
    let protocol = &*rules.protocol;
    let mut slots = [unpack(protocol, from[0]), unpack(protocol, from[1])];
    rules.exchange(index, pair, &mut slots);
    let to = [pack(protocol, &slots[0]), pack(protocol, &slots[1])];
    (from != to).then(|| {
        pair.into_iter().zip(to).for_each(|(node, word)| cells.set(node, word));
        Move { from, to }
    })
}

/// Threads run a window and log its moves, and the ledger then follows the log.
fn run_in_blocks<P: Protocol>(
    planners: &mut Planners,
    ledger: &mut Ledger<P>,
    cells: &Cells,
    rules: &Rules<P>,
    n: u32,
    exchanges: Range<u64>,
) -> u64 {
    let mut done = exchanges.start;
    while done < exchanges.end {
        for plan in planners.plan(rules.key, n, done..exchanges.end, None) {
            let shares = super::blocks::execute(plan, |pairs, index| {
                let run = |(position, &pair)| {
                    look_ahead(cells, n, pairs, position);
                    let index = index(position);
                    exchange(cells, rules, index, pair).map(|moved| (index + 1, pair, moved))
                };
                pairs.iter().enumerate().filter_map(run).collect::<Vec<_>>()
            });
            let mut moves = shares.iter().flatten().collect::<Vec<_>>();
            // The blocks' order keeps each node's moves in order, which is enough for counting.
            if ledger.watch.is_some() {
                moves.sort_unstable_by_key(|(done, ..)| *done);
            }
            if let Some(last) = moves.iter().position(|it| ledger.record(it.0, it.2)) {
                for (_, pair, moved) in moves[last + 1..].iter().rev() {
                    pair.iter().zip(moved.from).for_each(|(&node, word)| cells.set(node, word));
                }
                return moves[last].0;
            }
            done = plan.window.end;
        }
    }
    done
}
