//! The views that a strategy is handed. Each method is there only for the classes entitled to it.

use std::marker::PhantomData;

use super::class::{Dynamic, Full, Informed};
use super::{Nodes, Slot};
use crate::{Coins, Opinion, Protocol};

/// The population and the budget, behind the views that may corrupt.
pub(super) struct Access<'a, P: Protocol> {
    pub protocol: &'a P,
    pub nodes: &'a mut dyn Nodes<P::State>,
    pub budget: &'a mut u64,
    pub coins: Coins,
}

impl<P: Protocol> Access<'_, P> {
    fn corrupt(&mut self, node: u32, state: P::State) -> bool {
        let allowed = *self.budget > 0 && node < self.nodes.count() && !self.nodes.get(node).faulty;
        if allowed {
            *self.budget -= 1;
            self.nodes.set(node, Slot { state, faulty: true });
        }
        allowed
    }

    fn honest_state(&self, node: u32) -> Option<P::State> {
        let slot = (node < self.nodes.count()).then(|| self.nodes.get(node))?;
        (!slot.faulty).then_some(slot.state)
    }
}

macro_rules! open_to_every_class {
    () => {
        /// The protocol, which every class knows.
        pub fn protocol(&self) -> &'a P {
            self.access.protocol
        }

        /// The number of nodes. They are numbered from 0.
        pub fn n(&self) -> u32 {
            self.access.nodes.count()
        }

        /// How many more nodes may be corrupted.
        pub fn budget(&self) -> u64 {
            *self.access.budget
        }

        /// The adversary's own random bits.
        pub fn coins(&mut self) -> &mut Coins {
            &mut self.access.coins
        }
    };
}

/// The view before the first exchange.
pub struct Opening<'a, P: Protocol, C> {
    pub(super) access: Access<'a, P>,
    pub(super) class: PhantomData<C>,
}

impl<'a, P: Protocol, C> Opening<'a, P, C> {
    open_to_every_class!();

    /// Makes `node` faulty, with `state` as its own. Returns false, and does nothing, if the
    /// budget is spent or there is no such honest node.
    pub fn corrupt(&mut self, node: u32, state: P::State) -> bool {
        self.access.corrupt(node, state)
    }

    /// The input of `node`, if it is honest.
    pub fn input(&self, node: u32) -> Option<Opinion>
    where
        C: Informed,
    {
        self.access.protocol.read(&self.access.honest_state(node)?).value
    }
}

/// The view between two exchanges.
pub struct Moment<'a, P: Protocol, C> {
    pub(super) access: Access<'a, P>,
    pub(super) exchanges: u64,
    pub(super) pair: [u32; 2],
    pub(super) class: PhantomData<C>,
}

impl<'a, P: Protocol, C> Moment<'a, P, C> {
    open_to_every_class!();

    /// How many exchanges have taken place.
    pub fn exchanges(&self) -> u64 {
        self.exchanges
    }

    /// The two nodes of the latest exchange.
    pub fn pair(&self) -> [u32; 2] {
        self.pair
    }

    /// The states that the latest exchange left those two in; `None` for a faulty node.
    pub fn results(&self) -> [Option<P::State>; 2]
    where
        C: Informed,
    {
        self.pair.map(|node| self.access.honest_state(node))
    }

    /// The state of `node`, if it is honest.
    pub fn state(&self, node: u32) -> Option<P::State>
    where
        C: Full,
    {
        self.access.honest_state(node)
    }

    /// Makes `node` faulty, with `state` as its own. Returns false, and does nothing, if the
    /// budget is spent or there is no such honest node.
    pub fn corrupt(&mut self, node: u32, state: P::State) -> bool
    where
        C: Dynamic,
    {
        self.access.corrupt(node, state)
    }
}

/// The view of a faulty node that meets an honest one.
pub struct Meeting<'a, P: Protocol, C> {
    pub(super) protocol: &'a P,
    pub(super) exchanges: u64,
    pub(super) pair: [u32; 2],
    pub(super) own: &'a P::State,
    pub(super) victim: &'a P::State,
    pub(super) coins: Coins,
    pub(super) class: PhantomData<C>,
}

impl<'a, P: Protocol, C> Meeting<'a, P, C> {
    /// The protocol, which every class knows.
    pub fn protocol(&self) -> &'a P {
        self.protocol
    }

    /// How many exchanges took place before this one.
    pub fn exchanges(&self) -> u64 {
        self.exchanges
    }

    /// The faulty node and its victim, in that order.
    pub fn pair(&self) -> [u32; 2] {
        self.pair
    }

    /// The adversary's own random bits for this meeting.
    pub fn coins(&self) -> Coins {
        self.coins.clone()
    }

    /// The honest node's state, after its tick.
    pub fn victim(&self) -> &'a P::State
    where
        C: Informed,
    {
        self.victim
    }

    /// The faulty node's own state. It reflects the states of earlier partners, so an oblivious
    /// strategy may show it but not read it.
    pub fn own(&self) -> &'a P::State
    where
        C: Informed,
    {
        self.own
    }
}
