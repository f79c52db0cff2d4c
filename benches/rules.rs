//! Rules files on the adaptive trial and on each named engine, all on one thread but for `blocks`.
//!
//! `cargo bench --bench rules -- [engines | tables | trace | load] [a protocol's name | n]...`

mod protocols;

use std::time::Instant;

use pp_core::TrialKey;
use pp_core::rules::RuleSet;
use pp_engine::{Counts, Engine, Experiment, Simulation, Status};

/// The parallel time at which a trial of `engines` is cut.
const MAX_TIME: u64 = 30;
/// Trials are repeated for so many seconds.
const LEAST_SECONDS: f64 = 0.02;

/// The mean seconds of a whole trial, start included.
fn seconds<S: Simulation>(start: impl Fn(TrialKey) -> S, run: impl Fn(&mut S)) -> f64 {
    let (began, mut trials) = (Instant::now(), 0);
    while began.elapsed().as_secs_f64() < LEAST_SECONDS {
        run(&mut start(TrialKey::new(1, "rules", trials)));
        trials += 1;
    }
    began.elapsed().as_secs_f64() / trials as f64
}

fn whole(trial: &mut impl Simulation) {
    trial.run();
}

/// The same as [`seconds`], or `None` once a trial has taken longer than `patience`.
fn seconds_within<S: Simulation>(patience: f64, start: impl Fn(TrialKey) -> S) -> Option<f64> {
    let gave_up = std::cell::Cell::new(false);
    let mean = seconds(start, |trial| {
        let began = Instant::now();
        while trial.advance_briefly(u128::MAX) == Status::Running && !gave_up.get() {
            gave_up.set(began.elapsed().as_secs_f64() > patience);
        }
    });
    (!gave_up.get()).then_some(mean)
}

/// Prints each engine's time over the adaptive trial's. One that is still running when that has
/// ended is stopped, and shown as `>1`.
fn engines(is_chosen: impl Fn(&str, u64) -> bool) {
    println!("protocol      n     adaptive, s reference    serial    blocks  stream 1");
    for case in protocols::all() {
        for n in (2..=9).map(|power| 10u64.pow(power)).filter(|n| is_chosen(case.name, *n)) {
            let limit = u128::from(n * MAX_TIME);
            let plain =
                Counts::with_stubborn(&case.rules, case.groups(n), []).unwrap().limit(limit);
            let array = Experiment::new(case.rules.clone(), case.groups(n)).unwrap().limit(limit);
            let adaptive = plain.clone().adaptive();
            let own = seconds(|key| adaptive.start(key), whole);
            let patience = own.max(LEAST_SECONDS);
            // No array is filled and run for a unit of parallel time in less than 1 ns a node.
            let on_array = |engine| {
                let start = |key| array.start(engine, key).unwrap();
                (1e-9 * n as f64 <= patience).then(|| seconds_within(patience, start)).flatten()
            };
            print!("{:13} {n:<5.0e} {own:11.2e}", case.name);
            let arrays = [Engine::Reference, Engine::Serial, Engine::Blocks].map(on_array);
            for other in arrays.into_iter().chain([seconds_within(patience, |it| plain.start(it))])
            {
                print!("{:>10}", other.map_or(">1".into(), |other| format!("{:.2}", other / own)));
            }
            println!();
        }
    }
}

/// A table on four states in which each ordered pair becomes a random pair.
fn random_table(table: u64) -> RuleSet {
    let mut coins = TrialKey::new(1, "table", table).coins(0);
    let rule = |_, _| (coins.bits() % 4, coins.bits() % 4);
    RuleSet::parse(&protocols::tabulate(&[0, 1, 2, 3], rule)).unwrap()
}

/// Prints millions of exchanges a second, as the median over five tables, from equal counts.
fn tables(is_chosen: impl Fn(&str, u64) -> bool) {
    println!("n         serial  adaptive  stream 1");
    for n in [4, 6, 8, 10, 12].map(|power| 10u64.pow(power)) {
        if !is_chosen("tables", n) {
            continue;
        }
        let limit = (40_000 * u128::from(n.isqrt())).max(10_000_000);
        let groups = || (0..4).map(|state| (state, n / 4));
        let counts = |rules| Counts::with_stubborn(&rules, groups(), []).unwrap().limit(limit);
        let median = |seconds: &dyn Fn(RuleSet) -> f64| {
            let mut all = [0, 1, 2, 3, 4].map(|table| seconds(random_table(table)));
            all.sort_by(f64::total_cmp);
            format!("{:.0}", 1e-6 * limit as f64 / all[2])
        };
        let on_counts = |counts: Counts| seconds(|key| counts.start(key), whole);
        let on_array = |rules| {
            let array = Experiment::new(rules, groups()).unwrap().limit(limit);
            seconds(|key| array.start(Engine::Serial, key).unwrap(), whole)
        };
        println!(
            "{n:<6.0e}{:>10}{:>10}{:>10}",
            if n <= 1_000_000 { median(&on_array) } else { String::new() },
            median(&|rules| on_counts(counts(rules).adaptive())),
            median(&|rules| on_counts(counts(rules))),
        );
    }
}

/// Prints what a census at every twentieth of a unit of parallel time adds to `serial`.
fn trace(is_chosen: impl Fn(&str, u64) -> bool) {
    for case in protocols::all() {
        for n in [10_000, 100_000, 1_000_000].into_iter().filter(|n| is_chosen(case.name, *n)) {
            let array = Experiment::new(case.rules.clone(), case.groups(n)).unwrap();
            let array = array.limit(u128::from(10 * n));
            let start = |key| array.start(Engine::Serial, key).unwrap();
            let traced = seconds(start, |trial| {
                while trial.advance(trial.interactions() + u128::from(n / 20)) == Status::Running {
                    std::hint::black_box(trial.census());
                }
            });
            println!("{:13} {n:<5.0e} traced: {:.2}", case.name, traced / seconds(start, whole));
        }
    }
}

fn load() {
    let text = protocols::averaging(707);
    let began = Instant::now();
    let rules = RuleSet::parse(&text).unwrap();
    let parsed = began.elapsed();
    let start = [(0, 1000), (rules.state("707").unwrap(), 1000)];
    std::hint::black_box((rules.notes(start), Counts::with_stubborn(&rules, start, []).unwrap()));
    let (lines, all) = (text.lines().count(), began.elapsed());
    println!("{lines} rules: parsed in {parsed:.2?}, with notes and `counts`' table in {all:.2?}");
}

fn main() {
    let words: Vec<_> = std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let (part, filters) = words.split_first().map_or(("", &[][..]), |(part, rest)| (part, rest));
    let (sizes, names): (Vec<_>, Vec<_>) = filters.iter().partition(|it| it.parse::<f64>().is_ok());
    let is_chosen = |name: &str, n: u64| {
        (names.is_empty() || names.iter().any(|it| *it == name))
            && (sizes.is_empty() || sizes.iter().any(|it| it.parse() == Ok(n as f64)))
    };
    let parts: [(&str, &dyn Fn()); 4] = [
        ("engines", &|| engines(is_chosen)),
        ("tables", &|| tables(is_chosen)),
        ("trace", &|| trace(is_chosen)),
        ("load", &load),
    ];
    parts.iter().filter(|(name, _)| name.starts_with(part)).for_each(|(_, run)| run());
}
