//! The model: what a population protocol is, what a Byzantine adversary may see and do, and the
//! protocols of Busch and Kowalski, "Byzantine-Resilient Population Protocols" (arXiv:2105.07123).
//!
//! This crate runs nothing. `pp-engine` runs any [`Protocol`] against any
//! [`Strategy`](adversary::Strategy), and `pp-adversary` holds the strategies.
//!
//! ```
//! use pp_core::constants::{Constants, Overrides, Profile};
//! use pp_core::protocols::Scfd;
//! use pp_core::{Opinion, Protocol, TrialKey};
//!
//! let constants = Constants::scfd(1000, Profile::Practical, &Overrides::default())?;
//! let scfd = Scfd::new(&constants)?;
//!
//! // Two nodes with opposite inputs meet until both are in the middle of the first phase.
//! let (mut u, mut v) = (scfd.initial(Opinion::A), scfd.initial(Opinion::B));
//! let key = TrialKey::new(1, "by hand", 0);
//! for exchange in 0..=constants.phase_length / 3 {
//!     (u, v) = scfd.exchange(u, v, &mut key.coins(exchange));
//! }
//! assert_eq!((scfd.read(&u).value, scfd.read(&v).value), (None, None));
//! # Ok::<(), pp_core::constants::ConstantsError>(())
//! ```

pub mod adversary;
pub mod constants;
pub mod lull;
pub mod protocols;
pub mod rules;

mod opinion;
mod protocol;
mod random;

pub use opinion::Opinion;
pub use protocol::{Branch, Ending, Outcomes, Protocol, Reading};
pub use random::{Coins, STREAM_VERSION, TrialKey};
