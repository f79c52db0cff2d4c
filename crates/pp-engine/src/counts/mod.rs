//! The `counts` engine: a count for each state, exact in distribution.

mod batch;
mod table;
mod trial;
mod urn;

use std::sync::Arc;

use pp_core::adversary::{Conduct, Forgeable, Slot, Tactic};
use pp_core::{Ending, Opinion, Protocol, TrialKey};

use crate::experiment::{check_size, corrupted_inputs};
use crate::{EngineError, Simulation};
use table::Table;

/// An experiment on the `counts` engine, for protocols that have few states and end in silence.
///
/// It takes collision-free batches of about √n exchanges in one step, after Berenbrink, Hammer,
/// Kaaser, Meyer, Penschuck and Tran (ESA 2020), and skips the exchanges that change nothing when
/// few can. Its trials have the array engines' distribution, but not their bits.
///
/// ```
/// use pp_core::TrialKey;
/// use pp_core::protocols::ThreeState;
/// use pp_engine::{Counts, Simulation};
///
/// let experiment = Counts::majority(&ThreeState, 600_000_000, 400_000_000)?;
/// let mut trial = experiment.start(TrialKey::new(1, "tutorial", 0));
/// trial.run();
/// assert_eq!(trial.census().decided_a, 1_000_000_000);
/// # Ok::<(), pp_engine::EngineError>(())
/// ```
#[derive(Clone)]
pub struct Counts {
    table: Arc<Table>,
    start: Vec<u64>,
    n: u64,
    limit: u128,
    /// False against an adversary, which may always do something new.
    ends_in_silence: bool,
}

impl Counts {
    /// `a` nodes with input A and `b` with input B.
    pub fn majority<P: Protocol>(protocol: &P, a: u64, b: u64) -> Result<Self, EngineError> {
        let groups = [(protocol.initial(Opinion::A), a), (protocol.initial(Opinion::B), b)];
        Self::with_stubborn(protocol, groups, [])
    }

    /// A population given as states, each with its number of nodes: the honest ones, and faulty
    /// ones that always show their state.
    pub fn with_stubborn<P: Protocol>(
        protocol: &P,
        honest: impl IntoIterator<Item = (P::State, u64)>,
        stubborn: impl IntoIterator<Item = (P::State, u64)>,
    ) -> Result<Self, EngineError> {
        let groups = crate::experiment::slots(honest, stubborn);
        Self::build(protocol, groups, Conduct::Forged, |_| None)
    }

    /// `a` nodes with input A and `b` with input B, of which `tactic` corrupts `f`. The trials never
    /// end, so give them a [`limit`](Self::limit).
    pub fn attacked<P: Forgeable>(
        protocol: &P,
        a: u64,
        b: u64,
        tactic: &dyn Tactic,
        f: u64,
    ) -> Result<Self, EngineError> {
        let ([a, b], f) = corrupted_inputs([a, b], tactic, f);
        let honest = [(protocol.initial(Opinion::A), a), (protocol.initial(Opinion::B), b)];
        let groups = crate::experiment::slots(honest, [(protocol.initial(tactic.own_input()), f)]);
        let show = |victim: &P::State| protocol.forge(victim, |sight| tactic.reply(sight));
        Ok(Self {
            ends_in_silence: false,
            ..Self::build(protocol, groups, tactic.conduct(), show)?
        })
    }

    fn build<P: Protocol>(
        protocol: &P,
        mut groups: Vec<(Slot<P::State>, u64)>,
        conduct: Conduct,
        show: impl Fn(&P::State) -> Option<P::State>,
    ) -> Result<Self, EngineError> {
        if protocol.ending() != Ending::Silence {
            return Err(EngineError(
                "`counts` runs only protocols that end in silence; use an array engine".into(),
            ));
        }
        let n =
            check_size("`counts` holds", groups.iter().map(|(_, count)| *count), crate::MAX_NODES)?;
        groups.retain(|(_, count)| *count > 0);
        let (table, start) = Table::new(protocol, &groups, conduct, show)?;
        Ok(Self { table: Arc::new(table), start, n, limit: u128::MAX, ends_in_silence: true })
    }

    /// Cuts every trial after this many exchanges.
    #[must_use]
    pub fn limit(mut self, exchanges: u128) -> Self {
        self.limit = exchanges;
        self
    }

    /// About how many nanoseconds an exchange takes while all states are in use and most exchanges
    /// change one. It is a model, for choosing an engine, and no measurement.
    pub fn cost_per_exchange(&self) -> f64 {
        trial::cheapest(&self.table, self.n, self.table.kinds.len(), 1.0).1
    }

    /// Whether it is plain that no trial can fall silent. A false answer promises nothing.
    pub fn never_ends(&self) -> bool {
        let (table, kinds) = (&self.table, self.table.kinds.len());
        let changes = |[u, v]: [u16; 2]| table.changes(u.into(), v.into());
        let reacts = |[u, v]: [u16; 2]| !changes([u, v]).is_empty() || !changes([v, u]).is_empty();
        let pairs = || table.reactions.iter().map(|reaction| reaction.pair);
        let is_present = |[u, v]: [u16; 2]| {
            self.start[usize::from(u)] > 0 && self.start[usize::from(v)] > u64::from(u == v)
        };
        let is_crowded = self.n > kinds as u64 && (0..kinds as u16).all(|kind| reacts([kind; 2]));
        // Two nodes that have just changed can always change again.
        let is_restless =
            pairs().any(is_present) && pairs().flat_map(changes).all(|change| reacts(change.to));
        !self.ends_in_silence || is_crowded || is_restless
    }

    /// Starts one trial.
    pub fn start(&self, key: TrialKey) -> impl Simulation + use<> {
        trial::Trial::new(self.clone(), key)
    }
}
