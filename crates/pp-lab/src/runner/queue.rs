//! Which trial starts next, and on how many threads.

use std::collections::VecDeque;
use std::sync::atomic::AtomicBool;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, OnceLock, PoisonError};

use super::job::Job;
use crate::failure::{Failure, Result};
use crate::lab::Lab;
use crate::launcher::Launcher;
use crate::machine::Machine;
use crate::plan::{Placement, Plan};

/// Built by the first trial of a job that needs it, and dropped with the last.
type SharedLauncher = Arc<OnceLock<Result<Box<dyn Launcher>>>>;

struct Waiting<'a> {
    index: usize,
    job: Job<'a>,
    launcher: SharedLauncher,
}

struct State<'a> {
    /// The costliest first, so that short trials fill the end.
    waiting: VecDeque<Waiting<'a>>,
    busy_threads: usize,
    busy_bytes: f64,
    sleepers: usize,
}

pub struct Queue<'a> {
    state: Mutex<State<'a>>,
    freed: Condvar,
    closed: AtomicBool,
    /// Policies are solved one at a time, since each may take all the threads and all the memory.
    solving: Mutex<()>,
    machine: Machine,
    total_seconds: f64,
    /// Of a single job: the trials that are left when every full round over the cores is done.
    last_round: u64,
}

/// Leave to run one trial. Dropping it frees its threads and memory.
pub struct Ticket<'q, 'a> {
    queue: &'q Queue<'a>,
    launcher: SharedLauncher,
    pub job: usize,
    pub plan: &'a Plan,
    pub trial: u64,
    pub placement: Placement,
}

impl<'a> Queue<'a> {
    pub fn new(jobs: Vec<Job<'a>>, machine: Machine) -> Self {
        let total_seconds = jobs.iter().map(Job::seconds).sum();
        let waiting = jobs.into_iter().enumerate().filter(|(_, job)| job.count > 0);
        let mut waiting: Vec<_> =
            waiting.map(|(index, job)| Waiting { index, job, launcher: Arc::default() }).collect();
        waiting.sort_by(|x, y| y.job.plan.cost.seconds.total_cmp(&x.job.plan.cost.seconds));
        let last_round = match &waiting[..] {
            [only] => only.job.count % machine.threads as u64,
            _ => 0,
        };
        let state =
            State { waiting: waiting.into(), busy_threads: 0, busy_bytes: 0.0, sleepers: 0 };
        let (freed, closed) = (Condvar::new(), AtomicBool::new(false));
        let (state, solving) = (Mutex::new(state), Mutex::new(()));
        Self { state, freed, closed, solving, machine, total_seconds, last_round }
    }

    fn lock(&self) -> MutexGuard<'_, State<'a>> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn placement(&self, job: &Job) -> Placement {
        let spare = if job.count <= self.last_round {
            self.machine.threads / self.last_round as usize
        } else {
            (self.machine.threads as f64 * job.plan.cost.seconds / self.total_seconds) as usize
        };
        job.plan.placement(&self.machine, spare)
    }

    /// Waits until some trial fits, and returns `None` once there are no more.
    pub fn take(&self) -> Option<Ticket<'_, 'a>> {
        let mut state = self.lock();
        let place = loop {
            if self.closed.load(Relaxed) || state.waiting.is_empty() {
                return None;
            }
            let fits = |waiting: &Waiting| {
                state.busy_threads + self.placement(&waiting.job).thread_count
                    <= self.machine.threads
                    && state.busy_bytes + waiting.job.plan.cost.bytes <= self.machine.memory
            };
            if let Some(place) = state.waiting.iter().position(fits) {
                break place;
            } else if state.busy_threads == 0 {
                break 0;
            }
            state.sleepers += 1;
            state = self.freed.wait(state).unwrap_or_else(PoisonError::into_inner);
            state.sleepers -= 1;
        };
        let Waiting { index, job, launcher } = &mut state.waiting[place];
        let placement = self.placement(job);
        let (plan, trial, launcher) = (job.plan, job.trials.next()?, Arc::clone(launcher));
        let ticket = Ticket { queue: self, launcher, job: *index, plan, trial, placement };
        job.count -= 1;
        if job.count == 0 {
            state.waiting.remove(place);
        }
        state.busy_threads += placement.thread_count;
        state.busy_bytes += plan.cost.bytes;
        Some(ticket)
    }

    /// Starts no more trials, and asks the running ones to stop.
    pub fn close(&self) {
        self.closed.store(true, Relaxed);
    }
}

impl Ticket<'_, '_> {
    pub fn launcher(&self, lab: &Lab) -> Result<&dyn Launcher> {
        let launcher = self.launcher.get_or_init(|| {
            let turn = self.plan.scenario.is_optimal().then(|| self.queue.solving.lock());
            let launcher = self.plan.launcher_in(&lab.machine, &lab.cancel);
            drop(turn);
            launcher
        });
        launcher.as_deref().map_err(Failure::clone)
    }

    pub fn is_revoked(&self) -> bool {
        self.queue.closed.load(Relaxed)
    }
}

impl Drop for Ticket<'_, '_> {
    fn drop(&mut self) {
        let mut state = self.queue.lock();
        state.busy_threads -= self.placement.thread_count;
        state.busy_bytes -= self.plan.cost.bytes;
        if state.sleepers > 0 {
            self.queue.freed.notify_all();
        }
    }
}
