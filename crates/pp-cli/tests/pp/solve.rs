//! `pp solve`, and `optimal` in `pp run`.

use serde_json::Value;

use crate::support::{Place, place, repository};

fn with_watched() -> Place {
    let place = place();
    std::fs::copy(repository().join("docs/examples/watched.rules"), place.path("w.rules")).unwrap();
    place
}

fn solved(place: &Place, flags: &str) -> Value {
    place.records(&format!("solve {flags}")).remove(0)
}

/// Holds a field to all the digits of `expected`.
#[track_caller]
fn assert_digits(record: &Value, field: &str, expected: &str) {
    let digits = expected.split('e').next().unwrap().replace('.', "").trim_start_matches('0').len();
    let rounded = |value: f64| format!("{value:.*e}", digits - 1);
    let found = record[field].as_f64().unwrap();
    assert_eq!(rounded(found), rounded(expected.parse().unwrap()), "{field} of {record}");
}

// The expected values in the next two tests are from another solver.
#[test]
fn both_three_state_protocols_to_silence() {
    let place = place();
    let one_way = "A,B -> A,U\nB,A -> B,U\nA,U -> A,A\nB,U -> B,B\nU,A -> U,A\nU,B -> U,B\n";
    place.write("one.rules", format!("{one_way}output A: A\noutput B: B"));
    for (d, one_way, two_way) in [
        (2, ["0.387725", "12.25171"], ["0.315829", "6.83972"]),
        (10, ["0.0762039", "10.21100"], ["0.00827880", "5.01449"]),
        (20, ["0.00190083", "7.65508"], ["7.96349e-7", "3.82907"]),
    ] {
        for (protocol, [failure, time]) in [
            ("--rules one.rules", one_way),
            ("--protocol three-state-one-way", one_way),
            ("--protocol three-state", two_way),
        ] {
            let record = solved(&place, &format!("{protocol} -n 50 -d {d}"));
            assert_digits(&record, "failure", failure);
            assert_digits(&record, "mean_parallel_time", time);
        }
    }
}

#[test]
fn the_worst_adversary_and_each_single_state() {
    let place = with_watched();
    let flags = "--protocol three-state -n 30 -d 10 -f 2 --max-time 8 --criterion plurality";
    for strategy in ["minority", "optimal"] {
        let record = solved(&place, &format!("{flags} --strategy {strategy}"));
        assert_digits(&record, "success", "0.75658538");
    }
    let flags = "--rules w.rules -n 20 -d 12 -f 2 --max-time 5 --criterion plurality";
    for (state, success) in
        [("A", "0.99052753"), ("B", "0.26642206"), ("U", "0.91672182"), ("W", "0.93587943")]
    {
        assert_digits(
            &solved(&place, &format!("{flags} --faulty-state {state}")),
            "success",
            success,
        );
    }
    let worst = solved(&place, &format!("{flags} --strategy optimal"));
    assert_digits(&worst, "success", "0.22944528");
    assert_digits(&worst, "single_state_success", "0.26642206");
    assert_eq!((&worst["single_state"], &worst["adversary"]), (&"B".into(), &"full-static".into()));
    let table = place.ok(&format!("solve {flags} --strategy optimal"));
    assert!(table.contains("always showing B, it lowers success by 0.0370"), "{table}");
}

