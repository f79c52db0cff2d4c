//! Every exact engine, and each of `counts`' ways to step, against the solved Markov chain.
//!
//! The test of fit is on the joint distribution of the final configuration and the exchange that
//! ends the trial. There are under 500, each with a false alarm once in 10⁶ seeds.

use std::collections::BTreeMap;

use pp_core::Protocol;
use pp_core::rules::RuleSet;

use super::*;
use crate::fit::fits;
use crate::{Engine, Experiment};

const TRIALS: u64 = 3000;
const LIMIT: u128 = 60;

/// Each has a kind of rule that simulators have got wrong. The first two states start with nodes.
const PROTOCOLS: [&str; 6] = [
    "A + B -> 2U\nA + U -> 2A\nB + U -> 2B",
    // A state reacts with itself, and a single node of it must not.
    "L + F -> L + F\n2L -> L + F",
    // The order of a pair matters.
    "A + B -> 2A\nB + A -> 2B @ 0.25",
    // Pairs differ in their number of outcomes.
    "A + B -> 2A @ 0.2\nA + B -> 2B @ 0.3\nA + B -> A + C @ 0.1\n2C -> A + B @ 0.5\nA + C -> 2C",
    // Two nodes change and the counts do not, so it is never silent.
    "A + B -> B + A",
    // It may be silent from the start.
    "A + B -> A + B\n2B -> 2C",
];

/// The honest nodes by state, the last exchange, and whether the limit cut the trial.
type End = (Vec<u64>, u128, bool);

struct Case {
    rules: RuleSet,
    honest: Vec<u64>,
    /// Faulty nodes that always show the second state.
    stubborn: u64,
}

impl Case {
    fn new(text: &str, n: u64, stubborn: u64) -> Self {
        let rules = RuleSet::parse(text).unwrap();
        let mut honest = vec![0; rules.names().len()];
        honest[1] = (n - stubborn) / 3 + u64::from(n == 2);
        honest[0] = n - stubborn - honest[1];
        Self { rules, honest, stubborn }
    }

    /// The exchanges that change an honest node, each with its result and its chance.
    fn changes(&self, counts: &[u64]) -> Vec<(Vec<u64>, f64)> {
        let honest =
            (0..).zip(counts).flat_map(|(state, count)| (0..*count).map(move |_| (state, true)));
        let nodes: Vec<(u16, bool)> =
            honest.chain((0..self.stubborn).map(|_| (1, false))).collect();
        let (n, mut changes) = (nodes.len(), Vec::new());
        for pair in
            (0..n * n).filter(|it| it / n != it % n).map(|it| [nodes[it / n], nodes[it % n]])
        {
            for (results, chance) in self.rules.outcomes(pair[0].0, pair[1].0).unwrap() {
                let (mut next, mut has_changed) = (counts.to_vec(), false);
                for ((from, _), to) in
                    pair.into_iter().zip(results).filter(|((_, is_honest), _)| *is_honest)
                {
                    next[usize::from(to)] += 1;
                    next[usize::from(from)] -= 1;
                    has_changed |= from != to;
                }
                changes.extend(has_changed.then(|| (next, chance / (n * (n - 1)) as f64)));
            }
        }
        changes
    }

    fn solve(&self) -> BTreeMap<End, f64> {
        let (mut ends, mut running) =
            (BTreeMap::new(), BTreeMap::from([(self.honest.clone(), 1.0)]));
        for exchange in 0..=LIMIT {
            for (counts, chance) in std::mem::take(&mut running) {
                let mut changes = self.changes(&counts);
                if changes.is_empty() || exchange == LIMIT {
                    ends.insert((counts, exchange, !changes.is_empty()), chance);
                    continue;
                }
                changes.push((counts, 1.0 - changes.iter().map(|(_, it)| it).sum::<f64>()));
                changes.retain(|(_, step)| *step > 1e-12);
                changes
                    .into_iter()
                    .for_each(|(next, step)| *running.entry(next).or_default() += chance * step);
            }
        }
        ends
    }

    /// Whether trials fit `ends`. `run` returns a finished trial.
    fn fits<S: Simulation>(&self, ends: &BTreeMap<End, f64>, run: impl Fn(TrialKey) -> S) -> bool {
        let (cells, mut weights): (Vec<_>, Vec<_>) =
            ends.iter().map(|(end, chance)| (end, *chance)).unzip();
        weights.push(0.0);
        let draws = (0..TRIALS).map(|trial| {
            let mut trial = run(TrialKey::new(1, "chain", trial));
            let (is_cut, mut counts) = (trial.run() == Status::Cut, vec![0; self.honest.len()]);
            trial
                .census()
                .states
                .into_iter()
                .for_each(|(state, count)| counts[state as usize] = count);
            cells.binary_search(&&(counts, trial.interactions(), is_cut)).unwrap_or(cells.len())
        });
        fits(&weights, draws)
    }

    fn fits_in_mode(&self, ends: &BTreeMap<End, f64>, mode: Option<Mode>) -> bool {
        let groups = (0..).zip(self.honest.clone());
        let counts =
            Counts::with_stubborn(&self.rules, groups, [(1, self.stubborn)]).unwrap().limit(LIMIT);
        self.fits(ends, |key| {
            let mut trial = Trial::new(counts.clone(), key);
            while trial.state.status == Status::Running {
                trial.state.mode = mode.unwrap_or(trial.state.mode);
                trial.advance_briefly(trial.state.done + 1);
            }
            trial
        })
    }
}

fn cases() -> impl Iterator<Item = Case> {
    let honest = (2..=10).flat_map(|n| PROTOCOLS.map(|text| Case::new(text, n, 0)));
    honest.chain([3, 7].into_iter().flat_map(|n| PROTOCOLS.map(|text| Case::new(text, n, n / 3))))
}

#[test]
fn counts_matches_the_chain_in_every_mode() {
    for case in cases() {
        let ends = case.solve();
        for mode in [None, Some(Mode::Single), Some(Mode::Skip), Some(Mode::Batch)] {
            assert!(
                case.fits_in_mode(&ends, mode),
                "{mode:?} from {:?} on\n{}",
                case.honest,
                case.rules
            );
        }
    }
}

#[test]
fn the_array_engines_match_the_chain() {
    for case in cases() {
        let (ends, groups) = (case.solve(), (0..).zip(case.honest.clone()));
        let experiment =
            Experiment::with_stubborn(case.rules.clone(), groups, [(1, case.stubborn)])
                .unwrap()
                .limit(LIMIT);
        for engine in [Engine::Reference, Engine::Serial, Engine::Blocks] {
            let run = |key| {
                let mut trial = experiment.start(engine, key).unwrap();
                trial.run();
                trial
            };
            // From inside the pool, `blocks` need not wake a thread for each trial.
            assert!(
                rayon::scope(|_| case.fits(&ends, run)),
                "{engine:?} from {:?} on\n{}",
                case.honest,
                case.rules
            );
        }
    }
}

#[test]
fn an_ordered_rule_taken_as_symmetric_is_caught() {
    let ends = Case::new(PROTOCOLS[2], 6, 0).solve();
    assert!(!Case::new("A + B -> 2A", 6, 0).fits_in_mode(&ends, None));
}
