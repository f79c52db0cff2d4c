//! The progress bar. It shows on a terminal only, and only once the work has taken a moment.

use std::io::IsTerminal;
use std::sync::OnceLock;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use indicatif::{ProgressBar, ProgressStyle};

use super::Job;
use crate::human;
use crate::setting::Plan;

/// All the work, in the bar's units.
const WHOLE: u64 = 1 << 50;
const QUIET_SECONDS: f64 = 0.7;

pub struct Progress {
    pub trials: u64,
    expected_seconds: f64,
    /// If so, the bar counts finished trials, and tells no time.
    is_guess: bool,
    done: AtomicU64,
    started: Instant,
    is_shown: bool,
    shares_screen: bool,
    bar: OnceLock<ProgressBar>,
}

/// One trial's part of the bar. Dropping it counts the trial as done.
pub struct Share<'a> {
    progress: &'a Progress,
    size: f64,
    expected_exchanges: f64,
    counted: u64,
}

impl Progress {
    pub fn new(jobs: &[Job], prints: bool) -> Self {
        Self {
            trials: jobs.iter().map(|job| job.count).sum(),
            expected_seconds: jobs.iter().map(Job::seconds).sum(),
            is_guess: jobs.iter().any(Job::is_guess),
            done: AtomicU64::new(0),
            started: Instant::now(),
            is_shown: std::io::stderr().is_terminal(),
            shares_screen: prints && std::io::stdout().is_terminal(),
            bar: OnceLock::new(),
        }
    }

    pub fn share(&self, plan: &Plan) -> Share<'_> {
        Share {
            progress: self,
            size: WHOLE as f64 * plan.cost.seconds / self.expected_seconds,
            expected_exchanges: plan.cost.parallel_time * plan.population.n as f64,
            counted: 0,
        }
    }

    pub fn draw(&self, finished: u64) {
        if !self.is_shown || self.started.elapsed().as_secs_f64() < QUIET_SECONDS {
            return;
        }
        let bar = self.bar.get_or_init(|| {
            let style = ProgressStyle::with_template("{bar:30} {percent:>3}%  {wide_msg}");
            ProgressBar::new(WHOLE)
                .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()))
        });
        let (position, message) = self.status(finished);
        bar.set_position(position);
        bar.set_message(message);
    }

    fn status(&self, finished: u64) -> (u64, String) {
        let elapsed = self.started.elapsed().as_secs_f64();
        let trials =
            format!("{} of {}", human::count(finished), human::several(self.trials, "trial"));
        if self.is_guess {
            let words = format!("{trials} in {}, time left unknown", human::duration(elapsed));
            return (WHOLE / self.trials * finished, words);
        }
        let done = self.done.load(Relaxed).clamp(1, WHOLE);
        let left = elapsed * (WHOLE - done) as f64 / done as f64;
        (done, format!("{trials}, {} left", human::estimate(left.max(1.5))))
    }

    /// Runs `print` with the bar out of its way.
    pub fn aside<T>(&self, print: impl FnOnce() -> T) -> T {
        match self.bar.get().filter(|_| self.shares_screen) {
            Some(bar) => bar.suspend(print),
            None => print(),
        }
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        self.bar.get().inspect(|bar| bar.finish_and_clear());
    }
}

impl Share<'_> {
    pub fn reach(&mut self, exchanges: u128) {
        // A trial may run longer than expected, so its last tenth is approached and never reached.
        let ratio = exchanges as f64 / self.expected_exchanges;
        self.count(if ratio < 0.9 { ratio } else { 1.0 - 0.09 / ratio });
    }

    fn count(&mut self, fraction: f64) {
        let due = ((self.size * fraction) as u64).max(self.counted);
        self.progress.done.fetch_add(due - self.counted, Relaxed);
        self.counted = due;
    }
}

impl Drop for Share<'_> {
    fn drop(&mut self) {
        self.count(1.0);
    }
}
