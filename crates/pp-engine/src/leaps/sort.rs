//! The first step of a leap: within each shard, the hot nodes to the front and the calm ones behind
//! them, by stratum. Which is which cannot be predicted, so the loops have no branch.

use std::hint::select_unpredictable;

use super::admission::{Admission, STRATA};
use super::entry;
use super::shards::Ends;

#[inline]
pub fn sort(entries: &mut [u64], admission: &Admission, margin: u64, spare: &mut Vec<u64>) -> Ends {
    let bins = if admission.lens.is_some() { 1 + STRATA } else { 1 };
    if spare.len() < bins * entries.len() {
        spare.resize(bins * entries.len(), 0);
    }
    match admission.lens {
        None => partition(entries, admission, margin, spare),
        Some(_) => stratify(entries, admission, margin, spare),
    }
}

#[inline(always)]
fn is_hot(entry: u64, admission: &Admission, margin: u64) -> bool {
    entry >> admission.calm_shifts[entry::kind(entry)] < margin
}

/// Writes each entry to both sides, and moves on only the side that it belongs to.
#[inline(never)]
fn partition(entries: &mut [u64], admission: &Admission, margin: u64, spare: &mut [u64]) -> Ends {
    let (len, mut hot) = (entries.len(), 0);
    let spare = &mut spare[..len];
    for place in 0..len {
        let entry = entries[place];
        (entries[hot], spare[place - hot]) = (entry, entry);
        hot += usize::from(is_hot(entry, admission, margin));
    }
    entries[hot..].copy_from_slice(&spare[..len - hot]);
    let mut ends = [len as u16; _];
    ends[0] = hot as u16;
    ends
}

/// Gives the hot nodes and each stratum a bin of `spare` that could hold all.
#[inline(never)]
fn stratify(entries: &mut [u64], admission: &Admission, margin: u64, spare: &mut [u64]) -> Ends {
    let len = entries.len();
    let mut next: [usize; 8] = std::array::from_fn(|bin| bin * len);
    for &entry in entries.iter() {
        let stratum = usize::from(admission.strata[entry::kind(entry)]);
        let place =
            &mut next[select_unpredictable(is_hot(entry, admission, margin), 0, 1 + stratum) % 8];
        spare[*place] = entry;
        *place += 1;
    }
    let (mut ends, mut end) = (Ends::default(), 0);
    for bin in 0..=STRATA {
        let sorted = &spare[bin * len..next[bin]];
        entries[end..][..sorted.len()].copy_from_slice(sorted);
        end += sorted.len();
        ends[bin] = end as u16;
    }
    ends
}

/// Puts a shard's entries back in the order of their nodes.
pub fn unsort(entries: &mut [u64], spare: &mut Vec<u64>) {
    spare.clear();
    spare.extend_from_slice(entries);
    spare.iter().for_each(|&entry| entries[entry::number(entry) as usize] = entry);
}
