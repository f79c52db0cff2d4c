//! No output takes the place of a file that the user would miss.
#![cfg(unix)]

use crate::support::place;

const RUN: &str = "run --rules m.rules --init I=1,S=9";

#[test]
fn an_output_that_would_destroy_something_is_refused_and_changes_nothing() {
    let place = place();
    place
        .write("m.rules", "I + S -> 2I")
        .write("spec.toml", "n = 20")
        .ok("sweep spec.toml --out out");
    assert!(place.shell("ln m.rules hard.csv; ln -s m.rules soft.svg; ln -s x.svg dangling.csv; cp spec.toml sweep.json").status.success());
    let journal = place.list("out/journal")[0].display().to_string();
    let contents = || place.shell("find . -type f | sort | xargs cksum").stdout;
    let before = contents();
    for (line, words) in [
        (format!("{RUN} --trace m.rules"), "the input m.rules"),
        (format!("{RUN} --trace hard.csv"), "the input m.rules"),
        (format!("{RUN} --trace new.csv --plot soft.svg"), "the input m.rules"),
        (format!("{RUN} --trace x.svg --plot ./x.svg"), "one file"),
        (format!("{RUN} --trace dangling.csv --plot x.svg"), "one file"),
        (format!("{RUN} --trace spec.toml"), "another kind of file"),
        (format!("{RUN} --trace {journal}"), "stored sweep"),
        ("report out --out spec.toml".into(), "another kind of file"),
        ("report out --out out/sweep.json".into(), "stored sweep"),
        ("report out --out out/journal/new.jsonl".into(), "stored sweep"),
        ("sweep sweep.json --out .".into(), "its spec"),
    ] {
        place.refuses(&line, &[words]);
        assert_eq!(contents(), before, "{line}");
    }
    assert_eq!(place.shell(&format!("pp {RUN} --trace t.csv > t.csv")).status.code(), Some(2));
}

#[test]
fn an_earlier_output_is_replaced_whatever_its_name() {
    let place = place();
    place
        .write("m.rules", "I + S -> 2I")
        .write("spec.toml", "n = 20")
        .ok("sweep spec.toml --out out");
    for _ in 0..2 {
        place.ok(&format!("{RUN} --trace trace.txt --plot plot"));
        place.ok("report out --out page");
    }
    assert!(place.ok(&format!("{RUN} --trace /dev/stdout")).starts_with("parallel_time,"));
}
