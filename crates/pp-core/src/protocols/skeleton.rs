//! Algorithm 1, the skeleton: the order of the phases, and resolution.

use super::bits::{self, Fields};
use super::clock::{Clock, Timing, narrow};
use super::decision_check::{DecisionCheck, Probes};
use crate::adversary::{Part, Reply, Sight, Stage};
use crate::constants::{Constants, ConstantsError, PhaseKind};
use crate::lull::{Encounter, Lull};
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
    /// Whether it has cloned its value in this phase. Only Symmetric-C-Full-D sets this.
    pub cloned: bool,
    /// Its samples in this phase.
    pub probes: Probes,
}

/// A node of [`Acpd`](super::Acpd) or [`Scfd`](super::Scfd).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Node {
    /// Its local time.
    pub clock: Clock,
    /// Its other variables.
    pub registers: Registers,
}

impl Registers {
    pub(super) fn new(value: Option<Opinion>) -> Self {
        Self { value, saved: None, decision: None, cloned: false, probes: Probes::default() }
    }

    #[inline]
    pub(super) fn open_phase(&mut self) {
        self.saved = self.value;
        self.cloned = false;
        self.probes = Probes::default();
    }
}

/// What Asymmetric-C-Partial-D and Symmetric-C-Full-D have in common.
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
            None => PhaseKind::Resolution,
            Some(index) => {
                PhaseKind::in_cycle((index % (self.gamma + 2)).into(), self.gamma.into())
            }
        })
    }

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
        if samples && u.registers.decision.is_none() {
            let seen = [Opinion::A, Opinion::B].map(|x| u32::from(v.registers.value == Some(x)));
            self.check.count(&mut u.registers.probes, seen);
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

    /// A node's lull, given `in_phase`, the lull of one that has had its first exchange.
    #[inline]
    pub fn lull(&self, node: &Node, in_phase: impl Fn(&Node) -> Lull) -> Lull {
        let (mut node, is_fresh) = (*node, node.clock.phase == 0);
        if is_fresh {
            self.tick(&mut node);
        }
        let lull = in_phase(&node);
        Lull::new(lull.class, lull.exchanges + u32::from(is_fresh))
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
        let Reply::Show(value) = reply(sight) else { return None };
        Some(Node {
            clock: Clock { phase: victim.clock.phase, counter: self.timing.third },
            registers: Registers { saved: value, ..Registers::new(value) },
        })
    }

    pub fn register_bits(&self) -> u32 {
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

/// The methods of [`Protocol`](crate::Protocol) that the skeleton alone settles.
macro_rules! from_skeleton {
    () => {
        type State = Node;

        fn initial(&self, input: Opinion) -> Node {
            self.skeleton.initial(input)
        }

        #[inline]
        fn tick(&self, node: &mut Node, _: &mut Coins) {
            self.skeleton.tick(node);
        }

        #[inline]
        fn read(&self, node: &Node) -> $crate::Reading {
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
            self.skeleton.lull(node, |node| self.lull_in_phase(node))
        }

        #[inline]
        fn catch_up(&self, node: &mut Node, ticks: u32, seen: [u32; 2]) {
            self.skeleton.catch_up(node, ticks, seen);
        }
    };
}
pub(super) use from_skeleton;
