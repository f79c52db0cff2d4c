//! Tactics: static strategies that name no node and no protocol, so every engine can read them.

use std::sync::Arc;

use super::class::WeakStatic;
use super::{Conduct, Meeting, Opening, Reliance, Strategy, Watch};
use crate::constants::PhaseKind;
use crate::{Opinion, Protocol};

/// A static strategy, given as what to show to which victim.
///
/// A tactic corrupts f holders of the majority before the first exchange, and holders of the
/// minority if those run out. [`Scripted`] plays it on the array engines; the engines that keep
/// only counts read it directly.
pub trait Tactic: Send + Sync + 'static {
    /// The value whose holders it corrupts.
    fn majority(&self) -> Opinion;

    /// What a faulty node shows to this victim.
    fn reply(&self, victim: Sight) -> Reply;

    /// The input from which a faulty node runs the protocol, for [`Reply::Honest`].
    fn own_input(&self) -> Opinion {
        self.majority().opposite()
    }

    /// [`Conduct::Forged`] if it never replies [`Reply::Honest`], [`Conduct::Honest`] if it always
    /// does, and else the default.
    fn conduct(&self) -> Conduct {
        Conduct::Mixed
    }

    /// Whether a reply may depend on [`Sight::leaning`]. If none does, `leaps` runs faster.
    fn reads_samples(&self) -> bool {
        true
    }

    /// The first [cycle](Sight::cycle) after this one in which a reply may differ, if there is
    /// one. It spares `phases` from asking about every cycle.
    fn next_change(&self, cycle: u32) -> Option<u32> {
        cycle.checked_add(1)
    }
}

/// An honest node as a tactic sees it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Sight {
    /// The protocol, or the part of Combined-C-D, that is asking.
    pub part: Part,
    /// What the victim is doing in that part.
    pub stage: Stage,
    /// The victim's value in that part.
    pub value: Option<Opinion>,
    /// The value that leads among the victim's samples so far, in a poll or a resolution.
    pub leaning: Option<Opinion>,
    /// In Combined-C-D: 0 for the poll, then rounds 1 to 3.
    pub round: Option<u8>,
    /// The victim's cycle in that part and round, from 1. The extra phase of `resolve_first`
    /// belongs to the first.
    pub cycle: Option<u32>,
}

impl Sight {
    /// A victim with no samples and no cycle, outside Combined-C-D.
    #[inline]
    pub fn new(part: Part, stage: Stage, value: Option<Opinion>) -> Self {
        Self { part, stage, value, leaning: None, round: None, cycle: None }
    }
}

/// A protocol, or a part of Combined-C-D.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Part {
    /// Asymmetric-C-Partial-D.
    Acpd,
    /// Symmetric-C-Full-D.
    Scfd,
    /// Combined-C-D's poll.
    Poll,
    /// A protocol without a clock.
    Baseline,
}

/// What a node is doing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Stage {
    /// It is in a cancellation phase.
    Cancellation,
    /// It is in a resolution phase.
    Resolution,
    /// It is in a duplication phase.
    Duplication,
    /// It is polling inputs.
    Poll,
    /// Its protocol has no phases.
    Unphased,
    /// It is frozen, and nothing affects it.
    Idle,
}

impl From<PhaseKind> for Stage {
    #[inline]
    fn from(kind: PhaseKind) -> Self {
        match kind {
            PhaseKind::Cancellation => Self::Cancellation,
            PhaseKind::Resolution => Self::Resolution,
            PhaseKind::Duplication => Self::Duplication,
        }
    }
}

/// What a faulty node shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Reply {
    /// Its own state, from running the protocol honestly.
    Honest,
    /// This value, as input, value and saved value, in the victim's own phase, in the middle
    /// subphase, not yet cloned.
    Show(Option<Opinion>),
}

/// A protocol that can turn a tactic's reply into one of its states.
pub trait Forgeable: Protocol {
    /// The state that shows `victim` what `reply` asks for; `None` if it asks for honesty.
    ///
    /// In a [`Leapable`](crate::lull::Leapable) protocol, neither the sight nor the state may depend
    /// on how far the victim has ticked into its lull.
    fn forge(&self, victim: &Self::State, reply: impl Fn(Sight) -> Reply) -> Option<Self::State>;

    /// Whether what is forged for `tactic` may depend on what the victim has counted in its lull.
    fn forges_from_counts(&self, tactic: &dyn Tactic) -> bool {
        tactic.reads_samples()
    }
}

/// A [`Tactic`] as a [`Strategy`].
#[derive(Clone)]
pub struct Scripted(pub Arc<dyn Tactic>);

impl<P: Forgeable> Strategy<P> for Scripted {
    type Class = WeakStatic;

    fn begin(&mut self, opening: &mut Opening<'_, P, WeakStatic>) -> Watch {
        let own = opening.protocol().initial(self.0.own_input());
        for target in [self.0.majority(), self.0.majority().opposite()] {
            for node in 0..opening.n() {
                if opening.budget() == 0 {
                    return Watch::Never;
                }
                if opening.input(node) == Some(target) {
                    opening.corrupt(node, own);
                }
            }
        }
        Watch::Never
    }

    fn show(&self, meeting: &Meeting<'_, P, WeakStatic>) -> Option<P::State> {
        meeting.protocol().forge(meeting.victim(), |sight| self.0.reply(sight))
    }

    fn conduct(&self) -> Conduct {
        self.0.conduct()
    }

    fn reliance(&self, protocol: &P) -> Reliance {
        if protocol.forges_from_counts(&*self.0) { Reliance::Counts } else { Reliance::Lulls }
    }

    fn is_memoryless(&self) -> bool {
        true
    }
}
