//! A protocol of a known type, and the engines and attacks that it opts into.

use std::sync::Arc;

use pp_adversary::Target;
use pp_core::adversary::{Adversary, Forgeable, Tactic};
use pp_core::constants::ConstantsError;
use pp_core::lull::Leapable;
use pp_core::{Opinion, Protocol};
use pp_engine::solve::Game;
use pp_engine::{Counts, EngineError, Experiment, Leaps, Phases, Simulation};

use super::model::{Build, Facts, Pilot, Start};
use super::rehearsal::{Needs, rehearse};
use crate::failure::{Result, refuse};
use crate::launcher::{Launcher, OnArray};
use crate::strategies::StrategyEntry;

type Made<T, Error = EngineError> = std::result::Result<T, Error>;
type MakeLeaps<P> = fn(Experiment<P>) -> Result<Box<dyn Launcher>>;

/// A protocol for one setting, and what it supports. It always runs on the array engines.
///
/// Nothing is compiled for an engine or an attack that it does not opt into.
#[must_use]
pub struct Design<P: Protocol> {
    pub(super) facts: Facts,
    /// It may fail where the facts stand, since `phases` runs constants that no node could hold.
    make: Box<dyn Fn() -> Made<P, ConstantsError> + Send + Sync>,
    states: Vec<(String, P::State)>,
    forging: Option<Forging<P>>,
    leaps: Option<MakeLeaps<P>>,
}

/// The functions that exist only if `P` is [`Forgeable`].
struct Forging<P: Protocol> {
    adversary: fn(&StrategyEntry, Target, Opinion, u64) -> Result<Adversary<P>>,
    counts: fn(&P, u64, u64, &dyn Tactic, u64) -> Made<Counts>,
}

impl<P: Protocol> Design<P> {
    /// Any protocol for the majority problem. A trial ends as [`Protocol::ending`] says: by default
    /// when every node is `finished`, so one whose outputs only converge needs `Ending::Silence`.
    ///
    /// With faults it is judged by its outputs at the setting's `max-time`, by
    /// [default](Self::judged_at) 8 ln n, unless it has ended by then.
    pub fn new(protocol: P) -> Self
    where
        P: Clone,
    {
        Self::from_facts(Facts::new(protocol.state_bits()), move || Ok(protocol.clone()))
    }

    pub(super) fn from_facts(
        facts: Facts,
        make: impl Fn() -> Made<P, ConstantsError> + Send + Sync + 'static,
    ) -> Self {
        Self { facts, make: Box::new(make), states: Vec::new(), forging: None, leaps: None }
    }

    /// A protocol that every strategy can attack, and that `leaps` and `phases` run.
    pub(super) fn of_the_paper<C: Clone + Send + Sync + 'static>(
        mut facts: Facts,
        constants: C,
        make: fn(&C) -> Made<P, ConstantsError>,
        phases: fn(&C, u64, u64) -> Made<Phases>,
    ) -> Self
    where
        P: Forgeable + Leapable,
    {
        let own = constants.clone();
        facts.phases = Some(Arc::new(move |a, b| phases(&own, a, b)));
        Self::from_facts(facts, move || make(&constants)).forgeable().on_leaps()
    }

    /// Lets the built-in strategies, and any tactic, attack it. A variant has this already.
    pub fn forgeable(self) -> Self
    where
        P: Forgeable,
    {
        let forging = Forging { adversary: StrategyEntry::forging, counts: Counts::attacked };
        Self { forging: Some(forging), ..self }
    }

    /// Lets it run on `leaps`. For a variant, `auto` then picks that as it would for the original.
    pub fn on_leaps(mut self) -> Self
    where
        P: Leapable,
    {
        self.facts.may_leap = true;
        Self { leaps: Some(|experiment| Ok(Box::new(Leaps::new(experiment)?))), ..self }
    }

    /// Lets it run on `counts`, which `auto` then picks, and be solved. It must have few states and
    /// end in silence.
    pub fn on_counts(mut self) -> Self {
        self.facts.has_few_states = true;
        self
    }

    /// Names states, so that a setting's `until` can count them. It must end in silence.
    pub fn naming<'a>(self, states: impl IntoIterator<Item = (&'a str, P::State)>) -> Self {
        Self { states: states.into_iter().map(|(name, it)| (name.into(), it)).collect(), ..self }
    }

    /// Gives the parallel time of a typical trial, from n and d. It serves estimates of cost, and
    /// the refusal of a trial that could never finish. It changes no result.
    pub fn lasting(mut self, time: impl Fn(f64, f64) -> f64 + Send + Sync + 'static) -> Self {
        self.facts.typical_time = Some(Arc::new(time));
        self
    }

    /// Gives the default of `max-time` under faults, from n, d and f, in place of 8 ln n.
    ///
    /// Faulty nodes keep a protocol without the paper's clock from ending, so it is judged at that
    /// time. One that is slower than 8 ln n would otherwise be judged before it has converged.
    pub fn judged_at(
        mut self,
        time: impl Fn(f64, f64, f64) -> f64 + Send + Sync + 'static,
    ) -> Self {
        self.facts.horizon = Arc::new(move |it| time(it.n as f64, it.lead() as f64, it.f as f64));
        self
    }

    fn forging(&self, strategy: &StrategyEntry) -> Result<&Forging<P>> {
        match &self.forging {
            _ if !strategy.is_general() => Err(strategy.for_another_protocol()),
            Some(forging) => Ok(forging),
            None => refuse!(
                "`{}` needs a protocol whose states it can forge; register this one with `Design::forgeable`, or use another strategy",
                strategy.title()
            ),
        }
    }

    fn attacked(&self, experiment: Experiment<P>, start: &Start, f: u64) -> Result<Experiment<P>> {
        let Some(strategy) = start.strategy else { return Ok(experiment) };
        let (target, majority) = (self.facts.target, start.majority);
        Ok(experiment.adversary(match strategy.typed::<P>() {
            Some(make) => make(target, majority, f),
            None => (self.forging(strategy)?.adversary)(strategy, target, majority, f)?,
        }))
    }

    fn experiment(&self, start: &Start) -> Result<Experiment<P>> {
        let [a, b] = start.inputs;
        self.attacked(start.ending(Experiment::majority((self.make)()?, a, b)?), start, start.f)
    }
}

