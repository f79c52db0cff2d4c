//! Drawing nodes, without replacement, from a count of each kind.

use rand::{Rng, RngExt};

use super::roster::Roster;
use crate::sample::hypergeometric;

/// Up to so many kinds, a pass over all is quicker than one whose end is mispredicted.
const FEW_KINDS: usize = 16;

/// Removes one of the `total` nodes in `urn`, and returns its kind.
#[inline]
pub(super) fn take_one(rng: &mut impl Rng, urn: &mut Roster, total: u64) -> u32 {
    let (node, mut so_far) = (rng.random_range(0..total), 0);
    let is_before = |count: &&u64| {
        so_far += **count;
        so_far <= node
    };
    let place = match urn.counts.len() <= FEW_KINDS {
        true => urn.counts.iter().filter(is_before).count(),
        false => urn.counts.iter().take_while(is_before).count(),
    };
    urn.counts[place] -= 1;
    urn.kinds[place]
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
