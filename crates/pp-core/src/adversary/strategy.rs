use super::class::Class;
use super::{Meeting, Moment, Opening};
use crate::Protocol;

/// What an adversary does: whom it corrupts, and what its nodes show.
///
/// Each trial starts from a clone. `pp-cli`'s example `own_attack` writes one and runs it.
pub trait Strategy<P: Protocol>: Clone + Send + Sync + 'static {
    /// The weakest class that can play this strategy.
    type Class: Class;

    /// Called before the first exchange. Says when to call [`observe`](Self::observe).
    fn begin(&mut self, opening: &mut Opening<'_, P, Self::Class>) -> Watch;

    /// Called between exchanges, as asked. Says when to call it next.
    fn observe(&mut self, _moment: &mut Moment<'_, P, Self::Class>) -> Watch {
        Watch::Never
    }

    /// The state that a faulty node shows an honest one, as if after its tick. `None` shows the
    /// faulty node's own state. The honest node then applies the true transition.
    ///
    /// The engines call this from many threads, and skip it when no state could affect the victim.
    fn show(&self, meeting: &Meeting<'_, P, Self::Class>) -> Option<P::State>;

    /// How the faulty nodes behave. The default allows anything; a narrower answer runs faster.
    fn conduct(&self) -> Conduct {
        Conduct::Mixed
    }

    /// What [`show`](Self::show) depends on. The `leaps` engine refuses the default, unless the
    /// conduct is [`Conduct::Honest`].
    fn reliance(&self, _protocol: &P) -> Reliance {
        Reliance::Everything
    }

    /// Whether a fresh clone, after [`begin`](Self::begin), would from now on play as this one
    /// does. A checkpoint does not store the strategy, so it is only taken while this holds.
    fn is_memoryless(&self) -> bool {
        false
    }
}

/// When a strategy next wants to look.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Watch {
    /// Not again.
    Never,
    /// After this many more exchanges, at least 1. The exchanges between run at full speed.
    After(u64),
}

/// How a strategy's faulty nodes behave.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Conduct {
    /// They run the protocol from the state that they were given. [`Strategy::show`] is not called.
    Honest,
    /// They only show forged states. Their own states stay as they were given.
    Forged,
    /// They run the protocol on their partners' true states, and show what they like.
    Mixed,
}

/// What a strategy's forged states depend on, as far as their effect on the victim goes.
///
/// Under all but the first, they do not depend on [`Meeting::exchanges`] or [`Meeting::pair`], nor
/// on how far the victim or the faulty node has ticked into its [lull](crate::lull).
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reliance {
    /// Anything in the meeting.
    Everything,
    /// The two nodes' lulls, and what the victim has counted.
    Counts,
    /// The two nodes' lulls alone.
    Lulls,
}
