//! How much of the expected work is done.

use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::time::Instant;

use super::job::Job;
use crate::observer::Progress;
use crate::plan::Plan;

/// All the work, in the meter's units.
const WHOLE: u64 = 1 << 50;

pub struct Meter {
    pub trials: u64,
    expected_seconds: f64,
    is_guess: bool,
    done: AtomicU64,
    /// The bits of the latest parallel time that a running trial has reported.
    reached: AtomicU64,
    started: Instant,
}

/// One trial's part of the work. Dropping it counts the trial as done.
pub struct Share<'a> {
    meter: &'a Meter,
    size: f64,
    n: f64,
    expected_time: f64,
    counted: u64,
}

impl Meter {
    pub fn new(jobs: &[Job]) -> Self {
        Self {
            trials: jobs.iter().map(|job| job.count).sum(),
            expected_seconds: jobs.iter().map(Job::seconds).sum(),
            is_guess: jobs.iter().any(Job::is_guess),
            done: AtomicU64::new(0),
            reached: AtomicU64::new(0),
            started: Instant::now(),
        }
    }

    pub fn share(&self, plan: &Plan) -> Share<'_> {
        Share {
            meter: self,
            size: WHOLE as f64 * plan.cost.seconds / self.expected_seconds,
            n: plan.setting().n as f64,
            expected_time: plan.cost.parallel_time,
            counted: 0,
        }
    }

    pub fn read(&self, finished: u64) -> Progress {
        let done = self.done.load(Relaxed).clamp(1, WHOLE);
        let share = (!self.is_guess).then_some(done as f64 / WHOLE as f64);
        Progress {
            finished,
            trials: self.trials,
            share,
            parallel_time: f64::from_bits(self.reached.load(Relaxed)),
            seconds: self.started.elapsed().as_secs_f64(),
        }
    }
}

impl Share<'_> {
    pub fn reach(&mut self, exchanges: u128) {
        let time = exchanges as f64 / self.n;
        self.meter.reached.store(time.to_bits(), Relaxed);
        // A trial may run longer than expected, so its last tenth is approached and never reached.
        let ratio = time / self.expected_time;
        self.count(if ratio < 0.9 { ratio } else { 1.0 - 0.09 / ratio });
    }

    fn count(&mut self, fraction: f64) {
        let due = ((self.size * fraction) as u64).max(self.counted);
        self.meter.done.fetch_add(due - self.counted, Relaxed);
        self.counted = due;
    }
}

impl Drop for Share<'_> {
    fn drop(&mut self) {
        self.count(1.0);
    }
}
