//! A protocol at one size, with its type put away: what is known of it, and how it is started.

use std::sync::Arc;

use pp_adversary::Target;
use pp_core::adversary::Tactic;
use pp_core::constants::Constants;
use pp_core::rules::RuleSet;
use pp_core::{Opinion, Protocol, TrialKey};
use pp_engine::solve::Game;
use pp_engine::{Census, Counts, EngineError, Experiment, Phases, Until};

use super::rehearsal::Needs;
use crate::failure::{Result, refuse};
use crate::launcher::Launcher;
use crate::output::Fields;
use crate::population::Population;
use crate::strategies::StrategyEntry;

#[derive(Clone)]
pub struct Model {
    pub name: &'static str,
    pub facts: Facts,
    pub rules: Option<Arc<RulesStart>>,
    pub build: Arc<dyn Build>,
}

/// A rules file, and the states that its nodes start in.
pub struct RulesStart {
    pub rules: RuleSet,
    pub honest: Vec<(u16, u64)>,
    pub faulty: Option<u16>,
}

/// From the numbers of nodes with input A and with input B.
pub type MakePhases = dyn Fn(u64, u64) -> std::result::Result<Phases, EngineError> + Send + Sync;

/// What a protocol supports, what it costs, and how a record shows it.
#[derive(Clone)]
pub struct Facts {
    /// What a record says of it besides its name.
    pub details: Fields,
    pub state_bits: u32,
    pub target: Target,
    /// The constants of its clock, and the phases of a whole run.
    pub clock: Option<(Constants, u64)>,
    /// Whether its nodes report a branch of an answer rule.
    pub has_branches: bool,
    /// Whether a node's output is always the value that it holds.
    pub outputs_its_value: bool,
    /// Whether `counts` can tabulate it.
    pub has_few_states: bool,
    pub may_leap: bool,
    pub phases: Option<Arc<MakePhases>>,
    /// The parallel time of a typical trial, from n and d, if that can be foreseen.
    pub typical_time: Option<Arc<dyn Fn(f64, f64) -> f64 + Send + Sync>>,
    /// The parallel time at which it is judged, if faults keep it from settling.
    pub horizon: Arc<dyn Fn(&Population) -> f64 + Send + Sync>,
    pub work: Work,
}

/// A protocol's part in the engines' models of cost.
#[derive(Clone, Copy)]
pub struct Work {
    /// Of an exchange on a packed array that fits in the cache.
    pub nanoseconds: f64,
    /// How much a node does in a phase.
    pub events: f64,
    /// How much of that a forger can take part in.
    pub exposure: f64,
}

pub fn usual_horizon(population: &Population) -> f64 {
    8.0 * libm::log(population.n as f64)
}

impl Facts {
    /// Of a protocol that only the array engines run.
    pub fn new(state_bits: u32) -> Self {
        Self {
            details: Fields::new(),
            state_bits,
            target: Target::Baseline,
            clock: None,
            has_branches: false,
            outputs_its_value: false,
            has_few_states: false,
            may_leap: false,
            phases: None,
            typical_time: None,
            horizon: Arc::new(usual_horizon),
            work: Work { nanoseconds: 10.5, events: 1.0, exposure: 1.0 },
        }
    }
}

impl Model {
    pub fn clock(&self) -> Option<(&Constants, u64)> {
        self.facts.clock.as_ref().map(|(constants, phases)| (constants, *phases))
    }

    /// The parallel time by which every clock has run out, about.
    pub fn longest_time(&self) -> Option<f64> {
        self.clock().map(|(constants, phases)| 0.5 * phases as f64 * constants.phase_length as f64)
    }

