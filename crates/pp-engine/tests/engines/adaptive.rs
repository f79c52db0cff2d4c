//! The adaptive trial and conditions at large n, and what pausing and saving must not change.

use std::sync::Mutex;

use pp_core::TrialKey;
use pp_core::rules::RuleSet;
use pp_engine::{Counts, LazyRules, Simulation, Status, Until};

use crate::counts::are_alike;
use crate::{Ending, ending, mean, run_in_pieces, sample};

fn counts(text: &str, nodes: [u64; 2]) -> Counts {
    Counts::with_stubborn(&RuleSet::parse(text).unwrap(), (0..).zip(nodes), []).unwrap()
}

fn first_state_has(count: u64) -> Until {
    let until = Until::new([0], move |counts| counts[0] == count).unwrap();
    until.bounded(move |low, high| (low[0]..=high[0]).contains(&count))
}

/// Whether `times` have the mean of a sum of geometric waits with these chances, within five
/// standard errors. For these skewed sums that is a false alarm less than once in 1,000.
fn have_the_mean_of(times: &[f64], chances: impl Iterator<Item = f64>) -> bool {
    let add = |(mean, variance), p: f64| (mean + 1.0 / p, variance + (1.0 - p) / (p * p));
    let (due, variance) = chances.fold((0.0, 0.0), add);
    (mean(times).0 - due).abs() < 5.0 * (variance / times.len() as f64).sqrt()
}

/// An epidemic begins and ends in skips. Between them it is on an array at the first size, and in
/// epochs at the second.
#[test]
fn an_epidemic_takes_its_closed_form_times() {
    let epidemic = "I + S -> 2I\noutput A: I\noutput B: S";
    for (n, trials) in [(5000, 2000), (1_000_000, 100)] {
        let chances = |from: u64, to| {
            (from..to).map(move |i| 2.0 * (i * (n - i)) as f64 / (n * (n - 1)) as f64)
        };
        let experiment = counts(epidemic, [1, n - 1]).adaptive();
        let read = |it: &pp_engine::CountsTrial| {
            assert_eq!(it.settled(), Some(it.interactions()));
            it.interactions() as f64
        };
        let times = sample("whole", trials, |key| experiment.start(key), read);
        assert!(have_the_mean_of(&times, chances(1, n)));
        assert!(!have_the_mean_of(&times, chances(1, n).map(|chance| 0.9 * chance)));

        // From a third to a half the time varies so little that the end of a batch would show.
        let plain = counts(epidemic, [n / 3, n - n / 3]).until(first_state_has(n / 2));
        for experiment in [plain.clone(), plain.adaptive()] {
            let times = sample(
                "part",
                1000,
                |key| experiment.start(key),
                |trial| {
                    assert_eq!(trial.census().decided_a, n / 2);
                    read(trial)
                },
            );
            assert!(have_the_mean_of(&times, chances(n / 3, n / 2)));
            assert!(!have_the_mean_of(&times, chances(n / 3, n / 2 + n.isqrt() / 3)));
        }
    }
}

/// The followers never fall silent, so the few changes of the leaders lie deep inside epochs.
#[test]
fn leaders_beside_a_busy_clock_reach_a_count_at_its_closed_form_time() {
    let rules = "L + X -> Y + X @ 0.0001\nL + Y -> 2Y @ 0.0001\n2X -> 2Y\n2Y -> 2X\n\
                 output A: L\noutput B: X, Y";
    let (n, leaders) = (1_000_000, 100_000);
    let chances =
        |last: u64| (last..=leaders).map(|l| 2e-4 * (l * (n - l)) as f64 / (n * (n - 1)) as f64);
    let experiment = counts(rules, [leaders, n - leaders]).adaptive();
    let hitting = experiment.clone().until(first_state_has(leaders - 3));
    let times = sample("hit", 600, |key| hitting.start(key), |it| it.interactions() as f64);
    assert!(have_the_mean_of(&times, chances(leaders - 2)));
    assert!(!have_the_mean_of(&times, chances(leaders - 3)));
}

fn averaging(most: u128) -> impl Fn(u128, u128) -> [u128; 2] {
    move |u, v| [(u + v) / 2, (u + v).div_ceil(2)].map(|it| it.min(most))
}

fn lazily(rule: impl Fn(u128, u128) -> [u128; 2] + Send + Sync + 'static) -> LazyRules {
    LazyRules::new(move |u, v| Ok(vec![(rule(u, v), 1.0)]))
}

/// The spread of averaged values shrinks by a known factor in each exchange: two nodes lose half
/// of their squared difference, which is 1/(n − 1) of the whole on average. Rounding adds less
/// than a millionth. Five standard errors raise a false alarm once in 10⁶.
#[test]
fn averaging_among_many_states_shrinks_the_variance_at_its_rate() {
    const TOP: u128 = 1 << 20;
    // On an array that outgrows a byte, and in epochs that are paired by node.
    for (n, exchanges) in [(300, 600), (3_000_000, 600_000)] {
        let halves = [(0, n / 2), (TOP, n / 2)];
        let experiment = Counts::lazy(&lazily(averaging(TOP)), halves, []).unwrap();
        let experiment = experiment.limit(exchanges);
        let (found, error) = mean(&sample(
            "spread",
            200,
            |key| experiment.start(key),
            |trial| {
                let square =
                    |(state, count)| (2.0 * state as f64 / TOP as f64 - 1.0).powi(2) * count as f64;
                trial.census().states.into_iter().map(square).sum::<f64>() / n as f64
            },
        ));
        let due = |exchanges: f64| (1.0 - 1.0 / (n - 1) as f64).powf(exchanges);
        assert!((found - due(exchanges as f64)).abs() < 5.0 * error, "{found} at n = {n}");
        assert!((found - due(1.1 * exchanges as f64)).abs() > 5.0 * error);
    }
}

