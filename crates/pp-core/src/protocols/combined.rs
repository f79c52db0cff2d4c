//! Combined-C-D: a poll, then three rounds on one clock, then the answer rule.
//!
//! The paper gives it in prose and not as a numbered algorithm, so the comments name its variables.

mod encoding;

use super::clock::{Clock, Timing};
use super::phased::{Phased, is_sampling};
use super::skeleton::{Node, Registers, sample};
use super::{Acpd, AcpdActions, Scfd, ScfdActions};
use crate::adversary::{Forgeable, Part, Reply, Sight, Stage, Tactic};
use crate::constants::{CombinedConstants, ConstantsError};
use crate::lull::{Encounter, Leapable, Lull};
use crate::opinion::{code, from_code};
use crate::{Branch, Coins, Opinion, Protocol, Reading};

/// Combined-C-D: runs both base protocols and, without knowing f, answers with the one to trust.
/// Theorem 1.3 asks for the lesser of their two bounds on d.
#[derive(Clone, Debug)]
pub struct Combined {
    timing: Timing,
    acpd: Phased<AcpdActions>,
    scfd: Phased<ScfdActions>,
    poll_samples: u32,
    poll_phases: u32,
    z0_threshold: f64,
    coin_bits: u32,
}

/// A node of [`Combined`].
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct CombinedNode {
    /// Its local time, through the poll and all rounds.
    pub clock: Clock,
    /// Its input.
    pub input: Opinion,
    /// The poll's samples of A less those of B. Z₀ follows from it.
    pub poll_sum: i32,
    /// The variables of the current round of acpd. Its last decision is X₃.
    pub acpd: Registers,
    /// The variables of scfd, which runs in round 1. Its decision is Y₁.
    pub scfd: Registers,
    /// acpd's decision in round 1, once that is over.
    pub x1: Option<Opinion>,
    /// acpd's decision in round 2, once that is over.
    pub x2: Option<Opinion>,
}

impl Combined {
    /// The protocol with these constants, unless they do not fit in a node's state.
    pub fn new(constants: &CombinedConstants) -> Result<Self, ConstantsError> {
        let protocol = Self {
            timing: Timing::new(constants.acpd.phase_length, constants.max_phases)?,
            acpd: Phased::new(AcpdActions, &constants.acpd)?,
            scfd: Phased::new(ScfdActions, &constants.scfd)?,
            // ln³ n is below 90,000 for every n.
            poll_samples: constants.poll_samples as u32,
            poll_phases: constants.poll_phases as u32,
            z0_threshold: constants.z0_threshold,
            coin_bits: constants.coin_bits,
        };
        match protocol.state_bits() {
            ..=127 => Ok(protocol),
            bits => Err(ConstantsError(format!(
                "a state would take {bits} bits, and 127 is the limit; lower c, c_psi, gamma or cycles"
            ))),
        }
    }

    /// The round (0 for the poll, 4 once frozen), and the phase number within it.
    #[inline]
    fn round(&self, clock: Clock) -> (u8, u32) {
        let length = self.acpd.skeleton.timing.max_phases;
        match clock.phase.checked_sub(self.poll_phases + 1) {
            None => (0, 0),
            Some(index) => ((index / length + 1) as u8, index % length + 1),
        }
    }

    /// The node as acpd sees it. Outside the rounds it is in phase 0, in which acpd does nothing.
    #[inline]
    fn as_acpd(&self, node: &CombinedNode) -> Node {
        let phase = if self.timing.is_frozen(node.clock) { 0 } else { self.round(node.clock).1 };
        Node { clock: Clock { phase, ..node.clock }, registers: node.acpd }
    }

    /// The node as scfd sees it. Past scfd's last phase it is frozen.
    #[inline]
    fn as_scfd(&self, node: &CombinedNode) -> Node {
        let phase = node.clock.phase.saturating_sub(self.poll_phases);
        Node { clock: Clock { phase, ..node.clock }, registers: node.scfd }
    }

    /// How many more of the node's exchanges belong to the poll.
    #[inline]
    fn poll_samples_left(&self, clock: Clock) -> u32 {
        u64::from(self.poll_samples).saturating_sub(self.timing.ticks(clock)) as u32
    }

    /// A node's start in a biased round: `favoured` if its coin shows 1, else its input.
    fn biased_start(&self, input: Opinion, favoured: Opinion, coins: &mut Coins) -> Registers {
        let converts = input != favoured && coins.bits().trailing_ones() >= self.coin_bits;
        Registers::new(Some(if converts { favoured } else { input }))
    }

