use crate::adversary::{Forgeable, Part, Reply, Sight, Stage};
use crate::{Coins, Ending, Opinion, Protocol, Reading};

/// Exact majority in four states: opposite strong nodes turn weak, and a strong node converts a
/// weak one. Without faults it is always right, in parallel time of the order of (n/d) ln n.
#[derive(Clone, Copy, Debug, Default)]
pub struct FourState;

/// A node of [`FourState`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct FourStateNode {
    /// The node's output.
    pub opinion: Opinion,
    /// Whether it still holds its input's vote.
    pub strong: bool,
}

#[inline]
fn react(u: FourStateNode, v: FourStateNode) -> FourStateNode {
    if !v.strong || u.opinion == v.opinion {
        return u;
    }
    FourStateNode { opinion: if u.strong { u.opinion } else { v.opinion }, strong: false }
}

impl Protocol for FourState {
    type State = FourStateNode;

    fn initial(&self, input: Opinion) -> FourStateNode {
        FourStateNode { opinion: input, strong: true }
    }

    #[inline]
    fn act(&self, u: Self::State, v: Self::State, _: &mut Coins) -> (Self::State, Self::State) {
        (react(u, v), react(v, u))
    }

    #[inline]
    fn read(&self, node: &FourStateNode) -> Reading {
        let value = node.strong.then_some(node.opinion);
        Reading { value, decision: Some(node.opinion), ..Reading::default() }
    }

    fn state_bits(&self) -> u32 {
        2
    }

    #[inline]
    fn pack(&self, node: &FourStateNode) -> u128 {
        u128::from(node.strong) << 1 | u128::from(node.opinion == Opinion::B)
    }

    #[inline]
    fn unpack(&self, word: u128) -> FourStateNode {
        let opinion = if word & 1 == 0 { Opinion::A } else { Opinion::B };
        FourStateNode { opinion, strong: word & 2 != 0 }
    }

    fn ending(&self) -> Ending {
        Ending::Silence
    }
}

impl Forgeable for FourState {
    fn forge(&self, victim: &Self::State, reply: impl Fn(Sight) -> Reply) -> Option<Self::State> {
        match reply(Sight::new(Part::Baseline, Stage::Unphased, Some(victim.opinion))) {
            Reply::Show(Some(opinion)) => Some(self.initial(opinion)),
            // A weak node has no vote to cast, and changes nobody.
            Reply::Show(None) => Some(FourStateNode { strong: false, ..*victim }),
            Reply::Honest => None,
        }
    }
}
