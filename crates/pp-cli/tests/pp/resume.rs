//! Whatever stops a sweep, the same command ends with the records of an unbroken run.
#![cfg(unix)]

use std::process::{Child, Stdio};
use std::time::Duration;

use pp_core::TrialKey;

use crate::support::{Place, place};

/// Every engine, and a strategy with a memory, in trials long enough to be stopped in the middle.
const SPEC: &str = r#"seed = 1
grid = [
  { protocol = "acpd", n = 2000, f = 20, d = 300, strategy = ["minority", "sniper", "first-dual"] },
  { protocol = "combined", n = 300, d = 2 },
  { protocol = "scfd", n = 2000, d = 200, engine = "blocks" },
  { protocol = "three-state", n = 1e8, d = 1e6, trials = 2 },
  { protocol = "combined", n = 1e12, profile = "paper", engine = "phases", trials = 2 },
  { protocol = "four-state", n = 100, trials = 300 },
]"#;
const SWEEP: &str = "sweep spec.toml --out out --threads 2 --checkpoint-every 5ms";

fn with_unbroken(spec: &str) -> Place {
    let place = place();
    place.write("spec.toml", spec).ok("sweep spec.toml --out unbroken");
    place
}

fn assert_resumes(place: &Place) {
    place.ok(SWEEP);
    assert_eq!(place.results("export out"), place.results("export unbroken"));
}

fn checkpoints(place: &Place) -> Vec<std::path::PathBuf> {
    place
        .list("out/checkpoints")
        .into_iter()
        .filter(|it| it.extension().unwrap() == "checkpoint")
        .collect()
}

/// Starts the sweep, and returns once it has saved a trial in its middle.
fn start_until_checkpoint(place: &Place, line: &str) -> Child {
    let mut child = place.command(line).stderr(Stdio::null()).spawn().unwrap();
    while checkpoints(place).is_empty() {
        assert!(child.try_wait().unwrap().is_none(), "it ended without a checkpoint");
        std::thread::sleep(Duration::from_millis(1));
    }
    child
}

#[test]
fn after_kills_at_random_moments() {
    let place = with_unbroken(SPEC);
    let mut child = start_until_checkpoint(&place, SWEEP);
    for kill in 0..25 {
        child.kill().unwrap();
        child.wait().unwrap();
        child = place.command(SWEEP).stderr(Stdio::null()).spawn().unwrap();
        std::thread::sleep(Duration::from_millis(
            TrialKey::new(1, "kills", 0).coins(kill).bits() % 120,
        ));
    }
    child.kill().unwrap();
    child.wait().unwrap();
    assert_resumes(&place);
}

#[test]
fn a_finished_sweep_removes_stale_checkpoints_and_no_other_file() {
    let place = place();
    std::fs::create_dir_all(place.path("out/checkpoints")).unwrap();
    place
        .write("out/checkpoints/x0123456789abcdef.9999.checkpoint", "")
        .write("out/checkpoints/my.1.checkpoint", "");
    place.write("spec.toml", TINY).ok(SWEEP);
    assert_eq!(checkpoints(&place), [place.path("out/checkpoints/my.1.checkpoint")]);
}

#[test]
fn a_second_process_is_kept_out_until_ctrl_c_stops_the_first() {
    let place = place();
    place.write("spec.toml", "seed = 1\nn = 1e6");
    let mut child = start_until_checkpoint(&place, SWEEP);
    place.refuses(SWEEP, &["another pp"]);
    place.refuses(&format!("{SWEEP} --shard 0/2"), &["another pp"]);
    assert!(place.shell(&format!("kill -INT {}", child.id())).status.success());
    assert_eq!(child.wait().unwrap().code(), Some(130));
    place.ok(&format!("{SWEEP} --wall-limit 1e-9"));
}

