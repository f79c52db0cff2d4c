//! What a release has stored opens in every later one, and a seed keeps its results.
//!
//! Each `tests/stored/format-K` is a sweep of that format and stream, stopped with checkpoints of
//! every kind. Never make one again: a new format or stream adds a directory, and a migration.
#![cfg(unix)]

use crate::support::{format_1, place, repository, without};

#[test]
fn a_sweep_of_format_1_exports_and_resumes() {
    let place = format_1();
    assert_eq!(place.records("export out").iter().filter(|it| it["timed_out"] == true).count(), 3);

    let (_, notes) = place.exits(0, "sweep spec.toml --out out");
    assert!(notes.contains("ran 3 trials") && !notes.contains("starts again"), "{notes}");
    place.ok("sweep spec.toml --out fresh --stream 1");
    let due = place
        .read("records.jsonl")
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    let due = without(&["engine", "threads", "wall_seconds"], due);
    // That release had no such field.
    let results = |line| without(&["settled_time"], place.results(line));
    assert_eq!(results("export out"), due);
    assert_eq!(results("export fresh"), due, "a seed's results changed in stream 1");
}

#[test]
fn a_sweep_of_format_2_exports_and_resumes() {
    let (place, stored) = (place(), repository().join("crates/pp-cli/tests/stored/format-2"));
    assert!(place.shell(&format!("cp -R '{}/.' .", stored.display())).status.success());
    let stopped = place.records("export out").iter().filter(|it| it["timed_out"] == true).count();
    assert_eq!(stopped, 5);

    let (_, notes) = place.exits(0, "sweep spec.toml --out out");
    assert!(notes.contains("ran 5 trials") && !notes.contains("starts again"), "{notes}");
    place.ok("sweep spec.toml --out fresh --stream 2");
    let due = place.read("records.jsonl");
    let due = due.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    let due = without(&["engine", "threads", "wall_seconds"], due);
    assert_eq!(place.results("export out"), due);
    assert_eq!(place.results("export fresh"), due, "a seed's results changed in stream 2");
}

#[test]
fn a_solved_sweep_of_format_3_exports_and_resumes() {
    let (place, stored) = (place(), repository().join("crates/pp-cli/tests/stored/format-3"));
    assert!(place.shell(&format!("cp -R '{}/.' .", stored.display())).status.success());
    let (_, notes) = place.exits(0, "sweep spec.toml --out out");
    assert!(
        notes.contains("nothing is left to solve") && notes.contains("ran 0 trials"),
        "{notes}"
    );
    let due = place.read("records.jsonl");
    let due: Vec<_> = due.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(place.records("export out"), due);

    // A solution's last digits may change with the order of its sums, and a seed's trials may not.
    place.ok("sweep spec.toml --out fresh --stream 2");
    let due = without(&["engine", "threads", "wall_seconds"], due);
    assert_eq!(place.results("export fresh")[..3], due[..3], "a seed's results changed");
}
