//! Runs the trials of any number of plans on all cores, inside a memory budget.

pub mod checkpoint;

mod job;
mod meter;
mod queue;
mod terms;
mod trial;

use std::sync::mpsc::{self, RecvTimeoutError, SyncSender};
use std::time::Duration;

use crate::failure::Result;
use crate::launcher::Threads;
use crate::plan::Placement;
pub use crate::pool::pool;
use crate::record::TrialResult;
use meter::Meter;
use queue::Queue;

pub use job::{Job, MOST_TRIALS};
pub use terms::Runner;

type Message = Result<(usize, TrialResult)>;

const NO_ATTACK: &str = "the strategy corrupted no node in a trial, which then had no faults; `observe` is called only when the `Watch` from `begin` asks for it";

impl Runner<'_> {
    /// Hands each result to `sink` as it comes, on the calling thread, with its job's index.
    pub fn run(
        &self,
        jobs: Vec<Job>,
        mut sink: impl FnMut(usize, TrialResult) -> Result<()>,
    ) -> Result<()> {
        let (meter, observer, cancel) = (Meter::new(&jobs), &self.lab.observer, &self.lab.cancel);
        let workers = meter.trials.min(self.machine.threads as u64) as usize;
        if workers == 0 {
            return Ok(());
        }
        cancel.check()?;
        // A built-in strategy may keep its budget on purpose. A user's is more likely broken.
        let is_own =
            |job: &Job| job.plan.scenario.strategy.as_ref().is_some_and(|it| it.is_typed());
        let mut is_watched = Vec::from_iter(jobs.iter().map(is_own));
        let (queue, pool) = (Queue::new(jobs, self.machine), pool(workers)?);
        let (sender, receiver) = mpsc::sync_channel(4096);
        let (queue, meter) = (&queue, &meter);
        // After one trial has failed, those that finish are still handed on.
        let (mut sunk, mut failure, mut received) = (Ok(()), None, 0);
        observer.trials_begin();
        pool.in_place_scope(|scope| {
            // If the caller's code panics below, the workers must stop and find no one listening.
            let (_closing, receiver) = (OnPanic(queue), receiver);
            scope.spawn_broadcast(move |_, _| self.work(queue, meter, &sender));
            loop {
                match receiver.recv_timeout(Duration::from_millis(100)) {
                    Ok(Ok((job, trial))) if sunk.is_ok() => {
                        received += 1;
                        if is_watched[job] && trial.corrupted == 0 {
                            is_watched.fill(false);
                            observer.note(NO_ATTACK);
                        }
                        sunk = sink(job, trial);
                    }
                    Ok(Err(cause)) if failure.is_none() => failure = Some(cause),
                    Ok(_) | Err(RecvTimeoutError::Timeout) => {}
                    Err(RecvTimeoutError::Disconnected) => break,
                }
                observer.progress(&meter.read(received));
                if sunk.is_err() || failure.is_some() || cancel.check().is_err() {
                    queue.close();
                }
            }
        });
        observer.trials_end();
        failure.map_or(sunk, Err).and(cancel.check())
    }

    fn work(&self, queue: &Queue, meter: &Meter, sender: &SyncSender<Message>) {
        // If a protocol panics, the other workers save their trials and stop.
        let _closing = OnPanic(queue);
        while let Some(ticket) = queue.take() {
            let run = || trial::run(self, &ticket, meter);
            let Placement { threads, thread_count, .. } = ticket.placement;
            let result = match threads {
                Threads::Pool => pool(thread_count).and_then(|own| own.install(run)),
                Threads::Caller => run(),
            };
            if let Some(message) = result.transpose() {
                // Only a panic takes the receiver away.
                let _ = sender.send(message.map(|trial| (ticket.job, trial)));
            }
        }
    }
}

/// Closes the queue if it is dropped by a panic.
struct OnPanic<'q, 'a>(&'q Queue<'a>);

impl Drop for OnPanic<'_, '_> {
    fn drop(&mut self) {
        if std::thread::panicking() {
            self.0.close();
        }
    }
}
