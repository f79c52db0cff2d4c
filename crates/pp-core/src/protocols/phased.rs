//! The skeleton and a pair of phase actions, joined into a protocol.

use super::actions::{LeapableActions, Peer, PhaseActions, Rest};
use super::skeleton::{Node, Skeleton, sample};
use crate::adversary::{Forgeable, Reply, Sight};
use crate::constants::{Constants, ConstantsError, PhaseKind};
use crate::lull::{Encounter, Leapable, Lull};
use crate::opinion::{code, from_code};
use crate::{Coins, Opinion, Protocol, Reading};

/// The paper's skeleton, Algorithm 1, around any cancellation and duplication.
///
/// It supplies the clock, the order of the phases, resolution, packing and forging, so it runs on
/// every array engine and against every built-in strategy. With [`LeapableActions`] it also runs on
/// `leaps`. [`Acpd`](super::Acpd) and [`Scfd`](super::Scfd) are built on it.
///
/// Here is Asymmetric-C-Partial-D with a second attempt to cancel, one tick after the first:
///
/// ```
/// use pp_core::adversary::Part;
/// use pp_core::constants::{Constants, Overrides, Profile};
/// use pp_core::protocols::{AcpdActions, Peer, PhaseActions, Phased};
/// use pp_core::{Coins, Opinion, Protocol};
///
/// struct TwoAttempts;
///
/// impl PhaseActions for TwoAttempts {
///     const PART: Part = Part::Acpd;
///
///     fn cancel(&self, own: &mut Peer, partner: &Peer, _: &mut Coins) {
///         let first = own.middle().start;
///         let attempts = (first..first + 2).contains(&own.counter());
///         if attempts && partner.saved() == own.value().map(Opinion::opposite) {
///             own.set_value(None);
///         }
///     }
///
///     fn duplicate(&self, own: &mut Peer, partner: &Peer, coins: &mut Coins) {
///         AcpdActions.duplicate(own, partner, coins);
///     }
/// }
///
/// let constants = Constants::acpd(1000, Profile::Practical, &Overrides::default())?;
/// let protocol = Phased::new(TwoAttempts, &constants)?;
///
/// // Two nodes spend their first attempts on their own kind, and then meet each other.
/// let coins = &mut pp_core::TrialKey::new(1, "by hand", 0).coins(0);
/// let [u, v] = [Opinion::A, Opinion::B].map(|input| {
///     let meet_a_twin = |node, _| protocol.exchange(node, node, coins).0;
///     (0..=constants.phase_length / 3).fold(protocol.initial(input), meet_a_twin)
/// });
/// assert_eq!(protocol.read(&u).value, Some(Opinion::A));
/// let (u, _) = protocol.exchange(u, v, coins);
/// assert_eq!(protocol.read(&u).value, None);
/// # Ok::<(), pp_core::constants::ConstantsError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Phased<A> {
    pub(super) skeleton: Skeleton,
    actions: A,
}

/// A lull class is the code of the node's value, plus this if the node is sampling.
const SAMPLING: u8 = 3;
/// The actions' roles follow, so that they are the classes which the engines watch.
const FIRST_ROLE: u8 = 2 * SAMPLING;

/// Whether a node of this class is sampling.
#[inline]
pub(super) fn is_sampling(class: u8) -> bool {
    (SAMPLING..FIRST_ROLE).contains(&class)
}

impl<A: PhaseActions> Phased<A> {
    /// The protocol with these constants, unless they do not fit in a node's state.
    pub fn new(actions: A, constants: &Constants) -> Result<Self, ConstantsError> {
        Ok(Self { skeleton: Skeleton::new(constants)?, actions })
    }

    #[inline]
    fn peer(&self, node: &Node) -> Peer {
        Peer::new(node, &self.skeleton.timing)
    }

    /// What `u` becomes on meeting `v`. The lines are those of Algorithm 1.
    #[inline]
    pub(super) fn react(&self, mut u: Node, v: &Node, coins: &mut Coins) -> Node {
        let same_phase = u.clock.phase == v.clock.phase;
        let (mut own, partner) = (self.peer(&u), self.peer(v));
        match self.skeleton.kind(u.clock) {
            // Lines 11 and 12.
            Some(PhaseKind::Cancellation) if same_phase => {
                self.actions.cancel(&mut own, &partner, coins);
                u.take_holding(&own.registers);
            }
            // Lines 13 to 17.
            Some(PhaseKind::Resolution) => self.skeleton.resolve(&mut u, v),
            // Lines 18 and 19.
            Some(PhaseKind::Duplication) if same_phase => {
                self.actions.duplicate(&mut own, &partner, coins);
                u.take_holding(&own.registers);
            }
            // The partner is in another phase, or `u` is frozen: lines 9 and 10.
            _ => {}
        }
        u
    }

