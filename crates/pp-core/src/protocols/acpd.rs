//! Algorithm 3, Asymmetric-C-Partial-D.

use super::skeleton::{Node, Skeleton, from_skeleton, sample};
use crate::adversary::{Forgeable, Part, Reply, Sight};
use crate::constants::{Constants, ConstantsError, PhaseKind};
use crate::lull::{Encounter, Leapable, Lull};
use crate::opinion::{code, from_code, opposed};
use crate::{Coins, Opinion, Protocol};

/// Asymmetric-C-Partial-D: each node makes one attempt a phase to cancel its own value or to copy
/// one. Theorem 1.1 asks for d = Ω(f + √(n ln n)).
#[derive(Clone, Debug)]
pub struct Acpd {
    pub(super) skeleton: Skeleton,
}

impl Acpd {
    /// The protocol with these constants, unless they do not fit in a node's state.
    pub fn new(constants: &Constants) -> Result<Self, ConstantsError> {
        Ok(Self { skeleton: Skeleton::new(constants)? })
    }

    /// What `u` becomes on meeting `v`.
    #[inline]
    pub(super) fn react(&self, mut u: Node, v: &Node) -> Node {
        // A partner in another phase uses the one attempt up.
        let attempts =
            u.clock.counter == self.skeleton.timing.third && u.clock.phase == v.clock.phase;
        match self.skeleton.kind(u.clock) {
            Some(PhaseKind::Cancellation)
                if attempts && opposed(u.registers.value, v.registers.saved) =>
            {
                u.registers.value = None;
            }
            Some(PhaseKind::Resolution) => self.skeleton.resolve(&mut u, v),
            Some(PhaseKind::Duplication) if attempts && u.registers.value.is_none() => {
                u.registers.value = v.registers.saved;
            }
            _ => {}
        }
        u
    }
}

/// A lull class is the node's value, plus this if the node is sampling.
pub(super) const SAMPLING: u8 = 3;

impl Acpd {
    #[inline]
    pub(super) fn lull_in_phase(&self, node: &Node) -> Lull {
        let timing = &self.skeleton.timing;
        let attempt_ahead = node.clock.counter < timing.third;
        let holds = node.registers.value.is_some();
        let (samples, event) = match self.skeleton.kind(node.clock) {
            Some(PhaseKind::Cancellation) if attempt_ahead && holds => (false, timing.third),
            Some(PhaseKind::Duplication) if attempt_ahead && !holds => (false, timing.third),
            Some(PhaseKind::Resolution) => self.skeleton.resolution_lull(node),
            _ => (false, timing.phase_length),
        };
        timing.lull(node.clock, code(node.registers.value) + SAMPLING * u8::from(samples), event)
    }
}

impl Protocol for Acpd {
    from_skeleton!();

    const LULL_CLASSES: u8 = 2 * SAMPLING;

    #[inline]
    fn act(&self, u: Node, v: Node, _: &mut Coins) -> (Node, Node) {
        (self.react(u, &v), self.react(v, &u))
    }

    fn encounter(&self, class: u8, partner: u8) -> Encounter {
        if class >= SAMPLING { sample(from_code(partner % SAMPLING)) } else { Encounter::Tick }
    }
}

impl Leapable for Acpd {
    /// All but the attempt and the last sample.
    #[inline]
    fn acts_by_class(&self, ticked: &Node) -> bool {
        ticked.clock.counter == 0
            || match self.skeleton.kind(ticked.clock) {
                Some(PhaseKind::Resolution) => !self.skeleton.takes_last_sample(ticked),
                _ => ticked.clock.counter != self.skeleton.timing.third,
            }
    }
}

impl Forgeable for Acpd {
    #[inline]
    fn forge(&self, victim: &Node, reply: impl Fn(Sight) -> Reply) -> Option<Node> {
        self.skeleton.forge(Part::Acpd, victim, reply)
    }
}
