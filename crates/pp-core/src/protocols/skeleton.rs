//! Algorithm 1, the skeleton: the order of the phases, and resolution.

use super::bits::{self, Fields};
use super::clock::{Clock, Timing, narrow};
use super::decision_check::{DecisionCheck, Probes};
use crate::adversary::{Part, Reply, Sight, Stage};
use crate::constants::{Constants, ConstantsError, PhaseKind};
use crate::lull::Encounter;
use crate::{Opinion, Reading};

/// A node's variables other than its clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Registers {
    /// The value that the node holds.
    pub value: Option<Opinion>,
    /// The value that it held when this phase opened.
    pub saved: Option<Opinion>,
    /// Its decision, which never changes once made.
    pub decision: Option<Opinion>,
    /// Whether it has cloned its value in this phase. Of the paper's protocols only
    /// Symmetric-C-Full-D sets this. It is a variant's [flag](super::Peer::flag).
    pub cloned: bool,
    /// Its samples in this phase.
    pub probes: Probes,
}

/// A node of [`Acpd`](super::Acpd), [`Scfd`](super::Scfd) or any [`Phased`](super::Phased) protocol.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Node {
    /// Its local time.
    pub clock: Clock,
    /// Its other variables.
    pub registers: Registers,
}

impl Node {
    /// Takes what phase actions may change, and so leaves the rest to the skeleton.
    #[inline]
    pub(super) fn take_holding(&mut self, registers: &Registers) {
        (self.registers.value, self.registers.cloned) = (registers.value, registers.cloned);
    }
}

impl Registers {
    pub(super) fn new(value: Option<Opinion>) -> Self {
        Self { value, saved: None, decision: None, cloned: false, probes: Probes::default() }
    }

    #[inline]
    pub(super) fn open_phase(&mut self) {
        // Line 8.
        self.saved = self.value;
        self.cloned = false;
        // Lines 14 and 15 clear them all through the first subphase, in which nothing is sampled.
        self.probes = Probes::default();
    }
}

/// What Asymmetric-C-Partial-D, Symmetric-C-Full-D and their variants have in common.
#[derive(Clone, Debug)]
pub(super) struct Skeleton {
    pub timing: Timing,
    gamma: u32,
    /// The number of the first cycle's first phase.
    first_cycle: u32,
    check: DecisionCheck,
    /// The counter of the ψth sample. It lies past the middle subphase only if D is too short.
    last_sample: u32,
    probe_bits: u32,
}

impl Skeleton {
    pub fn new(constants: &Constants) -> Result<Self, ConstantsError> {
        let timing = Timing::new(constants.phase_length, constants.max_phases)?;
        let check = DecisionCheck::new(constants);
        Ok(Self {
            gamma: narrow(constants.gamma, 30, "gamma", "gamma")?,
            first_cycle: 1 + u32::from(constants.resolve_first),
            last_sample: timing.third + narrow(constants.psi, 28, "psi", "c_psi")? - 1,
            probe_bits: check.probe_bits(),
            check,
            timing,
        })
    }

    /// Lines 1 and 2.
    pub fn initial(&self, input: Opinion) -> Node {
        Node { clock: self.timing.start(), registers: Registers::new(Some(input)) }
    }

    /// The kind of a clock's phase: `None` before the first exchange and once frozen.
    #[inline]
    pub fn kind(&self, clock: Clock) -> Option<PhaseKind> {
        if clock.phase == 0 || self.timing.is_frozen(clock) {
            return None;
        }
        Some(match clock.phase.checked_sub(self.first_cycle) {
            // The extra phase of `resolve_first`, from the end of the proof of Theorem 1.2.
            None => PhaseKind::Resolution,
            Some(index) => {
                PhaseKind::in_cycle((index % (self.gamma + 2)).into(), self.gamma.into())
            }
        })
    }

    /// Lines 4 to 8.
    #[inline]
    pub fn tick(&self, node: &mut Node) {
        if self.timing.tick(&mut node.clock) {
            node.registers.open_phase();
        }
    }

    /// The first counter past those at which a node samples.
    #[inline]
    fn sampling_end(&self) -> u32 {
        (self.last_sample + 1).min(2 * self.timing.third)
    }