#[test]
fn trials_against_optimal_do_worse_than_against_any_single_state() {
    let flags = "--rules w.rules -n 20 -d 12 -f 2 --max-time 5 --criterion plurality";
    let line = format!("run {flags} --strategy optimal --trials 10000 --seed 1 --format jsonl");
    let share = with_watched().ok(&line).matches(r#""plurality":"A""#).count() as f64 / 1e4;
    // 4.5 standard errors: a false alarm in 150,000. Always showing B lies 8.8 of them away.
    assert!((share - 0.229445).abs() < 0.019, "{share}");
}

#[test]
fn a_condition_is_the_success_and_a_cycle_has_no_mean() {
    let place = place();
    place.write("sir.rules", "I + S -> 2I @ 0.5\nI + S -> R + S @ 0.5");
    // The first change infects or recovers, with equal chance.
    let record = solved(&place, "--rules sir.rules --init I=1,S=9 --until I>=2");
    assert_eq!([&record["success"], &record["chance_silent"]], [0.5; 2]);
    place.write("cycle.rules", "2A -> 2B\n2B -> 2A");
    let record = solved(&place, "--rules cycle.rules --init A=4");
    assert!(record["mean_parallel_time"].is_null() && record["chance_unfinished"] == 1.0);
}

#[test]
fn a_rare_and_late_outcome_keeps_its_digits_under_a_distant_limit() {
    let place = place();
    let rules = "A + B -> 2A @ 0.5\nA + B -> 2B @ 0.4\nA + B -> 2C @ 1e-16\n2C -> 2D @ 0.001";
    place.write("late.rules", format!("{rules}\noutput A: A\noutput B: B"));
    let record = solved(&place, "--rules late.rules -n 2 -d 0 --until A=2 --max-time 1e6");
    // 10⁻¹⁶ of the 0.9 with which the first rule fires.
    assert_digits(&record, "chance_undecided", "1.11111e-16");
}

#[test]
fn the_table_says_when_right_outputs_count_as_a_failure() {
    let place = with_watched();
    let says = |flags| place.ok(&format!("solve --rules w.rules -n 12 -d 12 {flags}"));
    assert!(says("--max-time 5").contains("cut before silence is a failure"));
    assert!(!says("").contains("is a failure"));
}

#[test]
fn what_cannot_be_solved_is_refused_with_the_reason() {
    let place = with_watched();
    place.write("leader.rules", "2L -> L + F");
    let ladder = (0..70).map(|rung| format!("S{rung} + S{rung} -> S{} + S{rung}\n", rung + 1));
    place.write("many.rules", String::from_iter(ladder) + "output A: S0\noutput B: S70\n");
    let (three, optimal) = ("--protocol three-state", "-n 20 -f 1 --strategy optimal");
    for (line, words) in [
        ("solve -n 20".into(), "acpd cannot be solved: each node has a clock"),
        (format!("run --protocol scfd {optimal}"), "scfd cannot be solved"),
        (format!("solve {three} -n 1e6"), "configurations, which need"),
        (format!("solve {three} -n 500 --memory 1M"), "the largest n that would do is about"),
        ("solve --rules many.rules --init S0=999 -f 2 --strategy optimal".into(), "which need"),
        (format!("run {three} {optimal} --max-time 1e12"), "the limit is an hour"),
        (format!("run {three} {optimal} --engine serial"), "leave out --engine"),
        (format!("solve {three} -n 20 -f 1 --strategy sniper"), "keeps only counts"),
        (format!("solve --rules w.rules {optimal} --faulty-state B"), "leave out --faulty-state"),
        (format!("solve --rules leader.rules --init L=19 {optimal}"), "name no outputs"),
        ("solve --rules leader.rules --init L=9 --criterion plurality".into(), "no plurality"),
    ] {
        place.refuses(&line, &[words]);
    }
}

const SPEC: &str = "seed = 1\nprotocol = 'three-state'\nn = [20, 30, 40]\nd = ['n/5', 'n/2']\n\
                    [[grid]]\nsolve = true\n[[grid]]\nn = 20\nd = 4\nf = 1\nstrategy = 'optimal'\n";

#[test]
fn a_sweep_solves_in_shards_resumes_and_mends_a_damaged_solution() {
    let place = place();
    place.write("spec.toml", SPEC).ok("sweep spec.toml --out out --shard 1/2");
    assert!(place.exits(0, "export out").1.contains("3 settings still to be solved"));
    assert!(place.exits(0, "sweep spec.toml --out out").1.contains("solved 3 settings"));
    let records = place.results("export out");
    assert_eq!(records[0]["strategy"], "optimal");
    assert_eq!(records[6..], place.results("solve --protocol three-state -n 40 -d 20"));

    place.ok("report out");
    let failure = records[6]["failure"].as_f64().unwrap();
    for name in ["failure-n-1", "failure-d-1"] {
        let points = place.read(&format!("out/report-figures/{name}.csv"));
        let is_it = |cell: &str| cell.parse() == Ok(failure);
        assert!(points.lines().count() == 7 && points.split(',').any(is_it), "{points}");
    }

    place.edit(&place.list("out/solutions")[0], "\"failure\": ", "\"failure\": -");
    let (_, notes) = place.exits(0, "sweep spec.toml --out out");
    assert!(notes.contains("checksum") && notes.contains("solved 1 setting "), "{notes}");
    assert_eq!(place.results("export out"), records);

    place.edit("spec.toml", "30, ", "").refuses("sweep spec.toml --out out", &["n = 30", "lacks"]);
    place
        .edit("spec.toml", "40", "1e7")
        .refuses("sweep spec.toml --dry-run", &["too large to solve"]);
}

#[cfg(unix)]
#[test]
fn ctrl_c_stops_a_sweep_inside_a_solution_and_keeps_the_others() {
    let place = place();
    place.write(
        "spec.toml",
        "solve = true\nprotocol = 'three-state'\nn = [10, 100]\nf = 1\nmax-time = 'n^3/3'",
    );
    let mut command = place.command("sweep spec.toml --out out");
    let mut child = command.stderr(std::process::Stdio::null()).spawn().unwrap();
    while !place.list("out/solutions").iter().any(|it| it.extension().unwrap() == "json") {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::yield_now();
    }
    place.shell(&format!("kill -INT {}", child.id()));
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert_eq!(place.records("export out").len(), 1);
}
