//! Experiments on population protocols with Byzantine nodes: settings, trials, records, sweeps that
//! resume, and thresholds. It is all that `pp` computes, without the terminal.
//!
//! # Trials
//!
//! A [`Request`] has the flags of `pp run`. A [`Lab`] makes a [`Plan`] of it, and runs that.
//!
//! ```
//! use pp_lab::{Lab, Outcome, Request};
//!
//! let lab = Lab::default();
//! let plan = lab.plan(&Request::new([("protocol", "scfd"), ("n", "101"), ("d", "1")])?, 1)?;
//! lab.run(&plan, 0..4, |trial| {
//!     assert_eq!(trial.outcome, Outcome::Correct);
//!     println!("{:?}", trial.record(plan.setting()));
//!     Ok(())
//! })?;
//! # Ok::<(), pp_lab::Failure>(())
//! ```
//!
//! # Sweeps and thresholds
//!
//! A sweep keeps its trials in a directory, and running it again resumes. `pp-report` draws them.
//!
//! ```
//! use pp_lab::{Lab, Question, Request, Spec};
//!
//! # let folder = tempfile::tempdir().unwrap();
//! # let directory = folder.path();
//! let lab = Lab::default();
//! let spec = Spec::parse("sizes", "protocol = 'three-state'\nn = [100, 1000]\ntrials = 20")?;
//! let results = lab.sweep(&spec, directory)?;
//! assert_eq!(results.samples[1].trials(), 20);
//!
//! // Two impostors turn a lead of 4 into a tie, and the next lead that 40 nodes can have is 6.
//! let attacked = [("protocol", "scfd"), ("n", "40"), ("f", "2"), ("strategy", "impostor")];
//! let mut question = Question::default();
//! question.seed = Some(1);
//! let searched = lab.threshold(&Request::new(attacked)?, question, None)?;
//! assert_eq!(searched.found?.estimate, Some(6));
//! # Ok::<(), pp_lab::Failure>(())
//! ```
//!
//! # Your own protocol or strategy
//!
//! Once it is in the lab's [`Registry`], a request or a spec can name it. A protocol is a
//! [`ProtocolEntry`] that gives a [`Design`] for each setting. A strategy is a [`StrategyEntry`], or
//! a tactic in a [`pp_adversary::Attack`].
//!
//! ```
//! use pp_core::protocols::ScfdActions;
//! use pp_lab::{Design, Lab, ProtocolEntry, Request};
//!
//! // Put your own `PhaseActions` here. This one runs scfd's actions on acpd's constants.
//! let hybrid = ProtocolEntry::new("hybrid", |parameters| {
//!     Design::acpd_variant(parameters, ScfdActions)
//! });
//! let mut lab = Lab::default();
//! lab.registry.add_protocol(hybrid)?;
//! let request = Request::new([("protocol", "hybrid"), ("n", "100"), ("set", "gamma=2")])?;
//! assert_eq!(lab.plan(&request, 1)?.setting().constant("gamma"), 2.0);
//! # Ok::<(), pp_lab::Failure>(())
//! ```
//!
//! # Watching and stopping
//!
//! The lab prints nothing. Long work reports to its [`Observer`], and obeys its [`Cancel`] token.
//!
//! ```
//! use pp_lab::{Failure, Lab, Request};
//!
//! let lab = Lab::default();
//! let plan = lab.plan(&Request::new([("protocol", "three-state"), ("n", "100")])?, 1)?;
//! let ended = lab.run(&plan, 0..1_000_000_000, |_| {
//!     lab.cancel.cancel();
//!     Ok(())
//! });
//! assert!(matches!(ended, Err(Failure::Interrupted)));
//! # Ok::<(), Failure>(())
//! ```
//!
//! # In your build
//!
//! Exchanges can pass 2⁶⁴, so this crate turns on `serde_json`'s `arbitrary_precision`. Cargo then does
//! so for your crate too, where floats no longer read under `flatten` or `untagged`.

// These serve `pp-report` and the command line, and may change in any release.
#[doc(hidden)]
pub mod bench;
#[doc(hidden)]
pub mod destination;
#[doc(hidden)]
pub mod expression;
#[doc(hidden)]
pub mod failure;
#[doc(hidden)]
pub mod files;
#[doc(hidden)]
pub mod human;
#[doc(hidden)]
pub mod interval;
#[doc(hidden)]
pub mod live;
#[doc(hidden)]
pub mod machine;
#[doc(hidden)]
pub mod names;
#[doc(hidden)]
pub mod output;
#[doc(hidden)]
pub mod record;
#[doc(hidden)]
pub mod text;
#[doc(hidden)]
pub mod trace;

mod attack;
mod canonical;
mod engines;
mod forecast;
mod lab;
mod launcher;
mod notes;
mod observer;
mod outcome;
mod plan;
mod pool;
mod population;
mod problem;
mod protocols;
mod registry;
mod request;
mod run;
mod runner;
mod scenario;
mod setting;
mod solve;
mod strategies;
mod stream;
mod sweep;
mod tactic_file;
mod threshold;

pub use attack::{AttackOptions, Attacked};
pub use engines::Engine;
#[doc(inline)]
pub use failure::{Failure, Result};
pub use forecast::Forecast;
pub use lab::Lab;
#[doc(inline)]
pub use machine::Machine;
pub use observer::{Cancel, Observer, Progress};
#[doc(inline)]
pub use output::Fields;
pub use plan::Plan;
pub use protocols::{Design, Parameters, ProtocolEntry};
#[doc(inline)]
pub use record::{Outcome, Plurality, TrialResult};
pub use registry::Registry;
pub use request::{Request, draw_seed};
pub use setting::Setting;
pub use solve::{Habit, SingleState, Solution};
pub use strategies::StrategyEntry;
pub use stream::Stream;
pub use sweep::options::SweepOptions;
pub use sweep::results::{Results, Sample};
pub use sweep::shard::Shard;
pub use sweep::spec::Spec;
pub use sweep::{Sweep, Swept};
pub use threshold::{Criterion, Found, Question, Searched, Vary};
#[doc(hidden)]
pub use {runner::MOST_TRIALS, sweep::stored::origin_of, threshold::Threshold};

const VERSION: &str = env!("CARGO_PKG_VERSION");
