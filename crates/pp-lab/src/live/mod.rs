//! Protocols that a caller's own function defines, on states that are found as they are met.
//!
//! [`Live`] is one trial of such a protocol, steered by time. [`Rules::written`] turns a small one
//! into a rules file. The Python package is a thin layer over both, and its tests are theirs.

mod course;
mod goal;
mod history;
mod kinetics;
mod rules;
mod simulation;
mod survey;
mod trials;
mod trouble;
mod written;

pub use course::{Course, Pause, Stop};
pub use goal::Goal;
pub use history::History;
pub use kinetics::{Kinetics, Reaction};
pub use rules::{Config, Order, Rules, Source, State};
pub use simulation::Live;
pub use survey::Transition;
pub use trials::{Ends, Series, Test};
pub use trouble::{Result, Trouble, check_room};
