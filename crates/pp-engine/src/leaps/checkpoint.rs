//! A trial's saved state, from inside a leap or between two: its [`Heading`] as JSON, and then for
//! each position its entry and the cell of that number, both little-endian.

use std::io::{self, BufReader, BufWriter, Read, Write};

use pp_core::lull::Leapable;
use serde::{Deserialize, Serialize};

use super::admission::{Admission, LOOKS, STRATA};
use super::entry;
use super::shards::Shard;
use super::stack::{Books, LEAF_LEVEL, Stack};
use super::store::Tally;
use super::trial::Marks;
use crate::array::cells::word_bytes;
use crate::snapshot;

#[derive(Serialize, Deserialize)]
struct Heading {
    n: u32,
    cell_bytes: usize,
    budget: u64,
    marks: Marks,
    books: Books,
    shards: Vec<Shard>,
}

fn cell_bytes<P: Leapable>(stack: &Stack<P>) -> usize {
    word_bytes(stack.store.protocol.state_bits() + 1)
}

pub fn write<P: Leapable>(stack: &Stack<P>, marks: Marks, out: &mut dyn Write) -> io::Result<()> {
    let (mut out, store) = (BufWriter::with_capacity(1 << 16, out), &stack.store);
    let heading = Heading {
        n: store.n(),
        cell_bytes: cell_bytes(stack),
        budget: stack.rules.adversary.as_ref().map_or(0, |adversary| adversary.budget()),
        marks,
        books: stack.books.clone(),
        shards: stack.crew.shards.clone(),
    };
    snapshot::write(&heading, &mut out)?;
    for position in 0..store.n() {
        out.write_all(&store.entry(position).to_le_bytes())?;
        out.write_all(&store.cells.get(position).to_le_bytes()[..heading.cell_bytes])?;
    }
    out.flush()
}

pub fn read<P: Leapable>(stack: &mut Stack<P>, input: &mut dyn Read) -> io::Result<Marks> {
    let Heading { n, cell_bytes, budget, marks, books, shards } =
        snapshot::read(input, |heading| fits(heading, stack))?;
    let (store, design) = (&stack.store, &*stack.store.design);
    stack.tally = Tally::new(design);
    // `take` keeps the buffer from reading into whatever the caller stored next.
    let length = u64::from(n) * (8 + cell_bytes as u64);
    let mut input = BufReader::with_capacity(1 << 16, input.take(length));
    for position in 0..n {
        let (mut entry, mut cell) = ([0; 8], [0; 16]);
        input.read_exact(&mut entry)?;
        input.read_exact(&mut cell[..cell_bytes])?;
        let entry = u64::from_le_bytes(entry);
        if entry::kind(entry) >= design.kinds.len() || store.node(position, entry) >= n {
            return Err(snapshot::foreign());
        }
        store.set_entry(position, entry);
        store.cells.set(position, u128::from_le_bytes(cell));
        stack.tally.add(entry, 1);
    }
    if let Some(adversary) = &mut stack.rules.adversary {
        adversary.restore_budget(budget);
    }
    stack.admission = Admission::new(design, &books.admitted_for);
    stack.demands.forget();
    stack.leaf.hot.index(&shards, design.shard_bits);
    (stack.books, stack.crew.shards) = (books, shards);
    Ok(marks)
}

/// Whether a heading is of this experiment, and its leaps nest as they must.
fn fits<P: Leapable>(heading: &Heading, stack: &Stack<P>) -> bool {
    let (Heading { books, shards, .. }, design) = (heading, &*stack.store.design);
    let nests = |(shard, fresh): (&Shard, &Shard)| {
        shard.ends.len() == books.frames.len() + 1
            && shard.ends[0] == fresh.ends[0]
            && shard.ends.windows(2).all(|it| it[1].is_sorted() && it[1][STRATA] == it[0][0])
    };
    let mut calm = [0; LOOKS];
    (heading.n, heading.cell_bytes) == (stack.store.n(), cell_bytes(stack))
        && (shards.len(), books.admitted_for.len()) == (stack.crew.shards.len(), design.kinds.len())
        && heading.marks.done <= books.drawn
        && shards.iter().zip(&stack.crew.shards).all(nests)
        && (1..).zip(&books.frames).all(|(depth, frame)| {
            for ends in shards.iter().map(|shard| shard.ends[depth]) {
                (0..STRATA).for_each(|it| calm[it % LOOKS] += u64::from(ends[it + 1] - ends[it]));
            }
            let Some(rung) = design.ladder.get(frame.level) else { return false };
            let goes_on = frame.is_leaf || frame.level > LEAF_LEVEL;
            frame.ledger.calm == calm && (goes_on || frame.elapsed == rung.time)
        })
}
