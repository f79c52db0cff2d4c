//! Rules files: the engine that they get, their predicates, their notes and their estimates.

use serde_json::json;

use crate::support::{place, share};

/// Whether at least two nodes have input A.
const TWO: &str = "2one -> 2many\nmany + one -> 2many\nmany + none -> 2many\n\
    output A: many\noutput B: none, one\ninput A: one\ninput B: none\n";

/// Averaging over `0..=most`. With `swaps`, neighbouring values trade places.
fn averaging(most: u32, swaps: bool) -> String {
    let pairs = (0..=most).flat_map(|x| (x + 2 - u32::from(swaps)..=most).map(move |y| (x, y)));
    pairs.map(|(x, y)| format!("{x}, {y} -> {}, {}\n", (x + y).div_ceil(2), (x + y) / 2)).collect()
}

#[test]
fn the_tables_median_is_that_of_the_records() {
    let place = place();
    place.write("slow", "X + Y -> 2P @ 0.02\nX + Y -> 2Q @ 0.08\n2P -> 2R @ 1e-10");
    let run = "run --rules slow --init X=1,Y=1 --engine counts --trials 201 --seed 1";
    let mut times =
        Vec::from_iter(place.records(run).iter().map(|it| it["parallel_time"].as_f64().unwrap()));
    times.sort_by(f64::total_cmp);
    let table = place.ok(run);
    let row = table.lines().find_map(|line| line.strip_prefix("parallel time")).unwrap();
    assert_eq!(row.split_whitespace().nth(2).unwrap().parse(), Ok(times[100]));
    assert!(times[200] > 1e8);
}

#[test]
fn auto_takes_counts_however_many_states_are_declared() {
    let place = place();
    let climb = |level| {
        format!("2S{level} -> S{level} + S{0} @ 0.01\nS{level} + S{0} -> 2S{0}\n", level + 1)
    };
    place
        .write("mean", averaging(30, false))
        .write("levels", String::from_iter((0..300).map(climb)));
    let mean = place.records("run --rules mean --init 0=1e5,30=1e5 --seed 1").remove(0);
    assert!(mean["engine"] == "counts" && mean["counts"]["15"] == 200_000);
    let levels = "--rules levels --init S0=1e6 --max-time 5";
    assert_eq!(place.records(&format!("run {levels} --seed 1"))[0]["engine"], "counts");
    assert_eq!(place.records(&format!("params {levels} --stream 1"))[0]["engine"], "serial");
}

#[test]
fn swaps_keep_no_engine_from_silence() {
    let place = place();
    place.write("mean", averaging(5, true));
    for engine in ["auto", "reference", "serial", "blocks", "counts"] {
        for stream in [1, 2] {
            let run =
                format!("run --rules mean --init 0=30,5=30 --engine {engine} --stream {stream}");
            let record = place.records(&run).remove(0);
            assert_eq!(record["outcome"], "silent", "{run}");
            assert!(record["counts"]["2"] == 30 && record["counts"]["3"] == 30, "{run}");
        }
    }
}

