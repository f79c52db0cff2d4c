//! How long work is watched and stopped.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use crate::failure::{Failure, Result};

/// Hears how work is going. Every method does nothing by default.
///
/// Text may quote a path or a stored file, with any control characters that those hold.
pub trait Observer: Send + Sync {
    /// Something that the user should know, such as a damaged line that was left out. It may come
    /// from any thread.
    fn note(&self, _remark: &str) {}

    /// A line on what is about to run, or on a step that is done.
    fn status(&self, _line: &str) {}

    /// Trials start to run. Until they end, [`Cancel`] saves more work than a kill would.
    fn trials_begin(&self) {}

    /// Called on the thread that asked for the trials: after each, and ten times a second.
    fn progress(&self, _progress: &Progress) {}

    /// Called in place of [`progress`](Self::progress) while settings are solved. It counts those
    /// as `trials`, and the calls before and after it are the same as for trials.
    fn solving(&self, progress: &Progress) {
        self.progress(progress);
    }

    /// The trials are over, whether they finished, failed or were cancelled.
    fn trials_end(&self) {}
}

/// Hears nothing.
impl Observer for () {}

/// How far some trials have got.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Progress {
    /// The trials that are done.
    pub finished: u64,
    /// All the trials, at least one.
    pub trials: u64,
    /// The share of the expected work that is done, above 0, unless the work cannot be foreseen.
    pub share: Option<f64>,
    /// How far the running trial that last reported has got.
    pub parallel_time: f64,
    /// The wall-clock time since they began.
    pub seconds: f64,
}

/// Asks work to stop, from any thread. Clones share one state, which is never reset.
///
/// The work then returns [`Failure::Interrupted`]. A sweep first saves its running trials.
#[derive(Clone, Debug, Default)]
pub struct Cancel(Arc<AtomicBool>);

impl Cancel {
    /// Asks for the stop.
    pub fn cancel(&self) {
        self.0.store(true, SeqCst);
    }

    pub(crate) fn flag(&self) -> Arc<AtomicBool> {
        Arc::clone(&self.0)
    }

    /// Fails once the stop has been asked for.
    pub fn check(&self) -> Result<()> {
        if self.0.load(SeqCst) { Err(Failure::Interrupted) } else { Ok(()) }
    }
}
