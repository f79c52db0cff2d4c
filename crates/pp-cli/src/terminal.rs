//! Standard error: notes, failures and the progress bar.

use std::fmt::Display;
use std::io::{self, IsTerminal, Write};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use indicatif::{ProgressBar, ProgressStyle};
use pp_lab::{Failure, Observer, Progress, human, text};

use crate::interrupt;

/// All the work, in the bar's units.
const WHOLE: u64 = 1 << 50;
const QUIET_SECONDS: f64 = 0.7;

/// Writes a line to standard error. Unlike `eprintln!`, it survives a closed pipe, and it passes
/// on no control character that a path or a stored file may hold.
pub fn tell(line: impl Display) {
    let line = text::printable(&line.to_string());
    let _ = io::stderr().write_all(format!("{line}\n").as_bytes());
}

pub fn note(remark: impl Display) {
    tell(format_args!("note: {remark}"));
}

/// Tells the user, and returns the exit status.
pub fn report(failure: &Failure) -> u8 {
    match failure {
        Failure::ClosedPipe => 0,
        Failure::Interrupted => {
            tell(failure);
            130
        }
        _ => {
            tell(format_args!("error: {failure}"));
            if matches!(failure, Failure::Input(_)) { 2 } else { 1 }
        }
    }
}

/// The lab's observer. Its bar shows on a terminal only, and only once trials have taken a moment.
#[derive(Clone)]
pub struct Terminal {
    shows_bar: bool,
    shares_screen: bool,
    bar: Arc<Mutex<Option<ProgressBar>>>,
}

impl Default for Terminal {
    fn default() -> Self {
        let (shows_bar, shares_screen) = (io::stderr().is_terminal(), io::stdout().is_terminal());
        Self { shows_bar, shares_screen, bar: Arc::default() }
    }
}

impl Terminal {
    fn bar(&self) -> MutexGuard<'_, Option<ProgressBar>> {
        self.bar.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// `place` says where the work stands, if its share is unknown.
    fn show(&self, progress: &Progress, noun: &str, place: impl Fn() -> String) {
        let Progress { finished, trials, share, seconds, .. } = *progress;
        if !self.shows_bar || seconds < QUIET_SECONDS {
            return;
        }
        let mut bar = self.bar();
        let bar = bar.get_or_insert_with(|| {
            let style = ProgressStyle::with_template("{bar:30} {percent:>3}%  {wide_msg}");
            ProgressBar::new(WHOLE)
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        });
        let done = format!("{} of {}", human::count(finished), human::several(trials, noun));
        bar.set_position((WHOLE as f64 * share.unwrap_or(finished as f64 / trials as f64)) as u64);
        bar.set_message(match share.map(|share| seconds * (1.0 - share) / share) {
            Some(left) => format!("{done}, {} left", human::estimate(left.max(1.5))),
            None => format!("{done}, {}time left unknown", place()),
        });
    }

    /// Runs `print`, which writes to standard output, with the bar out of its way.
    pub fn aside<T>(&self, print: impl FnOnce() -> T) -> T {
        match self.bar().as_ref().filter(|_| self.shares_screen) {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }
}

impl Observer for Terminal {
    fn note(&self, remark: &str) {
        note(remark);
    }

    fn status(&self, line: &str) {
        tell(line);
    }

    fn trials_begin(&self) {
        interrupt::defer();
    }

    fn progress(&self, progress: &Progress) {
        self.show(progress, "trial", || {
            format!("at parallel time {}, ", human::number(progress.parallel_time))
        });
    }

    fn solving(&self, progress: &Progress) {
        self.show(progress, "setting", String::new);
    }

    fn trials_end(&self) {
        self.bar().take().inspect(ProgressBar::finish_and_clear);
        interrupt::stop_deferring();
    }
}
