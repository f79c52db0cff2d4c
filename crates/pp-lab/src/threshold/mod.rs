//! The least d, or the most faults, at which a setting succeeds.

mod binomial;
mod probing;
mod question;
mod search;
mod searched;
mod wording;

pub use probing::Threshold;
pub use question::{Criterion, Question};
pub use search::{Found, Vary};
pub use searched::Searched;
