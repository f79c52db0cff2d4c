//! Why work on a caller's rules stopped, and the watch on memory.

use std::time::{Duration, Instant};

use pp_engine::{EngineError, RuleError};

use crate::failure::Failure;
use crate::{human, machine};

pub type Result<T> = std::result::Result<T, Trouble>;

#[derive(Debug, thiserror::Error)]
pub enum Trouble {
    #[error(transparent)]
    Lab(#[from] Failure),
    /// What one of the caller's functions returned.
    #[error("{0}")]
    Caller(RuleError),
    #[error("{0}")]
    Memory(String),
}

impl Trouble {
    pub(super) fn input(cause: impl std::fmt::Display) -> Self {
        Failure::input(cause).into()
    }
}

impl From<EngineError> for Trouble {
    fn from(cause: EngineError) -> Self {
        Self::input(cause)
    }
}

/// What is kept free, so that the caller can still look at its results.
const RESERVE: f64 = 128e6;
const LOOK_EVERY: Duration = Duration::from_millis(20);

/// Ends growth before an allocation fails, which would end the process.
pub(super) struct Gauge(Instant);

impl Gauge {
    pub fn new() -> Self {
        Self(Instant::now())
    }

    /// Whether tables of so many bytes could no longer double. It looks only now and then.
    pub fn is_short_of(&mut self, bytes: f64) -> bool {
        if self.0.elapsed() < LOOK_EVERY {
            return false;
        }
        let is_short = machine::room() < RESERVE + 2.0 * bytes;
        if !is_short {
            self.0 = Instant::now();
        }
        is_short
    }
}

/// Refuses to take so many bytes for `what`, if they are not there.
pub fn check_room(bytes: f64, what: &str, mend: &str) -> Result<()> {
    // Looking costs more than a short run does.
    if bytes < RESERVE / 8.0 {
        return Ok(());
    }
    let room = (machine::room() - RESERVE).max(0.0);
    if bytes <= room {
        return Ok(());
    }
    let [bytes, room] = [bytes, room].map(human::bytes);
    Err(Trouble::Memory(format!("{what} would take {bytes} of memory, and {room} is free; {mend}")))
}
