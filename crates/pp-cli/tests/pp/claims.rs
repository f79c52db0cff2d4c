//! What the paper says the protocols and the attacks do.

use crate::support::{mean, place, share, without};

#[test]
fn lemma_1_is_a_sharp_edge() {
    let place = place();
    for (d, outcome) in [(38, "wrong"), (40, "undecided"), (42, "correct")] {
        let records = place.records(&format!(
            "run --protocol scfd -n 1000 -f 20 -d {d} --strategy impostor --trials 4 --seed 1"
        ));
        assert_eq!(share(&records, outcome), 1.0, "d = {d}");
    }
}

/// The attack wins if it guesses the minority. A fair coin leaves 0.3 to 0.7 in 150 trials with a
/// chance below 10⁻⁶, and an attack that does nothing, or always guesses right, is far outside.
#[test]
fn lemmas_2_and_3_overturn_half_the_trials() {
    let place = place();
    for strategy in ["first-dual", "first-dual-blind"] {
        let line = format!(
            "run --protocol scfd -n 300 -f 20 -d 2 --strategy {strategy} --trials 150 --seed 1"
        );
        let records = place.records(&line);
        assert!((0.3..=0.7).contains(&share(&records, "wrong")), "{strategy}");
        assert!(records.iter().all(|record| record["corrupted"] == 20));
    }
    let never_guesses = place
        .records("run --protocol scfd -n 300 -f 20 -d 2 --strategy impostor --trials 20 --seed 1");
    assert!(share(&never_guesses, "wrong") > 0.7, "an attack that knows the minority must show");
}

/// Cycle 9 has 256 holders, and only some nodes decide; in cycle 10 all do. The trial ends as the
/// slowest of the others takes its last sample, 2 to 4 standard deviations after the mean clock.
#[test]
fn scfd_finds_a_lead_of_one_in_the_tenth_cycle() {
    let records = place().records("run --protocol scfd -n 1001 -d 1 --trials 10 --seed 1");
    let ticks: f64 = 28.0 * 996.0 + 332.0 + 222.0;
    let deviations = (2.0 * mean(&records, "parallel_time").0 - ticks) / ticks.sqrt();
    assert!(share(&records, "correct") == 1.0 && (2.0..4.0).contains(&deviations), "{deviations}");
}

#[test]
fn combined_takes_the_branch_that_suits_d_without_knowing_f() {
    let place = place();
    for (setting, branch) in [("-d 1", "branch_fallback"), ("-d 261 -f 3", "branch_poll")] {
        let records =
            place.records(&format!("run --protocol combined -n 301 {setting} --trials 6 --seed 1"));
        assert_eq!(share(&records, "correct"), 1.0, "{setting}");
        assert!(mean(&records, branch).0 > 250.0, "{setting}");
    }
}

/// acpd is a coin flip at d = 1, so about half fail: fewer than 3 of 30 once in 10⁵ seeds.
#[test]
fn the_literal_poll_fails_at_a_lead_of_one() {
    let records = place()
        .records("run --protocol combined -n 201 -d 1 --set z0=literal --trials 30 --seed 1");
    assert!(share(&records, "correct") <= 0.9);
    let repaired = place().records("run --protocol combined -n 201 -d 1 --trials 30 --seed 1");
    assert!(share(&repaired, "correct") > 0.9, "the same trials pass with the repair");
}

/// On the array engines the two runs are even mirror images, trial by trial.
#[test]
fn swapping_the_majority_mirrors_a_run() {
    let place = place();
    for protocol in ["acpd", "scfd", "three-state", "four-state"] {
        for strategy in ["silent", "impostor", "minority", "stall", "sniper"] {
            let line = format!(
                "run --protocol {protocol} --strategy {strategy} -n 100 -d 20 -f 4 --engine serial --trials 3 --seed 1"
            );
            let sided = [
                "a",
                "b",
                "majority",
                "plurality",
                "digest",
                "decided_a",
                "decided_b",
                "holding_a",
                "holding_b",
            ];
            let [for_a, for_b] =
                ["A", "B"].map(|side| place.results(&format!("{line} --majority {side}")));
            assert!(
                for_a.iter().zip(&for_b).all(|(x, y)| x["decided_a"] == y["decided_b"]),
                "{line}"
            );
            assert_eq!(without(&sided, for_a), without(&sided, for_b), "{line}");
        }
    }
}

/// Combined-C-D's rounds are not mirror images, so only the distributions agree. d = 44 is the
/// threshold, where a difference would show most. Five standard
/// errors of the difference raise a false alarm once in 10⁶.
#[test]
fn swapping_the_majority_changes_no_share_of_combined() {
    let place = place();
    let success = |flags: &str| {
        let line = format!(
            "run --protocol combined --strategy split-runs -n 60 -f 1 {flags} --trials 300 --seed 1"
        );
        share(&place.records(&line), "correct")
    };
    let (for_a, reach) = (success("-d 44 --majority A"), 5.0 * (0.5f64 / 300.0).sqrt());
    assert!((for_a - success("-d 44 --majority B")).abs() < reach);
    assert!((for_a - success("-d 10 --majority B")).abs() > reach, "a weaker majority must show");
}

#[test]
fn the_threshold_of_lemma_1_is_found_and_a_hopeless_setting_is_named() {
    let place = place();
    let found =
        &place.records("threshold --protocol scfd -n 200 -f 5 --strategy impostor --seed 1")[0];
    assert_eq!(
        [&found["threshold"], &found["threshold_low"], &found["threshold_high"]],
        [12, 12, 12]
    );
    assert!(
        place.ok("threshold --protocol scfd -n 200 -f 5 --seed 1").contains("even d = n fails")
    );
}