    #[inline]
    fn react(&self, mut u: CombinedNode, v: &CombinedNode, coins: &mut Coins) -> CombinedNode {
        if u.clock.phase <= self.poll_phases {
            // The poll behind Z₀: the inputs of the first ⌈ln³ n⌉ partners.
            if self.timing.ticks(u.clock) <= self.poll_samples.into() {
                u.poll_sum += if v.input == Opinion::A { 1 } else { -1 };
            }
            return u;
        }
        // Equal phase numbers within different rounds are not the same phase.
        let mut partner = self.as_acpd(v);
        if v.clock.phase != u.clock.phase {
            partner.clock.phase = 0;
        }
        u.acpd = self.acpd.react(self.as_acpd(&u), &partner, coins).registers;
        u.scfd = self.scfd.react(self.as_scfd(&u), &self.as_scfd(v), coins).registers;
        u
    }

    fn answer(&self, node: &CombinedNode) -> (Branch, Option<Opinion>) {
        let x3 = node.acpd.decision;
        if f64::from(node.poll_sum.abs()) >= self.z0_threshold {
            // Z₀ = 1: the lead is large, so acpd can be trusted.
            (Branch::Poll, node.x1)
        } else if node.x2 == x3 && x3.is_some() {
            // X₂ = X₃: a bias either way did not move acpd, so X₁ stands.
            (Branch::Agreement, node.x1)
        } else {
            // The lead may be too small for acpd, which leaves Y₁.
            (Branch::Fallback, node.scfd.decision)
        }
    }
}

/// A lull class is made of the input, acpd's class and scfd's class. Polling nodes come last.
const ACPD_CLASSES: u8 = Acpd::LULL_CLASSES;
const POLLING: u8 = 2 * ACPD_CLASSES * Scfd::LULL_CLASSES;

/// The input's code, acpd's class and scfd's class.
fn split_class(class: u8) -> (u8, u8, u8) {
    let input = class % 2;
    // In the poll, both parts idle with the input as their value.
    if class >= POLLING {
        return (input, input, input);
    }
    (input, class / 2 % ACPD_CLASSES, class / 2 / ACPD_CLASSES)
}

impl Protocol for Combined {
    type State = CombinedNode;

    const LULL_CLASSES: u8 = POLLING + 2;

    fn initial(&self, input: Opinion) -> CombinedNode {
        let fresh = Registers::new(Some(input));
        let clock = self.timing.start();
        CombinedNode { clock, input, poll_sum: 0, acpd: fresh, scfd: fresh, x1: None, x2: None }
    }

    #[inline]
    fn tick(&self, node: &mut CombinedNode, coins: &mut Coins) {
        if !self.timing.tick(&mut node.clock) {
            return;
        }
        match self.round(node.clock) {
            // X₁ is in, and the run that is biased to A begins.
            (2, 1) => {
                node.x1 = node.acpd.decision;
                node.acpd = self.biased_start(node.input, Opinion::A, coins);
            }
            // X₂ is in, and the run that is biased to B begins.
            (3, 1) => {
                node.x2 = node.acpd.decision;
                node.acpd = self.biased_start(node.input, Opinion::B, coins);
            }
            _ => {}
        }
        node.acpd.open_phase();
        node.scfd.open_phase();
    }

    #[inline]
    fn act(
        &self,
        u: CombinedNode,
        v: CombinedNode,
        coins: &mut Coins,
    ) -> (CombinedNode, CombinedNode) {
        (self.react(u, &v, coins), self.react(v, &u, coins))
    }

    #[inline]
    fn read(&self, node: &CombinedNode) -> Reading {
        let answer = self.timing.is_frozen(node.clock).then(|| self.answer(node));
        Reading {
            value: node.acpd.value,
            decision: answer.and_then(|(_, decision)| decision),
            finished: answer.is_some(),
            clock: Some(self.timing.ticks(node.clock)),
            branch: answer.map(|(branch, _)| branch),
        }
    }

    fn state_bits(&self) -> u32 {
        encoding::state_bits(self)
    }

    #[inline]
    fn pack(&self, node: &CombinedNode) -> u128 {
        encoding::pack(self, node)
    }

    #[inline]
    fn unpack(&self, word: u128) -> CombinedNode {
        encoding::unpack(self, word)
    }

