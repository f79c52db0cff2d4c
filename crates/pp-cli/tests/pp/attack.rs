//! `pp attack`.

use crate::support::{place, share};

/// Clocks are in step, so the model is valid, and no exact engine holds so many nodes.
const HUGE: &str = "--protocol acpd -n 1e12 -f 1e9 --set c=1e6 --seed 1";

/// In mean field `minority` overturns a lead of 3.9 f, and the empty table only f.
#[test]
fn it_climbs_to_the_known_threshold_from_where_success_is_flat() {
    let place = place();
    let attack = format!("attack {HUGE} -d 3.6f --budget 6s --trials 50 --out found.tactic");
    let found = place.records(&attack).remove(0);
    assert_eq!((&found["baseline"], &found["exact"]), (&"minority".into(), &false.into()));
    assert_eq!(found["success_rate"], 0.0);
    let over_f = found["half_lead"].as_f64().unwrap() / 1e9;
    assert!((3.8..4.0).contains(&over_f), "{found}");
    let table = found["tactic"].as_str().unwrap();
    assert!(table.lines().count() <= 4 && place.read("found.tactic").ends_with(table), "{table}");
}

#[test]
fn a_seed_fixes_the_search_and_pp_run_repeats_its_confirmation() {
    let place = place();
    let setting = "--protocol acpd -n 300 -f 3 -d 14 --trials 20 --seed 1";
    let attack = format!("attack {setting} --budget 2s --out found.tactic --threads");
    let [found, again] =
        [1, 2].map(|threads| place.records(&format!("{attack} {threads}")).remove(0));
    assert_eq!(found, again);
    assert_eq!((&found["search_engine"], &found["exact"]), (&"phases".into(), &true.into()));
    let baseline = found["baseline"].as_str().unwrap();
    for (strategy, rate) in [("found.tactic", "success_rate"), (baseline, "baseline_success_rate")]
    {
        let trials = place.records(&format!("run {setting} --strategy {strategy}"));
        assert_eq!(found[rate], share(&trials, "correct"), "{found}");
    }
}

#[test]
fn what_cannot_be_searched_is_refused_before_any_work() {
    let place = place();
    place.write("e.rules", "A + B -> A + A");
    for (flags, words) in [
        ("-n 1000 --out a.tactic", "give -f"),
        ("-n 1000 -f 5 -d 0 --out a.tactic", "no majority"),
        ("-n 1000 -f 5 --out a.txt", "end in .tactic"),
        ("-n 1000 -f 5 --out gone/a.tactic", "cannot create"),
        ("-n 1000 -f 5 --strategy stall --out a.tactic", "leave out --strategy"),
        ("-n 1000 -f 5 --engine serial --budget 1s --out a.tactic", "give --budget"),
        ("--rules e.rules -n 10 -f 1 --out a.tactic", "pp solve"),
    ] {
        place.refuses(&format!("attack {flags}"), &[words]);
    }
    assert_eq!(place.list("").len(), 1);
}

#[cfg(unix)]
#[test]
fn ctrl_c_leaves_the_best_table_so_far() {
    use std::io::{BufRead, BufReader};
    let place = place();
    let mut command =
        place.command(&format!("attack {HUGE} -d 1.5f --budget 6s --trials 1e7 --out a.tactic"));
    let mut child = command.stderr(std::process::Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
    assert!(lines.any(|line| line.contains("overturns")));
    place.shell(&format!("kill -INT {}", child.id()));
    assert!(lines.any(|line| line.contains("a.tactic holds the best table so far")));
    assert_eq!(child.wait().unwrap().code(), Some(130));
    let run = |strategy| {
        place.records(&format!("run {HUGE} -d 1.1f --engine phases --strategy {strategy}"))
    };
    assert_eq!([run("silent"), run("a.tactic")].map(|it| share(&it, "correct")), [1.0, 0.0]);
}

/// Exactly, success is 0.670 against `minority` and 0.706 against `impostor`. This seed's search saw
/// `impostor` do better in its few trials.
#[test]
fn a_table_is_held_to_every_built_in_tactic_that_may_be_the_strongest() {
    let flags = "--protocol three-state -n 60 -d 4 -f 1 --max-time 1 --criterion plurality";
    let found = place().records(&format!("attack {flags} --budget 1s --seed 6 --out m.tactic"));
    assert_eq!([&found[0]["baseline"], &found[0]["verdict"]], ["minority", "alike"]);
}

#[test]
fn a_tactic_that_the_user_wrote_is_not_overwritten() {
    let place = place();
    place.write("mine.tactic", "reply\nmajority\n");
    place.refuses("attack -n 1000 -f 5 --out mine.tactic", &["no earlier output"]);
    assert_eq!(place.read("mine.tactic"), "reply\nmajority\n");
}
