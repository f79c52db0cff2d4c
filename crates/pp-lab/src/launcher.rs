//! An experiment with its protocol's type and its engine put away.

use pp_core::lull::Leapable;
use pp_core::{Protocol, TrialKey};
use pp_engine::solve::Optimal;
use pp_engine::{Counts, Experiment, Leaps, Phases, Simulation};

use crate::failure::Result;

/// Where one trial runs.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Threads {
    /// On the thread that advances it.
    Caller,
    /// On the current rayon pool, which it has to itself.
    Pool,
}

pub trait Launcher: Send + Sync {
    fn launch(&self, threads: Threads, key: TrialKey) -> Result<Box<dyn Simulation>>;

    fn bytes_per_node(&self) -> u64 {
        0
    }
}

/// An experiment, and the array engine of those of its trials that have no pool.
pub struct OnArray<P: Protocol>(pub Experiment<P>, pub pp_engine::Engine);

impl<P: Protocol> Launcher for OnArray<P> {
    fn launch(&self, threads: Threads, key: TrialKey) -> Result<Box<dyn Simulation>> {
        let engine = match threads {
            Threads::Caller => self.1,
            Threads::Pool => pp_engine::Engine::Blocks,
        };
        Ok(Box::new(self.0.start(engine, key)?))
    }
}

impl<P: Leapable> Launcher for Leaps<P> {
    fn launch(&self, threads: Threads, key: TrialKey) -> Result<Box<dyn Simulation>> {
        Ok(match threads {
            Threads::Caller => Box::new(self.start(key)?),
            Threads::Pool => Box::new(self.start_shared(key)?),
        })
    }

    fn bytes_per_node(&self) -> u64 {
        Self::bytes_per_node(self)
    }
}

impl Launcher for Counts {
    fn launch(&self, _: Threads, key: TrialKey) -> Result<Box<dyn Simulation>> {
        Ok(Box::new(self.start(key)))
    }
}

impl Launcher for Phases {
    fn launch(&self, _: Threads, key: TrialKey) -> Result<Box<dyn Simulation>> {
        Ok(Box::new(self.start(key)))
    }
}

impl Launcher for Optimal {
    fn launch(&self, _: Threads, key: TrialKey) -> Result<Box<dyn Simulation>> {
        Ok(Box::new(self.start(key)))
    }
}
