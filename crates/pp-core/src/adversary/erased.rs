//! The engines' side of the contract: a strategy with its class and type put away.

use std::marker::PhantomData;

use super::class::{Class, Power};
use super::view::Access;
use super::{Conduct, Meeting, Moment, Opening, Reliance, Strategy, Watch};
use crate::{Protocol, TrialKey};

/// One node as an engine stores it.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot<S> {
    pub state: S,
    pub faulty: bool,
}

/// A population, however an engine stores it.
#[doc(hidden)]
pub trait Nodes<S> {
    fn count(&self) -> u32;
    fn get(&self, node: u32) -> Slot<S>;
    fn set(&mut self, node: u32, slot: Slot<S>);
}

/// A strategy with a budget of nodes to corrupt, ready for an engine.
pub struct Adversary<P: Protocol> {
    strategy: Box<dyn Erased<P>>,
    budget: u64,
    conduct: Conduct,
    power: Power,
}

impl<P: Protocol> Adversary<P> {
    /// An adversary that plays `strategy` and corrupts at most `f` nodes.
    pub fn new<S: Strategy<P>>(strategy: S, f: u64) -> Self {
        let conduct = strategy.conduct();
        Self { strategy: Box::new(strategy), budget: f, conduct, power: S::Class::POWER }
    }

    /// The weakest class that can play the strategy.
    pub fn power(&self) -> Power {
        self.power
    }
}

/// For `pp-engine` alone.
#[doc(hidden)]
impl<P: Protocol> Adversary<P> {
    #[inline]
    pub fn conduct(&self) -> Conduct {
        self.conduct
    }

    pub fn budget(&self) -> u64 {
        self.budget
    }

    pub fn restore_budget(&mut self, budget: u64) {
        self.budget = budget;
    }

    pub fn is_memoryless(&self) -> bool {
        self.strategy.is_memoryless()
    }

    pub fn reliance(&self, protocol: &P) -> Reliance {
        self.strategy.reliance(protocol)
    }

    pub fn begin(
        &mut self,
        protocol: &P,
        nodes: &mut dyn Nodes<P::State>,
        key: &TrialKey,
    ) -> Watch {
        let coins = key.adversary_coins(0);
        self.strategy.begin(Access { protocol, nodes, budget: &mut self.budget, coins })
    }

    /// Shows the strategy the population after `exchanges` exchanges, the last between `pair`.
    pub fn observe(
        &mut self,
        protocol: &P,
        nodes: &mut dyn Nodes<P::State>,
        key: &TrialKey,
        exchanges: u64,
        pair: [u32; 2],
    ) -> Watch {
        let coins = key.adversary_coins(exchanges.wrapping_mul(2));
        let access = Access { protocol, nodes, budget: &mut self.budget, coins };
        self.strategy.observe(access, exchanges, pair)
    }

    /// What a faulty node shows in exchange number `exchange`. `pair` and `states` put the faulty
    /// node first.
    #[inline]
    pub fn show(
        &self,
        protocol: &P,
        key: &TrialKey,
        exchange: u64,
        pair: [u32; 2],
        [own, victim]: [&P::State; 2],
    ) -> P::State {
        let coins = key.adversary_coins(exchange.wrapping_mul(2) + 1);
        let meeting =
            Meeting { protocol, exchanges: exchange, pair, own, victim, coins, class: PhantomData };
        self.strategy.show(meeting).unwrap_or(*own)
    }
}

impl<P: Protocol> Clone for Adversary<P> {
    fn clone(&self) -> Self {
        Self { strategy: self.strategy.clone_box(), ..*self }
    }
}

trait Erased<P: Protocol>: Send + Sync {
    fn begin(&mut self, access: Access<'_, P>) -> Watch;
    fn observe(&mut self, access: Access<'_, P>, exchanges: u64, pair: [u32; 2]) -> Watch;
    fn show(&self, meeting: Meeting<'_, P, ()>) -> Option<P::State>;
    fn is_memoryless(&self) -> bool;
    fn reliance(&self, protocol: &P) -> Reliance;
    fn clone_box(&self) -> Box<dyn Erased<P>>;
}

impl<P: Protocol, S: Strategy<P>> Erased<P> for S {
    fn begin(&mut self, access: Access<'_, P>) -> Watch {
        Strategy::begin(self, &mut Opening { access, class: PhantomData })
    }

    fn observe(&mut self, access: Access<'_, P>, exchanges: u64, pair: [u32; 2]) -> Watch {
        Strategy::observe(self, &mut Moment { access, exchanges, pair, class: PhantomData })
    }

    fn show(&self, meeting: Meeting<'_, P, ()>) -> Option<P::State> {
        let Meeting { protocol, exchanges, pair, own, victim, coins, .. } = meeting;
        let class = PhantomData;
        Strategy::show(self, &Meeting { protocol, exchanges, pair, own, victim, coins, class })
    }

    fn is_memoryless(&self) -> bool {
        Strategy::is_memoryless(self)
    }

    fn reliance(&self, protocol: &P) -> Reliance {
        Strategy::reliance(self, protocol)
    }

    fn clone_box(&self) -> Box<dyn Erased<P>> {
        Box::new(self.clone())
    }
}