#[test]
fn the_streams_agree_on_when_the_outputs_settle() {
    let rules = "A + B -> 2U\nA + U -> 2A\nB + U -> 2B\n2A -> A + C\n2C -> 2A\nC + U -> 2C\n\
                 C + B -> 2U\noutput A: A, C\noutput B: B";
    let settled = |experiment: Counts| {
        sample("settled", 300, |key| experiment.start(key), |it| it.settled().unwrap())
    };
    let plain = |minority| counts(rules, [100_000 - minority, minority]).limit(1_500_000);
    let adaptive = settled(plain(100).adaptive());
    assert!(are_alike(settled(plain(100)), adaptive.clone()));
    assert!(!are_alike(settled(plain(1000)), adaptive));
}

#[test]
fn pausing_reading_and_saving_change_nothing() {
    let mixed = "A + B -> 2U @ 0.5\nA + U -> 2A\nB + U -> 2B\n2U -> 2U\noutput A: A\noutput B: B";
    let mut experiments = Vec::new();
    for n in [3000, 300_000] {
        let plain = counts(mixed, [n - n / 3, n / 3]);
        let stopped = plain.clone().until(first_state_has(n - n / 10));
        experiments.extend([plain.clone().adaptive(), stopped.clone().adaptive(), plain, stopped]);
    }
    for (n, top) in [(400, 1 << 30), (5000, 300), (3_000_000, 20)] {
        let lazy = Counts::lazy(&lazily(averaging(top)), [(0, n), (top, n)], [(7, n % 3)]);
        experiments.push(lazy.unwrap().limit(u128::from(n).min(50_000) * 80));
    }
    for experiment in experiments {
        let start = || experiment.start(TrialKey::new(1, "pauses", 0));
        let whole = ending(&mut start());
        assert_eq!(run_in_pieces(start, whole.exchanges / 23 + 1), whole);
    }
}

#[test]
fn a_checkpoint_of_the_other_stream_is_refused() {
    let (plain, key) = (counts("I + S -> 2I", [500, 500]), TrialKey::new(1, "", 0));
    let both = [plain.clone(), plain.adaptive()];
    for (own, other) in [(0, 1), (1, 0)] {
        let mut saved = Vec::new();
        both[own].start(key).save(&mut saved).unwrap();
        assert!(both[other].start(key).restore(&mut &saved[..]).is_err());
    }
}

#[test]
fn lazy_trials_do_not_depend_on_the_numbers_of_states_and_ask_once_for_a_pair() {
    // Each state is a place in a list of values, handed out as the values are first met.
    let run = |order: [u64; 4]| {
        let values = std::sync::Arc::new(Mutex::new(vec![0u128, 1 << 40]));
        let (known, asked) = (values.clone(), Mutex::new(std::collections::HashSet::new()));
        let rules = lazily(move |u, v| {
            assert!(asked.lock().unwrap().insert([u, v]));
            let mut values = values.lock().unwrap();
            averaging(u128::MAX)(values[u as usize], values[v as usize]).map(|value| {
                if !values.contains(&value) {
                    values.push(value);
                }
                values.iter().position(|it| *it == value).unwrap() as u128
            })
        });
        let experiment = Counts::lazy(&rules, [(0, 20), (1, 13)], []).unwrap();
        let mut endings = order.map(|trial| {
            let Ending { status, exchanges, census, digest, .. } =
                ending(&mut experiment.start(TrialKey::new(1, "numbers", trial)));
            let value =
                |&(state, count): &(u128, u64)| (known.lock().unwrap()[state as usize], count);
            let states: std::collections::BTreeMap<_, _> =
                census.states.iter().map(value).collect();
            assert_eq!((status, states.len()), (Status::Ended, 2));
            (trial, exchanges, digest, states)
        });
        endings.sort();
        endings
    };
    assert_eq!(run([0, 1, 2, 3]), run([3, 1, 0, 2]));
}

#[test]
fn a_rule_that_fails_ends_the_trial_and_reaches_the_caller() {
    for n in [10, 10_000, 1_000_000_000] {
        let run = |rules: &LazyRules| {
            let mut trial =
                Counts::lazy(rules, [(0, n)], []).unwrap().start(TrialKey::new(1, "failing", 0));
            assert_eq!((trial.run(), trial.can_save()), (Status::Failed, false));
            trial.failure().unwrap().to_string()
        };
        let failing = LazyRules::new(|u, v| match u.max(v) {
            3 => Err(std::fmt::Error.into()),
            most => Ok(vec![([most + 1, v], 1.0)]),
        });
        assert!(run(&failing).contains("the rule failed"));
        assert!(failing.take_error().unwrap().is::<std::fmt::Error>());
        assert!(run(&LazyRules::new(|_, _| Ok(vec![([1, 1], 0.6); 2]))).contains("above 1"));
        assert!(run(&LazyRules::new(|_, _| Ok(vec![([1, 1], f64::NAN)]))).contains("NaN"));
    }
}
