//! Every exact engine, and each of `counts`' ways to step, against the solved Markov chain.
//!
//! A test of fit is on the joint distribution of the final configuration, the exchange that ends
//! the trial and the status; a second has the last change of the outputs in place of the
//! configuration. There are under 5,000, each with a false alarm once in 10⁶ seeds.

mod chain;

use pp_core::Protocol;
use rand::RngExt;

use super::*;
use crate::{Engine, Experiment, LazyRules};
use chain::{Case, LIMIT};

/// Each has a kind of rule that simulators have got wrong. The first two states start with nodes.
const PROTOCOLS: [&str; 7] = [
    "A + B -> 2U\nA + U -> 2A\nB + U -> 2B\noutput A: A, U\noutput B: B",
    // A state reacts with itself, and a single node of it must not.
    "L + F -> L + F\n2L -> L + F",
    // The order of a pair matters.
    "A + B -> 2A\nB + A -> 2B @ 0.25\noutput A: A\noutput B: B",
    // Pairs differ in their number of outcomes.
    "A + B -> 2A @ 0.2\nA + B -> 2B @ 0.3\nA + B -> A + C @ 0.1\n2C -> A + B @ 0.5\nA + C -> 2C",
    // Two nodes change and the counts do not, which is no bar to silence.
    "A + B -> B + A @ 0.5\n2A -> B + C\nA + C -> C + A\noutput A: A\noutput B: C",
    // It may be silent from the start.
    "A + B -> A + B\n2B -> 2C",
    // The outputs settle before the counts do.
    "A + B -> A + C\n2C -> C + D\n2A -> A + D\noutput A: A, C, D\noutput B: B",
];

const EPOCHS: [Mode; 2] = [Mode::Epoch(Pairing::ByKind), Mode::Epoch(Pairing::ByNode)];
const ADAPTIVE: [Mode; 4] = [Mode::Skip, Mode::Array, EPOCHS[0], EPOCHS[1]];

fn cases() -> impl Iterator<Item = Case> {
    let sizes = [(2, 0), (3, 0), (5, 0), (8, 0), (10, 0), (3, 1), (7, 2)];
    let plain = sizes.into_iter().flat_map(|(n, f)| PROTOCOLS.map(|text| Case::new(text, n, f)));
    let until = [(10, 0, false), (9, 1, true)].into_iter().flat_map(|(n, f, is_bounded)| {
        PROTOCOLS.map(|text| Case::new(text, n, f).until_first_state_has(n / 3, is_bounded))
    });
    plain.chain(until)
}

impl Case {
    fn groups(&self) -> [Vec<(u16, u64)>; 2] {
        [(0..).zip(self.honest.clone()).collect(), vec![(1, self.stubborn)]]
    }

    fn counts(&self) -> Counts {
        let [honest, stubborn] = self.groups();
        self.finish(Counts::with_stubborn(&self.rules, honest, stubborn).unwrap())
    }

    fn lazy(&self) -> Counts {
        let (rules, reader) = (self.rules.clone(), self.rules.clone());
        let lazy = LazyRules::new(move |u, v| {
            let outcomes = rules.outcomes(u as u16, v as u16).unwrap();
            Ok(outcomes.into_iter().map(|(to, chance)| (to.map(u128::from), chance)).collect())
        });
        let lazy = lazy.with_outputs(move |state| reader.read(&(state as u16)).decision);
        let honest = (0..).zip(self.honest.clone());
        self.finish(Counts::lazy(&lazy, honest, [(1, self.stubborn)]).unwrap())
    }

    fn finish(&self, counts: Counts) -> Counts {
        self.until().into_iter().fold(counts.limit(LIMIT), Counts::until)
    }
}

/// Runs a trial with each step in one of `modes`, at random. With none, it chooses for itself.
fn run_in(modes: &[Mode], counts: &Counts, key: TrialKey) -> (Status, CountsTrial) {
    let (mut trial, mut dice) = (counts.start(key), key.stream("modes", 0));
    while trial.status == Status::Running && !modes.is_empty() {
        let mode = modes[dice.random_range(0..modes.len())];
        if counts.is_adaptive && mode != trial.mode {
            trial.enter(mode);
        }
        trial.mode = mode;
        trial.advance_briefly(trial.done + if mode == Mode::Array { 5 } else { 1 });
    }
    (trial.run(), trial)
}

