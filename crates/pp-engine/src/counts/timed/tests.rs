use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering::SeqCst};

use super::*;
use crate::{LazyRules, RuleError};

/// One token walks on, and its holder's partner counts up to 40. Two tokens never meet.
fn walk(u: u128, v: u128) -> Result<pp_core::Outcomes<u128>, RuleError> {
    const TOKEN: u128 = 1000;
    match (u >= TOKEN, v >= TOKEN) {
        (true, true) => Err("there is only one token".into()),
        (true, false) => Ok(vec![([TOKEN + (u + 1) % 7, (v + 1).min(40)], 0.5)]),
        _ => Ok(Vec::new()),
    }
}

fn start(rules: &LazyRules, n: u64) -> (Counts, TrialKey) {
    (Counts::lazy(rules, [(1000, 1), (0, n)], []).unwrap(), TrialKey::new(1, "timed", 0))
}

fn run_to(trial: &mut TimedTrial, time: f64) -> Result<(), EngineError> {
    while trial.advance_briefly(time)? == Status::Running {}
    Ok(())
}

#[test]
fn sparing_rules_are_asked_only_about_pairs_that_can_meet() {
    for (rules, is_asked) in [(LazyRules::new(walk), true), (LazyRules::new(walk).sparing(), false)]
    {
        let (experiment, key) = start(&rules, 10_000);
        let mut trial = TimedTrial::new(experiment, key, Pace::Discrete, 0.0);
        assert_eq!(run_to(&mut trial, 5000.0).is_err(), is_asked);
    }
}

#[test]
fn neither_failures_nor_checkpoints_change_a_trial() {
    for (n, pace) in [(20, Pace::Discrete), (3000, Pace::Continuous(3000.0))] {
        let calls = Arc::new(AtomicU64::new(0));
        let fitful = move |u, v| match calls.fetch_add(1, SeqCst) % 50 {
            49 => Err("not now".into()),
            _ => walk(u, v),
        };
        let (steady, key) = start(&LazyRules::new(walk).sparing(), n);
        let (fitful, _) = start(&LazyRules::new(fitful).sparing(), n);
        let [mut plain, mut failing, mut saved] = [&steady, &fitful, &steady]
            .map(|experiment| TimedTrial::new(experiment.clone(), key, pace, 0.0));
        let mut failures = 0;
        for time in (1..=40).map(|leg| f64::from(leg) * n as f64 / 4.0) {
            run_to(&mut plain, time).unwrap();
            while run_to(&mut failing, time).is_err() {
                failures += 1;
            }
            run_to(&mut saved, time).unwrap();
            saved = TimedTrial::restore(steady.clone(), key, pace, &saved.save().unwrap()).unwrap();
            for other in [&failing, &saved] {
                assert_eq!(other.states(), plain.states());
                assert_eq!((other.time(), other.interactions()), (time, plain.interactions()));
            }
        }
        assert!(failures > 1);
    }
}

#[test]
fn times_become_exchanges_exactly() {
    assert_eq!(exchanges_between(0.0, 0.29, 100), 29);
    assert_eq!(exchanges_between(0.0, 0.295, 100), 29);
    assert_eq!(exchanges_between(0.1, 0.1 + 3.0, 7), 21);
    let n = 999_999_999_999_999_999;
    assert_eq!(exchanges_between(0.0, 1000.0, n), 1000 * u128::from(n));
}
