//! A small population's Markov chain, solved node by node with no code of the engines.

use std::collections::BTreeMap;
use std::fmt;

use pp_core::rules::RuleSet;
use pp_core::{Opinion, Protocol, TrialKey};

use crate::fit::fits;
use crate::{Simulation, Status, Until};

const TRIALS: u64 = 3000;
pub const LIMIT: u128 = 60;

pub struct Case {
    pub rules: RuleSet,
    pub honest: Vec<u64>,
    /// Faulty nodes that always show the second state.
    pub stubborn: u64,
    /// The count of the first state that ends a trial, and whether the engines get a bound.
    target: Option<(u64, bool)>,
}

/// The honest nodes by state or the outputs' last change; the last exchange; and the status.
type Cell = (Vec<u64>, u128, u8);

/// The chances of the ways to end, by each of the two kinds of [`Cell`].
pub struct Chain {
    states: usize,
    ends: [BTreeMap<Cell, f64>; 2],
}

fn cells(counts: Vec<u64>, settled: u128, exchange: u128, status: Status) -> [Cell; 2] {
    [counts, vec![settled as u64]].map(|first| (first, exchange, status as u8))
}

impl Case {
    pub fn new(text: &str, n: u64, stubborn: u64) -> Self {
        let rules = RuleSet::parse(text).unwrap();
        let mut honest = vec![0; rules.names().len()];
        honest[1] = (n - stubborn) / 3 + u64::from(n == 2);
        honest[0] = n - stubborn - honest[1];
        Self { rules, honest, stubborn, target: None }
    }

    /// An equality, which a batch may pass through or step over.
    pub fn until_first_state_has(self, count: u64, is_bounded: bool) -> Self {
        Self { target: Some((count, is_bounded)), ..self }
    }

    pub fn until(&self) -> Option<Until> {
        let (target, is_bounded) = self.target?;
        let until = Until::new([0], move |counts| counts[0] == target).unwrap();
        Some(match is_bounded {
            true => until.bounded(move |low, high| (low[0]..=high[0]).contains(&target)),
            false => until,
        })
    }

    /// The other counts that one exchange can lead to, with their chances.
    fn changes(&self, counts: &[u64]) -> BTreeMap<Vec<u64>, f64> {
        let honest =
            (0..).zip(counts).flat_map(|(state, count)| (0..*count).map(move |_| (state, true)));
        let nodes: Vec<(u16, bool)> =
            honest.chain((0..self.stubborn).map(|_| (1, false))).collect();
        let (n, mut changes) = (nodes.len(), BTreeMap::new());
        for pair in
            (0..n * n).filter(|it| it / n != it % n).map(|it| [nodes[it / n], nodes[it % n]])
        {
            for (results, chance) in self.rules.outcomes(pair[0].0, pair[1].0).unwrap() {
                let mut next = counts.to_vec();
                for ((from, _), to) in
                    pair.into_iter().zip(results).filter(|((_, is_honest), _)| *is_honest)
                {
                    next[usize::from(to)] += 1;
                    next[usize::from(from)] -= 1;
                }
                *changes.entry(next).or_default() += chance / (n * (n - 1)) as f64;
            }
        }
        changes.remove(counts);
        changes
    }

    fn outputs(&self, counts: &[u64]) -> [u64; 2] {
        [Opinion::A, Opinion::B].map(|output| {
            let has_it = |(state, _): &(u16, _)| self.rules.read(state).decision == Some(output);
            (0..).zip(counts).filter(has_it).map(|(_, count)| count).sum()
        })
    }

    pub fn solve(&self) -> Chain {
        let mut chain = Chain { states: self.honest.len(), ends: Default::default() };
        // By the counts, and then by the outputs' last change.
        let mut running = BTreeMap::from([(self.honest.clone(), BTreeMap::from([(0, 1.0)]))]);
        for exchange in 0..=LIMIT {
            for (counts, by_settled) in std::mem::take(&mut running) {
                let mut changes = self.changes(&counts);
                let status = match self.target {
                    Some((target, _)) if counts[0] == target => Status::Reached,
                    _ if changes.is_empty() => Status::Ended,
                    _ if exchange == LIMIT => Status::Cut,
                    _ => Status::Running,
                };
                if status != Status::Running {
                    for (settled, chance) in by_settled {
                        let cells = cells(counts.clone(), settled, exchange, status);
                        for (ends, cell) in chain.ends.iter_mut().zip(cells) {
                            *ends.entry(cell).or_default() += chance;
                        }
                    }
                    continue;
                }
                changes.insert(counts.clone(), 1.0 - changes.values().sum::<f64>());
                for (next, step) in changes.into_iter().filter(|(_, step)| *step > 1e-12) {
                    let unsettles = self.outputs(&next) != self.outputs(&counts);
                    let next = running.entry(next).or_default();
                    for (&settled, chance) in &by_settled {
                        let settled = if unsettles { exchange + 1 } else { settled };
                        *next.entry(settled).or_default() += chance * step;
                    }
                }
            }
        }
        chain
    }
}

impl fmt::Display for Case {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { rules, honest, stubborn, target } = self;
        write!(f, "{honest:?} and {stubborn} stubborn, until {target:?}:\n{rules}")
    }
}

impl Chain {
    /// Whether the trials that `run` finishes end as they should.
    pub fn fits<S: Simulation>(&self, run: impl Fn(TrialKey) -> (Status, S)) -> bool {
        let read = |trial| {
            let (status, trial) = run(TrialKey::new(1, "chain", trial));
            let mut counts = vec![0; self.states];
            trial.census().states.into_iter().for_each(|(it, count)| counts[it as usize] = count);
            cells(counts, trial.settled().unwrap(), trial.interactions(), status)
        };
        let drawn: Vec<_> = (0..TRIALS).map(read).collect();
        self.ends.iter().enumerate().all(|(kind, ends)| {
            let (cells, mut weights): (Vec<_>, Vec<f64>) = ends.iter().unzip();
            // For the ends that cannot be.
            weights.push(0.0);
            let find = |it: &[Cell; 2]| cells.binary_search(&&it[kind]).unwrap_or(cells.len());
            fits(&weights, drawn.iter().map(find))
        })
    }
}
