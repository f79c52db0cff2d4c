//! `pp threshold`: stopping, resuming, and searching for f.

use std::io::{BufRead, BufReader};
use std::process::Stdio;

use crate::support::place;

const SEARCH: &str =
    "threshold --protocol three-state -n 200 -f 4 --criterion plurality --target 90%";

#[test]
fn a_stored_search_is_a_sweep_and_runs_no_trial_twice() {
    let place = place();
    let found = place.records(&format!("{SEARCH} --out out --stream 1")).remove(0);
    let trials = place.results("export out");
    assert_eq!(found["trials"], trials.len());
    assert_eq!(place.records(&format!("{SEARCH} --stream 1 --seed {}", found["seed"]))[0], found);

    assert_eq!(place.records(&format!("{SEARCH} --out out"))[0], found);
    assert_eq!(place.list("out/journal").len(), 1);

    let journal = place.list("out/journal")[0].display().to_string();
    let text = place.read(&journal);
    place.write(&journal, &text[..text.len() / 2]);
    assert_eq!(place.records(&format!("{SEARCH} --out out"))[0], found);
    assert_eq!(place.results("export out"), trials);

    let manifest: serde_json::Value = serde_json::from_str(&place.read("out/sweep.json")).unwrap();
    place.write("spec.toml", manifest["spec"].as_str().unwrap());
    assert!(place.ok("sweep spec.toml --out out --dry-run").contains("nothing is left"));
    place.ok("report out");
    place.refuses(&format!("{SEARCH} --out out --seed 1e15"), &["trials of seed"]);
    place.write("spec.toml", "n = 20").ok("sweep spec.toml --out sweep");
    place.refuses(&format!("{SEARCH} --out sweep"), &["its own --out"]);
}

#[test]
#[cfg(unix)]
fn ctrl_c_leaves_the_seed_and_the_bracket() {
    let place = place();
    // The first probe, at d = n, is over at once. The others would take minutes.
    let mut command =
        place.command("threshold --protocol three-state --engine serial -n 1e6 --out out");
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    let opening = Vec::from_iter(lines.by_ref().take(3)).join("\n");
    assert!(place.shell(&format!("kill -INT {}", child.id())).status.success());
    let (closing, output) = (Vec::from_iter(lines).join("\n"), child.wait_with_output().unwrap());

    let seed = &place.records("export out")[0]["seed"];
    for words in
        [&format!("the seed is {seed}"), "estimated at", "[1 of about", "so far 2 to 1,000,000"]
    {
        assert!(opening.contains(words), "{opening}");
    }
    assert!(output.status.code() == Some(130) && closing.contains("the same command resumes"));
    assert!(
        String::from_utf8_lossy(&output.stdout).contains("So far the threshold lies from d = ")
    );
}

/// Impostors turn f holders of A into holders of B, so scfd is right exactly while 2f < d.
#[test]
fn the_most_faults_are_those_of_lemma_1() {
    let place = place();
    let search = "threshold --protocol scfd -n 200 --strategy impostor --seed 1 --vary f";
    let found = &place.records(&format!("{search} -d 12"))[0];
    assert_eq!([&found["threshold"], &found["threshold_low"], &found["threshold_high"]], [5; 3]);
    assert!(found["vary"] == "f" && found["d"] == 12 && found.get("f").is_none());
    place.refuses(&format!("{search} -d 4f+2"), &["d changes with f"]);
    place.refuses(&format!("{search} -d 0"), &["no majority"]);
    place.refuses(&format!("{search} -f 3"), &["chooses f itself"]);
}
