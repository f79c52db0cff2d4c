use std::io::{self, Read, Write};

use pp_core::{Branch, Opinion, Reading};

use crate::EngineError;

/// One trial under way, on any engine.
///
/// How the work is cut into calls, and what is read or saved between
/// them, never changes the trial.
pub trait Simulation: Send {
    /// Runs until the trial is over or has reached `until` exchanges.
    ///
    /// The array engines stop exactly there. An engine that works in larger steps finishes its
    /// step, but never passes the trial's end or its limit.
    fn advance(&mut self, until: u128) -> Status {
        loop {
            let status = self.advance_briefly(until);
            if status != Status::Running || self.interactions() >= until {
                return status;
            }
        }
    }

    /// Like [`advance`](Self::advance), but returns early after a bounded amount of work, some
    /// milliseconds' worth, so that the caller can show progress or stop.
    fn advance_briefly(&mut self, until: u128) -> Status;

    /// The exchanges so far. Once the trial has ended, the number of the exchange that ended it.
    /// A trial that ends in silence may run on before it notices, so this can step back then.
    fn interactions(&self) -> u128;

    /// The last exchange so far that changed how many honest nodes have each output, or 0 if none
    /// has. Only protocols that end in silence have one. It is also unknown from a checkpoint that
    /// did not store it until the next such change.
    fn settled(&self) -> Option<u128> {
        None
    }

    /// Cuts short the step that is under way, so that the exchanges and the clocks that are read
    /// next belong to one moment. The trial stays exact, but no longer goes on as it would have:
    /// save it first. Only `leaps` pauses inside a step.
    fn halt(&mut self) {}

    /// Why the trial is [`Status::Failed`], if it is.
    fn failure(&self) -> Option<EngineError> {
        None
    }

    /// Counts the nodes.
    fn census(&self) -> Census;

    /// A hash of the nodes' logical states.
    fn digest(&self) -> u64;

    /// Whether [`save`](Self::save) can be used now. It cannot while a strategy depends on what
    /// it has seen.
    fn can_save(&self) -> bool {
        true
    }

    /// Writes what [`restore`](Self::restore) needs.
    fn save(&self, out: &mut dyn Write) -> io::Result<()>;

    /// Continues from what [`save`](Self::save) wrote. This trial must be newly started from the
    /// same experiment and key. After an error it is of no use.
    fn restore(&mut self, input: &mut dyn Read) -> io::Result<()>;

    /// Runs until the trial is over.
    fn run(&mut self) -> Status {
        self.advance(u128::MAX)
    }
}

/// Where a trial stands.
#[derive(Clone, Copy, Debug, PartialEq, Eq, serde::Serialize, serde::Deserialize)]
#[non_exhaustive]
pub enum Status {
    /// It can go on.
    Running,
    /// It reached its protocol's [ending](pp_core::Ending).
    Ended,
    /// It reached its limit of exchanges first.
    Cut,
    /// It could not go on exactly, and has no result. [`Simulation::failure`] says why.
    Failed,
    /// Its [condition](crate::Until) came to hold.
    Reached,
}

/// The nodes of a trial, counted. Every count but `corrupted` is of honest nodes.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Census {
    /// Nodes whose output is A.
    pub decided_a: u64,
    /// Nodes whose output is B.
    pub decided_b: u64,
    /// Nodes without an output.
    pub undecided: u64,
    /// Faulty nodes.
    pub corrupted: u64,
    /// Nodes that hold A.
    pub holding_a: u64,
    /// Nodes that hold B.
    pub holding_b: u64,
    /// Nodes that hold no value.
    pub empty: u64,
    /// The ticks of the slowest and of the fastest clock, if there are clocks.
    pub clocks: Option<(u64, u64)>,
    /// Nodes that took each [`Branch`] of Combined-C-D's answer rule, in that type's order.
    pub branches: [u64; 3],
    /// For protocols that end in silence: each packed state that is present, in ascending order,
    /// with its count.
    pub states: Vec<(u128, u64)>,
}

impl Census {
    /// Adds `count` honest nodes that read alike.
    #[inline]
    pub(crate) fn add(&mut self, reading: Reading, count: u64) {
        *match reading.decision {
            Some(Opinion::A) => &mut self.decided_a,
            Some(Opinion::B) => &mut self.decided_b,
            None => &mut self.undecided,
        } += count;
        *match reading.value {
            Some(Opinion::A) => &mut self.holding_a,
            Some(Opinion::B) => &mut self.holding_b,
            None => &mut self.empty,
        } += count;
        if let Some(branch) = reading.branch {
            self.branches[match branch {
                Branch::Poll => 0,
                Branch::Agreement => 1,
                Branch::Fallback => 2,
            }] += count;
        }
        self.widen_clocks(reading.clock.map(|ticks| (ticks, ticks)));
    }

    /// The census of two disjoint sets of nodes, but for `states`.
    pub(crate) fn merge(mut self, other: Self) -> Self {
        self.decided_a += other.decided_a;
        self.decided_b += other.decided_b;
        self.undecided += other.undecided;
        self.corrupted += other.corrupted;
        self.holding_a += other.holding_a;
        self.holding_b += other.holding_b;
        self.empty += other.empty;
        self.branches = std::array::from_fn(|i| self.branches[i] + other.branches[i]);
        self.widen_clocks(other.clocks);
        self
    }

    #[inline]
    fn widen_clocks(&mut self, range: Option<(u64, u64)>) {
        if let Some((slowest, fastest)) = range {
            let (low, high) = self.clocks.unwrap_or((slowest, fastest));
            self.clocks = Some((low.min(slowest), high.max(fastest)));
        }
    }
}

/// The digest of an engine that keeps only counts.
pub(crate) fn digest_of_counts(counts: impl IntoIterator<Item = u64>) -> u64 {
    let bytes: Vec<u8> = counts.into_iter().flat_map(u64::to_le_bytes).collect();
    xxhash_rust::xxh3::xxh3_64(&bytes)
}
