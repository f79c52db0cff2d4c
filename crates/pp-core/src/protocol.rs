use std::fmt::Debug;

use crate::lull::{Encounter, Lull};
use crate::{Coins, Opinion};

/// A population protocol: the states of a node, and what two nodes do when they meet.
///
/// `pp-engine`'s example `own_protocol` writes one and runs it.
pub trait Protocol: Send + Sync + 'static {
    /// The state of one node, as a plain value.
    type State: Copy + Eq + Debug + Send + Sync + 'static;

    /// How many [lull](crate::lull) classes there are, at most 254. The default, 0, opts out of
    /// lulls, and the engines then run every exchange in full.
    const LULL_CLASSES: u8 = 0;

    /// The state of a node with this input.
    fn initial(&self, input: Opinion) -> Self::State;

    /// What a node does alone at the start of each of its exchanges, such as advancing a clock.
    #[inline]
    fn tick(&self, _node: &mut Self::State, _coins: &mut Coins) {}

    /// The new states of two nodes that meet, from their states after their ticks.
    ///
    /// The scheduler draws both orders of a pair with equal chance.
    fn act(&self, u: Self::State, v: Self::State, coins: &mut Coins) -> (Self::State, Self::State);

    /// What an observer reads from a state.
    fn read(&self, node: &Self::State) -> Reading;

    /// How many bits [`pack`](Self::pack) uses, at most 127.
    fn state_bits(&self) -> u32;

    /// A state as a number below 2 to the power of [`state_bits`](Self::state_bits).
    fn pack(&self, node: &Self::State) -> u128;

    /// The inverse of [`pack`](Self::pack).
    fn unpack(&self, word: u128) -> Self::State;

    /// When a trial is over.
    fn ending(&self) -> Ending {
        Ending::AllFinished
    }

    /// The ways in which an exchange of `u` with `v` can end, each with its chance. What the
    /// chances leave over changes nothing.
    ///
    /// [`Ending::Silence`] and the `counts` engine need this. The default is right for a
    /// deterministic exchange, and says `None`, for unknown, if the exchange draws coins.
    fn outcomes(&self, u: Self::State, v: Self::State) -> Option<Outcomes<Self::State>> {
        let coins = &mut Coins::new(0, 0);
        let results = self.exchange(u, v, coins);
        (!coins.were_drawn()).then(|| vec![(results.into(), 1.0)])
    }

    /// One whole exchange between honest nodes: both tick, then both act at once.
    ///
    /// This is a shorthand. The engines call [`tick`](Self::tick) and [`act`](Self::act).
    #[inline]
    fn exchange(
        &self,
        mut u: Self::State,
        mut v: Self::State,
        coins: &mut Coins,
    ) -> (Self::State, Self::State) {
        self.tick(&mut u, coins);
        self.tick(&mut v, coins);
        self.act(u, v, coins)
    }

    /// The [lull](crate::lull) that begins at this state.
    fn lull(&self, _node: &Self::State) -> Lull {
        Lull::new(0, 0)
    }

    /// What a partner of class `partner` can do to a node of class `class`, both in their lulls.
    fn encounter(&self, _class: u8, _partner: u8) -> Encounter {
        Encounter::Act
    }

    /// Applies the first `ticks` exchanges of a node's lull, in which it counted `seen[0]`
    /// partners as [`Encounter::CountFirst`] and `seen[1]` as [`Encounter::CountSecond`].
    fn catch_up(&self, _node: &mut Self::State, _ticks: u32, _seen: [u32; 2]) {}
}

/// Pairs of new states, each with its chance.
pub type Outcomes<S> = Vec<([S; 2], f64)>;

/// When a trial is over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// At the exchange in which the last honest node becomes [`finished`](Reading::finished).
    /// A finished node must stay finished.
    AllFinished,
    /// At the last exchange that changes an honest node, once no exchange can change one.
    Silence,
}

/// What an observer reads from a node's state. Start from `Reading::default()` and set fields.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Reading {
    /// The value that the node holds now. Before its first exchange, this is its input.
    pub value: Option<Opinion>,
    /// The node's output, if it has one.
    pub decision: Option<Opinion>,
    /// Whether the output can no longer change.
    pub finished: bool,
    /// How many ticks the node has counted, if it has a clock.
    pub clock: Option<u64>,
    /// Which branch of Combined-C-D's answer rule the node took, once it has answered.
    pub branch: Option<Branch>,
}

/// A branch of Combined-C-D's answer rule.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Branch {
    /// Z₀ = 1: the poll saw a large difference, and the answer is X₁.
    Poll,
    /// X₂ = X₃: the biased rounds agree, and the answer is X₁.
    Agreement,
    /// Neither: the answer is Y₁.
    Fallback,
}
