//! The methods against each other, and against closed forms.

use pp_core::protocols::{FourState, ThreeState};
use pp_core::rules::RuleSet;
use pp_core::{Opinion, Protocol, TrialKey};

use super::absorbing::Absorbing;
use super::dissection::Dissection;
use super::space::Space;
use super::*;
use crate::{Census, LazyRules, Simulation, Status, Until};

fn solver() -> Solver {
    Solver::new(1e9, 100.0)
}

fn all_a(status: Status, census: &Census) -> Verdict {
    let is_over = status != Status::Running;
    Verdict::new(
        u8::from(status == Status::Cut),
        is_over && census.decided_b + census.undecided == 0,
    )
}

fn experiment(text: &str, start: &[(&str, u64)]) -> Counts {
    let rules = RuleSet::parse(text).unwrap();
    let groups = start.iter().map(|(name, nodes)| (rules.state(name).unwrap(), *nodes));
    Counts::with_stubborn(&rules, groups, []).unwrap()
}

#[track_caller]
fn assert_near(found: f64, expected: f64) {
    assert!((found / expected - 1.0).abs() < 1e-9, "{found:e} is not {expected:e}");
}

/// By elimination, by iteration, and by propagation to a limit that is all but never reached.
fn three_ways(experiment: &Counts) -> [Solved; 3] {
    let (mut system, meter) = (System::of(experiment), &Meter::default());
    let space = Space::explore(&mut system, &|_| true, meter).unwrap().ok().unwrap();
    let rows = space.rows(&mut system, meter).unwrap();
    let chain = Absorbing::new(&system, space, rows, &all_a);
    [
        elimination::solve(&chain, &Dissection::new(&chain, meter).unwrap(), meter),
        iteration::solve(&chain, 1e3, 100.0, meter),
        solver().solve(&experiment.clone().limit(1 << 60), &all_a),
    ]
    .map(Result::unwrap)
}

#[test]
fn every_method_keeps_the_digits_of_a_gamblers_ruin() {
    let rules = "A + B -> A + A @ 0.9\nA + B -> B + B @ 0.1\noutput A: A\noutput B: B";
    for solved in three_ways(&experiment(rules, &[("A", 110), ("B", 10)])) {
        // The walk ends at 0 before 120, from 110, with the odds 1 to 9 at each step.
        assert_near(solved.failure(), 9f64.powi(-110) - 9f64.powi(-120));
        assert_near(solved.success(), 1.0);
        assert!(solved.error_bound < 1e-6 * solved.failure());
    }
}

#[test]
fn the_methods_agree_on_two_and_three_free_counts() {
    let guarded = "A + B -> U + V\nA + U -> 2A\nB + V -> 2B\nA + V -> A + U @ 1/3\nB + U -> B + V\n\
                   output A: A\noutput B: B";
    for experiment in [
        Counts::majority(&ThreeState, 50, 20).unwrap(),
        experiment(guarded, &[("A", 12), ("B", 8)]),
    ] {
        let [first, others @ ..] = three_ways(&experiment);
        for other in others {
            assert_near(other.failure(), first.failure());
            assert_near(other.success(), first.success());
            assert_near(other.mean_exchanges.unwrap(), first.mean_exchanges.unwrap());
        }
    }
}

#[test]
fn a_chain_without_cycles_takes_one_sweep() {
    let leaders = experiment("L + L -> L + F", &[("L", 1000)]);
    let solved = solver().solve(&leaders, &all_a).unwrap();
    assert_eq!((solved.method, solved.configurations), (Method::Iteration, 1000));
    assert_near(solved.mean_exchanges.unwrap(), 999.0 * 999.0);
    let ten = leaders.until(Until::new([0], |counts| counts[0] <= 10).unwrap());
    let solved = solver().solve(&ten, &all_a).unwrap();
    assert_near(solved.mean_exchanges.unwrap(), 1000.0 * 999.0 * (0.1 - 0.001));
}

#[test]
fn a_trial_that_may_never_end_has_no_mean() {
    let rules =
        "S + S -> A + A @ 0.3\nS + S -> X + X @ 0.1\n2X -> 2Y\n2Y -> 2X\noutput A: A\noutput B: S";
    let solved = solver().solve(&experiment(rules, &[("S", 2)]), &all_a).unwrap();
    assert_eq!(solved.mean_exchanges, None);
    assert_near(solved.failure(), 0.25);
}

