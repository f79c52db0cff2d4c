//! Whom `sniper` and `survivors` corrupt, when, and to what end.

use pp_adversary::{Attack, Target};
use pp_core::Opinion::{A, B};
use pp_core::constants::{Constants, Overrides, Profile};
use pp_core::protocols::{Acpd, Node, Scfd};
use pp_core::{Protocol, TrialKey};
use pp_engine::{Engine, Experiment, Simulation, Trial};

const N: u32 = 100;

/// Each node's state, or `None` if it is faulty.
fn nodes<P: Protocol<State = Node>>(trial: &Trial<P>) -> Vec<Option<Node>> {
    (0..N).map(|node| trial.state(node)).collect()
}

fn holds_a(node: &Option<Node>) -> bool {
    node.is_some_and(|node| node.registers.value == Some(A))
}

/// scfd with a lead of 6, which its cancellation keeps exactly, and its phase length.
fn scfd_against_sniper(f: Option<u64>, trial: u64) -> (Trial<Scfd>, u64) {
    let constants = Constants::scfd(N.into(), Profile::Practical, &Overrides::default()).unwrap();
    let mut experiment = Experiment::majority(Scfd::new(&constants).unwrap(), 53, 47).unwrap();
    if let Some(f) = f {
        let (sniper, target) = (Attack::named("sniper"), Target::Scfd(constants.phase_length));
        experiment = experiment.adversary(sniper.unwrap().adversary(target, A, f).unwrap());
    }
    let key = TrialKey::new(1, "sniper", trial);
    (experiment.start(Engine::Serial, key).unwrap(), constants.phase_length)
}

#[test]
fn sniper_takes_the_last_holders_at_the_first_look_at_which_it_can() {
    for (trial, f) in (0..).zip([6, 6, 10, 30]) {
        // The two trials share their schedule, so they are one until the first corruption.
        let (mut attacked, phase_length) = scfd_against_sniper(Some(f), trial);
        let (mut spared, _) = scfd_against_sniper(None, trial);
        let between_looks = u128::from(phase_length / 12 * u64::from(N));
        let struck = (1..=18).any(|look| {
            attacked.advance(look * between_looks);
            spared.advance(look * between_looks);
            let can_strike = spared.census().holding_a <= f;
            let mut due = nodes(&spared);
            due.iter_mut().filter(|node| can_strike && holds_a(node)).for_each(|it| *it = None);
            assert!(nodes(&attacked) == due, "f = {f}, look {look}");
            can_strike
        });
        assert!(struck, "f = {f}");
        attacked.run();
        // No honest holder is left, so only forgeries can have brought B back.
        let census = attacked.census();
        assert!(census.decided_a == 0 && census.decided_b > 0, "{census:?}");
    }
}

#[test]
fn sniper_holds_its_fire_if_it_is_one_node_short() {
    let (mut trial, _) = scfd_against_sniper(Some(5), 0);
    trial.run();
    assert_eq!((trial.census().corrupted, trial.census().decided_a), (0, N.into()));
}

#[test]
fn survivors_takes_the_first_holders_that_outlast_their_attempt() {
    let constants = Constants::acpd(N.into(), Profile::Practical, &Overrides::default()).unwrap();
    let (f, length) = (12, constants.phase_length);
    let survivors = Attack::named("survivors").unwrap().adversary(Target::Acpd(length), A, f);
    let experiment = Experiment::majority(Acpd::new(&constants).unwrap(), 60, 40).unwrap();
    let experiment = experiment.adversary(survivors.unwrap());
    let mut met_a_forger = 0;
    for key in (0..20).map(|trial| TrialKey::new(1, "survivors", trial)) {
        let mut trial = experiment.start(Engine::Reference, key).unwrap();
        let (mut before, mut budget) = (nodes(&trial), f as usize);
        for exchange in 1..=u128::from(length * u64::from(N) / 2) {
            trial.advance(exchange);
            let after = nodes(&trial);
            // An honest node ticks in each exchange, so these are the honest ends of this one.
            let ends: Vec<_> = (0..after.len()).filter(|&it| before[it] != after[it]).collect();
            let attempts = |end: &usize| {
                let is_due = |node: Node| u64::from(node.clock.counter) + 1 == length / 3;
                holds_a(&before[*end]) && before[*end].is_some_and(is_due)
            };
            // In phase 1 the saved value is the input, and `Experiment` puts the A's first.
            let both_saved_a = ends.len() == 2 && ends.iter().all(|end| *end < 60);
            let survives = |end: &usize| attempts(end) && both_saved_a;
            let taken: Vec<_> = ends.iter().copied().filter(|end| after[*end].is_none()).collect();
            assert!(taken.iter().all(survives), "exchange {exchange}");
            assert_eq!(taken.len(), ends.iter().filter(|end| survives(end)).count().min(budget));
            if let [end] = ends[..]
                && attempts(&end)
            {
                assert_eq!(after[end].unwrap().registers.value, None, "a forger must show {B}");
                met_a_forger += 1;
            }
            (before, budget) = (after, budget - taken.len());
        }
        assert_eq!(budget, 0);
    }
    assert!(met_a_forger > 0);
}