    #[inline]
    fn lull(&self, node: &CombinedNode) -> Lull {
        let input = code(Some(node.input));
        let rest_of_phase = match node.clock.phase {
            0 => self.timing.phase_length,
            _ => self.timing.lull(node.clock, 0, self.timing.phase_length).exchanges,
        };
        let polls_left = self.poll_samples_left(node.clock);
        if polls_left > 0 {
            return Lull::new(POLLING + input, rest_of_phase.min(polls_left));
        }
        let (x, y) = (
            self.acpd.lull_in_phase(&self.as_acpd(node)),
            self.scfd.lull_in_phase(&self.as_scfd(node)),
        );
        // A lull keeps one pair of counts, so it cannot serve both parts' samples at once.
        let both_sample = is_sampling(x.class) && is_sampling(y.class);
        let exchanges =
            if both_sample { 0 } else { rest_of_phase.min(x.exchanges).min(y.exchanges) };
        Lull::new(input + 2 * (x.class + ACPD_CLASSES * y.class), exchanges)
    }

    fn encounter(&self, class: u8, partner: u8) -> Encounter {
        let ((_, x, y), (partner_input, partner_x, partner_y)) =
            (split_class(class), split_class(partner));
        if class >= POLLING {
            return sample(from_code(partner_input));
        }
        match (self.acpd.encounter(x, partner_x), self.scfd.encounter(y, partner_y)) {
            (Encounter::Tick, only) | (only, Encounter::Tick) => only,
            _ => Encounter::Act,
        }
    }

    #[inline]
    fn catch_up(&self, node: &mut CombinedNode, ticks: u32, seen: [u32; 2]) {
        if seen != [0, 0] {
            if node.clock.phase <= self.poll_phases {
                node.poll_sum += seen[0] as i32 - seen[1] as i32;
            } else if is_sampling(self.acpd.lull_in_phase(&self.as_acpd(node)).class) {
                self.acpd.skeleton.count(&mut node.acpd, seen);
            } else {
                self.scfd.skeleton.count(&mut node.scfd, seen);
            }
        }
        if self.timing.skip(&mut node.clock, ticks) {
            node.acpd.open_phase();
            node.scfd.open_phase();
        }
    }
}

impl Leapable for Combined {
    #[inline]
    fn acts_by_class(&self, ticked: &CombinedNode) -> bool {
        // A lull of no length, as when both parts sample, vouches for nothing.
        ticked.clock.phase > self.poll_phases
            && self.acpd.acts_by_class(&self.as_acpd(ticked))
            && self.scfd.acts_by_class(&self.as_scfd(ticked))
            && (ticked.clock.counter == 0 || self.lull(ticked).exchanges > 0)
    }
}

fn poll_sight(input: Opinion, sum: i32) -> Sight {
    let leaning = (sum != 0).then_some(if sum > 0 { Opinion::A } else { Opinion::B });
    Sight { leaning, round: Some(0), ..Sight::new(Part::Poll, Stage::Poll, Some(input)) }
}

impl Forgeable for Combined {
    fn forges_from_counts(&self, tactic: &dyn Tactic) -> bool {
        let shows_no_input = |input| tactic.reply(poll_sight(input, 0)) == Reply::Show(None);
        tactic.reads_samples() || [Opinion::A, Opinion::B].into_iter().any(shows_no_input)
    }

    fn forge(&self, victim: &CombinedNode, reply: impl Fn(Sight) -> Reply) -> Option<CombinedNode> {
        let mut shown = self.initial(victim.input);
        shown.clock = Clock { phase: victim.clock.phase, counter: self.timing.third };
        let round = self.round(victim.clock).0.min(3);
        if round == 0 {
            let sight = poll_sight(victim.input, victim.poll_sum);
            let Reply::Show(value) = reply(sight) else { return None };
            // An input cannot be empty. The nearest thing is one that cancels the victim's sum.
            shown.input = value.or(sight.leaning.map(Opinion::opposite)).unwrap_or(victim.input);
            return Some(shown);
        }
        let in_round = |sight: Sight| reply(Sight { round: Some(round), ..sight });
        shown.acpd = self.acpd.forge(&self.as_acpd(victim), in_round)?.registers;
        if round == 1 {
            shown.scfd = self.scfd.forge(&self.as_scfd(victim), in_round)?.registers;
        }
        Some(shown)
    }
}
