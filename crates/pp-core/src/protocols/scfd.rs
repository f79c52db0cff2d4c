//! Algorithm 4, Symmetric-C-Full-D.

use super::actions::{LeapableActions, Peer, PhaseActions, Rest};
use super::named::forward_to_phased;
use super::phased::Phased;
use crate::Opinion::{A, B};
use crate::adversary::Part;
use crate::constants::{Constants, ConstantsError, PhaseKind};
use crate::opinion::{code, opposed};
use crate::{Coins, Opinion};

/// Symmetric-C-Full-D: opposite values cancel in pairs, and every holder clones its value once.
/// Theorem 1.2 asks for d = Ω(min(f ln² n + 1, n)).
#[derive(Clone, Debug)]
pub struct Scfd(Phased<ScfdActions>);

impl Scfd {
    /// The protocol with these constants, unless they do not fit in a node's state.
    pub fn new(constants: &Constants) -> Result<Self, ConstantsError> {
        Phased::new(ScfdActions, constants).map(Self)
    }
}

forward_to_phased!(Scfd, ScfdActions);

/// The cancellation and the duplication of [`Scfd`], for a variant that keeps one of them.
#[derive(Clone, Copy, Debug, Default)]
pub struct ScfdActions;

/// Line 3: whether `holder` clones its value into `target`.
#[inline]
fn clones(holder: &Peer, target: &Peer) -> bool {
    holder.is_in_middle() && has_clone_left(holder) && target.value().is_none()
}

/// It holds a value, was not empty as the phase opened, and has not cloned since.
#[inline]
fn has_clone_left(node: &Peer) -> bool {
    node.value().is_some() && node.saved().is_some() && !node.flag()
}

/// What a resting node may do. A holder's role is this number plus the code of its value.
#[derive(Clone, Copy)]
#[repr(u8)]
enum Role {
    /// A holder in a cancellation phase, outside the middle subphase.
    Exposed = 0,
    /// A holder in the middle subphase of a cancellation phase.
    Cancelling = 2,
    /// An empty node in a duplication phase.
    Waiting = 4,
    /// A holder that may clone now.
    Cloning = 5,
}

impl Role {
    fn of(number: u8) -> Self {
        let roles = [Self::Cloning, Self::Waiting, Self::Cancelling];
        roles.into_iter().find(|role| number >= *role as u8).unwrap_or(Self::Exposed)
    }
}

impl PhaseActions for ScfdActions {
    const PART: Part = Part::Scfd;

    const ROLES: &'static [Option<Opinion>] =
        &[Some(A), Some(B), Some(A), Some(B), None, Some(A), Some(B)];

    #[inline]
    fn cancel(&self, own: &mut Peer, partner: &Peer, _: &mut Coins) {
        // Lines 1 and 2. The test is symmetric, so an honest partner cancels too.
        let either_in_middle = own.is_in_middle() || partner.is_in_middle();
        if either_in_middle && opposed(own.value(), partner.value()) {
            own.set_value(None);
        }
    }

    #[inline]
    fn duplicate(&self, own: &mut Peer, partner: &Peer, _: &mut Coins) {
        if clones(own, partner) {
            // Line 3, with this node as the paper's u: it has now cloned in this phase.
            own.set_flag();
        } else if clones(partner, own) {
            // Line 4, with this node as the paper's v, since a node writes only its own state.
            own.set_value(partner.value());
        }
    }

    #[inline]
    fn rest(&self, kind: PhaseKind, node: &Peer) -> Rest {
        let subphase = match node.counter() {
            counter if counter < node.middle().start => Rest::until(node.middle().start),
            counter if counter < node.middle().end => Rest::until(node.middle().end),
            _ => Rest::WHOLE_PHASE,
        };
        let as_holder = |role: Role| subphase.in_role(role as u8 + code(node.value()));
        match (kind, node.value().is_some()) {
            (PhaseKind::Cancellation, true) if node.is_in_middle() => as_holder(Role::Cancelling),
            (PhaseKind::Cancellation, true) => as_holder(Role::Exposed),
            (PhaseKind::Duplication, false) => Rest::WHOLE_PHASE.in_role(Role::Waiting as u8),
            (PhaseKind::Duplication, true) if has_clone_left(node) => {
                if node.is_in_middle() {
                    as_holder(Role::Cloning)
                } else {
                    subphase
                }
            }
            _ => Rest::WHOLE_PHASE,
        }
    }

    fn is_exposed(&self, role: u8, partner: Option<u8>) -> bool {
        use Role::{Cancelling, Cloning, Exposed, Waiting};
        let value = |role| Self::ROLES[usize::from(role)];
        partner.is_some_and(|partner| match (Role::of(role), Role::of(partner)) {
            (Cancelling, Cancelling | Exposed) | (Exposed, Cancelling) => {
                opposed(value(role), value(partner))
            }
            (Cloning, Waiting) | (Waiting, Cloning) => true,
            _ => false,
        })
    }

    /// No counter is special: the roles tell all that two nodes do.
    #[inline]
    fn acts_by_role(&self, _: &Peer) -> bool {
        true
    }
}

impl LeapableActions for ScfdActions {}
