//! Ctrl-C and SIGTERM: running trials get one chance to save their work.

use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::SeqCst;

use crate::failure::Failure;

static REQUESTED: AtomicBool = AtomicBool::new(false);
static DEFERRED: AtomicBool = AtomicBool::new(false);

pub fn install() {
    // Without a handler a signal simply kills the process, which every stored format survives.
    let _ = ctrlc::set_handler(|| {
        if REQUESTED.swap(true, SeqCst) || !DEFERRED.load(SeqCst) {
            std::process::exit(Failure::Interrupted.report().into());
        }
    });
}

pub fn requested() -> bool {
    REQUESTED.load(SeqCst)
}

/// Runs `work`, which polls [`requested`]. A second signal still ends the process at once.
pub fn deferred<T>(work: impl FnOnce() -> T) -> T {
    DEFERRED.store(true, SeqCst);
    let result = work();
    DEFERRED.store(false, SeqCst);
    result
}
