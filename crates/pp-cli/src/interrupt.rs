//! Ctrl-C, SIGTERM and a hang-up: running trials get the chance to save their work.

use std::sync::OnceLock;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::time::{Duration, Instant};

use crate::failure::Failure;

/// `timeout` signals a process and then its group, so one request may arrive twice.
const ECHO: Duration = Duration::from_secs(1);

static REQUESTED_AT: OnceLock<Instant> = OnceLock::new();
static DEFERRALS: AtomicUsize = AtomicUsize::new(0);

/// Without a handler a signal simply kills the process, which every stored format survives.
#[cfg(unix)]
pub fn install() {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    let hang_up = (!ignores_hang_ups()).then_some(SIGHUP);
    if let Ok(mut signals) =
        signal_hook::iterator::Signals::new([SIGINT, SIGTERM].into_iter().chain(hang_up))
    {
        let listen = move || signals.forever().for_each(|signal| receive(signal == SIGINT));
        let _ = std::thread::Builder::new().spawn(listen);
    }
}

#[cfg(not(unix))]
pub fn install() {
    let _ = ctrlc::set_handler(|| receive(true));
}

/// Whether the process was started so, as by `nohup`.
#[cfg(unix)]
#[allow(unsafe_code)]
fn ignores_hang_ups() -> bool {
    // SAFETY: all zeros are a valid `sigaction`, and with a null new action the call only writes
    // the current one into it.
    unsafe {
        let mut current: libc::sigaction = std::mem::zeroed();
        libc::sigaction(libc::SIGHUP, std::ptr::null(), &raw mut current) == 0
            && current.sa_sigaction == libc::SIG_IGN
    }
}

fn receive(is_ctrl_c: bool) {
    let since_first = REQUESTED_AT.get().map(Instant::elapsed);
    REQUESTED_AT.get_or_init(Instant::now);
    // Pairs with the fence in `deferred`: either the work sees the request, or we see it is over.
    std::sync::atomic::fence(SeqCst);
    if exits_at_once(is_ctrl_c, since_first, DEFERRALS.load(SeqCst) > 0) {
        std::process::exit(Failure::Interrupted.report().into());
    }
}

/// Only a person who presses Ctrl-C again gives up the saving. A program has SIGKILL for that.
fn exits_at_once(is_ctrl_c: bool, since_first: Option<Duration>, is_deferred: bool) -> bool {
    since_first.map_or(!is_deferred, |since| is_ctrl_c && since >= ECHO)
}

pub fn requested() -> bool {
    REQUESTED_AT.get().is_some()
}

/// Runs `work`, which polls [`requested`]. Calls may nest.
pub fn deferred<T>(work: impl FnOnce() -> T) -> T {
    DEFERRALS.fetch_add(1, SeqCst);
    let result = work();
    DEFERRALS.fetch_sub(1, SeqCst);
    std::sync::atomic::fence(SeqCst);
    result
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_later_ctrl_c_cuts_the_saving_short() {
        let (soon, later) = (Some(Duration::from_millis(5)), Some(Duration::from_secs(5)));
        assert!(exits_at_once(false, None, false) && exits_at_once(true, later, true));
        assert!(!exits_at_once(true, None, true) && !exits_at_once(false, later, true));
        assert!(!exits_at_once(true, soon, true) && !exits_at_once(true, soon, false));
    }
}
