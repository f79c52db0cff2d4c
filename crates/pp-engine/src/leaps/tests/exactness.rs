//! `leaps` has `serial`'s distribution. With under 100 settings, the tests that CI runs raise a
//! false alarm less than once in 4,000 seeds, and so does the long one.

use super::compare::compare;
use super::{Flaw, Setting, key};
use crate::Status;

/// Phases of several hundred exchanges at n = 12, so that leaps nest three or four deep, and
/// thresholds at which some nodes decide and others do not.
const DEEP: &str = "c=30 gamma=1 cycles=2 c_psi=60 c_sigma1=9 c_sigma2=20";
/// Long enough for long leaves, and for samples that an entry takes on in several pieces. The
/// thresholds are near what a node among four counts on average.
const LONG: &str = "c=1e5 gamma=1 cycles=1 c_psi=9000 c_sigma1=3000 c_sigma2=3000";
/// Phases so short that the clocks drift across them, and all classes are present at once.
const DRIFTING: &str = "c=0.1 gamma=1 cycles=4 c_psi=10 c_sigma1=1.5 c_sigma2=3";
/// Short enough that one forger does not always overturn scfd.
const BRISK: &str = "c=0.04 gamma=1 cycles=3 c_psi=6 c_sigma1=1 c_sigma2=2";
/// For combined, whose parts then sample at different times.
const SKEWED: &str = "c=1 gamma=2 cycles=1 c_psi=30 c_sigma1=4 c_sigma2=7";

const STRATEGIES: [&str; 7] =
    ["silent", "impostor", "minority", "stall", "first-dual", "first-dual-blind", "sniper"];

fn without_faults() -> Vec<Setting> {
    let mut settings = Vec::new();
    for protocol in ["acpd", "scfd"] {
        let at = |n, d, constants| Setting::new(protocol, n, d, constants);
        settings.extend([at(2, 2, DEEP), at(2, 0, DEEP), at(3, 1, DEEP), at(5, 1, DEEP)]);
        settings.extend([at(12, 4, DEEP), at(60, 16, DRIFTING)]);
        // In the middle of a cancellation, of the samples, and of a duplication.
        settings.extend([0.34, 1.45, 2.34].map(|phases| at(24, 6, DEEP).cut_at(phases)));
        // After a tie, the last holders are still looking for each other.
        settings.push(at(24, 0, DEEP).cut_at(0.4));
    }
    let at = |n, d, constants| Setting::new("combined", n, d, constants);
    settings.extend([at(2, 2, SKEWED), at(9, 3, SKEWED), at(20, 6, DRIFTING)]);
    settings.push(at(12, 4, DEEP).cut_at(2.45));
    settings.push(Setting::new("acpd", 4, 2, LONG));
    settings
}

fn with_faults() -> Vec<Setting> {
    let (mut whole, mut cut) = (Vec::new(), Vec::new());
    for strategy in STRATEGIES {
        // The first-dual attacks take nodes in pairs.
        let f = if strategy.starts_with("first") { 2 } else { 1 };
        whole.push(Setting::new("acpd", 16, 0, DEEP).against(strategy, 2));
        whole.push(Setting::new("scfd", 100, 0, BRISK).against(strategy, f));
        whole.push(Setting::new("combined", 20, 0, SKEWED).against(strategy, f));
        cut.push(Setting::new("scfd", 16, 4, DEEP).against(strategy, 2).cut_at(2.36));
    }
    whole.push(Setting::new("acpd", 16, 0, DEEP).against("survivors", 2));
    whole.push(Setting::new("combined", 20, 0, SKEWED).against("split-runs", 1));
    whole.into_iter().map(near_threshold).chain(cut).collect()
}

/// The setting at the least lead with which `serial` is right in half of a few trials.
fn near_threshold(setting: Setting) -> Setting {
    let falls_short = |d: &u64| {
        let lab = Setting { d: *d, ..setting }.lab();
        let is_right = |trial: &u64| {
            let mut trial = lab.serial(key(*trial));
            trial.run();
            trial.census().decided_b + trial.census().undecided == 0
        };
        (0..16).filter(is_right).count() < 8
    };
    let leads: Vec<_> = (0..setting.n).step_by(2).collect();
    Setting { d: 2 * leads.partition_point(falls_short) as u64, ..setting }
}

fn assert_agree(settings: Vec<Setting>, trials: u64) {
    let verdict = |setting: &Setting| {
        let found = compare(setting, trials);
        let Setting { protocol, n, d, faults, constants, cut, .. } = setting;
        let ([serial, leaps], (chance, name)) = (found.successes, found.least);
        println!(
            "{protocol} n={n} d={d} {faults:?} {constants} cut={cut:?}: {trials} trials, correct \
             {serial:.3} and {leaps:.3}, least chance {chance:.1e} ({name}), {} failed",
            found.failures
        );
        found.agrees()
    };
    let differing: Vec<_> = settings.iter().filter(|setting| !verdict(setting)).collect();
    assert!(differing.is_empty(), "{differing:#?}");
}

#[test]
fn it_agrees_with_serial_without_faults() {
    assert_agree(without_faults(), 600);
}

#[test]
fn it_agrees_with_serial_under_every_strategy() {
    assert_agree(with_faults(), 400);
}

