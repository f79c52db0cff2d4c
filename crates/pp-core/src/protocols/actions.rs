//! What a variant of the paper's protocols supplies: its cancellation and its duplication.

use std::ops::Range;

use super::clock::Timing;
use super::skeleton::{Node, Registers};
use crate::adversary::Part;
use crate::constants::PhaseKind;
use crate::{Coins, Opinion};

/// The two gaps in Algorithm 1, at its lines 12 and 19. [`Phased`](super::Phased) supplies the
/// rest, and has an example.
///
/// Only [`PART`](Self::PART), [`cancel`](Self::cancel) and [`duplicate`](Self::duplicate) are
/// needed. The other items describe [lulls](crate::lull), which make the packed engines faster.
/// Their defaults are right for any actions. If you replace one, compare `serial` with `reference`,
/// which ignores them.
pub trait PhaseActions: Send + Sync + 'static {
    /// The protocol that tactics are told they face: [`Part::Acpd`] or [`Part::Scfd`], whichever
    /// duplicates more like this one.
    const PART: Part;

    /// For each *role*, the value that its nodes hold. A role is a number that a [`Rest`] gives to
    /// a node which partners can change, or which they must tell from others. There are at most 248.
    /// The protocol panics on a role that is not listed, or is listed with another value.
    const ROLES: &'static [Option<Opinion>] = &[];

    /// What a node does on meeting a partner in the same cancellation phase.
    ///
    /// It is called for each end of the exchange, with the two nodes as their ticks left them.
    /// The two calls draw different coins.
    fn cancel(&self, own: &mut Peer, partner: &Peer, coins: &mut Coins);

    /// The same in a duplication phase.
    fn duplicate(&self, own: &mut Peer, partner: &Peer, coins: &mut Coins);

    /// What lies ahead of a node in a cancellation or a duplication phase. The default has it run
    /// its next exchange in full.
    #[inline]
    fn rest(&self, _kind: PhaseKind, node: &Peer) -> Rest {
        Rest::until(node.counter() + 1)
    }

    /// Whether a resting node in `role` may be changed by a resting partner, which may have no
    /// role. Say `true` for some partner if any state, a forged one included, could change it.
    fn is_exposed(&self, _role: u8, _partner: Option<u8>) -> bool {
        true
    }

    /// Whether the exchange that a node has just ticked for goes as one inside the rest that
    /// begins there, for both ends. `false` is always right, and only slower.
    #[inline]
    fn acts_by_role(&self, _ticked: &Peer) -> bool {
        false
    }
}

/// Actions whose rests keep the promises of [`Leapable`](crate::lull::Leapable), so that their
/// protocol runs on the `leaps` engine.
///
/// Actions without [roles](PhaseActions::ROLES) keep them if they never read a partner's counter.
pub trait LeapableActions: PhaseActions {}

/// A node as cancellation and duplication see it. Its clock and its decision cannot be changed.
#[derive(Clone, Copy, Debug)]
pub struct Peer {
    pub(super) registers: Registers,
    counter: u32,
    third: u32,
}

impl Peer {
    #[inline]
    pub(super) fn new(node: &Node, timing: &Timing) -> Self {
        Self { registers: node.registers, counter: node.clock.counter, third: timing.third }
    }

    /// The value that it holds.
    #[inline]
    pub fn value(&self) -> Option<Opinion> {
        self.registers.value
    }

    /// The value that it held when this phase opened.
    #[inline]
    pub fn saved(&self) -> Option<Opinion> {
        self.registers.saved
    }

    /// Its decision, if it has made one.
    #[inline]
    pub fn decision(&self) -> Option<Opinion> {
        self.registers.decision
    }

    /// Whether [`set_flag`](Self::set_flag) was called in this phase.
    #[inline]
    pub fn flag(&self) -> bool {
        self.registers.cloned
    }

    /// Its place in the phase, from 0 to D − 1.
    #[inline]
    pub fn counter(&self) -> u32 {
        self.counter
    }

    /// The counters of the middle subphase, which the paper calls the second: D/3 up to 2D/3.
    #[inline]
    pub fn middle(&self) -> Range<u32> {
        self.third..2 * self.third
    }

    /// Whether it is in the middle subphase.
    #[inline]
    pub fn is_in_middle(&self) -> bool {
        self.middle().contains(&self.counter)
    }

    /// Gives it a value, or empties it.
    #[inline]
    pub fn set_value(&mut self, value: Option<Opinion>) {
        self.registers.value = value;
    }

    /// Sets its one spare bit until the phase ends. Symmetric-C-Full-D notes a clone with it.
    #[inline]
    pub fn set_flag(&mut self) {
        self.registers.cloned = true;
    }
}

/// A stretch of a node's coming exchanges in which nothing changes it, unless it has a role and
/// [is exposed](PhaseActions::is_exposed) to its partner.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Rest {
    pub(super) event: u32,
    pub(super) role: Option<u8>,
}

impl Rest {
    /// A rest that lasts to the end of the phase.
    pub const WHOLE_PHASE: Self = Self::until(u32::MAX);

    /// A rest after which the node runs in full the exchange in which it ticks to `counter`. It is
    /// empty if the node is there already, and ends with the phase at the latest.
    #[inline]
    pub const fn until(counter: u32) -> Self {
        Self { event: counter, role: None }
    }

    /// The same rest in a role, which is a place in [`PhaseActions::ROLES`].
    #[inline]
    #[must_use]
    pub const fn in_role(self, role: u8) -> Self {
        Self { role: Some(role), ..self }
    }
}
