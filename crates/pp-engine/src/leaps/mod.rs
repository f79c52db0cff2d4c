//! The `leaps` engine: exact trials that do not visit the exchanges which only tick.
//!
//! `docs/leaps.md` gives the method and why it is exact. Each pair meets as a Poisson process, so
//! that every node ticks at rate 1. A *leap* runs some nodes for a time: it [`sort`]s out the *calm*
//! ones, which cannot reach the end of their lulls; runs the *hot* ones by shorter leaps or in a
//! [`leaf`]; and then [`settle`]s the ticks of the calm ones in bulk. [`stack`] holds the leaps
//! that are open, and [`trial`] decides how far to go.

mod admission;
mod alone;
mod checkpoint;
mod entry;
mod hot;
mod idle;
mod kinds;
mod ladder;
mod leaf;
mod list;
mod ordered;
mod settle;
mod shards;
mod sort;
mod stack;
mod store;
#[cfg(test)]
mod tests;
mod trial;

use std::sync::Arc;

use pp_core::adversary::{Adversary, Conduct, Reliance};
use pp_core::lull::Leapable;
use pp_core::{Ending, TrialKey};

use crate::array::cells::word_bytes;
use crate::{EngineError, Experiment, Simulation};
use kinds::Kinds;
use ladder::Ladder;
use trial::LeapsTrial;

/// An [`Experiment`] on the engine that skips ticks in bulk.
///
/// Its trials have the distribution of the array engines' but not their bits. A key gives the same
/// trial on any number of threads and on any processor.
///
/// A trial advances by whole leaps, and [`advance_briefly`](Simulation::advance_briefly) may return
/// inside one. Its exchanges and clocks then lag behind its values until the leap is over, or is
/// [halted](Simulation::halt).
///
/// ```
/// use pp_core::TrialKey;
/// use pp_core::constants::{Constants, Overrides, Profile};
/// use pp_core::protocols::Scfd;
/// use pp_engine::{Experiment, Leaps, Simulation};
///
/// // With the paper's own constants, a majority of one takes half a billion exchanges.
/// let constants = Constants::scfd(1001, Profile::Paper, &Overrides::default())?;
/// let leaps = Leaps::new(Experiment::majority(Scfd::new(&constants)?, 501, 500)?)?;
/// let mut trial = leaps.start(TrialKey::new(1, "leaps", 0))?;
/// trial.run();
/// assert_eq!(trial.census().decided_a, 1001);
/// assert!(trial.interactions() > 500_000_000);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
pub struct Leaps<P: Leapable> {
    experiment: Experiment<P>,
    design: Arc<Design>,
}

/// What all trials of an experiment share, besides the protocol.
struct Design {
    kinds: Kinds,
    ladder: Ladder,
    /// A shard has 2 to this power of nodes. Only tests change this and the next two.
    shard_bits: u32,
    least_shared: u64,
    bucket: u64,
    #[cfg(test)]
    flaw: Option<Flaw>,
}

/// Faults that the tests plant, to show that they would notice.
#[derive(Clone, Copy, Debug, PartialEq)]
enum Flaw {
    /// Each calm node gets a Poisson number of ticks of its own.
    IndependentTicks,
    /// What a hot sampler owes the nodes that it counted goes to another stratum.
    MisfiledDebt,
    /// Two kinds that act on each other are both admitted.
    ClashAdmitted,
    /// A calm node needs no more of its lull than it is expected to use.
    NoMargin,
}

impl Design {
    #[inline(always)]
    fn has(&self, _flaw: Flaw) -> bool {
        #[cfg(test)]
        return self.flaw == Some(_flaw);
        #[cfg(not(test))]
        false
    }
}

/// Why a trial cannot go on exactly.
#[derive(Clone, Copy, Debug)]
enum Breach {
    Overrun,
    BrokenPromise,
    /// A packed state did not fit in this many bits.
    TooWide(u32),
}

impl From<Breach> for EngineError {
    fn from(breach: Breach) -> Self {
        Self(String::from(match breach {
            Breach::TooWide(bits) => return crate::experiment::too_wide(bits),
            Breach::Overrun => {
                "a leap drew more exchanges than it had left room for, which has a chance below \
                 2^-64 for each node and leap; report this with the setting and the seed, and run \
                 the trial on `serial`"
            }
            Breach::BrokenPromise => {
                "a node that was acted on inside its lull did not calm down, as `Leapable` \
                 promises; mend the protocol's lulls, or run it on `serial`"
            }
        }))
    }
}

impl<P: Leapable> Leaps<P> {
    /// Refuses a protocol without lulls, and a strategy whose forgeries may depend on
    /// [everything](Reliance::Everything).
    pub fn new(experiment: Experiment<P>) -> Result<Self, EngineError> {
        let (protocol, adversary) = (&*experiment.protocol, experiment.adversary.as_ref());
        if !(1..=254).contains(&P::LULL_CLASSES) || protocol.ending() != Ending::AllFinished {
            return Err(EngineError(
                "`leaps` needs a protocol that has lulls and ends when all nodes have finished; \
                 use `serial`"
                    .into(),
            ));
        }
        if experiment.until.is_some() {
            return Err(EngineError(
                "`leaps` keeps no counts of states to test a condition on; leave it out".into(),
            ));
        }
        let conduct = adversary.map_or(Conduct::Forged, Adversary::conduct);
        let reliance = adversary.filter(|_| conduct != Conduct::Honest);
        let reliance = reliance.map_or(Reliance::Lulls, |it| it.reliance(protocol));
        if !matches!(reliance, Reliance::Lulls | Reliance::Counts) {
            return Err(EngineError(
                "the strategy's forgeries may depend on exchanges that `leaps` skips; narrow its \
                 `reliance`, or use `serial`"
                    .into(),
            ));
        }
        let design = Design {
            kinds: Kinds::new(protocol, conduct, reliance),
            ladder: Ladder::new(experiment.n),
            shard_bits: entry::NUMBER_BITS,
            least_shared: shards::LEAST_SHARED,
            bucket: list::BUCKET,
            #[cfg(test)]
            flaw: None,
        };
        Ok(Self { experiment, design: Arc::new(design) })
    }

    /// The bytes that it keeps for each node. Its lists take up to 2 more, and some megabytes.
    pub fn bytes_per_node(&self) -> u64 {
        (size_of::<u64>() + word_bytes(self.experiment.protocol.state_bits() + 1)) as u64
    }

    /// Allocates one trial, which runs on the calling thread.
    pub fn start(&self, key: TrialKey) -> Result<impl Simulation + use<P>, EngineError> {
        LeapsTrial::start(self, key, false)
    }

    /// The same trial as [`start`](Self::start) gives, to run on the current rayon pool.
    pub fn start_shared(&self, key: TrialKey) -> Result<impl Simulation + use<P>, EngineError> {
        LeapsTrial::start(self, key, true)
    }
}
