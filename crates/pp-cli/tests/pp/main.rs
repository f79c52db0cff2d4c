//! The real binary, as users run it, and all crates together.

mod bad_input;
mod claims;
mod damage;
mod docs;
mod identity;
mod leaps;
mod machine;
mod model;
mod overwriting;
mod report;
mod reproduce;
mod resume;
mod rules;
mod run;
mod signals;
mod solve;
mod solve_sampled;
mod specs;
mod stored;
mod streams;
mod support;
mod tactics;
mod threshold;
mod typing;
mod until;
mod wide_states;
