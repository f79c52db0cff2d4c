//! A caller's rule, asked once for each ordered pair as that is first needed.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pp_core::Outcomes;
use pp_engine::{EngineError, LazyRules, RuleError};

use super::goal::Groups;
use super::trouble::{Gauge, Result, Trouble};
use crate::human;
use crate::observer::Cancel;
use crate::text::{choose, shortened};

/// The caller numbers its states from 0, without gaps.
pub type State = u128;
/// States, each with its nodes.
pub type Config = Vec<(State, u64)>;

/// Fewer than the engine's own limit, so that the error is of the right kind.
const MOST_PAIRS: u64 = 16_000_000;
/// What a pair takes in the largest table that may have to double.
const PAIR_BYTES: f64 = 160.0;
/// Two chances that differ by less are the same but for rounding.
const ROUNDING: f64 = 1e-9;

/// Where a protocol comes from.
pub trait Source: Send + Sync {
    /// How an ordered pair can end. What the chances leave over changes nothing.
    fn outcomes(&self, u: State, v: State) -> std::result::Result<Outcomes<State>, RuleError>;

    /// What messages call a state.
    fn name(&self, state: State) -> String;
}

/// What a rule for one order of a pair says of the other.
#[derive(Clone, Copy, PartialEq)]
pub enum Order {
    /// An order that changes no count takes the other's rule.
    Symmetric,
    Asymmetric,
    /// The same as `Symmetric`, and two orders that both change a count must agree.
    Enforced,
}

impl Order {
    pub fn parse(word: &str) -> Result<Self> {
        let orders = [
            ("symmetric", Self::Symmetric),
            ("asymmetric", Self::Asymmetric),
            ("symmetric_enforced", Self::Enforced),
        ];
        Ok(choose("transition_order", word, &orders)?)
    }
}

#[derive(Clone)]
pub struct Rules {
    pub(super) lazy: LazyRules,
    asker: Arc<Asker>,
}

struct Asker {
    source: Arc<dyn Source>,
    /// The source's own answers.
    given: LazyRules,
    order: Order,
    terms: Mutex<Terms>,
}

/// What the work that is under way asks of each new pair.
pub(super) struct Terms {
    pub groups: Option<Arc<Groups>>,
    /// A slow rule may be asked thousands of times within one step.
    pub cancel: Cancel,
    /// The states that faulty nodes show. They are set before the first pair is asked about.
    pub faulty: Vec<State>,
    gauge: Gauge,
    pairs: u64,
    /// No pair so far has led to a state with this number or a higher one.
    found: State,
}

impl Rules {
    pub fn new(source: Arc<dyn Source>, order: Order) -> Self {
        let asked = Arc::clone(&source);
        let given = LazyRules::new(move |u, v| asked.outcomes(u, v));
        let (cancel, gauge) = (Cancel::default(), Gauge::new());
        let terms = Terms { groups: None, cancel, faulty: Vec::new(), gauge, pairs: 0, found: 0 };
        let asker = Arc::new(Asker { source, given, order, terms: Mutex::new(terms) });
        let shared = Arc::clone(&asker);
        Self { lazy: LazyRules::new(move |u, v| Ok(shared.ask(u, v)?)).sparing(), asker }
    }

    /// How an ordered pair can end, with the other order's rule where that applies.
    pub fn outcomes(&self, u: State, v: State) -> Result<Outcomes<State>> {
        self.lazy.outcomes(u, v).map_err(|cause| self.explain(cause.into()))
    }

    pub(super) fn terms(&self) -> MutexGuard<'_, Terms> {
        self.asker.terms()
    }

    /// Sorts into the present groups what was found while they were away.
    pub(super) fn cover_found(&self) -> Result<()> {
        self.terms().cover_found()
    }

    /// The rule's own error, if that is what an engine failed of.
    pub(super) fn explain(&self, otherwise: Trouble) -> Trouble {
        let own = self.lazy.take_error().and_then(|error| error.downcast().ok());
        own.map_or(otherwise, |trouble| *trouble)
    }
}

impl Terms {
    fn cover_found(&self) -> Result<()> {
        self.groups.as_ref().map_or(Ok(()), |groups| groups.cover(self.found))
    }
}

