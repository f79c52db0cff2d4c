//! `phases` and `counts` against `serial`. `scripts/validate_phases.py` covers far more settings.

use crate::support::{mean, place, share};

/// Whether shares and mean times agree within these tolerances, beyond four standard errors. At
/// the tolerance itself, each comparison raises a false alarm once in 30,000.
fn agrees(setting: &str, engine: &str, trials: u32, [in_share, in_time]: [f64; 2]) -> bool {
    let place = place();
    let exact = place.records(&format!("run {setting} --engine serial --trials {trials} --seed 1"));
    let model = place.records(&format!("run {setting} --engine {engine} --trials 3000 --seed 1"));
    let ((time, error), (model_time, model_error)) =
        (mean(&exact, "parallel_time"), mean(&model, "parallel_time"));
    let share_error = (0.25 / f64::from(trials) + 0.25 / 3000.0).sqrt();
    (share(&exact, "correct") - share(&model, "correct")).abs() <= in_share + 4.0 * share_error
        && (time - model_time).abs() <= in_time * time + 4.0 * error.hypot(model_error)
}

#[test]
fn phases_agrees_with_serial() {
    let practical = [0.1, 0.1];
    assert!(agrees("--protocol acpd -n 300 -f 3 -d 14", "phases", 200, practical));
    assert!(agrees("--protocol scfd -n 1000 -f 1 -d 964", "phases", 200, practical));
    assert!(agrees("--protocol combined -n 301 -d 1", "phases", 8, practical));
    assert!(agrees("--protocol scfd -n 301 -d 1 --set c=100", "phases", 8, [0.05, 0.03]));
}

#[test]
fn a_model_with_the_wrong_phase_length_is_caught() {
    assert!(!agrees("--protocol scfd -n 301 -d 1", "phases --set c=1.5", 20, [0.1, 0.1]));
}

/// Five standard errors, in 24 comparisons: a false alarm once in 70,000.
#[test]
fn counts_plays_each_static_strategy_as_serial_does() {
    let place = place();
    for protocol in ["three-state", "four-state"] {
        let run = |strategy: &str, engine: &str| {
            place.records(&format!("run --protocol {protocol} -n 400 -d 100 -f 30 --strategy {strategy} --max-time 3 --engine {engine} --trials 500 --seed 1"))
        };
        let gap = |x: &[_], y: &[_], field| {
            let ((x, x_error), (y, y_error)) = (mean(x, field), mean(y, field));
            (x - y).abs() / x_error.hypot(y_error).max(1e-9)
        };
        for strategy in ["silent", "impostor", "minority", "stall"] {
            let (array, counts) = (run(strategy, "serial"), run(strategy, "counts"));
            for field in ["decided_a", "holding_a", "holding_b"] {
                assert!(gap(&array, &counts, field) < 5.0, "{protocol}, {strategy}, {field}");
            }
        }
        assert!(
            gap(&run("silent", "serial"), &run("minority", "counts"), "decided_a") > 5.0,
            "another strategy must show"
        );
    }
}

#[test]
fn theorem_1_1_runs_with_its_own_constants() {
    let line = "run --protocol acpd --profile paper --engine phases -n 1e15 -f n/1e5 -d 8198*(f+4*sqrt(n*ln(n)))";
    let records = place().records(&format!("{line} --trials 100 --seed 1"));
    assert!(share(&records, "correct") == 1.0 && records[0]["exact"] == false);
    assert!(records[0]["interactions"].to_string().parse::<u128>().unwrap() > u64::MAX.into());
}

#[test]
fn phases_says_when_it_is_outside_its_validated_range() {
    let place = place();
    let warns = |setting: &str| {
        place.exits(0, &format!("run --engine phases {setting}")).1.contains("outside the range")
    };
    assert!(
        warns("-n 100")
            && warns("-n 1e12")
            && warns("-n 1e4 --set c=0.01 --set c_psi=4 --set c_sigma1=0.1")
    );
    assert!(!warns("-n 1e12 --profile paper") && !warns("-n 300 --protocol combined"));
}

#[test]
fn phases_warns_where_it_was_found_too_hopeful() {
    let place = place();
    let warns = |setting: &str| {
        let line = format!("run --engine phases --protocol scfd -n 1e4 -d 2096 {setting}");
        place.exits(0, &line).1.contains("too hopeful")
    };
    assert!(warns("-f 1") && !warns("-f 0") && !warns("-f 1 --profile paper"));
}