    /// The resolution phase's action for `u`. It does not ask for the partner's phase.
    #[inline]
    pub fn resolve(&self, u: &mut Node, v: &Node) {
        let samples = (self.timing.third..self.sampling_end()).contains(&u.clock.counter);
        // Lines 13, 16 and 17. Samples after the ψth could change no decision, and are left out.
        if samples && u.registers.decision.is_none() {
            let seen = [Opinion::A, Opinion::B].map(|x| u32::from(v.registers.value == Some(x)));
            self.check.count(&mut u.registers.probes, seen);
            // Line 5 of Algorithm 2.
            if u.clock.counter == self.last_sample {
                u.registers.decision = self.check.verdict(u.registers.probes);
            }
        }
    }

    /// For a node in a resolution phase: whether it samples in its lull, and the counter that
    /// ends the lull.
    #[inline]
    pub fn resolution_lull(&self, node: &Node) -> (bool, u32) {
        let last = self.sampling_end() - 1;
        if node.registers.decision.is_some() || node.clock.counter >= last {
            (false, self.timing.phase_length)
        } else if node.clock.counter < self.timing.third {
            (false, self.timing.third)
        } else {
            (true, last)
        }
    }

    /// Whether a node in a resolution phase has just ticked to its last sample.
    #[inline]
    pub fn takes_last_sample(&self, node: &Node) -> bool {
        node.clock.counter + 1 == self.sampling_end() && node.registers.decision.is_none()
    }

    #[inline]
    pub fn count(&self, registers: &mut Registers, seen: [u32; 2]) {
        self.check.count(&mut registers.probes, seen);
    }

    #[inline]
    pub fn catch_up(&self, node: &mut Node, ticks: u32, seen: [u32; 2]) {
        if self.timing.skip(&mut node.clock, ticks) {
            node.registers.open_phase();
        }
        self.count(&mut node.registers, seen);
    }

    #[inline]
    pub fn read(&self, node: &Node) -> Reading {
        Reading {
            value: node.registers.value,
            decision: node.registers.decision,
            finished: node.registers.decision.is_some() || self.timing.is_frozen(node.clock),
            clock: Some(self.timing.ticks(node.clock)),
            branch: None,
        }
    }

    /// The node that shows `victim` what `reply` asks for: in the victim's phase, in the middle
    /// subphase, not yet cloned.
    #[inline]
    pub fn forge(&self, part: Part, victim: &Node, reply: impl Fn(Sight) -> Reply) -> Option<Node> {
        let stage = self.kind(victim.clock).map_or(Stage::Idle, Stage::from);
        let mut sight = Sight::new(part, stage, victim.registers.value);
        sight.leaning = victim.registers.probes.leader();
        let before = victim.clock.phase.saturating_sub(self.first_cycle);
        sight.cycle = Some(1 + before / (self.gamma + 2));
        let Reply::Show(value) = reply(sight) else { return None };
        Some(Node {
            clock: Clock { phase: victim.clock.phase, counter: self.timing.third },
            registers: Registers { saved: value, ..Registers::new(value) },
        })
    }

    pub fn register_bits(&self) -> u32 {
        // Three values of two bits each, and the flag.
        7 + 2 * self.probe_bits
    }

    pub fn state_bits(&self) -> u32 {
        self.timing.bits() + self.register_bits()
    }

    #[inline]
    pub fn pack_registers(&self, registers: &Registers) -> Fields {
        Fields(registers.probes.a.into())
            .push(registers.probes.b, self.probe_bits)
            .push(registers.cloned, 1)
            .push_value(registers.decision)
            .push_value(registers.saved)
            .push_value(registers.value)
    }

    #[inline]
    pub fn unpack_registers(&self, mut fields: Fields) -> Registers {
        Registers {
            value: fields.pop_value(),
            saved: fields.pop_value(),
            decision: fields.pop_value(),
            cloned: fields.pop_flag(),
            probes: Probes { b: fields.pop(self.probe_bits), a: fields.pop(self.probe_bits) },
        }
    }

    #[inline]
    pub fn pack(&self, node: &Node) -> u128 {
        let clock = self.timing.pack(node.clock).0.into();
        bits::join(clock, self.pack_registers(&node.registers), self.register_bits())
    }

    #[inline]
    pub fn unpack(&self, word: u128) -> Node {
        let (clock, registers) = bits::split(word, self.register_bits());
        Node {
            clock: self.timing.unpack(Fields(clock as u64)),
            registers: self.unpack_registers(registers),
        }
    }
}

/// What sampling a partner with this value does, in a lull.
pub(super) fn sample(value: Option<Opinion>) -> Encounter {
    match value {
        Some(Opinion::A) => Encounter::CountFirst,
        Some(Opinion::B) => Encounter::CountSecond,
        None => Encounter::Tick,
    }
}
