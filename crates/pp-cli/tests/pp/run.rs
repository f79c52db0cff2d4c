//! `pp run` and `pp params`: records, seeds, traces and pipes.

use std::io::Read;
use std::process::Stdio;

use crate::support::place;

#[test]
fn records_come_in_order_and_do_not_depend_on_the_threads() {
    let place = place();
    let run = |flags: &str| place.results(&format!("run -n 100 -d 20 -f 2 --seed 7 {flags}"));
    let records = run("--trials 20 --threads 5");
    assert_eq!(records, run("--trials 20 --threads 1"));
    assert_eq!(records[13..14], run("--first-trial 13"));
    for (trial, record) in records.iter().enumerate() {
        let nodes = ["decided_a", "decided_b", "undecided", "corrupted"]
            .map(|it| record[it].as_u64().unwrap());
        assert_eq!(
            (record["trial"].as_u64(), nodes.iter().sum::<u64>()),
            (Some(trial as u64), 100)
        );
    }
    assert_ne!(records[0]["digest"], records[1]["digest"]);
}

#[test]
fn a_drawn_seed_is_printed_and_gives_the_trial_again() {
    let place = place();
    let (out, err) = place.exits(0, "run -n 101 -d 10 --format jsonl");
    let record: serde_json::Value = serde_json::from_str(&out).unwrap();
    assert!(err.contains(&record["seed"].to_string()) && err.contains("from 10 to 11"), "{err}");
    assert_eq!(
        place.records(&format!("run -n 101 -d 11 --seed {}", record["seed"]))[0]["digest"],
        record["digest"]
    );
}

#[test]
fn a_cut_trial_stops_at_the_exact_exchange() {
    let place = place();
    for engine in ["serial", "phases", "counts --protocol three-state"] {
        let record = &place.records(&format!("run -n 1000 --max-time 1.1 --engine {engine}"))[0];
        assert!(record["outcome"] == "unfinished" && record["interactions"] == 1100, "{record}");
    }
}

#[test]
fn outcomes_have_their_names() {
    let place = place();
    place.write("p.rules", "I + S -> 2I");
    for (flags, outcome) in [
        ("--protocol three-state -n 1001 -d 901", "correct"),
        ("--protocol scfd -n 100 -d 2 -f 10 --strategy impostor", "wrong"),
        ("--protocol three-state -n 1000 -d 0", "tie-broken"),
        ("--protocol four-state -n 2 -d 0", "split"),
        ("--protocol scfd -n 100 -d 0", "undecided"),
        ("--rules p.rules --init I=1,S=99", "silent"),
    ] {
        assert_eq!(
            place.records(&format!("run {flags} --seed 1"))[0]["outcome"],
            outcome,
            "{flags}"
        );
    }
    assert_eq!(
        place.records("run --rules p.rules --init I=1,S=99")[0]["counts"],
        serde_json::json!({"I": 100, "S": 0})
    );
}

#[test]
fn tracing_never_changes_a_run() {
    let place = place();
    for setting in [
        "-n 50 -f 2 --strategy sniper",
        "-n 1e9 --engine phases",
        "--protocol three-state -n 1e5",
        "--protocol four-state -n 50 --engine serial",
    ] {
        let plain = place.results(&format!("run {setting} --seed 1"));
        for every in ["", "--trace-every 1e-9"] {
            assert_eq!(
                place
                    .results(&format!("run {setting} --seed 1 --trace t.csv --plot t.svg {every}")),
                plain
            );
            let (trace, end) = (place.read("t.csv"), plain[0]["interactions"].to_string());
            assert_eq!(trace.lines().last().unwrap().split(',').nth(1), Some(&*end), "{setting}");
            assert!(trace.lines().count() > 10 && place.read("t.svg").contains("<polyline"));
        }
    }
}

#[test]
fn params_answers_for_a_setting_that_cannot_run() {
    let record =
        &place().records("params --protocol acpd --profile paper -n 1e6 --engine serial")[0];
    assert_eq!(
        [&record["gamma"], &record["max_phases"], &record["phase_length"]],
        [1024, 84_132, 251_062_536]
    );
    assert_eq!(record["feasible"], false);
}

#[test]
fn auto_shares_the_cores_and_never_models() {
    let place = place();
    let engine =
        |flags: &str| place.records(&format!("params --threads 4 {flags}"))[0]["engine"].clone();
    let released = |flags: &str| engine(&format!("{flags} --stream 1"));
    assert_eq!(
        [released("-n 1e8"), released("-n 1e8 --trials 8"), released("-n 1e4")],
        ["blocks", "serial", "serial"]
    );
    assert_eq!(released("-n 1e8 --trials 8 --memory 900M"), "blocks");
    assert_eq!(
        [released("--protocol three-state -n 1e8"), released("--protocol three-state -n 100")],
        ["counts", "serial"]
    );
    assert_eq!(engine("--protocol three-state -n 100"), "counts");
    assert_ne!(engine("-n 1e15"), "phases");
}

#[test]
fn a_closed_pipe_ends_the_program_quietly() {
    let place = place();
    let mut command =
        place.command("run --protocol three-state -n 10 -d 2 --trials 1e7 --seed 1 --format csv");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 100]).unwrap();
    let output = child.wait_with_output().unwrap();
    assert_eq!((output.status.code(), output.stderr), (Some(0), Vec::new()));
}