#[test]
fn stream_1_matches_the_chain_in_every_mode() {
    for case in cases() {
        let (chain, counts) = (case.solve(), case.counts());
        for modes in [&[][..], &[Mode::Single], &[Mode::Skip], &[Mode::Batch]] {
            assert!(chain.fits(|key| run_in(modes, &counts, key)), "{modes:?} on {case}");
        }
    }
}

#[test]
fn stream_2_matches_the_chain_in_every_mode_and_across_switches() {
    for case in cases() {
        let (chain, counts, lazy) = (case.solve(), case.counts().adaptive(), case.lazy());
        for modes in ADAPTIVE.chunks(1).chain([&[][..], &ADAPTIVE]) {
            assert!(chain.fits(|key| run_in(modes, &counts, key)), "{modes:?} on {case}");
        }
        assert!(chain.fits(|key| run_in(&ADAPTIVE, &lazy, key)), "lazily on {case}");
    }
}

#[test]
fn the_array_engines_match_the_chain() {
    for case in cases() {
        let (chain, [honest, stubborn]) = (case.solve(), case.groups());
        let experiment = Experiment::with_stubborn(case.rules.clone(), honest, stubborn).unwrap();
        let experiment = case.until().into_iter().fold(experiment.limit(LIMIT), Experiment::until);
        // With so few nodes `blocks` runs as `serial` does.
        for engine in [Engine::Reference, Engine::Serial] {
            let run = |key| {
                let mut trial = experiment.start(engine, key).unwrap();
                (trial.run(), trial)
            };
            assert!(chain.fits(run), "{engine:?} on {case}");
        }
    }
}

/// Here an epoch has 8 exchanges, and is far enough from the condition to be run whole.
#[test]
fn epochs_hand_over_to_the_search_for_a_condition() {
    let case = Case::new("A + B -> 2B @ 0.9\noutput A: A\noutput B: B", 60, 0);
    let case = case.until_first_state_has(20, true);
    let (chain, counts) = (case.solve(), case.counts().adaptive());
    for modes in EPOCHS.chunks(1) {
        assert!(chain.fits(|key| run_in(modes, &counts, key)), "{modes:?}");
    }
}

#[test]
fn a_trial_that_goes_on_after_its_condition_is_still_exact() {
    let whole = Case::new(PROTOCOLS[0], 10, 0);
    let stopping =
        Case::new(PROTOCOLS[0], 10, 0).until_first_state_has(6, true).counts().adaptive();
    let chain = whole.solve();
    for modes in ADAPTIVE.chunks(1) {
        assert!(chain.fits(|key| {
            let (_, mut trial) = run_in(modes, &stopping, key);
            trial.go_on(LIMIT, None);
            (trial.run(), trial)
        }));
    }
}

#[test]
fn planted_faults_are_caught() {
    let is_caught = |right: Case, wrong: Case| {
        let counts = wrong.counts().adaptive();
        !right.solve().fits(|key| run_in(&ADAPTIVE, &counts, key))
    };
    // An ordered rule is taken as symmetric.
    let symmetric = "A + B -> 2A\noutput A: A\noutput B: B";
    assert!(is_caught(Case::new(PROTOCOLS[2], 6, 0), Case::new(symmetric, 6, 0)));
    // Every change of a count is taken for one of the outputs.
    let undecided = PROTOCOLS[6].replace("A, C, D", "A, C");
    assert!(is_caught(Case::new(PROTOCOLS[6], 8, 0), Case::new(&undecided, 8, 0)));
    // The condition is seen a change late.
    let leaders = |count| Case::new(PROTOCOLS[1], 10, 0).until_first_state_has(count, true);
    assert!(is_caught(leaders(3), leaders(2)));
}