#[test]
#[ignore = "takes twenty minutes of one core; scripts/validate_leaps.sh runs it"]
fn it_agrees_with_serial_at_length() {
    assert_agree([without_faults(), with_faults()].concat(), 5000);
    // The default constants near their thresholds; then phases long enough for long leaves.
    let long = "c=1e5 gamma=1 cycles=2 c_psi=9000 c_sigma1=1400 c_sigma2=3000";
    let larger = vec![
        Setting::new("acpd", 1000, 2, ""),
        Setting::new("acpd", 2000, 80, "").against("minority", 20),
        near_threshold(Setting::new("acpd", 1000, 0, "").against("survivors", 10)),
        Setting::new("scfd", 1001, 1, ""),
        near_threshold(Setting::new("scfd", 2000, 0, "").against("minority", 1)),
        Setting::new("scfd", 1000, 10, "").against("stall", 1).cut_at(5.4),
        Setting::new("combined", 200, 24, "cycles=5").against("split-runs", 2),
        Setting::new("acpd", 40, 10, long),
        Setting::new("acpd", 40, 16, long).against("minority", 2),
        Setting::new("scfd", 40, 6, long),
    ];
    assert_agree(larger, 300);
    let sharded = |it: Setting| Setting { shard_bits: super::super::entry::NUMBER_BITS, ..it };
    let largest = vec![
        sharded(
            Setting::new("acpd", 40_000, 8000, "gamma=1").against("minority", 150).cut_at(2.34),
        ),
        sharded(Setting::new("scfd", 40_000, 4000, "").cut_at(2.35)),
    ];
    assert_agree(largest, 100);
}

#[test]
fn the_comparison_catches_planted_faults() {
    let sampling = Setting::new("acpd", 24, 6, DEEP).cut_at(1.45);
    let cancelling = Setting::new("scfd", 24, 0, DEEP).cut_at(0.4);
    for setting in [
        Setting::new("acpd", 12, 4, DEEP).with(Flaw::IndependentTicks),
        sampling.with(Flaw::IndependentTicks),
        sampling.with(Flaw::MisfiledDebt),
        cancelling.with(Flaw::ClashAdmitted),
    ] {
        let found = compare(&setting, 600);
        assert!(found.least.0 < super::compare::LEVEL, "{setting:?}: {found:?}");
    }
}

#[test]
fn the_ticks_add_up_to_twice_the_exchanges() {
    let surplus = |setting: Setting| {
        let mut trial = setting.lab().leaps(key(0), false);
        assert_eq!(trial.run(), Status::Cut);
        let ticks: u64 = trial.readings().iter().filter_map(|node| node.clock).sum();
        i128::from(ticks) - 2 * trial.interactions() as i128
    };
    for protocol in ["acpd", "scfd", "combined"] {
        // With so high a threshold no node decides, and none freezes before the cut.
        for (n, constants) in [
            (2, "c=1e4 c_sigma2=1e3"),
            (7, "c=30 gamma=1 c_sigma2=1e3"),
            (300, "c=1e6 gamma=1 c_sigma2=1e3"),
            (20_000, "gamma=1 c_sigma2=1e3"),
        ] {
            let setting = Setting::new(protocol, n, n % 2, constants).cut_at(4.6);
            assert_eq!(surplus(setting), 0, "{setting:?}");
        }
    }
    assert_ne!(
        surplus(Setting::new("acpd", 300, 2, "").cut_at(2.0).with(Flaw::IndependentTicks)),
        0
    );
}

#[test]
fn a_trial_ends_at_the_exchange_that_finishes_its_last_node() {
    // Two nodes tick together, so both decide at their last sample, whose place is known.
    let constants = "c=1e4 gamma=1 c_psi=100";
    let (phase_length, psi) = (6 * 167, 70);
    for trial in 0..50 {
        let mut trial = Setting::new("acpd", 2, 2, constants).lab().leaps(key(trial), false);
        assert_eq!(trial.run(), Status::Ended);
        assert_eq!(trial.interactions(), phase_length + phase_length / 3 + psi);
    }
}

#[test]
fn an_overrun_fails_the_trial() {
    let mut trial =
        Setting::new("acpd", 500, 50, "").with(Flaw::NoMargin).lab().leaps(key(0), false);
    assert_eq!(trial.run(), Status::Failed);
    assert!(trial.failure().unwrap().to_string().contains("2^-64") && !trial.can_save());
}

#[test]
fn margins_are_passed_less_than_once_in_two_to_the_64() {
    use statrs::function::gamma::ln_gamma;
    let ladder = super::super::ladder::Ladder::new(2);
    for rung in ladder.iter().filter(|rung| rung.time < 1e7) {
        let ln_chance = |k: u64| k as f64 * rung.time.ln() - rung.time - ln_gamma(k as f64 + 1.0);
        let beyond = |margin: u64| (1..100_000).map(|it| ln_chance(margin + it).exp()).sum::<f64>();
        assert!(beyond(rung.margin) < 2f64.powi(-64), "{rung:?}");
        assert!(rung.time > 1024.0 || beyond(rung.margin - 2) > 2f64.powi(-64), "{rung:?}");
    }
}
