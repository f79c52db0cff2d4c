//! The solver against sampling, on random small rules files.
//!
//! Trials run on `serial`, which shares no table with the solver, or else against `optimal`. A case
//! has nine tests of a share, each with a false-alarm rate below 10⁻⁸ by Chernoff's bound, and one
//! of the mean time at six standard errors, with 2·10⁻⁹ if the mean is normal. So all 40 cases
//! together raise a false alarm for about one seed in 250,000.

use std::collections::HashMap;

use pp_lab::{Criterion, Lab, Outcome, Request, Solution, TrialResult};
use proptest::prelude::*;
use proptest::strategy::ValueTree;
use proptest::test_runner::TestRunner;

use crate::support::place;

const CASES: usize = 40;
const TRIALS: u64 = 2000;
const STATES: [&str; 4] = ["A", "B", "C", "D"];

#[derive(Clone, Debug)]
struct Case {
    /// The four states of each rule, and its chance.
    rules: Vec<([usize; 4], f64)>,
    flags: Vec<(&'static str, String)>,
}

fn cases() -> Vec<Case> {
    let chance = prop::sample::select(vec![1.0, 0.5, 0.3]);
    let rules = prop::collection::vec((prop::array::uniform4(0..4usize), chance), 3..9);
    let faults = prop::sample::select(vec!["", "", "A", "D", "optimal", "optimal"]);
    let ending = (prop::option::of(1..5u64), prop::option::weighted(0.3, 1..4u64), any::<bool>());
    let case = (rules, 4..10u64, 0..3u64, faults, ending).prop_map(
        |(mut rules, n, d, faults, (time, until, is_plurality))| {
            // So that something happens at the start.
            (rules[0].0[0], rules[0].0[1]) = (0, 1);
            // Every file has a swap for this pair, which changes no count and names both states.
            let mut sums = HashMap::from([([2, 3], 1.0)]);
            rules.retain(|(states, chance)| {
                let sum = sums.entry([states[0], states[1]]).or_default();
                *sum += chance;
                *sum <= 1.0
            });
            let mut flags = vec![("n", n.to_string()), ("d", d.to_string())];
            flags.extend(match faults {
                "" => vec![],
                "optimal" => vec![("f", "2".into()), ("strategy", faults.into())],
                state => vec![("f", "1".into()), ("faulty-state", state.into())],
            });
            flags.extend(time.map(|time| ("max-time", time.to_string())));
            flags.extend(until.map(|count| ("until", format!("C + D >= {count}"))));
            flags.extend(is_plurality.then(|| ("criterion", "plurality".into())));
            Case { rules, flags }
        },
    );
    let runner = &mut TestRunner::deterministic();
    (0..CASES).map(|_| case.new_tree(runner).unwrap().current()).collect()
}

impl Case {
    /// The file, with every rule's chance times `pace`.
    fn text(&self, pace: f64) -> String {
        let line = |(states, chance): &([usize; 4], f64)| {
            let [u, v, x, y] = states.map(|state| STATES[state]);
            format!("{u} + {v} -> {x} + {y} @ {}\n", chance * pace)
        };
        String::from_iter(self.rules.iter().map(line))
            + "C + D -> D + C\noutput A: A, C\noutput B: B"
    }

    /// Samples the file as it is, solves it at `pace`, and says what the two disagree on.
    fn disagreements(&self, lab: &Lab, pace: f64) -> Vec<String> {
        let place = place();
        place.write("sampled.rules", self.text(1.0)).write("solved.rules", self.text(pace));
        let path = |name| Some(place.path(name).display().to_string());
        let mut request = Request::new(self.flags.clone()).unwrap();
        request.rules = path("solved.rules");
        let mut solution = lab.solve(&request).unwrap();
        // Such trials could not be sampled to their end.
        if solution.mean_parallel_time.is_none_or(|time| time > 50.0) {
            request.max_time = Some("6".into());
            solution = lab.solve(&request).unwrap();
        }
        request.rules = path("sampled.rules");
        request.engine = request.strategy.is_none().then(|| "serial".into());
        let mut trials = Vec::new();
        let keep = |trial| {
            trials.push(trial);
            Ok(())
        };
        lab.run(&lab.plan(&request, 1).unwrap(), 0..TRIALS, keep).unwrap();
        compare(&solution, &trials)
    }
}

fn compare(solution: &Solution, trials: &[TrialResult]) -> Vec<String> {
    let count = TRIALS as f64;
    let mut found = Vec::new();
    let mut hold = |name: &str, chance: f64, wanted: &dyn Fn(&TrialResult) -> bool| {
        let share = trials.iter().filter(|trial| wanted(trial)).count() as f64 / count;
        let term = |p: f64, q: f64| if p > 0.0 { p * (p / q).ln() } else { 0.0 };
        if count * (term(share, chance) + term(1.0 - share, 1.0 - chance)) > 2e8f64.ln() {
            found.push(format!("{name}: {share} of the trials, and a chance of {chance}"));
        }
    };
    let mut outcomes = solution.outcomes.clone();
    trials.iter().for_each(|trial| _ = outcomes.entry(trial.outcome).or_default());
    for (outcome, chance) in outcomes {
        hold(outcome.name(), chance, &|trial| trial.outcome == outcome);
    }
    hold("success", solution.success, &|trial| match solution.criterion {
        Criterion::Plurality => trial.wins_plurality(&solution.setting),
        _ if solution.setting.until().is_some() => trial.outcome == Outcome::Reached,
        _ => trial.outcome.is_success(),
    });
    let times = || trials.iter().map(|trial| trial.parallel_time);
    let (mean, solved) = (times().sum::<f64>() / count, solution.mean_parallel_time.unwrap());
    let error = times().map(|time| (time - mean).powi(2)).sum::<f64>().sqrt() / count;
    // The second term is for ends so rare that no trial had them.
    if (mean - solved).abs() > 6.0 * error + 20.0 * solved / count {
        found.push(format!("time: a mean of {mean}, and {solved} solved"));
    }
    if (solution.success + solution.failure - 1.0).abs() > 1e-11
        || solution.single_states.iter().any(|single| single.success < solution.success - 1e-9)
    {
        found.push(format!("the solution is at odds with itself: {solution:?}"));
    }
    found
}

#[test]
fn solutions_agree_with_trials() {
    let lab = Lab::default();
    for case in cases() {
        let found = case.disagreements(&lab, 1.0);
        assert!(found.is_empty(), "{:?}\n{}\n{found:#?}", case.flags, case.text(1.0));
    }
}

/// As if the solver drew pairs with replacement, which at n = 5 makes rules 0.8 times as likely.
#[test]
fn a_planted_fault_is_caught() {
    let lab = Lab::default();
    assert!(cases().iter().any(|case| !case.disagreements(&lab, 0.8).is_empty()));
}