#[test]
fn chances_that_fill_a_pair_leave_no_chance_of_staying() {
    let tenths = "2S -> 2A @ 0.1\n".repeat(7) + "2S -> 2B @ 0.3\noutput A: A, B\noutput B: S";
    let solved = solver().solve(&experiment(&tenths, &[("S", 2)]).limit(1), &all_a).unwrap();
    assert_eq!(solved.failure(), 0.0);
}

#[test]
fn a_short_limit_keeps_a_huge_population_small() {
    let solved =
        solver().solve(&Counts::majority(&ThreeState, 1 << 40, 1 << 39).unwrap().limit(3), &all_a);
    assert_eq!(solved.unwrap().configurations, 1 + 1 + 3 + 5);
}

#[test]
fn lazy_rules_are_solved_and_may_fail() {
    let share = |u: u128, v: u128| Ok(vec![([(u + v) / 2, (u + v).div_ceil(2)], 1.0)]);
    let averaging = Counts::lazy(&LazyRules::new(share), [(0, 1), (1 << 90, 1)], []).unwrap();
    assert_eq!(solver().solve(&averaging, &all_a).unwrap().mean_exchanges, Some(1.0));
    let failing = Counts::lazy(&LazyRules::new(|_, _| Err("no".into())), [(0, 2)], []).unwrap();
    assert!(matches!(solver().solve(&failing, &all_a), Err(Unsolved::Refused(_))));
}

#[test]
fn a_mean_beyond_a_double_is_refused() {
    let endemic = experiment("I + S -> 2I\n2I -> I + S", &[("I", 1), ("S", 1999)]);
    let gone = endemic.until(Until::new([0], |counts| counts[0] == 2000).unwrap());
    assert_eq!(solver().solve(&gone, &all_a), Err(Unsolved::OutOfRange));
}

#[test]
fn a_refusal_names_the_size_and_an_n_that_does_fit() {
    let (small, four_state) =
        (Solver::new(2e7, 100.0), |n| Counts::majority(&FourState, n / 2 + 1, n / 2));
    let Err(Unsolved::TooLarge(size)) = small.solve(&four_state(1_000_000).unwrap(), &all_a) else {
        panic!("it was not refused");
    };
    // The lead of the strong nodes never changes, so there are n²/4 and not n³/6.
    assert!((1e11..6e11).contains(&size.configurations), "{size:?}");
    let n = size.largest_n.unwrap();
    assert!(small.solve(&four_state(n).unwrap(), &all_a).is_ok());
    assert!(small.forecast(&four_state(2 * n).unwrap(), &all_a).is_err());
}

#[test]
fn a_set_flag_stops_the_work() {
    let stopped = solver().stopped_by(Arc::new(AtomicBool::new(true)));
    let experiment = Counts::majority(&ThreeState, 30, 20).unwrap();
    assert_eq!(stopped.solve(&experiment, &all_a), Err(Unsolved::Stopped));
}

fn game(a: u64, b: u64, f: u64) -> Game {
    let [a, b] = [(Some(Opinion::A), a), (Some(Opinion::B), b)];
    Game::new(&ThreeState, [a, b], [a.0], f).unwrap().limit(600)
}

#[test]
fn the_adversary_steers_by_whichever_chance_is_tiny() {
    let most_a = |_, census: &Census| Verdict::new(0, census.decided_a > census.decided_b);
    // It starts out showing A, and must find that B is worse: at 1e-20, 1 less the other is blind.
    for (a, b, f) in [(58, 1, 1), (2, 46, 12)] {
        let Worst { solved, single_states, .. } = solver().worst(&game(a, b, f), &most_a).unwrap();
        let (_, always_b) = single_states
            .iter()
            .find(|(state, _)| *state == ThreeState.pack(&Some(Opinion::B)))
            .unwrap();
        assert!(solved.success().min(solved.failure()) < 1e-20, "{solved:?}");
        assert_near(solved.success(), always_b.success());
        assert_near(solved.failure(), always_b.failure());
    }
}

#[test]
fn a_trial_against_the_policy_goes_on_from_a_checkpoint() {
    let optimal = solver().optimal(&game(12, 6, 2), &all_a).unwrap();
    let [mut whole, mut paused, mut resumed] =
        [(); 3].map(|()| optimal.start(TrialKey::new(1, "", 0)));
    let mut saved = Vec::new();
    paused.advance(25);
    paused.save(&mut saved).unwrap();
    resumed.restore(&mut &saved[..]).unwrap();
    assert_eq!([whole.run(), resumed.run()], [Status::Cut; 2]);
    assert_eq!((whole.census(), whole.settled()), (resumed.census(), resumed.settled()));
    assert_ne!(whole.census(), paused.census());
}
