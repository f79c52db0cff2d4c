//! An array trial's saved state, the same for every array engine.
//!
//! All is little-endian: eight 64-bit numbers (the format's version, n, the bytes of a word, and
//! the five of [`Marks`]), then each node's word. Version 2 has one more number before the words:
//! the last change of the outputs. A trial that knows none writes version 1.

use std::io::{self, BufReader, BufWriter, Read, Write};

use pp_core::Protocol;
use pp_core::adversary::Nodes;

use super::cells::word_bytes;
use super::{pack, unpack};

/// What a trial knows besides its nodes: the exchanges done, the last change, the next look of the
/// adversary, its budget, and the status.
pub(super) type Marks = [u64; 5];

fn heading<P: Protocol>(protocol: &P, n: u32) -> [u64; 2] {
    [n.into(), word_bytes(protocol.state_bits() + 1) as u64]
}

pub(super) fn write<P: Protocol>(
    protocol: &P,
    nodes: &dyn Nodes<P::State>,
    marks: Marks,
    settled: Option<u64>,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    let heading = heading(protocol, nodes.count());
    let version = 1 + u64::from(settled.is_some());
    for number in [version].into_iter().chain(heading).chain(marks).chain(settled) {
        out.write_all(&number.to_le_bytes())?;
    }
    for node in 0..nodes.count() {
        let slot = nodes.get(node);
        // `reference` packs its states nowhere else.
        if protocol.pack(&slot.state) >> protocol.state_bits() != 0 {
            return Err(io::Error::other(crate::experiment::too_wide(protocol.state_bits())));
        }
        out.write_all(&pack(protocol, &slot).to_le_bytes()[..heading[1] as usize])?;
    }
    out.flush()
}

pub(super) fn read<P: Protocol>(
    protocol: &P,
    nodes: &mut dyn Nodes<P::State>,
    input: &mut dyn Read,
) -> io::Result<(Marks, Option<u64>)> {
    let mut numbers = [0u64; 8];
    input.read_exact(bytemuck::bytes_of_mut(&mut numbers))?;
    let [version, n, bytes, marks @ ..] = numbers.map(u64::from_le);
    if !matches!(version, 1 | 2) || [n, bytes] != heading(protocol, nodes.count()) {
        return Err(crate::snapshot::foreign());
    }
    let mut settled = [0; 8];
    if version == 2 {
        input.read_exact(&mut settled)?;
    }
    // `take` keeps the buffer from reading into whatever the caller stored next.
    let mut input = BufReader::with_capacity(1 << 16, input.take(n * bytes));
    for node in 0..nodes.count() {
        let mut word = [0; 16];
        input.read_exact(&mut word[..bytes as usize])?;
        let word = u128::from_le_bytes(word);
        if word >> 1 >> protocol.state_bits() != 0 {
            return Err(crate::snapshot::foreign());
        }
        nodes.set(node, unpack(protocol, word));
    }
    Ok((marks, (version == 2).then_some(u64::from_le_bytes(settled))))
}
