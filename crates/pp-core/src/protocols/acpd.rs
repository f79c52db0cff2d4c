//! Algorithm 3, Asymmetric-C-Partial-D.

use super::actions::{LeapableActions, Peer, PhaseActions, Rest};
use super::named::forward_to_phased;
use super::phased::Phased;
use crate::Coins;
use crate::adversary::Part;
use crate::constants::{Constants, ConstantsError, PhaseKind};
use crate::opinion::opposed;

/// Asymmetric-C-Partial-D: each node makes one attempt a phase to cancel its own value or to copy
/// one. Theorem 1.1 asks for d = Ω(f + √(n ln n)).
#[derive(Clone, Debug)]
pub struct Acpd(Phased<AcpdActions>);

impl Acpd {
    /// The protocol with these constants, unless they do not fit in a node's state.
    pub fn new(constants: &Constants) -> Result<Self, ConstantsError> {
        Phased::new(AcpdActions, constants).map(Self)
    }
}

forward_to_phased!(Acpd, AcpdActions);

/// The cancellation and the duplication of [`Acpd`], for a variant that keeps one of them.
#[derive(Clone, Copy, Debug, Default)]
pub struct AcpdActions;

/// "The first exchange in the second subphase", of lines 1 and 3. A partner in another phase uses
/// that one attempt up.
#[inline]
fn attempts(node: &Peer) -> bool {
    node.counter() == node.middle().start
}

impl PhaseActions for AcpdActions {
    const PART: Part = Part::Acpd;

    #[inline]
    fn cancel(&self, own: &mut Peer, partner: &Peer, _: &mut Coins) {
        // Lines 1 and 2. The saved value counts, so the partner may have cancelled already.
        if attempts(own) && opposed(own.value(), partner.saved()) {
            own.set_value(None);
        }
    }

    #[inline]
    fn duplicate(&self, own: &mut Peer, partner: &Peer, _: &mut Coins) {
        // Lines 3 and 4. Copying an empty saved value changes nothing, so it needs no test.
        if attempts(own) && own.value().is_none() {
            own.set_value(partner.saved());
        }
    }

    #[inline]
    fn rest(&self, kind: PhaseKind, node: &Peer) -> Rest {
        // Only a holder can cancel, and only an empty node can copy.
        let has_use = node.value().is_some() == (kind == PhaseKind::Cancellation);
        let attempt = node.middle().start;
        if has_use && node.counter() < attempt { Rest::until(attempt) } else { Rest::WHOLE_PHASE }
    }

    #[inline]
    fn acts_by_role(&self, ticked: &Peer) -> bool {
        !attempts(ticked)
    }
}

impl LeapableActions for AcpdActions {}
