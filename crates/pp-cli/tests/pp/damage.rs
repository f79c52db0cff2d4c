//! Stored files that are damaged but still well formed are never believed.
#![cfg(unix)]

use pp_core::TrialKey;

use crate::support::{Place, format_1, place};

const SWEEP: &str = "sweep spec.toml --out out";

fn small_sweep() -> Place {
    let place = place();
    place.write("spec.toml", "seed = 1\nprotocol = 'three-state'\nn = 20\ntrials = 3").ok(SWEEP);
    place
}

#[test]
fn no_flipped_bit_changes_a_record_or_goes_unsaid() {
    let place = small_sweep();
    let due = place.ok("export out");
    for path in [place.list("out/journal").remove(0), place.path("out/sweep.json")] {
        let sound = std::fs::read(&path).unwrap();
        for flip in 0..150 {
            let bit = TrialKey::new(1, "flips", 0).coins(flip).bits() as usize % (8 * sound.len());
            let mut bytes = sound.clone();
            bytes[bit / 8] ^= 1 << (bit % 8);
            std::fs::write(&path, bytes).unwrap();
            let output = place.command("export out").output().unwrap();
            let records = String::from_utf8(output.stdout).unwrap();
            assert!(records.lines().all(|record| due.contains(record)), "bit {bit} of {path:?}");
            assert!(
                matches!(output.status.code(), Some(0 | 2)) && !output.stderr.is_empty(),
                "bit {bit} of {path:?}"
            );
        }
        std::fs::write(&path, sound).unwrap();
    }
}

#[test]
fn an_edited_line_is_named_and_run_again() {
    for (from, to) in [
        ("\"trial\":1", "\"trial\":2"),
        ("\"corrupted\":0", "\"corrupted\":1"),
        ("\"wall_seconds\":0", "\"wall_seconds\":1"),
    ] {
        let place = small_sweep();
        let due = place.results("export out");
        let (_, notes) = place.edit(&place.list("out/journal")[0], from, to).exits(0, SWEEP);
        assert!(
            notes.contains("does not match its checksum") && notes.contains("ran 1 trial"),
            "{notes}"
        );
        assert_eq!(place.results("export out"), due);
    }
}

#[test]
fn a_line_of_another_seed_is_left_out() {
    let place = small_sweep();
    place.edit("spec.toml", "seed = 1", "seed = 2").ok("sweep spec.toml --out other");
    let [own, other] = ["out", "other"].map(|it| place.list(&format!("{it}/journal")).remove(0));
    let [text, foreign] = [&own, &other].map(|path| std::fs::read_to_string(path).unwrap());
    place.edit(own, text.lines().nth(1).unwrap(), foreign.lines().nth(1).unwrap());
    assert_eq!(place.records("export out").len(), 2);
}

#[test]
fn an_old_line_is_held_to_its_setting_and_to_the_other_lines() {
    let sound = format_1();
    sound.ok(SWEEP);
    let journal = std::fs::read_to_string(&sound.list("out/journal")[0]).unwrap();
    let line = journal.lines().find(|line| line.contains("\"silent\"")).unwrap();
    let changed = |from, to| line.replace(from, to);
    for (damaged, words) in [
        (changed("\"decided_a\":0", "\"decided_a\":500"), "do not add up to n"),
        (changed("\"silent\"", "\"correct\""), "outcome contradicts"),
        (changed("\"interactions\":", "\"interactions\":1"), "parallel time"),
        (changed("\"I\":100", "\"I\":101"), "states' counts"),
        (changed("holding_a", "holding_q"), "unknown field"),
        (format!("{}\n{line}", changed("\"holding_a\":0", "\"holding_a\":1")), "records disagree"),
    ] {
        let place = format_1();
        let (_, notes) = place.edit(&place.list("out/journal")[0], line, &damaged).exits(0, SWEEP);
        assert!(notes.contains(words) && notes.contains("ran 4 trials"), "{words}: {notes}");
        assert_eq!(place.results("export out"), sound.results("export out"));
    }
}

#[test]
fn an_edited_manifest_is_refused_with_advice_that_works() {
    for (place, from, to) in [
        (format_1(), "\"n\": 100,", "\"n\": 200,"),
        (small_sweep(), "\"trials\": 3", "\"trials\": 2"),
    ] {
        let due = place.records("export out");
        place.edit("out/sweep.json", from, to).refuses("export out", &["damaged", "delete it"]);
        std::fs::remove_file(place.path("out/sweep.json")).unwrap();
        place.ok(&format!("{SWEEP} --wall-limit 1e-9"));
        assert_eq!(place.records("export out"), due);
    }
}

#[test]
fn a_checkpoint_under_another_trials_name_is_not_used() {
    let place = place();
    place.write("spec.toml", "seed = 1\nn = 4000\ntrials = 2").ok("sweep spec.toml --out unbroken");
    place.ok(&format!("{SWEEP} --wall-limit 1e-9"));
    let checkpoints = place.list("out/checkpoints");
    std::fs::copy(&checkpoints[0], &checkpoints[1]).unwrap();
    assert!(place.exits(0, SWEEP).1.contains("another setting or trial"));
    assert_eq!(place.results("export out"), place.results("export unbroken"));
}
