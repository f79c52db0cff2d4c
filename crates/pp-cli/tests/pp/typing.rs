//! What users type is understood, and what they are shown is safe and sensible.

use crate::support::place;

#[test]
fn shorthand_means_the_same_in_flags_and_in_specs() {
    let place = place();
    let due = place.results("run --protocol three-state -n 10000 -f 100 -d 500 --seed 1");
    assert_eq!(
        place.results("run --protocol 3-state --n 10k --f √n --d=5% --seed 1 --memory 8GiB"),
        due
    );
    let spec = "seed = 1\nprotocol = '3 state'\nn = '0.01M'\nf = 'sqrt n'\nd = ['0.05n', '5f', { from = '5%', to = '5%', step = '1%' }]";
    place.write("spec.toml", spec).ok("sweep spec.toml --out out");
    assert_eq!(place.results("export out"), due);

    for (name, short) in [
        ("Asymmetric-C-Partial-D", "acpd"),
        ("symmetric-c-full-d", "scfd"),
        ("Combined-C-D", "combined"),
        ("4-state", "four-state"),
    ] {
        assert_eq!(
            place.records(&format!("params -n 100 --protocol {name}"))[0]["protocol"],
            short
        );
    }
    place.refuses("run -n 1e8 --memory 100MiB", &["105 MB is available"]);
    place.refuses("run -n 10 --memory 1e", &["give a positive size"]);
}

#[test]
fn a_fraction_of_a_node_is_rounded_with_a_note() {
    let place = place();
    place.write("spec.toml", "n = 101\nf = 0.05\nd = 0.1");
    for line in ["run -n 101 -f 0.05 -d 0.1", "sweep spec.toml --dry-run"] {
        let (_, notes) = place.exits(0, line);
        for words in ["down to 0", "5% or 0.05n", "up to 1", "10% or 0.1n"] {
            assert!(notes.contains(words), "{line}: {notes}");
        }
    }
    assert_eq!(place.exits(0, "run -n 100 -f n/256 -d 10").1, "");
}

#[test]
#[cfg(unix)]
fn no_control_character_of_a_path_reaches_the_terminal() {
    let place = place();
    let name = "a\u{1b}]0;b\u{7}\u{9b}";
    place.write("spec.toml", "n = 20").write(&format!("{name}.rules"), "I + S -> 2I");
    for line in [
        format!("sweep spec.toml --out {name}"),
        format!("report {name}"),
        format!("export {name}/missing"),
        format!("run --rules {name}.rules --init I=1,S=1 --format csv"),
        format!("run {name}"),
    ] {
        let output = place.command(&line).output().unwrap();
        let text = String::from_utf8([output.stdout, output.stderr].concat()).unwrap();
        assert!(
            text.contains("]0;b") && !text.contains(|c: char| c.is_control() && c != '\n'),
            "{text:?}"
        );
    }
}

#[test]
fn no_estimate_is_infinite() {
    let place = place();
    for engine in ["serial", "counts"] {
        let (table, notes) = place.exits(
            0,
            &format!(
                "params --protocol three-state -n 1e9 -f 1 --max-time 1e308 --engine {engine}"
            ),
        );
        assert!(
            table.contains("over a billion years") && !format!("{table}{notes}").contains("inf"),
            "{table}{notes}"
        );
    }
}

#[test]
fn a_percentage_never_changes_its_base_in_silence() {
    let place = place();
    let lead = |formula: &str| {
        let output = place.command("params -n 1e6 -f 200 --format jsonl -d").arg(formula).output();
        let record = serde_json::from_slice::<serde_json::Value>(&output.unwrap().stdout);
        record.ok().and_then(|record| record["d"].as_u64())
    };
    for (formula, due) in [("1%", 10_000), ("1% n", 10_000), ("f * 5%", 10), ("2% of (1e3)", 20)] {
        assert_eq!(lead(formula), Some(due), "{formula}");
    }
    for formula in ["1% ln n", "1% * ln(n)", "1% / ln n", "5%/f"] {
        assert_eq!(lead(formula), None, "{formula}");
    }
}
