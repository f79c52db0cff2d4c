use crate::adversary::{Forgeable, Part, Reply, Sight, Stage};
use crate::opinion::{code, from_code, opposed};
use crate::{Coins, Ending, Opinion, Protocol, Reading};

/// The approximate majority of Angluin, Aspnes and Eisenstat, two-way: opposite values both turn
/// blank, and a blank node adopts its partner's value. A state is a value; `None` is blank.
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
