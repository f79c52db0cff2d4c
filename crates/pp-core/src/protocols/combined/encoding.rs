//! Combined-C-D's packed state. From the top: scfd, acpd, the clock, and the fields of its own.

use super::{Combined, CombinedNode};
use crate::Opinion;
use crate::protocols::bits::{self, Fields, join, split};

/// The sum lies in −m..=m and is stored with m added.
#[inline]
fn sum_bits(protocol: &Combined) -> u32 {
    bits::width(2 * u64::from(protocol.poll_samples))
}

#[inline]
fn own_bits(protocol: &Combined) -> u32 {
    5 + sum_bits(protocol)
}

pub(super) fn state_bits(protocol: &Combined) -> u32 {
    protocol.scfd.skeleton.register_bits()
        + protocol.acpd.skeleton.register_bits()
        + protocol.timing.bits()
        + own_bits(protocol)
}

#[inline]
pub(super) fn pack(protocol: &Combined, node: &CombinedNode) -> u128 {
    let Combined { acpd, scfd, timing, poll_samples, .. } = protocol;
    let own = Fields::default()
        .push(poll_samples.wrapping_add_signed(node.poll_sum), sum_bits(protocol))
        .push(node.input == Opinion::B, 1)
        .push_value(node.x1)
        .push_value(node.x2);
    let word = scfd.skeleton.pack_registers(&node.scfd).0.into();
    let word = join(word, acpd.skeleton.pack_registers(&node.acpd), acpd.skeleton.register_bits());
    let word = join(word, timing.pack(node.clock), timing.bits());
    join(word, own, own_bits(protocol))
}

#[inline]
pub(super) fn unpack(protocol: &Combined, word: u128) -> CombinedNode {
    let Combined { acpd, scfd, timing, poll_samples, .. } = protocol;
    let (word, mut own) = split(word, own_bits(protocol));
    let (word, clock) = split(word, timing.bits());
    let (word, acpd_fields) = split(word, acpd.skeleton.register_bits());
    CombinedNode {
        x2: own.pop_value(),
        x1: own.pop_value(),
        input: if own.pop_flag() { Opinion::B } else { Opinion::A },
        poll_sum: own.pop(sum_bits(protocol)) as i32 - *poll_samples as i32,
        clock: timing.unpack(clock),
        acpd: acpd.skeleton.unpack_registers(acpd_fields),
        scfd: scfd.skeleton.unpack_registers(Fields(word as u64)),
    }
}
