//! The real binary, as users run it, and all crates together.

mod bad_input;
mod claims;
mod docs;
mod identity;
mod model;
mod report;
mod resume;
mod run;
mod specs;
mod stored;
mod support;