    /// Refuses a protocol whose configurations the solver could not list.
    pub fn check_solvable(&self) -> Result<()> {
        let (name, bits) = (self.name, self.facts.state_bits);
        match self.clock() {
            _ if self.facts.has_few_states => Ok(()),
            Some(_) => refuse!(
                "{name} cannot be solved: each node has a clock and counters, {bits} bits of state, so even a few nodes have too many configurations to go over; sample it with `pp run`, search for a strong tactic with `pp attack`, or solve three-state, four-state or --rules"
            ),
            None => refuse!(
                "{name} cannot be solved, as it is not known to have few states and to end in silence; if it does, register it with `Design::on_counts`"
            ),
        }
    }

    /// For a rules file: the honest nodes in each of its states.
    pub fn by_state(&self, census: &Census) -> Option<Vec<(&str, u64)>> {
        let names = self.rules.as_ref()?.rules.names();
        let mut counts: Vec<_> = names.iter().map(|name| (name.as_str(), 0)).collect();
        census.states.iter().for_each(|&(state, nodes)| counts[state as usize].1 = nodes);
        Some(counts)
    }
}

/// All that an experiment needs besides its protocol.
pub struct Start<'a> {
    /// The nodes with input A and with input B.
    pub inputs: [u64; 2],
    pub majority: Opinion,
    pub f: u64,
    pub strategy: Option<&'a StrategyEntry>,
    pub limit: u128,
    pub until: Option<Until>,
}

impl Start<'_> {
    pub fn ending<P: Protocol>(&self, experiment: Experiment<P>) -> Experiment<P> {
        match &self.until {
            Some(condition) => experiment.limit(self.limit).until(condition.clone()),
            None => experiment.limit(self.limit),
        }
    }

    /// The strategy, for an `engine` that keeps only counts.
    pub fn tactic(&self, engine: &str) -> Result<Option<Arc<dyn Tactic>>> {
        let Some(strategy) = self.strategy else { return Ok(None) };
        match strategy.tactic(self.majority) {
            Some(tactic) => Ok(Some(tactic)),
            None => refuse!(
                "`{}` picks single nodes by watching the run, and `{engine}` keeps only counts; \
                 use --engine auto, or a static strategy such as minority",
                strategy.name
            ),
        }
    }
}

/// A small trial, whose states at some moments are copied across many nodes.
pub struct Pilot<'a> {
    pub start: Start<'a>,
    pub key: TrialKey,
    /// As shares of the whole trial, in ascending order.
    pub moments: Vec<f64>,
    /// The nodes of a copy.
    pub n: u64,
    /// The engine of a copy.
    pub engine: pp_engine::Engine,
}

/// What needs the protocol's own type. An engine asks the [`Facts`] before it calls a method that
/// has a default.
pub trait Build: Send + Sync {
    /// Refuses a strategy that has no meaning against it.
    fn check(&self, strategy: &StrategyEntry) -> Result<()>;

    /// Refuses a protocol that breaks its contract, and gives a note on one that seems to.
    fn rehearse(&self, _: &Needs) -> Result<Option<String>> {
        Ok(None)
    }

    /// Each state's name and its packed form, if they have names.
    fn named_states(&self) -> Result<Vec<(String, u128)>>;

    /// Fails if the state is too wide for an array.
    fn bytes_per_node(&self, engine: pp_engine::Engine) -> Result<u64>;

    fn array(&self, start: &Start, engine: pp_engine::Engine) -> Result<Box<dyn Launcher>>;

    fn counts(&self, start: &Start) -> Result<Counts>;

    /// The game against `optimal`, which shows the `wrong` input's state where nothing is worse.
    fn game(&self, start: &Start, wrong: Opinion) -> Result<Game>;

    fn leaps(&self, _start: &Start) -> Result<Box<dyn Launcher>> {
        refuse!("this protocol does not run on `leaps`; use --engine auto")
    }

    /// Hands `each` the copy of each of the pilot's moments.
    fn enlarge(&self, _: &Pilot, _each: &mut dyn FnMut(&dyn Launcher) -> Result<()>) -> Result<()> {
        refuse!("this protocol's trials cannot be sampled; add --whole")
    }
}