#[test]
fn a_shard_of_another_split_is_kept_out() {
    let place = place();
    place.write("spec.toml", "seed = 1\nn = 1e6");
    let mut child = start_until_checkpoint(&place, &format!("{SWEEP} --shard 0/2"));
    let [other_split, same_split] = ["1/3", "1/2"]
        .map(|shard| place.command(&format!("{SWEEP} --shard {shard}")).output().unwrap());
    child.kill().unwrap();
    child.wait().unwrap();
    assert_eq!([other_split.status.code(), same_split.status.code()], [Some(2), Some(0)]);
    assert!(String::from_utf8_lossy(&other_split.stderr).contains("--shard I/2"));
    place.ok(&format!("{SWEEP} --shard 1/3"));
}

/// What a power cut leaves depends on the order of these calls, which only a tracer can see.
#[test]
#[cfg(target_os = "linux")]
fn names_and_records_reach_the_disk_before_a_checkpoint_goes() {
    let place = place();
    if !place.shell("strace -o /dev/null true").status.success() {
        eprintln!("skipped: it needs strace");
        return;
    }
    place.write("spec.toml", "seed = 1\nn = 2000");
    let calls = "/^(fsync|fdatasync|rename.*|unlink.*)$";
    let traced = place.shell(&format!("strace -f -y -o log -e 'trace={calls}' pp sweep spec.toml --out out --checkpoint-every 1e-9"));
    assert!(traced.status.success());
    let log = place.read("log");
    let mut calls = log.lines();
    for words in [
        ["rename", "sweep.json"],
        ["fsync", "/out>"],
        ["fsync", "/journal>"],
        ["rename", ".checkpoint"],
        ["fsync", "/checkpoints>"],
        ["fdatasync", ".jsonl>"],
        ["unlink", ".checkpoint"],
    ] {
        assert!(
            calls.any(|call| words.iter().all(|word| call.contains(word))),
            "{words:?} in\n{log}"
        );
    }
}

/// A limit that is already spent lets a trial take one brief step, so a second pass without the
/// journal gets twice as far only if it starts from the checkpoint.
#[test]
fn a_wall_limit_is_recorded_and_a_higher_one_goes_on_from_there() {
    let place = with_unbroken(SPEC);
    place.ok(&format!("{SWEEP} --wall-limit 1e-9"));
    let first = place.records("export out");
    assert!(first[0]["outcome"] == "unfinished" && first[0]["timed_out"] == true);
    assert!(place.exits(0, &format!("{SWEEP} --wall-limit 1e-9")).1.contains("ran 0 trials"));

    std::fs::remove_dir_all(place.path("out/journal")).unwrap();
    place.ok(&format!("{SWEEP} --wall-limit 1e-9"));
    let reached = |record: &serde_json::Value| record["interactions"].as_u64().unwrap();
    // The fourth setting is on `serial`, whose steps are all of one length.
    let second = place.records("export out");
    assert_eq!(reached(&second[3]), 2 * reached(&first[3]));
    assert!(reached(&second[0]) > reached(&first[0]));

    let damaged = &checkpoints(&place)[0];
    let mut bytes = std::fs::read(damaged).unwrap();
    let middle = bytes.len() / 2;
    bytes[middle] ^= 1;
    std::fs::write(damaged, bytes).unwrap();
    assert_resumes(&place);
    assert!(checkpoints(&place).is_empty());
}

const TINY: &str = "seed = 1\nprotocol = \"three-state\"\nn = 20\ntrials = 200";

#[test]
fn after_a_torn_last_line_and_a_damaged_one() {
    let place = with_unbroken(TINY);
    place.ok(SWEEP);
    let journal = &place.list("out/journal")[0];
    let mut bytes = std::fs::read(journal).unwrap();
    bytes.truncate(bytes.len() - 30);
    bytes[5000..5010].fill(0);
    std::fs::write(journal, bytes).unwrap();
    assert!(place.results("export out").len() < 199);
    assert_resumes(&place);
}

/// A limit on the size of files fails a write part of the way through, as a full disk does.
#[test]
fn after_a_full_disk() {
    let place = with_unbroken(TINY);
    let output = place.shell(&format!("trap '' XFSZ; ulimit -f 20; pp {SWEEP}"));
    assert_eq!(output.status.code(), Some(1));
    assert!(String::from_utf8_lossy(&output.stderr).contains("cannot write"));
    assert!((1..200).contains(&place.results("export out").len()));
    assert_resumes(&place);
}
