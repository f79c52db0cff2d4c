//! Ctrl-C, SIGTERM and a hang-up: running trials get the chance to save their work.

use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{LazyLock, OnceLock};
use std::time::{Duration, Instant};

use pp_lab::Cancel;

/// `timeout` signals a process and then its group, so one request may arrive twice.
const ECHO: Duration = Duration::from_secs(1);

/// Set by the first signal.
pub static CANCEL: LazyLock<Cancel> = LazyLock::new(Cancel::default);
static REQUESTED_AT: OnceLock<Instant> = OnceLock::new();
static DEFERRALS: AtomicUsize = AtomicUsize::new(0);

/// `last_words` gives the exit status, if a signal ends the process at once.
///
/// Without a handler a signal simply kills the process, which every stored format survives.
#[cfg(unix)]
pub fn install(last_words: fn() -> u8) {
    use signal_hook::consts::{SIGHUP, SIGINT, SIGTERM};
    let hang_up = (!ignores_hang_ups()).then_some(SIGHUP);
    if let Ok(mut signals) =
        signal_hook::iterator::Signals::new([SIGINT, SIGTERM].into_iter().chain(hang_up))
    {
        let listen =
            move || signals.forever().for_each(|signal| receive(signal == SIGINT, last_words));
        let _ = std::thread::Builder::new().spawn(listen);
    }
}

#[cfg(not(unix))]
pub fn install(last_words: fn() -> u8) {
    let _ = ctrlc::set_handler(move || receive(true, last_words));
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

fn receive(is_ctrl_c: bool, last_words: fn() -> u8) {
    let since_first = REQUESTED_AT.get().map(Instant::elapsed);
    REQUESTED_AT.get_or_init(Instant::now);
    // Both are sequentially consistent: either the work sees the request, or we see it is over.
    CANCEL.cancel();
    if exits_at_once(is_ctrl_c, since_first, DEFERRALS.load(SeqCst) > 0) {
        std::process::exit(last_words().into());
    }
}

/// Only a person who presses Ctrl-C again gives up the saving. A program has SIGKILL for that.
fn exits_at_once(is_ctrl_c: bool, since_first: Option<Duration>, is_deferred: bool) -> bool {
    since_first.map_or(!is_deferred, |since| is_ctrl_c && since >= ECHO)
}

/// Until [`stop_deferring`], a signal only sets [`CANCEL`], which the work checks after that call
/// at the latest. Calls may nest.
pub fn defer() {
    DEFERRALS.fetch_add(1, SeqCst);
}

pub fn stop_deferring() {
    DEFERRALS.fetch_sub(1, SeqCst);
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
