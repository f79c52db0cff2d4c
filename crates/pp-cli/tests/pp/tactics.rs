//! Tactic files, on every engine and in sweeps.

use serde_json::Value;

use crate::support::{Place, mean, place, repository, without};

const PLAIN: &str = "reply\nminority";

/// Short phases and few cycles, for quick trials.
const SHORT: &str = "--set c=0.1 --set c_psi=8 --set c_sigma1=0.5 --set c_sigma2=2 --set cycles=4";

fn with_examples() -> Place {
    let place = place();
    for name in ["minority.tactic", "split-runs.tactic"] {
        place.write(name, std::fs::read(repository().join("docs/examples").join(name)).unwrap());
    }
    place.write("impostor.tactic", "reply\nhonest");
    place
}

fn trials(place: &Place, flags: &str, strategy: &str) -> Vec<Value> {
    let records = place.results(&format!("run {flags} --strategy {strategy} --seed 1"));
    without(&["strategy", "tactic_digest"], records)
}

#[test]
fn a_file_that_spells_out_a_built_in_tactic_gives_its_trials() {
    let place = with_examples();
    let mut cases = vec![("three-state", "counts", ""), ("four-state", "serial", "")];
    for engine in ["reference", "serial", "leaps", "phases"] {
        cases.extend(["acpd", "scfd", "combined"].map(|protocol| (protocol, engine, SHORT)));
    }
    for (protocol, engine, constants) in cases {
        let split_runs = (protocol == "combined").then_some("split-runs");
        for (name, majority) in
            ["minority", "impostor"].into_iter().chain(split_runs).zip(["A", "B", "B"])
        {
            let flags = format!(
                "--protocol {protocol} --engine {engine} -n 60 -f 2 -d 20 --majority {majority} --trials 2 {constants}"
            );
            let from_file = trials(&place, &flags, &format!("{name}.tactic"));
            assert_eq!(from_file, trials(&place, &flags, name), "{flags} {name}");
        }
    }
}

#[test]
fn a_line_holds_in_its_own_cycles_on_every_engine() {
    let place = place();
    // The first file matches the second until cycle 2 opens, and no longer.
    place.write("first.tactic", "cycle reply\n1 minority").write("all.tactic", "reply\nminority");
    for engine in ["serial", "phases"] {
        let flags = format!("-n 200 -f 20 -d 60 --set gamma=1 --engine {engine}");
        let length = place.records(&format!("params {flags}"))[0]["phase_length"].as_f64().unwrap();
        let is_same = |phases: f64| {
            let flags = format!("{flags} --max-time {}", 0.5 * phases * length);
            trials(&place, &flags, "first.tactic") == trials(&place, &flags, "all.tactic")
        };
        assert!(is_same(2.7) && !is_same(4.2), "{engine}");
    }
}

/// Each comparison is at 4.5 standard errors, so all six raise a false alarm once in 20,000 seeds.
#[test]
fn leaps_plays_a_table_as_serial_does() {
    let place = place();
    let table = |cycle: u32| {
        format!(
            "cycle stage leaning reply\n{cycle} duplication * honest\n{cycle} * * minority\n\
             * resolution minority majority\n* resolution * minority"
        )
    };
    place.write("due.tactic", table(2)).write("planted.tactic", table(1));
    for flags in ["--protocol acpd -f 8 -d 40", "--protocol scfd -f 1 -d 30"] {
        let run = |engine, file| {
            trials(&place, &format!("{flags} -n 100 {SHORT} --engine {engine} --trials 200"), file)
        };
        let serial = run("serial", "due.tactic");
        let agrees = |leaps: Vec<Value>| {
            ["holding_a", "holding_b", "decided_a"].into_iter().all(|field| {
                let [(one, error), (other, other_error)] =
                    [&serial, &leaps].map(|it| mean(it, field));
                (one - other).abs() <= 4.5 * error.hypot(other_error)
            })
        };
        assert!(agrees(run("leaps", "due.tactic")), "{flags}");
        assert!(!agrees(run("leaps", "planted.tactic")), "{flags}");
    }
}

#[test]
fn a_file_that_cannot_be_played_is_refused() {
    let place = place();
    place.write("bad.tactic", "# one\nstage reply\ncancelation minority").write("t.txt", PLAIN);
    place.write("fickle.tactic", "cycle reply\n2 honest").write("plain.tactic", PLAIN);
    place.write("e.rules", "A + B -> A + A");
    for (flags, words) in [
        ("bad.tactic", "bad.tactic: line 3: there is no stage `cancelation`; write one of"),
        ("gone.tactic", "cannot read gone.tactic"),
        ("t.txt", "end in .tactic"),
        ("fickle.tactic --engine phases", "use an exact engine"),
        ("plain.tactic --adversary oblivious", "`plain.tactic` needs the class weak-static"),
        ("plain.tactic --trace plain.tactic", "would overwrite the input"),
    ] {
        place.refuses(&format!("run -n 50 -f 1 --strategy {flags}"), &[words]);
    }
    place.refuses(
        "run --rules e.rules --init A=5 -f 1 --strategy plain.tactic",
        &["--faulty-state"],
    );
}

#[test]
fn a_sweep_knows_its_tactic_by_what_it_does() {
    let place = place();
    std::fs::create_dir(place.path("specs")).unwrap();
    let spec = "seed = 1\nn = 1000\nf = 10\nengine = 'phases'\nstrategy = 'own.tactic'\ntrials = 3";
    place.write("specs/spec.toml", spec).write("specs/own.tactic", "cycle reply\n1-2 minority");
    let sweep = "sweep specs/spec.toml --out out";
    place.ok(sweep);
    let stored = place.results("export out");

    place.edit("specs/own.tactic", "1-2", "1-3").refuses(sweep, &["another tactic", "sweep.json"]);
    place.write("specs/moved.tactic", "# The same.\nreply cycle\nminority 1\nminority 2");
    std::fs::remove_file(place.path("specs/own.tactic")).unwrap();
    assert_eq!(place.results("export out"), stored);
    place.ok("report out");
    place.edit("specs/spec.toml", "own", "moved").edit("specs/spec.toml", "= 3", "= 4");
    assert!(place.exits(0, sweep).1.contains("ran 1 trial"));
    assert_eq!(place.results("export out")[..3], stored);
}

/// `tests/stored/tactics-1` was stopped with checkpoints. Never make it again.
#[cfg(unix)]
#[test]
fn a_stored_sweep_of_tactic_files_exports_and_resumes() {
    let (place, stored) = (place(), repository().join("crates/pp-cli/tests/stored/tactics-1"));
    assert!(place.shell(&format!("cp -R '{}/.' .", stored.display())).status.success());
    let stopped = place.records("export out").iter().filter(|it| it["timed_out"] == true).count();
    let (_, notes) = place.exits(0, "sweep spec.toml --out out");
    assert!(stopped > 0 && notes.contains(&format!("ran {stopped} trial")), "{notes}");
    assert!(!notes.contains("starts again"), "{notes}");
    place.ok("sweep spec.toml --out fresh --stream 2");
    let due = place.read("records.jsonl");
    let due = due.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let due = without(&["engine", "threads", "wall_seconds"], due);
    assert_eq!(place.results("export out"), due);
    assert_eq!(place.results("export fresh"), due, "a seed's results or a digest changed");
}
