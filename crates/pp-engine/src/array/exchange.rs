//! One exchange in full, between honest or faulty nodes. Every array engine runs this one.

use std::sync::Arc;

use pp_core::adversary::{Adversary, Conduct, Slot};
use pp_core::{Protocol, TrialKey};

use crate::schedule::Pair;

/// All that decides the result of an exchange, besides the two states.
pub(super) struct Rules<P: Protocol> {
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