impl<P: Protocol> Build for Design<P> {
    fn check(&self, strategy: &StrategyEntry) -> Result<()> {
        if strategy.typed::<P>().is_some() {
            return Ok(());
        }
        self.forging(strategy)?;
        strategy.check(self.facts.target)
    }

    fn rehearse(&self, needs: &Needs) -> Result<Option<String>> {
        // On the paper's clock the states and the ending are the skeleton's.
        if self.facts.clock.is_some() { Ok(None) } else { rehearse(&(self.make)()?, needs) }
    }

    fn named_states(&self) -> Result<Vec<(String, u128)>> {
        let packed = |(name, state): &(String, _)| Ok((name.clone(), (self.make)()?.pack(state)));
        self.states.iter().map(packed).collect()
    }

    fn bytes_per_node(&self, engine: pp_engine::Engine) -> Result<u64> {
        Ok(Experiment::majority((self.make)()?, 1, 1)?.bytes_per_node(engine))
    }

    fn array(&self, start: &Start, engine: pp_engine::Engine) -> Result<Box<dyn Launcher>> {
        Ok(Box::new(OnArray(self.experiment(start)?, engine)))
    }

    fn counts(&self, start: &Start) -> Result<Counts> {
        let (protocol, [a, b]) = ((self.make)()?, start.inputs);
        Ok(match start.strategy.zip(start.tactic("counts")?) {
            Some((strategy, tactic)) => {
                (self.forging(strategy)?.counts)(&protocol, a, b, &*tactic, start.f)?
            }
            None => Counts::majority(&protocol, a, b)?,
        })
    }

    fn game(&self, start: &Start, wrong: Opinion) -> Result<Game> {
        let (protocol, mut budget) = ((self.make)()?, start.f);
        // As a tactic does, it corrupts the holders of the majority first.
        let honest = [start.majority, start.majority.opposite()].map(|input| {
            let taken = start.inputs[input as usize].min(budget);
            budget -= taken;
            (protocol.initial(input), start.inputs[input as usize] - taken)
        });
        let shown = [protocol.initial(wrong)].into_iter().chain(self.states.iter().map(|it| it.1));
        Ok(Game::new(&protocol, honest, shown, start.f)?)
    }

    fn leaps(&self, start: &Start) -> Result<Box<dyn Launcher>> {
        let Some(leaps) = self.leaps else { refuse!("`leaps` needs `Design::on_leaps`; add it") };
        leaps(self.experiment(start)?)
    }

    fn enlarge(
        &self,
        pilot: &Pilot,
        each: &mut dyn FnMut(&dyn Launcher) -> Result<()>,
    ) -> Result<()> {
        let (experiment, size) = (self.experiment(&pilot.start)?, pilot.start.inputs.iter().sum());
        let launch = || experiment.start(pp_engine::Engine::Serial, pilot.key);
        let (mut scout, mut trial) = (launch()?, launch()?);
        scout.run();
        for moment in &pilot.moments {
            trial.advance((moment * scout.interactions() as f64) as u128);
            let protocol = (self.make)()?;
            let shown = protocol.initial(Opinion::B);
            let copies = |node: u64| pilot.n * (node + 1) / size - pilot.n * node / size;
            let nodes = || (0..size).map(|node| (trial.state(node as u32), copies(node)));
            let honest = nodes().filter_map(|(state, copies)| Some((state?, copies)));
            let faulty = nodes().filter(|it| it.0.is_none()).map(|(_, copies)| (shown, copies));
            let copy = Experiment::with_stubborn(protocol, honest, faulty)?;
            // The copy has its faulty nodes already, so its adversary gets no more.
            each(&OnArray(self.attacked(copy, &pilot.start, 0)?, pilot.engine))?;
        }
        Ok(())
    }
}
