//! Bad input exits 2, with the cause and the mend.

use crate::support::place;

#[test]
fn bad_settings() {
    let place = place();
    for (flags, words) in [
        ("", &["n is missing", "-n"][..]),
        ("-n 1", &["from 2"]),
        ("-n -5", &["negative"]),
        ("-n 2.5", &["whole number"]),
        ("-n inf", &["finite"]),
        ("-n 1e19", &["1e18"]),
        ("-n 100 -d 102", &["more than n", "lower d"]),
        ("-n 100 -f n", &["no honest node"]),
        ("-n 100 -f d", &["`d` has no value", "or n"]),
        ("-n 100 --set gama=2", &["`gamma`"]),
        ("-n 100 --set c=-1", &["positive"]),
        ("-n 100 --set gamma", &["KEY=VALUE"]),
        ("-n 100 --set c=1e14 --max-time 1", &["lower c"]),
        ("-n 100 --max-time nan", &["finite"]),
        ("-n 100 --trials 0", &["from 1"]),
        ("-n 100 --threads 0", &["from 1"]),
        ("-n 100 --protocol acdp", &["acpd"]),
        ("-n 1e8 --memory 100M --engine serial", &["800 MB", "lower n"]),
        ("-n 1e8 --memory 100M", &["1.6 GB", "lower n"]),
        ("-n 6e7 --memory 10M --protocol three-state", &["60 MB", "raise --memory"]),
        ("-n 1e10", &["--engine phases"]),
        ("-n 1000 --profile paper --stream 1", &["never finish", "--engine leaps"]),
        (
            "-n 1e7 --profile paper --set gamma=1e6 --set c=1e9",
            &["never finish", "--engine phases"],
        ),
        ("-n 100 -f 2 --strategy sniper --adversary weak-dynamic", &["full-dynamic", "sees only"]),
        (
            "-n 100 -f 2 --strategy first-dual --adversary full-static",
            &["after the first exchange"],
        ),
        ("-n 100 -f 2 --strategy split-runs", &["only to combined"]),
        ("-n 100 -f 2 --strategy sniper --engine phases", &["keeps only counts"]),
        ("-n 100 --engine counts", &["too many states"]),
        ("-n 100 --protocol three-state --engine phases", &["--engine counts"]),
        ("-n 100 --plot missing/plot.svg", &["cannot create"]),
    ] {
        place.refuses(&format!("run {flags}"), words);
    }
    place.refuses("threshold -n 100 --target 1", &["--target"]);
    place.refuses("export nowhere", &["holds no sweep"]);
}

#[test]
fn bad_rules() {
    let place = place();
    place
        .write("good", "A + B -> 2A")
        .write("bad", "\nA + B -> 2A @ 2")
        .write("binary", [0xff, 0xd8, 0xff]);
    place.write("restless", "A + B -> C + D\nC + D -> A + B");
    for (flags, words) in [
        ("bad --init A=5", &["bad: line 2", "above 1"][..]),
        ("binary --init A=5", &["UTF-8"]),
        ("missing --init A=5", &["cannot read"]),
        ("good --init a=5,B=5", &["no state `a`", "`A`"]),
        ("good --init A=5,A=5", &["twice"]),
        ("good --init A=1", &["2 to 1e18"]),
        ("good --init A=5,B=5 -n 11", &["add up to 10"]),
        ("good --init A=5,B=5 -f 1", &["--faulty-state"]),
        ("good -n 10", &["--init"]),
        ("restless --init A=5,B=5", &["--max-time"]),
    ] {
        place.refuses(&format!("run --rules {flags}"), words);
    }
}

#[test]
fn bad_specs_name_their_line_and_write_nothing() {
    let place = place();
    let huge =
        "[[grid]]\nn = { from = 100, to = 1100, step = 1 }\nd = { from = 0, to = 100, step = 1 }";
    let deep = format!("[[grid]]\nn = \"{}1{}\"", "(".repeat(99), ")".repeat(99));
    for (spec, words) in [
        ("seed = 1\n[[grid]]\nn = 100\nprotocl = \"acpd\"", &["line 4", "`protocol`"][..]),
        ("[[grid]]\nn = 100\nf = n/2", &["line 3", "quotes"]),
        ("[[grid]]\nn = 100\nN = 200", &["line 3", "twice"]),
        ("[[grid]]\nn = []", &["line 2", "empty"]),
        ("[[grid]]\nn = 100\nseed = 1", &["line 3", "above the first"]),
        ("[[grid]]\nn = [100, 10]\nd = 50", &["line 3", "more than n = 10"]),
        ("[[grid]]\nn = 100\n\nstrategy = \"minorty\"", &["line 4", "`minority`"]),
        ("[[grid]]\nn = { from = 10, to = 100, factor = 1 }", &["line 2", "`factor`"]),
        ("[[grid]]\nn = 1000\nprofile = \"paper\"\nengine = \"serial\"", &["never finish"]),
        ("format = 2", &["newer pp"]),
        ("", &["no settings"]),
        (huge, &["limit of 100000"]),
        (&deep, &["line 2", "limit of 64"]),
        (&" ".repeat(16_000_001), &["16 MB"]),
    ] {
        place.write("spec.toml", spec).refuses("sweep spec.toml --out out", words);
        assert!(!place.path("out").exists());
    }
    place.write("spec.toml", "n = 100").refuses("sweep spec.toml --out out --shard 0/2", &["seed"]);
    place.refuses("sweep spec.toml --out out --shard 2/2", &["from 0"]);
}
