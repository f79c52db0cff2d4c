//! Engines that run any population protocol against any adversary.
//!
//! An [`Experiment`] is a protocol, a population and perhaps an adversary. It starts any number of
//! trials, each fixed by its [`TrialKey`](pp_core::TrialKey), and each a [`Simulation`].
//!
//! ```
//! use pp_core::TrialKey;
//! use pp_core::constants::{Constants, Overrides, Profile};
//! use pp_core::protocols::Scfd;
//! use pp_engine::{Engine, Experiment, Simulation, Status};
//!
//! // Symmetric-C-Full-D finds a majority of one.
//! let constants = Constants::scfd(101, Profile::Practical, &Overrides::default())?;
//! let experiment = Experiment::majority(Scfd::new(&constants)?, 51, 50)?;
//! let key = TrialKey::new(1, "tutorial", 0);
//!
//! let mut trial = experiment.start(Engine::Serial, key)?;
//! assert_eq!(trial.run(), Status::Ended);
//! assert_eq!(trial.census().decided_a, 101);
//!
//! // Every array engine gives the same bits.
//! let mut again = experiment.start(Engine::Blocks, key)?;
//! again.run();
//! assert_eq!((again.interactions(), again.digest()), (trial.interactions(), trial.digest()));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

#[doc(hidden)]
pub mod bench;
pub mod solve;

mod array;
mod counts;
mod effect;
mod experiment;
#[cfg(test)]
mod fit;
mod in_bounds;
mod leaps;
mod memory;
mod pair_table;
mod phases;
mod sample;
mod schedule;
mod simulation;
mod snapshot;
mod until;

pub use array::Trial;
pub use counts::{Counts, CountsTrial, LazyRules, RuleError};
// These serve the Python package, and may change in any release.
#[doc(hidden)]
pub use counts::{Pace, TimedTrial};
pub use experiment::{Engine, EngineError, Experiment};
pub use leaps::Leaps;
pub use phases::Phases;
pub use simulation::{Census, Simulation, Status};
pub use until::Until;

/// The most nodes that [`Counts`] and [`Phases`] hold.
pub const MAX_NODES: u64 = 1_000_000_000_000_000_000;
