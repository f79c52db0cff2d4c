//! A trial that outlives a failure of its rules.
//!
//! A failure leaves a step half done. But the rules remember their answers, so the trial can be
//! made again from its last checkpoint, up to where it last stood, without a new question.

use std::time::{Duration, Instant};

use pp_core::TrialKey;

use super::{Counts, CountsTrial};
use crate::{EngineError, Simulation, Status, Until};

/// The least time between two checkpoints. It has no say in any draw.
const LEAST_GAP: Duration = Duration::from_millis(200);
/// The gap is also so many times as long as the last checkpoint took.
const GAPS_PER_SAVE: u32 = 40;

/// What a trial was told, and after how many exchanges.
#[derive(Clone)]
pub(super) struct Order {
    pub at: u128,
    pub limit: u128,
    pub until: Option<Until>,
}

pub(super) struct Replayable {
    experiment: Counts,
    key: TrialKey,
    /// `None` before the first step and after a failure.
    trial: Option<CountsTrial>,
    /// Empty for the start. `experiment` has the limit and the condition that go with it.
    checkpoint: Vec<u8>,
    /// Those since the checkpoint.
    orders: Vec<Order>,
    /// The exchanges up to the last step that went well.
    pub done: u128,
    next_checkpoint: Instant,
}

impl Replayable {
    /// It stands where `checkpoint` does, after `done` exchanges. The rules are not asked yet.
    pub fn new(experiment: Counts, key: TrialKey, checkpoint: Vec<u8>, done: u128) -> Self {
        let (orders, next_checkpoint) = (Vec::new(), Instant::now() + LEAST_GAP);
        Self { experiment, key, trial: None, checkpoint, orders, done, next_checkpoint }
    }

    /// Carries out an order, if there is one, and some milliseconds of work. After an error, all is
    /// as it was before.
    pub fn advance(&mut self, order: Option<Order>) -> Result<&CountsTrial, EngineError> {
        let mut trial = self.take()?;
        if let Some(order) = &order {
            trial.resume(order.limit, order.until.clone());
        }
        trial.advance_briefly(u128::MAX);
        trial.failure().map_or(Ok(()), Err)?;
        self.orders.extend(order);
        self.done = trial.done;
        let now = Instant::now();
        if now >= self.next_checkpoint {
            self.keep(&trial)?;
            self.next_checkpoint = Instant::now() + LEAST_GAP.max(GAPS_PER_SAVE * now.elapsed());
        }
        Ok(self.trial.insert(trial))
    }

    /// A checkpoint of where it stands, and the limit that goes with it.
    pub fn save(&mut self) -> Result<(&[u8], u128), EngineError> {
        if self.trial.is_some() || !self.checkpoint.is_empty() || !self.orders.is_empty() {
            let trial = self.take()?;
            self.keep(&trial)?;
            self.trial = Some(trial);
        }
        Ok((&self.checkpoint, self.experiment.limit))
    }

    fn keep(&mut self, trial: &CountsTrial) -> Result<(), EngineError> {
        let mut checkpoint = Vec::new();
        // Room for the array and the counts at once, so that a lack of it is an error.
        let nodes = if trial.array.is_some() { trial.experiment.n as usize } else { 0 };
        let bytes = nodes * trial.width() + 64 * trial.learner.table.kinds.len() + 1024;
        checkpoint
            .try_reserve(bytes)
            .map_err(|_| EngineError("the trial no longer fits in memory; lower n".into()))?;
        trial.save(&mut checkpoint).map_err(|cause| EngineError(cause.to_string()))?;
        (self.checkpoint, self.experiment) = (checkpoint, trial.experiment.clone());
        self.orders.clear();
        Ok(())
    }

    fn take(&mut self) -> Result<CountsTrial, EngineError> {
        if let Some(trial) = self.trial.take() {
            return Ok(trial);
        }
        let mut trial = self.experiment.start(self.key);
        if !self.checkpoint.is_empty() && trial.status != Status::Failed {
            let restored = trial.restore(&mut self.checkpoint.as_slice());
            restored.map_err(|cause| EngineError(cause.to_string()))?;
        }
        for Order { at, limit, until } in &self.orders {
            trial.advance(*at);
            trial.resume(*limit, until.clone());
        }
        trial.advance(self.done);
        trial.failure().map_or(Ok(trial), Err)
    }
}
