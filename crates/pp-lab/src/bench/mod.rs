//! Throughput, as a ratio to the floor measured in between.
//!
//! The floor draws a pair and adds 1 to both nodes' 4-byte states. The speed of a trial changes
//! with its phases, so a figure covers a whole trial at d = n/10: run in full, or sampled.

mod cases;
mod measure;
mod sampled;
mod stopwatch;

pub use measure::{Bench, Case, Measurement};
