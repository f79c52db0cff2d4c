//! A node's clock: the counter and the phase number of Algorithm 1.

use super::bits::{self, Fields};
use crate::constants::ConstantsError;
use crate::lull::Lull;

/// A node's local time.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Clock {
    /// The paper's `phase`: 0 before the first exchange, `max_phases + 1` once frozen.
    pub phase: u32,
    /// The paper's C, modulo D. Its initial −1 is D − 1.
    pub counter: u32,
}

/// The range of a clock: D exchanges a phase, for `max_phases` phases.
#[derive(Clone, Debug)]
pub(super) struct Timing {
    pub phase_length: u32,
    /// D/3, the counter at which the middle subphase opens.
    pub third: u32,
    pub max_phases: u32,
    counter_bits: u32,
    phase_bits: u32,
}

impl Timing {
    pub fn new(phase_length: u64, max_phases: u64) -> Result<Self, ConstantsError> {
        let phase_length = narrow(phase_length, 31, "the phase length", "c")?;
        let max_phases = narrow(max_phases, 30, "the number of phases", "gamma or cycles")?;
        Ok(Self {
            phase_length,
            third: phase_length / 3,
            max_phases,
            counter_bits: bits::width((phase_length - 1).into()),
            phase_bits: bits::width((max_phases + 1).into()),
        })
    }

    pub fn start(&self) -> Clock {
        Clock { phase: 0, counter: self.phase_length - 1 }
    }

    #[inline]
    pub fn is_frozen(&self, clock: Clock) -> bool {
        clock.phase > self.max_phases
    }

    /// Advances a clock, and tells whether that opened a phase.
    #[inline]
    pub fn tick(&self, clock: &mut Clock) -> bool {
        // Line 4.
        if self.is_frozen(*clock) {
            return false;
        }
        // Lines 5 to 7.
        clock.counter += 1;
        let opens = clock.counter == self.phase_length;
        if opens {
            *clock = Clock { phase: clock.phase + 1, counter: 0 };
        }
        opens
    }

    /// Advances a clock by the ticks of a lull, and tells whether they opened the first phase.
    ///
    /// That is the one opening that a lull covers. Otherwise every trial would start by running
    /// each node's first exchange in full.
    #[inline]
    pub fn skip(&self, clock: &mut Clock, ticks: u32) -> bool {
        let opens = clock.phase == 0 && ticks > 0 && self.tick(clock);
        if !self.is_frozen(*clock) {
            clock.counter += ticks - u32::from(opens);
        }
        opens
    }

    /// The lull that lasts until the counter is about to reach `event`.
    #[inline]
    pub fn lull(&self, clock: Clock, class: u8, event: u32) -> Lull {
        Lull::new(class, if self.is_frozen(clock) { u32::MAX } else { event - clock.counter - 1 })
    }

    pub fn ticks(&self, clock: Clock) -> u64 {
        let length = u64::from(self.phase_length);
        u64::from(clock.phase) * length + u64::from(clock.counter) + 1 - length
    }

    pub fn bits(&self) -> u32 {
        self.phase_bits + self.counter_bits
    }

    #[inline]
    pub fn pack(&self, clock: Clock) -> Fields {
        Fields(clock.phase.into()).push(clock.counter, self.counter_bits)
    }

    #[inline]
    pub fn unpack(&self, mut fields: Fields) -> Clock {
        let counter = fields.pop(self.counter_bits);
        Clock { counter, phase: fields.pop(self.phase_bits) }
    }
}

/// A constant as a field of a node's state, or a refusal that says which `keys` to lower.
pub(super) fn narrow(value: u64, bits: u32, what: &str, keys: &str) -> Result<u32, ConstantsError> {
    if value >> bits != 0 {
        return Err(ConstantsError(format!(
            "{what} is {value}, and a node's state has room for less than 2^{bits}; lower {keys}"
        )));
    }
    Ok(value as u32)
}
