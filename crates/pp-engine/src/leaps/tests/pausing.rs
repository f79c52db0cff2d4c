//! Threads, pauses and checkpoints change nothing.

use super::{Inspected, Setting, key};
use crate::Status;

fn result(trial: &dyn Inspected) -> (u128, u64) {
    (trial.interactions(), trial.digest())
}

/// Enough hot nodes that every kind of pass is shared among threads.
fn large() -> [Setting; 3] {
    let short = "c=0.002 gamma=1 cycles=2 c_psi=8 c_sigma1=1 c_sigma2=2";
    [
        Setting::new("acpd", 70_000, 20_000, short).against("minority", 500),
        Setting::new("scfd", 70_000, 7000, short).against("sniper", 100).cut_at(3.5),
        Setting::new("combined", 50_000, 5000, short).against("split-runs", 50).cut_at(7.0),
    ]
    .map(|setting| Setting { shard_bits: 11, ..setting })
}

#[test]
fn any_number_of_threads_gives_the_same_trial() {
    for setting in large() {
        let lab = setting.lab();
        let mut alone = lab.leaps(key(0), false);
        assert_ne!(alone.run(), Status::Failed);
        for threads in [2, 5] {
            let mut shared = lab.leaps(key(0), true);
            let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
            pool.install(|| shared.run());
            assert_eq!(result(&*shared), result(&*alone), "{setting:?} on {threads}");
            assert!(shared.planned() > 100_000, "{setting:?} hardly ran a list in parallel");
        }
    }
}

#[test]
fn a_trial_that_is_saved_at_every_pause_ends_the_same() {
    for setting in large() {
        let lab = setting.lab();
        let (mut unbroken, mut trial) = (lab.leaps(key(0), false), lab.leaps(key(0), false));
        unbroken.run();
        let mut inside_leaps = 0;
        while trial.advance_briefly(u128::MAX) == Status::Running {
            let mut saved = Vec::new();
            trial.save(&mut saved).unwrap();
            inside_leaps += u32::from(saved[..1000].windows(7).any(|it| it == b"elapsed"));
            trial = lab.leaps(key(0), false);
            trial.restore(&mut &saved[..]).unwrap();
        }
        assert_eq!(result(&*trial), result(&*unbroken), "{setting:?}");
        assert!(inside_leaps > 0, "{setting:?}");
    }
}

#[test]
fn stopping_to_look_changes_nothing() {
    let lab = Setting::new("scfd", 300, 10, "").against("minority", 1).lab();
    let (mut unbroken, mut watched) = (lab.leaps(key(0), false), lab.leaps(key(0), false));
    unbroken.run();
    while watched.advance(watched.interactions() + 1) == Status::Running {
        watched.census();
    }
    assert_eq!(result(&*watched), result(&*unbroken));
}

#[test]
fn a_halted_trial_has_all_its_ticks() {
    let mut trial = Setting::new("scfd", 100_000, 10, "").lab().leaps(key(0), false);
    let is_whole = |trial: &dyn Inspected| {
        let ticks: u64 = trial.readings().iter().filter_map(|node| node.clock).sum();
        u128::from(ticks) == 2 * trial.interactions()
    };
    assert_eq!(trial.advance_briefly(u128::MAX), Status::Running);
    assert!(!is_whole(&*trial), "the pause is not inside a leap");
    trial.halt();
    assert!(is_whole(&*trial));
}

#[test]
fn another_experiments_checkpoint_is_refused() {
    let mut saved = Vec::new();
    Setting::new("scfd", 300, 10, "").lab().leaps(key(0), false).save(&mut saved).unwrap();
    for other in [Setting::new("scfd", 302, 10, ""), Setting::new("acpd", 300, 10, "")] {
        assert!(other.lab().leaps(key(0), false).restore(&mut &saved[..]).is_err());
    }
    let mut same = Setting::new("scfd", 300, 10, "").lab().leaps(key(0), false);
    assert!(same.restore(&mut &saved[..saved.len() - 1]).is_err());
}