impl Asker {
    fn terms(&self) -> MutexGuard<'_, Terms> {
        self.terms.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn ask(&self, u: State, v: State) -> Result<Outcomes<State>> {
        let mut terms = self.terms();
        terms.cancel.check()?;
        let pairs = terms.pairs;
        if pairs == MOST_PAIRS || terms.gauge.is_short_of(pairs as f64 * PAIR_BYTES) {
            return Err(Trouble::Memory(format!(
                "{} pairs of states have met, and no more fit in memory; bound the states' fields",
                human::count(pairs)
            )));
        }
        let may_be_faulty = terms.faulty.contains(&u) || terms.faulty.contains(&v);
        let outcomes = self.in_either_order(u, v, may_be_faulty)?;
        let results = outcomes.iter().flat_map(|(to, _)| *to);
        terms.found = results.fold(terms.found, |found, state| found.max(state + 1));
        terms.cover_found()?;
        terms.pairs += 1;
        Ok(outcomes)
    }

    fn in_either_order(&self, u: State, v: State, may_be_faulty: bool) -> Result<Outcomes<State>> {
        let own = self.given(u, v)?;
        let is_null = !changes_a_count([u, v], &own);
        if u == v || self.order == Order::Asymmetric || self.order == Order::Symmetric && !is_null {
            return Ok(own);
        }
        let other = mirrored(&self.given(v, u)?);
        let is_other_null = !changes_a_count([u, v], &other);
        // Beside a faulty node it matters which node gets which state, and a swap changes a count.
        let [own_moves, other_moves] = [&own, &other].map(|it| merged([u, v], it, |to| to));
        if own_moves.is_empty() || other_moves.is_empty() {
            Ok(if other_moves.is_empty() { own } else { other })
        } else if may_be_faulty
            && (self.order == Order::Enforced || !is_other_null)
            && !agree(&own_moves, &other_moves)
        {
            Err(Trouble::input(format!(
                "{} and {} do different things to the partner of a faulty node, for which even a \
                 swap is a change; make them agree, or use transition_order='asymmetric'",
                self.pair(u, v),
                self.pair(v, u)
            )))
        } else if is_other_null {
            Ok(own)
        } else if is_null {
            Ok(other)
        } else if agree(&unordered([u, v], &own), &unordered([u, v], &other)) {
            Ok(own)
        } else {
            Err(Trouble::input(format!(
                "the rule is asymmetric: {} and {} have different results; make them agree, or \
                 use transition_order='symmetric'",
                self.pair(u, v),
                self.pair(v, u)
            )))
        }
    }

    fn given(&self, u: State, v: State) -> Result<Outcomes<State>> {
        self.given.outcomes(u, v).map_err(|cause: EngineError| match self.given.take_error() {
            Some(error) => Trouble::Caller(error),
            None => Trouble::input(format!("for {}: {cause}", self.pair(u, v))),
        })
    }

    fn pair(&self, u: State, v: State) -> String {
        let [u, v] = [u, v].map(|state| shortened(&self.source.name(state)));
        format!("({u}, {v})")
    }
}

pub(super) fn sorted([u, v]: [State; 2]) -> [State; 2] {
    [u.min(v), u.max(v)]
}

pub(super) fn mirrored(outcomes: &Outcomes<State>) -> Outcomes<State> {
    outcomes.iter().map(|&([y, x], chance)| ([x, y], chance)).collect()
}

fn changes_a_count(from: [State; 2], outcomes: &Outcomes<State>) -> bool {
    outcomes.iter().any(|(to, chance)| *chance > 0.0 && sorted(*to) != sorted(from))
}

/// The outcomes that change a count, whichever node gets which state. Each is there once.
pub(super) fn unordered(from: [State; 2], outcomes: &Outcomes<State>) -> Outcomes<State> {
    merged(from, outcomes, sorted)
}

/// The outcomes that are a change, and each once, when pairs are seen in this `form`.
fn merged(
    from: [State; 2],
    outcomes: &Outcomes<State>,
    form: fn([State; 2]) -> [State; 2],
) -> Outcomes<State> {
    let mut merged = std::collections::BTreeMap::new();
    for (to, chance) in outcomes.iter().filter(|it| it.1 > 0.0 && form(it.0) != form(from)) {
        *merged.entry(form(*to)).or_insert(0.0) += chance;
    }
    merged.into_iter().collect()
}

fn agree(one: &Outcomes<State>, other: &Outcomes<State>) -> bool {
    one.len() == other.len()
        && one.iter().zip(other).all(|(x, y)| x.0 == y.0 && (x.1 - y.1).abs() <= ROUNDING * x.1)
}
