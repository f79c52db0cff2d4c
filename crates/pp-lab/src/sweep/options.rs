//! How a sweep is run, and how large it may be.

use super::shard::Shard;
use crate::stream::Stream;

pub const MOST_SETTINGS: usize = 100_000;
/// An export or a report holds all of them in memory.
pub const MOST_TRIALS: u64 = 100_000_000;

/// How a sweep is run. The default runs all its trials, however long they take.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct SweepOptions {
    /// The part that this process runs.
    pub shard: Shard,
    /// The seconds after which a trial is recorded as unfinished. A higher limit resumes it.
    pub wall_limit: Option<f64>,
    /// The seconds between two checkpoints of a long trial.
    pub checkpoint_every: f64,
    /// The default is the spec's stream, or that of the stored trials, or the newest.
    pub stream: Option<Stream>,
}

impl Default for SweepOptions {
    fn default() -> Self {
        Self { shard: Shard::WHOLE, wall_limit: None, checkpoint_every: 60.0, stream: None }
    }
}
