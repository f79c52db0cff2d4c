//! An array trial's saved state, the same for every array engine.
//!
//! All is little-endian: eight 64-bit numbers (the format's version, n, the bytes of a word, and
//! the five of [`Marks`]), then each node's word.

use std::io::{self, BufReader, BufWriter, Read, Write};

use pp_core::Protocol;
use pp_core::adversary::Nodes;

use super::cells::word_bytes;
use super::{pack, unpack};

const VERSION: u64 = 1;

/// What a trial knows besides its nodes: the exchanges done, the last change, the next look of the
/// adversary, its budget, and the status.
pub(super) type Marks = [u64; 5];

fn heading<P: Protocol>(protocol: &P, n: u32) -> [u64; 3] {
    [VERSION, n.into(), word_bytes(protocol.state_bits() + 1) as u64]
}

pub(super) fn write<P: Protocol>(
    protocol: &P,
    nodes: &dyn Nodes<P::State>,
    marks: Marks,
    out: &mut dyn Write,
) -> io::Result<()> {
    let mut out = BufWriter::with_capacity(1 << 16, out);
    let heading = heading(protocol, nodes.count());
    for number in heading.into_iter().chain(marks) {
        out.write_all(&number.to_le_bytes())?;
    }
    for node in 0..nodes.count() {
        out.write_all(&pack(protocol, &nodes.get(node)).to_le_bytes()[..heading[2] as usize])?;
    }
    out.flush()
}

pub(super) fn read<P: Protocol>(
    protocol: &P,
    nodes: &mut dyn Nodes<P::State>,
    input: &mut dyn Read,
) -> io::Result<Marks> {
    let mut numbers = [0u64; 8];
    input.read_exact(bytemuck::bytes_of_mut(&mut numbers))?;
    let [version, n, bytes, marks @ ..] = numbers.map(u64::from_le);
    if [version, n, bytes] != heading(protocol, nodes.count()) {
        return Err(crate::snapshot::foreign());
    }
    // `take` keeps the buffer from reading into whatever the caller stored next.
    let mut input = BufReader::with_capacity(1 << 16, input.take(n * bytes));
    for node in 0..nodes.count() {
        let mut word = [0; 16];
        input.read_exact(&mut word[..bytes as usize])?;
        nodes.set(node, unpack(protocol, u128::from_le_bytes(word)));
    }
    Ok(marks)
}
