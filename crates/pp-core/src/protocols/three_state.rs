use crate::adversary::{Forgeable, Part, Reply, Sight, Stage};
use crate::opinion::{code, from_code, opposed};
use crate::{Coins, Ending, Opinion, Protocol, Reading};

/// Approximate majority, two-way: opposite values both turn blank, and a blank node adopts its
/// partner's value. A state is a value; `None` is blank.
///
/// It is faster and more often right than the original, [`OneWayThreeState`].
#[derive(Clone, Copy, Debug, Default)]
pub struct ThreeState;

impl Protocol for ThreeState {
    type State = Option<Opinion>;

    fn initial(&self, input: Opinion) -> Self::State {
        Some(input)
    }

    #[inline]
    fn act(&self, u: Self::State, v: Self::State, _: &mut Coins) -> (Self::State, Self::State) {
        let both = if opposed(u, v) { None } else { u.or(v) };
        (both, both)
    }

    #[inline]
    fn read(&self, node: &Self::State) -> Reading {
        Reading { value: *node, decision: *node, ..Reading::default() }
    }

    fn state_bits(&self) -> u32 {
        2
    }

    #[inline]
    fn pack(&self, node: &Self::State) -> u128 {
        code(*node).into()
    }

    #[inline]
    fn unpack(&self, word: u128) -> Self::State {
        from_code(word as u8)
    }

    fn ending(&self) -> Ending {
        Ending::Silence
    }
}

impl Forgeable for ThreeState {
    fn forge(&self, victim: &Self::State, reply: impl Fn(Sight) -> Reply) -> Option<Self::State> {
        match reply(Sight::new(Part::Baseline, Stage::Unphased, *victim)) {
            Reply::Show(value) => Some(value),
            Reply::Honest => None,
        }
    }
}

/// The approximate majority of Angluin, Aspnes and Eisenstat, as they give it: only the second node
/// of a pair changes, and it does so as in [`ThreeState`].
#[derive(Clone, Copy, Debug, Default)]
pub struct OneWayThreeState;

impl Protocol for OneWayThreeState {
    type State = Option<Opinion>;

    fn initial(&self, input: Opinion) -> Self::State {
        ThreeState.initial(input)
    }

    #[inline]
    fn act(&self, u: Self::State, v: Self::State, coins: &mut Coins) -> (Self::State, Self::State) {
        (u, ThreeState.act(u, v, coins).1)
    }

    #[inline]
    fn read(&self, node: &Self::State) -> Reading {
        ThreeState.read(node)
    }

    fn state_bits(&self) -> u32 {
        ThreeState.state_bits()
    }

    #[inline]
    fn pack(&self, node: &Self::State) -> u128 {
        ThreeState.pack(node)
    }

    #[inline]
    fn unpack(&self, word: u128) -> Self::State {
        ThreeState.unpack(word)
    }

    fn ending(&self) -> Ending {
        Ending::Silence
    }
}

impl Forgeable for OneWayThreeState {
    fn forge(&self, victim: &Self::State, reply: impl Fn(Sight) -> Reply) -> Option<Self::State> {
        ThreeState.forge(victim, reply)
    }
}
