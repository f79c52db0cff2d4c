//! The `counts` engine: a count for each state, exact in distribution.

mod batch;
mod choice;
mod cost;
mod epoch;
mod lazy;
mod moment;
mod outcomes;
mod reactions;
mod replay;
mod roster;
mod saved;
mod search;
mod skip;
mod stretch;
mod table;
mod timed;
mod trial;
mod urn;

use std::sync::Arc;

use pp_core::adversary::{Conduct, Forgeable, Slot, Tactic};
use pp_core::{Ending, Opinion, Protocol, TrialKey};

pub use lazy::{LazyRules, RuleError};
pub(crate) use reactions::{Reactions, Terms, left_over};
pub use timed::{Pace, TimedTrial};
pub use trial::CountsTrial;

use crate::array::cells::word_bytes;
use crate::experiment::{check_size, corrupted_inputs};
use crate::pair_table::PairTable;
use crate::{EngineError, Until};
use roster::Roster;
use table::Table;

/// An experiment on the `counts` engine, for protocols that end in silence.
///
/// It takes collision-free batches of about √n exchanges in one step, after Berenbrink, Hammer,
/// Kaaser, Meyer, Penschuck and Tran (ESA 2020), and skips the exchanges that change nothing when
/// few can. Its trials have the array engines' distribution, but not their bits. They step
/// as in stream 1, unless they are made [`adaptive`](Self::adaptive).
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
    start: Roster,
    n: u64,
    limit: u128,
    /// False against an adversary, which may always do something new.
    ends_in_silence: bool,
    is_adaptive: bool,
    until: Option<Until>,
    /// What the arrays of a complete table's trials share.
    pair_table: Option<Arc<PairTable>>,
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

    /// An [`adaptive`](Self::adaptive) experiment on rules that are asked for only the pairs that
    /// it needs. The groups are as in [`with_stubborn`](Self::with_stubborn), and their order is
    /// part of what fixes a trial.
    pub fn lazy(
        rules: &LazyRules,
        honest: impl IntoIterator<Item = (u128, u64)>,
        stubborn: impl IntoIterator<Item = (u128, u64)>,
    ) -> Result<Self, EngineError> {
        let table = |slots: Vec<Slot<u128>>| {
            Ok(Table::lazy(rules, slots.into_iter().map(|slot| (slot.state, slot.faulty))))
        };
        let groups = crate::experiment::slots(honest, stubborn);
        Ok(Self::of_groups(groups, |state| *state, table)?.adaptive())
    }

    fn build<P: Protocol>(
        protocol: &P,
        groups: Vec<(Slot<P::State>, u64)>,
        conduct: Conduct,
        show: impl Fn(&P::State) -> Option<P::State>,
    ) -> Result<Self, EngineError> {
        if protocol.ending() != Ending::Silence {
            return Err(EngineError(
                "`counts` runs only protocols that end in silence; use an array engine".into(),
            ));
        }
        let table = |slots| Table::complete(protocol, slots, conduct, show);
        Self::of_groups(groups, |state| protocol.pack(state), table)
    }

    fn of_groups<S: Copy>(
        mut groups: Vec<(Slot<S>, u64)>,
        pack: impl Fn(&S) -> u128,
        table: impl FnOnce(Vec<Slot<S>>) -> Result<Table, EngineError>,
    ) -> Result<Self, EngineError> {
        let n =
            check_size("`counts` holds", groups.iter().map(|(_, count)| *count), crate::MAX_NODES)?;
        groups.retain(|(_, count)| *count > 0);
        let table = table(groups.iter().map(|(slot, _)| *slot).collect())?;
        let kind = |slot: &Slot<S>| table.find(pack(&slot.state), slot.faulty);
        Ok(Self {
            start: groups.iter().map(|(slot, count)| (kind(slot), *count)).collect(),
            table: Arc::new(table),
            n,
            limit: u128::MAX,
            ends_in_silence: true,
            is_adaptive: false,
            until: None,
            pair_table: None,
        })
    }

    /// Steps as in stream 2: on an array while many states are occupied and busy, in long batches
    /// over the occupied states, and by skips while few exchanges change a count. A trial chooses
    /// as it goes, and never by a clock. The distribution is the same, and the bits are not.
    #[must_use]
    pub fn adaptive(mut self) -> Self {
        if self.table.has_swaps() {
            self.table = Arc::new(self.table.without_swaps());
        }
        if self.table.rules.is_none() {
            self.pair_table = stretch::pair_table(self.table.kinds.len());
        }
        Self { is_adaptive: true, ..self }
    }

    /// Ends every trial once a condition holds.
    #[must_use]
    pub fn until(mut self, condition: Until) -> Self {
        self.until = Some(condition);
        self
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
        let (n, kinds) = (self.n, self.table.kinds.len());
        match self.is_adaptive {
            true => cost::Shape { n, occupied: kinds }.cheapest_busy(kinds, 0.0, None).1,
            false => cost::cheapest_plain(&self.table, n, kinds, 1.0).1,
        }
    }

    /// The most bytes that a trial's nodes may take: none, unless it may put them in an array.
    pub fn most_bytes(&self) -> u64 {
        let bits = match self.table.rules {
            Some(_) => u32::BITS,
            None => stretch::bits_for(self.table.kinds.len()),
        };
        let may_use_array = self.is_adaptive && self.n <= stretch::MOST_NODES;
        if may_use_array { self.n * word_bytes(bits) as u64 } else { 0 }
    }

    /// Whether it is plain that some rule can always fire. A false answer promises nothing.
    ///
    /// An [`adaptive`](Self::adaptive) experiment has dropped the rules that only swap two states,
    /// so ask that one whether trials, on any engine, can fall silent.
    pub fn never_ends(&self) -> bool {
        let (table, kinds) = (&self.table, self.table.kinds.len());
        let reacts =
            |[u, v]: [u32; 2]| !(table.known([u, v]).is_empty() && table.known([v, u]).is_empty());
        let pairs = || table.reactions.iter().map(|reaction| reaction.pair);
        let start = self.start.by_kind(kinds);
        let is_present =
            |[u, v]: [u32; 2]| start[u as usize] > 0 && start[v as usize] > u64::from(u == v);
        let is_crowded = self.n > kinds as u64 && (0..kinds as u32).all(|kind| reacts([kind; 2]));
        // Two nodes that have just changed can always change again.
        let mut changes = pairs().flat_map(|pair| table.known(pair));
        let is_restless = pairs().any(is_present) && changes.all(|change| reacts(change.to));
        !self.ends_in_silence || is_crowded || is_restless
    }

    /// Starts one trial.
    pub fn start(&self, key: TrialKey) -> CountsTrial {
        CountsTrial::new(self.clone(), key)
    }
}
