//! How much of the work is done, and whether to go on.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::atomic::{AtomicBool, AtomicU64};

use super::answer::Unsolved;

/// It counts modelled nanoseconds.
#[derive(Default)]
pub(super) struct Meter {
    done: AtomicU64,
    /// 0 while it is unknown.
    expected: AtomicU64,
    pub is_stopped: Arc<AtomicBool>,
}

impl Meter {
    /// Counts work that is done, and fails once a stop has been asked for.
    pub fn count(&self, nanoseconds: f64) -> Result<(), Unsolved> {
        self.done.fetch_add(nanoseconds as u64, Relaxed);
        if self.is_stopped.load(Relaxed) { Err(Unsolved::Stopped) } else { Ok(()) }
    }

    /// Says how much work is still to come.
    pub fn expect(&self, seconds: f64) {
        self.expected
            .store(self.done.load(Relaxed).saturating_add((1e9 * seconds) as u64), Relaxed);
    }

    pub fn share(&self) -> Option<f64> {
        let [done, expected] = [&self.done, &self.expected].map(|it| it.load(Relaxed) as f64);
        (0.0 < done && done <= expected).then(|| done / expected)
    }
}
