//! Drawing nodes, without replacement, from a count of each kind.

use rand::{Rng, RngExt};

use crate::sample::hypergeometric;

/// Removes one of the `total` nodes in `counts`, and returns its kind.
#[inline]
pub(super) fn take_one(rng: &mut impl Rng, counts: &mut [u64], total: u64) -> usize {
    let (mut place, mut kind) = (rng.random_range(0..total), 0);
    while place >= counts[kind] {
        place -= counts[kind];
        kind += 1;
    }
    counts[kind] -= 1;
    kind
}

/// Removes `draws` of the `total` nodes in `counts`, and tells `taken` how many of each kind.
#[inline]
pub(super) fn take_many<R: Rng>(
    rng: &mut R,
    counts: &mut [u64],
    mut total: u64,
    mut draws: u64,
    mut taken: impl FnMut(&mut R, usize, u64),
) {
    for (kind, count) in counts.iter_mut().enumerate() {
        if draws == 0 {
            return;
        }
        if *count > 0 {
            let share = hypergeometric(rng, total, *count, draws);
            total -= *count;
            draws -= share;
            *count -= share;
            if share > 0 {
                taken(rng, kind, share);
            }
        }
    }
}