#[test]
fn a_predicate_says_which_output_is_right() {
    let place = place();
    place.write("plain", TWO).write("two", format!("{TWO}predicate: a >= 2"));
    place.write("odd", format!("{TWO}predicate: mod(a, 2) = 1"));
    let run = |flags: &str, fields: &[&str]| {
        let record = place.records(&format!("run --seed 1 --rules {flags}")).remove(0);
        json!(Vec::from_iter(fields.iter().map(|field| &record[field])))
    };
    for (flags, due) in [
        ("plain -n 50 -d 30 --majority B", json!(["wrong", null, 10])),
        ("two -n 50 -d 30 --majority B", json!(["correct", "A", 10])),
        ("two -n 50 -d 0", json!(["correct", "A", 25])),
        ("two --init one=1,none=9", json!(["correct", "B", 1])),
        ("two --init one=2,none=9", json!(["correct", "A", 2])),
        ("odd --init one=4,none=9", json!(["wrong", "B", 4])),
    ] {
        assert_eq!(run(flags, &["outcome", "right_output", "a"]), due, "{flags}");
    }
    let faulty = run("two -n 50 -d 30 --majority B -f 3", &["faulty_state", "init"]);
    assert_eq!(faulty, json!(["none", "one=7,none=40"]));

    // Only once 9 of the 10 holders of A are corrupted can no two of them meet.
    let search = "threshold --rules two -n 50 --majority B --max-time 1e4 --seed 1";
    for criterion in ["all", "plurality"] {
        let found = place.records(&format!("{search} -d 30 --vary f --criterion {criterion}"));
        assert_eq!(found[0]["threshold"], 8, "{criterion}");
    }
    place.refuses(search, &["the predicate calls for", "--vary f"]);

    place.write("spec.toml", "rules = 'two'\nn = 50\nd = [0, 30, 48]\nmajority = 'B'");
    place.ok("sweep spec.toml --out out");
    assert_eq!(share(&place.records("export out"), "correct"), 1.0);
    place.write("bad", format!("{TWO}predicate: c > 1"));
    place.refuses("run --rules bad -n 50", &["bad", "line 8", "`c` has no value"]);
}

#[test]
fn likely_slips_get_a_note_and_the_run_goes_on() {
    let place = place();
    place.write("typo", "X + Y -> Z + Z.\nX + Z -> 2X\nY + z -> 2Y");
    place.write("star", "X + * -> 2X\nY + Z -> 2Z").write("two", TWO);
    let notes = |line: &str| place.exits(0, line).1;
    let typo = notes("run --rules typo --init X=6,Y=4");
    assert!(typo.contains("`Z.`") && typo.contains("`z`"), "{typo}");
    place.write("spec.toml", "rules = 'star'\ninit = 'X=1,Y=9'");
    for line in ["run --rules star --init X=1,Y=9", "sweep spec.toml --dry-run"] {
        assert!(notes(line).contains("`*` is an ordinary name"), "{line}");
    }
    assert_eq!(notes("run --rules two -n 10 -d 2 --seed 1"), "");
}

#[test]
fn a_time_is_estimated_only_where_it_is_known() {
    let place = place();
    place.write("two", TWO).write("restless", "A + B -> C + D\nC + D -> A + B");
    let params = |flags: &str| place.records(&format!("params --rules {flags}")).remove(0);
    for flags in ["two -n 1e18", "two -n 1e6 -f 1 --max-time 1e12 --engine serial"] {
        let record = params(flags);
        assert!(record["expected_core_seconds"].is_null() && record["feasible"] == true, "{flags}");
    }
    let restless = "restless --init A=5,B=5 --engine serial";
    assert_eq!(params(&format!("{restless} --max-time 900"))["expected_interactions"], 9000.0);
    assert_eq!(params(&format!("{restless} --max-time 1e15"))["feasible"], false);
    assert_eq!(params(&format!("{restless} --until C=5"))["feasible"], true);

    place.write("spec.toml", "rules = 'two'\nn = 50");
    for line in
        ["params --rules two -n 50", "sweep spec.toml --dry-run", "threshold --rules two -n 9"]
    {
        let (out, notes) = place.exits(0, line);
        assert!((out + &notes).contains("unknown"), "{line}");
    }
}

#[test]
fn a_report_has_the_exponent_of_n_and_changed_rules_are_named() {
    let place = place();
    place.write("p.rules", "2L -> L + F");
    place.write(
        "spec.toml",
        "seed = 1\ntrials = 50\nrules = 'p.rules'\ninit = 'L=n'\nn = [10, 99, 999]",
    );
    place.ok("sweep spec.toml --out out");
    place.ok("report out");
    assert!(place.read("out/report.html").contains("exponent of n</th>"));
    place.write("p.rules", "2L -> L + F @ 0.5");
    place.refuses("sweep spec.toml --out out", &["other rules under the same name"]);
}
