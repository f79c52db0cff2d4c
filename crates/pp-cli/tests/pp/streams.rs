//! What a seed gives in each stream, and sweeps of both together.

use serde_json::Value;

use crate::support::{Place, place, without};

/// The same rules but for a chance that is too small to matter.
fn with_twin_rules() -> Place {
    let place = place();
    place.write("one.rules", "I + S -> 2I").write("two.rules", "I + S -> 2I @ 0.999999999999");
    place
}

fn exchanges(records: &[Value]) -> Vec<u64> {
    records.iter().map(|record| record["interactions"].as_u64().unwrap()).collect()
}

#[test]
fn only_stream_2_parts_two_rules_files() {
    let place = with_twin_rules();
    let run = |file: &str, flag: &str| {
        exchanges(&place.records(&format!(
            "run --rules {file}.rules --init I=1,S=99 --engine serial --trials 5 --seed 1 {flag}"
        )))
    };
    assert_eq!(run("one", "--stream 1"), run("two", "--stream 1"));
    assert_ne!(run("one", "--stream 2"), run("two", "--stream 2"));
    assert_eq!(run("one", ""), run("one", "--stream 2"));
    place.refuses("run -n 10 --stream 3", &["1 or 2"]);
}

#[test]
fn a_sweep_has_one_stream_and_keeps_it() {
    let place = place();
    place
        .write("spec.toml", "seed = 1\n[[grid]]\nn = 20\nstream = 1")
        .ok("sweep spec.toml --out out");
    place.refuses("sweep spec.toml --out other --stream 2", &["line 4", "streams 2 and 1"]);
    place.edit("spec.toml", "stream = 1", "trials = 2").ok("sweep spec.toml --out out");
    let records = place.records("export out");
    assert!(records.len() == 2 && records.iter().all(|record| record["stream"] == 1));
    place
        .write("spec.toml", "n = 20\nstream = [1, 2]")
        .refuses("sweep spec.toml --dry-run", &["own --out"]);
}

#[test]
fn a_report_counts_once_a_trial_that_two_streams_share() {
    let place = with_twin_rules();
    let grids = "{ n = 20, engine = 'serial' }, { rules = 'one.rules', init = 'I=1,S=9', engine = 'serial' }";
    place.write("spec.toml", format!("seed = 1\ntrials = 5\ngrid = [{grids}]"));
    place.ok("sweep spec.toml --out old --stream 1");
    place.ok("sweep spec.toml --out new");
    let [old, new, both] =
        ["old", "new", "old new"].map(|it| place.results(&format!("export {it}")));
    assert_eq!(both, [old.clone(), new.clone()].concat());
    let [old, new] = [old, new].map(|records| without(&["stream"], records));
    assert!(old[..5] == new[..5] && old[5..] != new[5..]);

    place.ok("report old new --out page.html");
    let page = place.read("page.html");
    for words in ["15 trials of 2 settings", "10 silent", "Streams 1 and 2", "Left out: 5 trials"] {
        assert!(page.contains(words), "{words}");
    }
    assert!(!page.contains("incomplete"));
}

/// The values are those of the release that had only stream 1.
#[test]
fn ids_and_seed_labels_keep_their_values() {
    let place = place();
    place.write("odd.rules", "é\" + S -> 2é\" @ 0.3\nS + S -> S + T @ 1e-9");
    let spec = r#"seed = 7
        stream = 1
        engine = "serial"
        grid = [
          { n = 50, max-time = [1.5e-7, 0.00002, 20], set = { c_psi = 1e-6 } },
          { n = 50, protocol = "three-state", max-time = 1e16 },
          { rules = "odd.rules", init = 'é"=3,S=20', f = 2, faulty-state = "S", max-time = 2 },
        ]"#;
    place.write("spec.toml", spec).ok("sweep spec.toml --out out");
    let manifest: Value = serde_json::from_str(&place.read("out/sweep.json")).unwrap();
    let ids = manifest["entries"].as_array().unwrap().iter().map(|it| it["id"].as_str().unwrap());
    assert_eq!(
        Vec::from_iter(ids).join(" "),
        "x38879635c6df34ed x2b20eaf744bf359d x472b569064314b24 xd1cf144f0c2da767 x4433c61bcf8fa7a7"
    );
    assert_eq!(place.records("export out")[4]["digest"], "x4de8339d90a5ce32");
}
