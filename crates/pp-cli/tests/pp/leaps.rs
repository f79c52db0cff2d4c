//! `leaps` from the command line. `pp-engine`'s tests hold it to `serial`.

use crate::support::place;

#[test]
fn auto_picks_it_where_it_wins_and_only_in_stream_2() {
    let place = place();
    let engine = |flags: &str| place.records(&format!("params {flags}"))[0]["engine"].clone();
    for flags in [
        "-n 1e4",
        "-n 1e7 -f n/256",
        "-n 1e5 -f 10 --strategy sniper",
        "--protocol combined -n 1e4",
        "--profile paper -n 1000 -d 500",
    ] {
        assert_eq!(engine(flags), "leaps", "{flags}");
        assert_eq!(engine(&format!("{flags} --stream 1 --threads 1")), "serial", "{flags}");
    }
    for flags in ["-n 100", "--protocol scfd -n 1e4 -f n/4", "-n 1e5 --set c=1e-4 --set c_psi=1"] {
        assert_eq!(engine(flags), "serial", "{flags}");
    }
    place.refuses("run --protocol three-state -n 100 --engine leaps", &["leaps", "--engine auto"]);
    place.refuses("run --profile paper -n 1000 --engine serial", &["--engine leaps"]);
}

#[test]
fn threads_and_traces_change_no_record() {
    let place = place();
    let setting = "run --protocol scfd -n 500k -f 20 --set c=0.1 --set c_psi=4 --max-time 260 \
                   --engine leaps --seed 1";
    let due = place.results(&format!("{setting} --threads 1"));
    assert_eq!(due[0]["interactions"], 260 * 500_000);
    let shared = place.records(&format!("{setting} --threads 3 --trace t.csv"));
    assert_eq!((&shared[0]["threads"], &shared[0]["exact"]), (&3.into(), &true.into()));
    assert_eq!(shared[0]["digest"], due[0]["digest"]);
    assert!(place.read("t.csv").lines().count() > 6);
}

#[test]
fn a_sweep_stopped_inside_a_leap_ends_with_the_unbroken_records() {
    let place = place();
    place.write("spec.toml", "seed = 1\nprotocol = 'scfd'\nn = 60000\nmax-time = 1500");
    place.ok("sweep spec.toml --out stopped --wall-limit 1ms");
    let stopped = place.records("export stopped");
    assert!(stopped[0]["timed_out"] == true && stopped[0]["engine"] == "leaps");
    let (_, notes) = place.exits(0, "sweep spec.toml --out stopped");
    assert!(!notes.contains("starts again"), "{notes}");
    place.ok("sweep spec.toml --out unbroken");
    assert_eq!(place.results("export stopped"), place.results("export unbroken"));
}

#[test]
fn a_trace_that_is_coarser_than_asked_says_so() {
    let notes = |engine| {
        let flags = "--protocol scfd -n 200 --max-time 300 --trace t.csv --trace-every 1";
        place().exits(0, &format!("run {flags} --engine {engine}")).1
    };
    assert!(notes("leaps").contains("--engine serial"));
    assert!(!notes("serial").contains("--engine serial"));
}

#[test]
fn one_forger_adds_little_to_the_estimate_of_a_long_cycle() {
    let seconds = |f| {
        let record = &place().records(&format!("params --profile paper -n 100 -f {f}"))[0];
        record["expected_core_seconds"].as_f64().unwrap()
    };
    assert!(seconds(1) < 3.0 * seconds(0));
}
