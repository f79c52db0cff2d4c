//! Signals as shells and schedulers send them.
#![cfg(unix)]

use std::process::{Child, Command, Stdio};

use crate::support::{Place, place};

/// Starts a sweep that saves only when it is told to stop, and returns once its trial runs.
fn start(place: &Place, prelude: &str, n: &str) -> Child {
    place.write("spec.toml", format!("seed = 1\nn = {n}"));
    let mut command = Command::new("sh");
    let line =
        format!("{prelude}exec \"$0\" sweep spec.toml --out out --threads 1 --checkpoint-every 1h");
    command.args(["-c", &line, env!("CARGO_BIN_EXE_pp")]).current_dir(place.path(""));
    let mut child = command.stderr(Stdio::null()).spawn().unwrap();
    while place.list("out/journal").is_empty() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::yield_now();
    }
    child
}

#[test]
fn a_hang_up_is_ignored_under_nohup() {
    let place = place();
    let mut child = start(&place, "trap '' HUP; ", "1e4");
    while child.try_wait().unwrap().is_none() {
        place.shell(&format!("kill -HUP {}", child.id()));
    }
    assert!(child.wait().unwrap().success());
    assert_eq!(place.records("export out")[0]["timed_out"], false);
}

/// `signal` must make a running trial save itself, which nothing else would for an hour.
fn assert_saves(signal: impl Fn(&Place, &mut Child)) {
    let place = place();
    place.write("spec.toml", "seed = 1\nn = 3e6").ok("sweep spec.toml --out out --wall-limit 1e-9");
    let checkpoint = place.list("out/checkpoints").remove(0);
    let before = std::fs::read(&checkpoint).unwrap();
    // The trial clears the draft of a killed process as it starts, which shows that it runs.
    let draft = checkpoint.with_added_extension("draft");
    std::fs::write(&draft, "").unwrap();
    let mut child = start(&place, "", "3e6");
    while draft.exists() {
        assert!(child.try_wait().unwrap().is_none());
        std::thread::yield_now();
    }
    signal(&place, &mut child);
    assert_eq!(child.wait().unwrap().code(), Some(130));
    assert!(std::fs::read(&checkpoint).unwrap() != before);
}

#[test]
fn ctrl_c_saves_the_running_trial() {
    assert_saves(|place, child| drop(place.shell(&format!("kill -INT {}", child.id()))));
}

#[test]
fn a_repeated_signal_does_not_cost_the_checkpoint() {
    assert_saves(|place, child| {
        while child.try_wait().unwrap().is_none() {
            place.shell(&format!("kill -TERM {}", child.id()));
        }
    });
}
