//! Runs the trials of any number of plans on all cores, inside a memory budget.

pub mod checkpoint;

mod progress;
mod queue;
mod trial;

use std::sync::mpsc::{self, RecvTimeoutError, SyncSender};
use std::time::Duration;

use crate::failure::{Failure, Result};
use crate::interrupt;
use crate::machine::Machine;
use crate::record::TrialResult;
use crate::setting::Plan;
use crate::trace::Trace;
use checkpoint::Checkpoints;
use progress::Progress;
use queue::Queue;

pub use queue::threads_for_one;

/// The most trials that one command runs.
pub const MOST_TRIALS: u64 = 1_000_000_000;

/// Some trials of one plan.
pub struct Job<'a> {
    pub plan: &'a Plan,
    pub count: u64,
    pub trials: Box<dyn Iterator<Item = u64> + Send + 'a>,
}

impl<'a> Job<'a> {
    pub fn new(plan: &'a Plan, trials: impl Iterator<Item = u64> + Clone + Send + 'a) -> Self {
        Self { plan, count: trials.clone().count() as u64, trials: Box::new(trials) }
    }

    /// Whether [`seconds`](Self::seconds) must not be shown.
    pub fn is_guess(&self) -> bool {
        self.count > 0 && self.plan.cost.is_guess
    }

    pub fn seconds(&self) -> f64 {
        self.count as f64 * self.plan.cost.seconds
    }
}

pub struct Runner<'a> {
    pub machine: Machine,
    pub checkpoints: Option<&'a Checkpoints>,
    /// The wall-clock seconds after which a trial is given up.
    pub wall_limit: Option<f64>,
    pub trace: Option<&'a Trace>,
    /// Whether the sink prints to standard output, which the progress bar must then make way for.
    pub prints: bool,
}

type Message = Result<(usize, TrialResult)>;

impl Runner<'_> {
    pub fn new(machine: Machine) -> Self {
        Self { machine, checkpoints: None, wall_limit: None, trace: None, prints: false }
    }

    /// Hands each result to `sink` as it comes, on the calling thread, with its job's index.
    pub fn run(
        &self,
        jobs: Vec<Job>,
        mut sink: impl FnMut(usize, TrialResult) -> Result<()>,
    ) -> Result<()> {
        let progress = Progress::new(&jobs, self.prints);
        let workers = progress.trials.min(self.machine.threads as u64) as usize;
        if workers == 0 {
            return Ok(());
        }
        let (queue, pool) = (Queue::new(jobs, self.machine), pool(workers)?);
        let (sender, receiver) = mpsc::sync_channel(4096);
        let (queue, progress) = (&queue, &progress);
        // After one trial has failed, those that finish are still handed on.
        let (mut sunk, mut failure, mut received) = (Ok(()), None, 0);
        interrupt::deferred(|| {
            pool.in_place_scope(|scope| {
                scope.spawn_broadcast(move |_, _| self.work(queue, progress, &sender));
                loop {
                    match receiver.recv_timeout(Duration::from_millis(100)) {
                        Ok(Ok((job, trial))) if sunk.is_ok() => {
                            received += 1;
                            sunk = progress.aside(|| sink(job, trial));
                        }
                        Ok(Err(cause)) if failure.is_none() => failure = Some(cause),
                        Ok(_) | Err(RecvTimeoutError::Timeout) => {}
                        Err(RecvTimeoutError::Disconnected) => break,
                    }
                    if sunk.is_err() || failure.is_some() || interrupt::requested() {
                        queue.close();
                    }
                    progress.draw(received);
                }
            });
        });
        failure.map_or(sunk, Err)?;
        if interrupt::requested() { Err(Failure::Interrupted) } else { Ok(()) }
    }

    fn work(&self, queue: &Queue, progress: &Progress, sender: &SyncSender<Message>) {
        while let Some(ticket) = queue.take() {
            let run = || trial::run(self, &ticket, progress);
            let result = match ticket.engine {
                pp_engine::Engine::Blocks => pool(ticket.threads).and_then(|own| own.install(run)),
                _ => run(),
            };
            if let Some(message) = result.transpose() {
                // The receiver outlives every worker.
                let _ = sender.send(message.map(|trial| (ticket.job, trial)));
            }
        }
    }
}

pub fn pool(threads: usize) -> Result<rayon::ThreadPool> {
    rayon::ThreadPoolBuilder::new().num_threads(threads).build().map_err(|cause| {
        Failure::Other(format!("cannot start {threads} threads: {cause}; lower --threads"))
    })
}
