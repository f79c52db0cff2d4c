//! Algorithm 4, Symmetric-C-Full-D.

use super::skeleton::{Node, Skeleton, from_skeleton, sample};
use crate::adversary::{Forgeable, Part, Reply, Sight};
use crate::constants::{Constants, ConstantsError, PhaseKind};
use crate::lull::{Encounter, Leapable, Lull};
use crate::opinion::{code, opposed};
use crate::{Coins, Opinion, Protocol};

/// Symmetric-C-Full-D: opposite values cancel in pairs, and every holder clones its value once.
/// Theorem 1.2 asks for d = Ω(min(f ln² n + 1, n)).
#[derive(Clone, Debug)]
pub struct Scfd {
    pub(super) skeleton: Skeleton,
}

impl Scfd {
    /// The protocol with these constants, unless they do not fit in a node's state.
    pub fn new(constants: &Constants) -> Result<Self, ConstantsError> {
        Ok(Self { skeleton: Skeleton::new(constants)? })
    }

    /// What `u` becomes on meeting `v`.
    #[inline]
    pub(super) fn react(&self, mut u: Node, v: &Node) -> Node {
        let timing = &self.skeleton.timing;
        let same_phase = u.clock.phase == v.clock.phase;
        match self.skeleton.kind(u.clock) {
            Some(PhaseKind::Cancellation) if same_phase => {
                let either_in_middle = timing.in_middle(u.clock) || timing.in_middle(v.clock);
                if either_in_middle && opposed(u.registers.value, v.registers.value) {
                    u.registers.value = None;
                }
            }
            Some(PhaseKind::Resolution) => self.skeleton.resolve(&mut u, v),
            Some(PhaseKind::Duplication) if same_phase => {
                if self.clones(&u, v) {
                    u.registers.cloned = true;
                } else if self.clones(v, &u) {
                    u.registers.value = v.registers.value;
                }
            }
            _ => {}
        }
        u
    }

    /// Whether `holder` clones its value into `target`, in a duplication phase that they share.
    #[inline]
    fn clones(&self, holder: &Node, target: &Node) -> bool {
        self.skeleton.timing.in_middle(holder.clock)
            && has_clone_left(holder)
            && target.registers.value.is_none()
    }
}

#[inline]
fn has_clone_left(node: &Node) -> bool {
    node.registers.value.is_some() && node.registers.saved.is_some() && !node.registers.cloned
}

/// What a node does in a lull. Its class is its role's number plus the code of its value.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(u8)]
enum Role {
    Idle = 0,
    Sampling = 3,
    /// A holder in a cancellation phase, outside the middle subphase.
    Exposed = 6,
    /// A holder in the middle subphase of a cancellation phase.
    Cancelling = 8,
    /// An empty node in a duplication phase. It has this one class.
    Waiting = 10,
    /// A holder that may clone now.
    Cloning = 11,
}

fn role_and_value(class: u8) -> (Role, Option<Opinion>) {
    let roles = [Role::Cloning, Role::Waiting, Role::Cancelling, Role::Exposed, Role::Sampling];
    let role = roles.into_iter().find(|role| class >= *role as u8).unwrap_or(Role::Idle);
    (role, crate::opinion::from_code(class - role as u8).filter(|_| role != Role::Waiting))
}

/// Whether a node of this class is sampling.
#[inline]
pub(super) fn is_sampling(class: u8) -> bool {
    (Role::Sampling as u8..Role::Exposed as u8).contains(&class)
}

impl Scfd {
    #[inline]
    pub(super) fn lull_in_phase(&self, node: &Node) -> Lull {
        let timing = &self.skeleton.timing;
        let by_subphase = |outside, inside| match node.clock.counter {
            counter if counter < timing.third => (outside, timing.third),
            counter if counter < 2 * timing.third => (inside, 2 * timing.third),
            _ => (outside, timing.phase_length),
        };
        let holds = node.registers.value.is_some();
        let (role, event) = match self.skeleton.kind(node.clock) {
            Some(PhaseKind::Cancellation) if holds => by_subphase(Role::Exposed, Role::Cancelling),
            Some(PhaseKind::Resolution) => match self.skeleton.resolution_lull(node) {
                (true, event) => (Role::Sampling, event),
                (false, event) => (Role::Idle, event),
            },
            Some(PhaseKind::Duplication) if !holds => {
                return timing.lull(node.clock, Role::Waiting as u8, timing.phase_length);
            }
            Some(PhaseKind::Duplication) if has_clone_left(node) => {
                by_subphase(Role::Idle, Role::Cloning)
            }
            _ => (Role::Idle, timing.phase_length),
        };
        timing.lull(node.clock, role as u8 + code(node.registers.value), event)
    }
}

impl Protocol for Scfd {
    from_skeleton!();

    const LULL_CLASSES: u8 = Role::Cloning as u8 + 2;

    #[inline]
    fn act(&self, u: Node, v: Node, _: &mut Coins) -> (Node, Node) {
        (self.react(u, &v), self.react(v, &u))
    }

    fn encounter(&self, class: u8, partner: u8) -> Encounter {
        use Role::{Cancelling, Cloning, Exposed, Sampling, Waiting};
        let ((role, value), (partner_role, partner_value)) =
            (role_and_value(class), role_and_value(partner));
        let acts = match (role, partner_role) {
            (Sampling, _) => return sample(partner_value),
            (Cancelling, Cancelling | Exposed) | (Exposed, Cancelling) => {
                opposed(value, partner_value)
            }
            (Cloning, Waiting) | (Waiting, Cloning) => true,
            _ => false,
        };
        if acts { Encounter::Act } else { Encounter::Tick }
    }
}

impl Leapable for Scfd {
    /// All but the last sample.
    #[inline]
    fn acts_by_class(&self, ticked: &Node) -> bool {
        !self.skeleton.takes_last_sample(ticked)
            || self.skeleton.kind(ticked.clock) != Some(PhaseKind::Resolution)
    }
}

impl Forgeable for Scfd {
    #[inline]
    fn forge(&self, victim: &Node, reply: impl Fn(Sight) -> Reply) -> Option<Node> {
        self.skeleton.forge(Part::Scfd, victim, reply)
    }
}
