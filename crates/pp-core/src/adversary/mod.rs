//! What a Byzantine adversary may see and do.
//!
//! A [class] says what the adversary sees and when it may corrupt. A [`Strategy`] says what
//! it does. Every view that a strategy is handed carries its class as a type, and has only the
//! methods that the class allows. No view holds the future, and corruption stops at the budget.
//!
//! An oblivious strategy cannot read a state:
//!
//! ```compile_fail,E0277
//! # use pp_core::adversary::{Meeting, class::Oblivious};
//! # use pp_core::protocols::ThreeState;
//! fn show(meeting: &Meeting<'_, ThreeState, Oblivious>) {
//!     meeting.victim();
//! }
//! ```
//!
//! ```compile_fail,E0277
//! # use pp_core::adversary::{Moment, class::Oblivious};
//! # use pp_core::protocols::ThreeState;
//! fn observe(moment: &Moment<'_, ThreeState, Oblivious>) {
//!     moment.results();
//! }
//! ```
//!
//! A weak one cannot read a node that is not in the exchange:
//!
//! ```compile_fail,E0277
//! # use pp_core::adversary::{Moment, class::WeakDynamic};
//! # use pp_core::protocols::ThreeState;
//! fn observe(moment: &Moment<'_, ThreeState, WeakDynamic>) {
//!     moment.state(0);
//! }
//! ```
//!
//! A static one cannot corrupt after the first exchange:
//!
//! ```compile_fail,E0277
//! # use pp_core::adversary::{Moment, class::FullStatic};
//! # use pp_core::protocols::ThreeState;
//! fn observe(moment: &mut Moment<'_, ThreeState, FullStatic>) {
//!     moment.corrupt(0, None);
//! }
//! ```
//!
//! The full dynamic class can do all of these:
//!
//! ```
//! # use pp_core::adversary::{Meeting, Moment, class::FullDynamic};
//! # use pp_core::protocols::ThreeState;
//! fn play(
//!     meeting: &Meeting<'_, ThreeState, FullDynamic>,
//!     moment: &mut Moment<'_, ThreeState, FullDynamic>,
//! ) {
//!     meeting.victim();
//!     moment.results();
//!     moment.state(0);
//!     moment.corrupt(0, None);
//! }
//! ```

pub mod class;

mod erased;
mod strategy;
mod tactic;
mod view;

pub use erased::{Adversary, Nodes, Slot};
pub use strategy::{Conduct, Reliance, Strategy, Watch};
pub use tactic::{Forgeable, Part, Reply, Scripted, Sight, Stage, Tactic};
pub use view::{Meeting, Moment, Opening};
