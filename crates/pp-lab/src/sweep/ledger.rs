//! Of all the lines that one setting has, the one that counts for each trial.

use std::cmp::Reverse;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};

use super::journal::Stored;
use crate::human;
use crate::lab::Lab;
use crate::record::TrialResult;
use crate::setting::Setting;

/// Keeps a `T` for each line, which may be much less than its whole record.
pub struct Ledger<T>(Vec<Mark<T>>);

struct Mark<T> {
    trial: u64,
    timed_out: bool,
    is_sealed: bool,
    /// It only ranks the stops of one trial.
    exchanges: f64,
    /// Of the fields that the seed fixes.
    fingerprint: u64,
    kept: T,
}

impl<T> Default for Ledger<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<T> Ledger<T> {
    pub fn add(&mut self, line: Stored, keep: impl FnOnce(TrialResult) -> T) {
        let Stored { result: it, is_sealed, .. } = line;
        let nodes = [it.decided_a, it.decided_b, it.undecided, it.holding_a, it.holding_b];
        let fixed = (nodes, it.outcome, it.clock_spread, it.interactions, &it.digest);
        self.0.push(Mark {
            trial: it.trial,
            timed_out: it.timed_out,
            is_sealed,
            exchanges: it.interactions as f64,
            fingerprint: BuildHasherDefault::<DefaultHasher>::default().hash_one(fixed),
            kept: keep(it),
        });
    }

    /// Each trial once, in order.
    ///
    /// A finished record outranks a stopped one, a checksum the lack of one, and a later stop an
    /// earlier one. If finished records without a checksum disagree, one is damaged and nothing
    /// says which, so the trial counts as not run.
    pub fn settle(self, lab: &Lab, setting: &Setting) -> Vec<(u64, T)> {
        let mut marks = self.0;
        marks.sort_by_key(|it| {
            (it.trial, it.timed_out, !it.is_sealed, Reverse(it.exchanges.to_bits()))
        });
        let mut disputed = Vec::new();
        marks.dedup_by(|other, best| {
            let is_rival =
                other.trial == best.trial && !other.timed_out && other.is_sealed == best.is_sealed;
            if is_rival && other.fingerprint != best.fingerprint {
                disputed.push((best.trial, best.is_sealed));
            }
            other.trial == best.trial
        });
        disputed.dedup();
        for (is_sealed, mend) in [
            (false, "none is used, and `pp sweep` runs them again"),
            (true, "they come from programs that differ, and only one is used"),
        ] {
            let mut trials = disputed.iter().filter(|it| it.1 == is_sealed);
            if let Some((first, _)) = trials.next() {
                let trials = human::several(1 + trials.count() as u64, "trial");
                lab.note(format!(
                    "{}: records disagree on {trials}, first on trial {first}; {mend}",
                    setting.describe()
                ));
            }
        }
        marks.retain(|it| disputed.binary_search(&(it.trial, false)).is_err());
        marks.into_iter().map(|it| (it.trial, it.kept)).collect()
    }
}
