//! `--until`, and `settled_time`.

use crate::support::{Place, mean, place, share};

const ENGINES: [&str; 5] = ["reference", "serial", "blocks", "counts", "counts --stream 1"];

fn with_rules() -> Place {
    let place = place();
    place.write("leader", "L + L -> L + F").write("halves", "0 + 2 -> 1 + 1");
    // The outputs settle once no B is left, and the two A states then flicker for ever.
    let flicker = "A + B -> A + A\nC + B -> C + C\n2A -> 2C\n2C -> 2A\noutput A: A, C\noutput B: B";
    place.write("flicker", flicker);
    place
}

/// Each mean is held to 5 standard errors, so the test's false-alarm rate is about 1e-5.
#[test]
fn a_hitting_time_has_its_closed_form_on_every_engine() {
    // From k leaders the wait is n(n − 1)/(k(k − 1)) exchanges, and the sum telescopes.
    let (place, due) = (with_rules(), 59.0 * (1.0 / 5.0 - 1.0 / 60.0));
    for engine in ENGINES {
        let records = place.records(&format!(
            "run --rules leader --init L=60 --until L<=5 --trials 1000 --seed 1 --engine {engine}"
        ));
        assert_eq!(share(&records, "reached"), 1.0, "{engine}");
        assert!(records.iter().all(|it| it["counts"]["L"] == 5 && it["until"] == "L <= 5"));
        let (time, error) = mean(&records, "parallel_time");
        assert!((time - due).abs() < 5.0 * error, "{engine}: {time}");
    }
}

#[test]
fn a_trial_ends_at_the_exact_count_or_as_it_would_have() {
    let place = with_rules();
    let run = |flags: &str| place.records(&format!("run --seed 1 {flags}")).remove(0);
    let inside_a_batch = run("--rules halves --init 0=5e8,2=5e8 --until #1=123456788");
    assert_eq!(inside_a_batch["counts"]["1"], 123_456_788);
    let at_once = run("--rules leader --init L=9 --until L=n");
    assert!(at_once["outcome"] == "reached" && at_once["interactions"] == 0);
    assert_eq!(run("--rules leader --init L=9 --until L=0")["outcome"], "silent");
    assert_eq!(run("--rules flicker -n 99 -f 1 --until B>n")["outcome"], "unfinished");
    let honest = run("--rules leader --init L=9 -f 3 --faulty-state L --until L=f --max-time 1e4");
    assert_eq!(honest["counts"]["L"], 3);
    for engine in ENGINES {
        let flags = format!("-n 1000 -d 200 --engine {engine} --protocol");
        assert_eq!(run(&format!("{flags} three-state -f 5 --until U>=10%"))["outcome"], "reached");
        assert_eq!(run(&format!("{flags} three-state --until B=7"))["decided_b"], 7);
        assert_eq!(run(&format!("{flags} four-state --until B+b=7"))["decided_b"], 7);
        assert_eq!(run(&format!("{flags} four-state --until A=300"))["holding_a"], 300);
    }
}

#[test]
fn bad_conditions_name_their_mend() {
    let place = with_rules();
    for (flags, words) in [
        ("--rules leader --init L=9 --until l<2", &["no state `l`", "nearest is `L`"][..]),
        ("--rules leader --init L=9 --until L", &["compares nothing"]),
        ("--rules leader --init L=9 --until 0<L<2", &["one comparison"]),
        ("--rules halves --init 0=5,2=5 --until 0=0", &["counts no state", "#0"]),
        ("--protocol acpd -n 100 --until A=0", &["acpd", "--max-time"]),
    ] {
        place.refuses(&format!("run {flags}"), words);
    }
    place.refuses("threshold --protocol three-state -n 99 --until U>5", &["--criterion plurality"]);
}

#[test]
fn outputs_settle_where_the_last_b_goes() {
    let place = with_rules();
    for engine in ["reference", "serial"] {
        let run = format!("run --rules flicker -n 200 --seed 1 --engine {engine}");
        let cut = place.records(&format!("{run} --max-time 100")).remove(0);
        let hit = place.records(&format!("{run} --until B=0")).remove(0);
        assert_eq!(cut["outcome"], "unfinished");
        assert_eq!(cut["settled_time"], hit["parallel_time"]);
    }
    let cut = "run --rules flicker -n 200 --max-time 100 --seed 1";
    assert!(place.ok(cut).contains("settled time"));
    assert!(!place.ok("run --protocol three-state -n 200").contains("settled time"));
    for flags in ["-n 50", "--rules leader --init L=9"] {
        assert!(place.records(&format!("run {flags}"))[0].get("settled_time").is_none());
    }
}

#[test]
fn a_sweep_tells_conditions_apart_and_reports_settled_times() {
    let place = with_rules();
    let spec =
        "seed = 1\ntrials = 3\nrules = 'flicker'\nn = [50, 100]\nuntil = ['B<1', 'B < 1', 'B < 9']";
    place.write("spec.toml", spec).ok("sweep spec.toml --out out");
    let records = place.records("export out");
    assert!(records.len() == 12 && share(&records, "reached") == 1.0);
    place.ok("report out --out page.html");
    let page = place.read("page.html");
    assert!(page.contains("median settled time") && page.contains("until B &lt; 9"));
    assert!(!page.contains("B < 9") && place.path("page-figures/settled-1.svg").exists());
}
