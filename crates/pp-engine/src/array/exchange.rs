//! One exchange in full, between honest or faulty nodes. Every array engine runs this one.

use std::sync::Arc;

use pp_core::adversary::class::Power;
use pp_core::adversary::{Adversary, Conduct, Nodes, Slot, Watch};
use pp_core::{Protocol, TrialKey};
use rand::RngExt;

use crate::schedule::Pair;

/// All that decides the result of an exchange, besides the two states.
pub(crate) struct Rules<P: Protocol> {
    pub protocol: Arc<P>,
    pub adversary: Option<Adversary<P>>,
    pub key: TrialKey,
}

impl<P: Protocol> Rules<P> {
    /// Without an adversary, faulty nodes are stubborn: they show their own state for ever.
    #[inline]
    pub fn conduct(&self) -> Conduct {
        self.adversary.as_ref().map_or(Conduct::Forged, Adversary::conduct)
    }

    /// Gives the adversary its opening move. Returns the exchange after which it next looks, or
    /// `u64::MAX` for never.
    pub fn let_adversary_begin(&mut self, nodes: &mut dyn Nodes<P::State>) -> u64 {
        let Self { protocol, adversary: Some(adversary), key } = self else { return u64::MAX };
        if adversary.power() == Power::Oblivious {
            // Otherwise a node's number would give its input away.
            let mut stream = key.stream("placement", 0);
            for node in 1..nodes.count() {
                let other = stream.random_range(0..=node);
                let (a, b) = (nodes.get(node), nodes.get(other));
                nodes.set(node, b);
                nodes.set(other, a);
            }
        }
        next_look(0, adversary.begin(protocol, nodes, key))
    }

    /// Shows the adversary the nodes after `done` exchanges, the last between `pair`. Returns
    /// when it next looks.
    pub fn let_adversary_look(
        &mut self,
        nodes: &mut dyn Nodes<P::State>,
        done: u64,
        pair: Pair,
    ) -> u64 {
        let Self { protocol, adversary: Some(adversary), key } = self else { return u64::MAX };
        next_look(done, adversary.observe(protocol, nodes, key, done, pair))
    }

    /// Runs exchange number `index`, between the nodes of `pair`.
    #[inline(always)]
    pub fn exchange(&self, index: u64, pair: Pair, [u, v]: &mut [Slot<P::State>; 2]) {
        if (u.faulty || v.faulty) && self.conduct() != Conduct::Honest {
            [u.state, v.state] = self.byzantine_exchange(index, pair, [*u, *v]);
            return;
        }
        let coins = &mut self.key.coins(index);
        self.protocol.tick(&mut u.state, coins);
        self.protocol.tick(&mut v.state, coins);
        (u.state, v.state) = self.protocol.act(u.state, v.state, coins);
    }

    #[inline(never)]
    fn byzantine_exchange(
        &self,
        index: u64,
        pair: Pair,
        slots: [Slot<P::State>; 2],
    ) -> [P::State; 2] {
        let (protocol, coins) = (&*self.protocol, &mut self.key.coins(index));
        let takes_part = slots.map(|slot| !slot.faulty || self.conduct() == Conduct::Mixed);
        let mut ticked = slots.map(|slot| slot.state);
        for side in [0, 1] {
            if takes_part[side] {
                protocol.tick(&mut ticked[side], coins);
            }
        }
        let mut results = ticked;
        for (side, other) in [(0, 1), (1, 0)] {
            if !takes_part[side] {
                continue;
            }
            // Faulty nodes see true states; an honest node sees what it is shown.
            let mut seen = ticked;
            if let Some(adversary) = self.adversary.as_ref().filter(|_| !slots[side].faulty) {
                let (nodes, states) = ([pair[other], pair[side]], [&ticked[other], &ticked[side]]);
                seen[other] = adversary.show(protocol, &self.key, index, nodes, states);
            }
            results[side] = <[_; 2]>::from(protocol.act(seen[0], seen[1], coins))[side];
        }
        results
    }
}

fn next_look(done: u64, watch: Watch) -> u64 {
    match watch {
        Watch::After(exchanges) => done.saturating_add(exchanges.max(1)),
        _ => u64::MAX,
    }
}
