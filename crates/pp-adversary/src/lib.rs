//! Byzantine strategies against the protocols of `pp-core`, and against any other that is
//! [`Forgeable`](pp_core::adversary::Forgeable).
//!
//! Most are [tactics](pp_core::adversary::Tactic), which every engine can read. The others pick
//! their nodes by watching the run, and need an engine that has nodes. [`Attack`] lists them all
//! by name:
//!
//! ```
//! use pp_adversary::{Attack, Target};
//! use pp_core::Opinion;
//! use pp_core::adversary::class::Power;
//! use pp_core::protocols::ThreeState;
//!
//! let attack = Attack::named("minority").expect("a known strategy");
//! let adversary = attack.adversary::<ThreeState>(Target::Baseline, Opinion::A, 10)?;
//! assert_eq!(adversary.power(), Power::WeakStatic);
//! # Ok::<(), pp_adversary::Inapplicable>(())
//! ```
//!
//! A [`Table`] is a tactic that is read from text.

mod attack;
mod first_dual;
mod impostor;
mod minority;
mod registry;
mod silent;
mod sniper;
mod split_runs;
mod stall;
mod survivors;
mod table;
mod target;

pub use attack::Attack;
#[doc(hidden)]
pub use table::{Answer, Column, Line};
pub use table::{Table, TableError};
pub use target::{Inapplicable, Target};
