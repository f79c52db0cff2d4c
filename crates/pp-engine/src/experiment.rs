use std::sync::{Arc, OnceLock};

use pp_core::adversary::{Adversary, Slot, Tactic};
use pp_core::{Opinion, Protocol, TrialKey};

use crate::Trial;
use crate::array::{self, LullTable};

/// An engine that keeps one state per node. All give the same bits for the same key.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// Plain structs, one exchange after another: the yardstick for the others.
    Reference,
    /// Packed states, on the calling thread.
    Serial,
    /// Packed states, in conflict-free blocks on the current rayon pool.
    Blocks,
}

/// Why an experiment or a trial was refused. The text names the cause and the mend.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct EngineError(pub(crate) String);

/// A protocol, a population and perhaps an adversary: all that its trials have in common.
pub struct Experiment<P: Protocol> {
    pub(crate) protocol: Arc<P>,
    pub(crate) groups: Vec<(Slot<P::State>, u32)>,
    pub(crate) n: u32,
    pub(crate) adversary: Option<Adversary<P>>,
    pub(crate) limit: u128,
    pub(crate) table: OnceLock<Arc<LullTable>>,
    pub(crate) pair_tables: array::counted::PairTables,
    pub(crate) until: Option<crate::Until>,
}

impl<P: Protocol> Experiment<P> {
    /// `a` nodes with input A and `b` with input B.
    pub fn majority(protocol: P, a: u64, b: u64) -> Result<Self, EngineError> {
        let mut groups = [(protocol.initial(Opinion::A), a), (protocol.initial(Opinion::B), b)];
        // With the larger group first, swapping the inputs mirrors a trial node for node.
        groups.sort_by_key(|(_, count)| std::cmp::Reverse(*count));
        Self::new(protocol, groups)
    }

    /// A population given as states, each with its number of nodes.
    pub fn new(
        protocol: P,
        groups: impl IntoIterator<Item = (P::State, u64)>,
    ) -> Result<Self, EngineError> {
        Self::with_stubborn(protocol, groups, [])
    }

    /// A population with faulty nodes that always show one state, and need no adversary.
    pub fn with_stubborn(
        protocol: P,
        honest: impl IntoIterator<Item = (P::State, u64)>,
        stubborn: impl IntoIterator<Item = (P::State, u64)>,
    ) -> Result<Self, EngineError> {
        let groups = slots(honest, stubborn);
        let counts = groups.iter().map(|(_, count)| *count);
        let n = check_size("the array engines hold", counts, u32::MAX.into())? as u32;
        if protocol.state_bits() > 127 {
            return Err(EngineError(format!(
                "a state takes {} bits, and 127 is the limit; pack it more tightly",
                protocol.state_bits()
            )));
        }
        if groups.iter().any(|(slot, _)| protocol.pack(&slot.state) >> protocol.state_bits() != 0) {
            return Err(too_wide(protocol.state_bits()));
        }
        Ok(Self {
            protocol: Arc::new(protocol),
            groups: groups.into_iter().map(|(slot, count)| (slot, count as u32)).collect(),
            n,
            adversary: None,
            limit: u128::MAX,
            table: OnceLock::new(),
            pair_tables: Default::default(),
            until: None,
        })
    }

    /// Sets the adversary. Against one, a protocol that ends in silence never ends, since a faulty
    /// node may always do something new: give it a [`limit`](Self::limit).
    #[must_use]
    pub fn adversary(mut self, adversary: Adversary<P>) -> Self {
        self.adversary = Some(adversary);
        self
    }

    /// Cuts every trial after this many exchanges.
    #[must_use]
    pub fn limit(mut self, exchanges: u128) -> Self {
        self.limit = exchanges;
        self
    }

    /// Ends every trial once a condition holds. The protocol must be one that ends in silence.
    #[must_use]
    pub fn until(mut self, condition: crate::Until) -> Self {
        self.until = Some(condition);
        self
    }

    /// The bytes that `engine` keeps for each node.
    pub fn bytes_per_node(&self, engine: Engine) -> u64 {
        array::bytes_per_node(&*self.protocol, engine)
    }

    /// Allocates the population of one trial, and lets the adversary make its opening move.
    pub fn start(&self, engine: Engine, key: TrialKey) -> Result<Trial<P>, EngineError> {
        Trial::start(self, engine, key)
    }
}

/// For a protocol whose `pack` breaks its promise. The state would be cut short, and so changed.
pub(crate) fn too_wide(state_bits: u32) -> EngineError {
    EngineError(format!(
        "`pack` gave a state that does not fit in the {state_bits} bits of `state_bits`; raise \
         `state_bits`, or pack more tightly"
    ))
}

/// Groups of honest and of faulty nodes, in one list.
pub(crate) fn slots<S>(
    honest: impl IntoIterator<Item = (S, u64)>,
    faulty: impl IntoIterator<Item = (S, u64)>,
) -> Vec<(Slot<S>, u64)> {
    let mark = |faulty| move |(state, count)| (Slot { state, faulty }, count);
    honest.into_iter().map(mark(false)).chain(faulty.into_iter().map(mark(true))).collect()
}

/// The number of nodes in all, if the engine that `holds` them can.
pub(crate) fn check_size(
    holds: &str,
    counts: impl IntoIterator<Item = u64>,
    most: u64,
) -> Result<u64, EngineError> {
    let total: u128 = counts.into_iter().map(u128::from).sum();
    let n = u64::try_from(total).ok().filter(|n| (2..=most).contains(n));
    n.ok_or_else(|| EngineError(format!("{holds} from 2 to {most} nodes, not {total}; change n")))
}

/// The honest holders of A and of B that a tactic with a budget of `f` leaves, and its nodes.
pub(crate) fn corrupted_inputs(
    mut holders: [u64; 2],
    tactic: &dyn Tactic,
    f: u64,
) -> ([u64; 2], u64) {
    let mut corrupted = 0;
    for target in [tactic.majority(), tactic.majority().opposite()] {
        let taken = holders[target as usize].min(f - corrupted);
        holders[target as usize] -= taken;
        corrupted += taken;
    }
    (holders, corrupted)
}
