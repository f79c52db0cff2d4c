//! `counts` at sizes that no Markov chain is solved for.

use pp_core::TrialKey;
use pp_core::rules::RuleSet;
use pp_engine::{Counts, Engine, Experiment, MAX_NODES, Simulation, Status};

use crate::{mean, sample};

const MAJORITY: &str = "A + B -> 2U\nA + U -> 2A\nB + U -> 2B";

fn counts(text: &str, nodes: [u64; 2]) -> Counts {
    Counts::with_stubborn(&RuleSet::parse(text).unwrap(), (0..).zip(nodes), []).unwrap()
}

/// The two-sample test of Kolmogorov and Smirnov. It raises a false alarm once in 10⁶.
pub fn are_alike(mut x: Vec<u128>, mut y: Vec<u128>) -> bool {
    x.sort_unstable();
    y.sort_unstable();
    let below =
        |all: &[u128], value| all.partition_point(|it| it <= value) as f64 / all.len() as f64;
    let gap = x
        .iter()
        .chain(&y)
        .map(|value| (below(&x, value) - below(&y, value)).abs())
        .fold(0.0, f64::max);
    gap < (0.5 * (2e6f64).ln() * (1.0 / x.len() as f64 + 1.0 / y.len() as f64)).sqrt()
}

/// Whether `counts` on the rules `tested` is like `serial` on the true ones, in its time and in
/// its count of each state.
fn matches_serial(tested: &str, n: u64, limit: u128, trials: u64) -> bool {
    fn read(trial: &impl Simulation) -> [u128; 4] {
        let mut figures = [0, 0, 0, trial.interactions()];
        trial
            .census()
            .states
            .into_iter()
            .for_each(|(state, count)| figures[state as usize] = count.into());
        figures
    }
    let nodes = [n / 2 + 20, n / 2 - 20];
    let array =
        Experiment::new(RuleSet::parse(MAJORITY).unwrap(), (0..).zip(nodes)).unwrap().limit(limit);
    let batched = counts(tested, nodes).limit(limit);
    let x = sample("array", trials, |key| array.start(Engine::Serial, key).unwrap(), read);
    let y = sample("counts", 4 * trials, |key| batched.start(key), read);
    (0..4)
        .all(|k| are_alike(x.iter().map(|it| it[k]).collect(), y.iter().map(|it| it[k]).collect()))
}

#[test]
fn counts_matches_serial() {
    assert!(matches_serial(MAJORITY, 10_000, u128::MAX, 400));
    assert!(matches_serial(MAJORITY, 1_000_000, 1_000_000, 100));
}

#[test]
fn a_rate_that_is_off_by_a_little_is_caught() {
    assert!(!matches_serial(&format!("{MAJORITY} @ 0.98"), 1_000_000, 1_000_000, 30));
}

/// Both times are sums of geometric waits, so their means and variances are known. Five standard
/// errors of these skewed sums raise a false alarm less than once in 1,000.
fn check_closed_form_times(n: u64, trials: u64) {
    let meets = |experiment: Counts, trials: u64, unit: f64, due: f64, deviation: f64| {
        let times = sample(
            "closed",
            trials,
            |key| experiment.start(key),
            |it| it.interactions() as f64 / unit,
        );
        let (found, error) = (mean(&times).0, deviation / (trials as f64).sqrt());
        assert!((found - due).abs() < 5.0 * error, "{found} for {due}");
        assert!(
            (found - 2.0 * due).abs() > 5.0 * error,
            "one-way rules, which double the time, must show"
        );
    };
    let (size, pi) = (n as f64, std::f64::consts::PI);
    // (n − 1) H(n − 1) exchanges, and (n − 1)².
    meets(
        counts("I + S -> 2I", [1, n - 1]),
        trials,
        size,
        size.ln() + 0.577_215_665,
        pi / 12f64.sqrt(),
    );
    meets(
        counts("L + F -> L + F\n2L -> L + F", [n, 0]),
        trials,
        size * size,
        1.0,
        (pi * pi / 3.0 - 3.0).sqrt(),
    );
}

#[test]
fn epidemic_and_leader_election_take_their_closed_form_times() {
    check_closed_form_times(100_000, 400);
}

#[test]
#[ignore = "it takes minutes"]
fn they_do_so_among_ten_billion_nodes() {
    check_closed_form_times(10_000_000_000, 24);
}

#[test]
fn pair_counts_beyond_64_bits_do_not_overflow() {
    // Two leaders among 10¹⁸ nodes meet after 5·10³⁵ exchanges on average.
    let experiment = counts("L + F -> L + F\n2L -> L + F", [2, MAX_NODES - 2]);
    let (found, error) =
        mean(&sample("rare", 10_000, |key| experiment.start(key), |it| it.interactions() as f64));
    assert!((found - 5e35).abs() < 5.0 * error, "five standard errors: a false alarm once in 10⁶");

    // Half of the first 10¹¹ exchanges infect a node, give or take 1.6·10⁵.
    let mut trial = counts("I + S -> 2I", [MAX_NODES / 2; 2])
        .limit(100_000_000_000)
        .start(TrialKey::new(1, "", 0));
    assert_eq!((trial.run(), trial.interactions()), (Status::Cut, 100_000_000_000));
    assert!(trial.census().states[0].1.abs_diff(MAX_NODES / 2 + 50_000_000_000) < 800_000);
}

#[test]
fn rules_that_cannot_fall_silent_are_known() {
    assert!(counts("A + B -> C + D\nC + D -> A + B", [5, 5]).never_ends());
    assert!(!counts("A + B -> C + D\nC + D -> A + B", [5, 0]).never_ends());
    assert!(!counts(MAJORITY, [5, 5]).never_ends());
    assert!(!counts("A + B -> B + A", [5, 5]).adaptive().never_ends());
}
