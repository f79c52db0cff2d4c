//! The engines. Each is a file here, and a line in [`registry`].
//!
//! Their costs are a fixed model and no measurement, so that `auto` and `--shard` choose alike on
//! every machine. Changing a figure that moves `auto` between `counts`, `leaps` and the arrays
//! changes what a seed gives, and so needs a new stream version.

pub mod auto;

mod array;
mod counts;
mod entry;
mod leaps;
mod phases;
mod registry;

pub use counts::experiment as counts_experiment;
pub use entry::{Budget, Cost};
pub use registry::{Engine, Family};
