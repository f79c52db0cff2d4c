//! Lemmas 2 and 3: corrupt both ends of exchanges that are the first for both.

use pp_core::adversary::class::{Dynamic, Oblivious, WeakDynamic};
use pp_core::adversary::{Conduct, Meeting, Moment, Opening, Strategy, Watch};
use pp_core::{Opinion, Protocol};

use crate::target::Target;

/// Lemma 2's attack or, if `BLIND`, Lemma 3's.
#[derive(Clone)]
pub(crate) struct FirstDual<const BLIND: bool> {
    guessed_minority: Opinion,
    /// One bit a node: whether it has had an exchange. Empty once the hunt is over.
    met: Vec<u64>,
    unmet: u32,
}

impl<const BLIND: bool> FirstDual<BLIND> {
    /// It is not told the majority, and guesses.
    pub fn new(_: Target, _majority: Opinion) -> Self {
        Self { guessed_minority: Opinion::A, met: Vec::new(), unmet: 0 }
    }

    fn start<P: Protocol, C>(&mut self, opening: &mut Opening<'_, P, C>) -> Watch {
        self.guessed_minority =
            if opening.coins().bits() & 1 == 0 { Opinion::A } else { Opinion::B };
        self.unmet = opening.n();
        self.met = vec![0; (opening.n() as usize).div_ceil(64)];
        self.next_look(opening.budget())
    }

    /// Notes an exchange of `node`, and tells whether it was its first.
    fn meets(&mut self, node: u32) -> bool {
        let (word, bit) = (&mut self.met[node as usize / 64], 1 << (node % 64));
        let first = *word & bit == 0;
        *word |= bit;
        self.unmet -= u32::from(first);
        first
    }

    /// Corrupts the latest pair if it is `wanted` and first-dual. Nobody has seen the two yet, so
    /// they can go on as if both had held the guessed value from the start.
    fn hunt<P: Protocol, C: Dynamic>(
        &mut self,
        moment: &mut Moment<'_, P, C>,
        wanted: bool,
    ) -> Watch {
        let [u, v] = moment.pair();
        let first = [self.meets(u), self.meets(v)];
        if first == [true, true] && wanted {
            let protocol = moment.protocol();
            let fresh = protocol.initial(self.guessed_minority);
            let (state_u, state_v) = protocol.exchange(fresh, fresh, moment.coins());
            moment.corrupt(u, state_u);
            moment.corrupt(v, state_v);
        }
        self.next_look(moment.budget())
    }

    fn next_look(&mut self, budget: u64) -> Watch {
        if budget >= 2 && self.unmet >= 2 {
            return Watch::After(1);
        }
        self.met = Vec::new();
        Watch::Never
    }
}

/// The methods in which the two attacks do not differ.
macro_rules! honest_after_the_hunt {
    () => {
        fn begin(&mut self, opening: &mut Opening<'_, P, Self::Class>) -> Watch {
            self.start(opening)
        }

        fn show(&self, _: &Meeting<'_, P, Self::Class>) -> Option<P::State> {
            None
        }

        fn conduct(&self) -> Conduct {
            Conduct::Honest
        }

        fn is_memoryless(&self) -> bool {
            self.met.is_empty()
        }
    };
}

impl<P: Protocol> Strategy<P> for FirstDual<false> {
    type Class = WeakDynamic;

    honest_after_the_hunt!();

    fn observe(&mut self, moment: &mut Moment<'_, P, WeakDynamic>) -> Watch {
        let target = Some(self.guessed_minority.opposite());
        let holds_target = |state: &P::State| moment.protocol().read(state).value == target;
        let wanted = moment.results().iter().all(|state| state.as_ref().is_some_and(holds_target));
        self.hunt(moment, wanted)
    }
}

impl<P: Protocol> Strategy<P> for FirstDual<true> {
    type Class = Oblivious;

    honest_after_the_hunt!();

    fn observe(&mut self, moment: &mut Moment<'_, P, Oblivious>) -> Watch {
        self.hunt(moment, true)
    }
}
