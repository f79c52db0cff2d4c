//! What a release has stored opens in every later one, and a seed keeps its results.
//!
//! `tests/stored/format-1` is a sweep of format 1 and stream 1, stopped with checkpoints of every
//! kind. Never make it again: a new format adds a directory, and a migration.
#![cfg(unix)]

use crate::support::{place, without};

#[test]
fn a_sweep_of_format_1_exports_and_resumes() {
    let place = place();
    let stored = std::path::Path::new(env!("CARGO_MANIFEST_DIR")).join("tests/stored/format-1/.");
    assert!(
        std::process::Command::new("cp")
            .arg("-R")
            .arg(stored)
            .arg(place.path(""))
            .status()
            .unwrap()
            .success()
    );
    assert_eq!(place.records("export out").iter().filter(|it| it["timed_out"] == true).count(), 3);

    let (_, notes) = place.exits(0, "sweep spec.toml --out out");
    assert!(notes.contains("ran 3 trials") && !notes.contains("starts again"), "{notes}");
    place.ok("sweep spec.toml --out fresh");
    let due = place
        .read("records.jsonl")
        .lines()
        .map(|line| serde_json::from_str(line).unwrap())
        .collect();
    let due = without(&["engine", "threads", "wall_seconds"], due);
    assert_eq!(place.results("export out"), due);
    assert_eq!(
        place.results("export fresh"),
        due,
        "a seed's results changed: raise STREAM_VERSION"
    );
}