    /// The lull of a node that has had its first exchange.
    #[inline]
    pub(super) fn lull_in_phase(&self, node: &Node) -> Lull {
        let (timing, value) = (&self.skeleton.timing, node.registers.value);
        let (class, event) = match self.skeleton.kind(node.clock) {
            Some(PhaseKind::Resolution) => {
                let (samples, event) = self.skeleton.resolution_lull(node);
                (code(value) + SAMPLING * u8::from(samples), event)
            }
            Some(kind) => {
                let Rest { event, role } = self.actions.rest(kind, &self.peer(node));
                if let Some(role) = role {
                    // Samplers read a value from the role, so a wrong one would change results.
                    let listed = A::ROLES.get(usize::from(role));
                    assert!(
                        listed == Some(&value),
                        "`rest` gives a role that `ROLES` does not list with the node's value"
                    );
                }
                let class = role.map_or(code(value), |role| FIRST_ROLE + role);
                (class, event.max(node.clock.counter + 1).min(timing.phase_length))
            }
            None => (code(value), timing.phase_length),
        };
        timing.lull(node.clock, class, event)
    }

    /// [`Leapable::acts_by_class`], which the first lull needs whether or not the protocol leaps.
    #[inline]
    fn is_routine(&self, ticked: &Node) -> bool {
        let in_resolution = !self.skeleton.takes_last_sample(ticked);
        let in_actions = self.actions.acts_by_role(&self.peer(ticked));
        // The kind costs a division, and mostly does not matter.
        (in_resolution && in_actions)
            || match self.skeleton.kind(ticked.clock) {
                Some(PhaseKind::Resolution) => in_resolution,
                Some(_) => in_actions,
                None => true,
            }
    }
}

impl<A: PhaseActions> Protocol for Phased<A> {
    type State = Node;

    const LULL_CLASSES: u8 = {
        assert!(A::ROLES.len() <= 248, "there may be at most 248 roles");
        FIRST_ROLE + A::ROLES.len() as u8
    };

    fn initial(&self, input: Opinion) -> Node {
        self.skeleton.initial(input)
    }

    #[inline]
    fn tick(&self, node: &mut Node, _: &mut Coins) {
        self.skeleton.tick(node);
    }

    #[inline]
    fn act(&self, u: Node, v: Node, coins: &mut Coins) -> (Node, Node) {
        (self.react(u, &v, coins), self.react(v, &u, coins))
    }

    #[inline]
    fn read(&self, node: &Node) -> Reading {
        self.skeleton.read(node)
    }

    fn state_bits(&self) -> u32 {
        self.skeleton.state_bits()
    }

    #[inline]
    fn pack(&self, node: &Node) -> u128 {
        self.skeleton.pack(node)
    }

    #[inline]
    fn unpack(&self, word: u128) -> Node {
        self.skeleton.unpack(word)
    }

    #[inline]
    fn lull(&self, node: &Node) -> Lull {
        let (mut node, is_fresh) = (*node, node.clock.phase == 0);
        if is_fresh {
            self.skeleton.tick(&mut node);
        }
        let lull = self.lull_in_phase(&node);
        // A first lull also covers the exchange that opens phase 1, unless the actions use that.
        if is_fresh && !self.is_routine(&node) {
            return Lull::new(lull.class, 0);
        }
        Lull::new(lull.class, lull.exchanges + u32::from(is_fresh))
    }

    fn encounter(&self, class: u8, partner: u8) -> Encounter {
        let partner_role = partner.checked_sub(FIRST_ROLE);
        match class.checked_sub(FIRST_ROLE) {
            Some(role) if self.actions.is_exposed(role, partner_role) => Encounter::Act,
            None if is_sampling(class) => sample(match partner_role {
                Some(role) => A::ROLES[usize::from(role)],
                None => from_code(partner % SAMPLING),
            }),
            _ => Encounter::Tick,
        }
    }

    #[inline]
    fn catch_up(&self, node: &mut Node, ticks: u32, seen: [u32; 2]) {
        self.skeleton.catch_up(node, ticks, seen);
    }
}

impl<A: LeapableActions> Leapable for Phased<A> {
    #[inline]
    fn acts_by_class(&self, ticked: &Node) -> bool {
        self.is_routine(ticked)
    }
}

impl<A: PhaseActions> Forgeable for Phased<A> {
    #[inline]
    fn forge(&self, victim: &Node, reply: impl Fn(Sight) -> Reply) -> Option<Node> {
        self.skeleton.forge(A::PART, victim, reply)
    }
}
