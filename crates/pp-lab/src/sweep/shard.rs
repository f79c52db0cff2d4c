//! Splitting a sweep evenly by cost. Every shard works the split out alone, and gets the same.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use crate::failure::{Result, refuse};

const MOST_SHARDS: u64 = 100_000;

/// One of several equally costly parts of a sweep.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Shard {
    pub(crate) index: u64,
    pub(crate) count: u64,
}

impl Shard {
    /// All of it.
    pub const WHOLE: Self = Self { index: 0, count: 1 };

    /// Reads `I/N`: part I of N, counted from 0.
    pub fn parse(text: &str) -> Result<Self> {
        let number = |text: &str| text.trim().parse::<u64>().ok();
        match text.split_once('/').and_then(|(index, count)| number(index).zip(number(count))) {
            Some((index, count)) if index < count && count <= MOST_SHARDS => {
                Ok(Self { index, count })
            }
            _ => refuse!(
                "--shard cannot be `{text}`; give I/N with I from 0 to N - 1 and N at most {MOST_SHARDS}, as 0/4"
            ),
        }
    }

    /// This shard's trials of each setting, given as its trials and the seconds that one takes.
    ///
    /// Trials are dealt in full rounds. Those left over go, costliest first, to the shards that
    /// have least.
    pub(crate) fn deal(
        self,
        settings: &[(u64, f64)],
    ) -> Vec<impl Iterator<Item = u64> + Clone + use<>> {
        let mut order: Vec<_> = (0..settings.len()).collect();
        order.sort_by(|x, y| settings[*y].1.total_cmp(&settings[*x].1));
        let mut loads: BinaryHeap<_> =
            (0..self.count).map(|shard| Reverse((0u128, shard))).collect();
        let mut extras = vec![None; settings.len()];
        for setting in order {
            let (trials, seconds) = settings[setting];
            let left_over = trials - trials % self.count..trials;
            let takers: Vec<_> = left_over.clone().filter_map(|_| loads.pop()).collect();
            for (trial, Reverse((load, shard))) in left_over.zip(takers) {
                loads.push(Reverse((load + (seconds * 1e9) as u128, shard)));
                if shard == self.index {
                    extras[setting] = Some(trial);
                }
            }
        }
        let own = |(&(trials, _), extra): (&(u64, f64), Option<u64>)| {
            (self.index..trials - trials % self.count).step_by(self.count as usize).chain(extra)
        };
        settings.iter().zip(extras).map(own).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn shards_partition_the_trials_and_differ_by_at_most_one_trials_cost() {
        let settings: Vec<_> =
            (1..40u64).map(|k| (k * 7 % 11 + 1, (k * k % 23 + 1) as f64)).collect();
        for count in [1, 2, 3, 7, 50] {
            let (mut all, mut loads) = (Vec::new(), Vec::new());
            for index in 0..count {
                let dealt = Shard { index, count }.deal(&settings).into_iter().enumerate();
                let own: Vec<_> =
                    dealt.flat_map(|(setting, it)| it.map(move |k| (setting, k))).collect();
                loads.push(own.iter().map(|(setting, _)| settings[*setting].1 as u64).sum::<u64>());
                all.extend(own);
            }
            all.sort_unstable();
            let due =
                settings.iter().enumerate().flat_map(|(at, it)| (0..it.0).map(move |k| (at, k)));
            assert_eq!(all, due.collect::<Vec<_>>());
            assert!(loads.iter().max().unwrap() - loads.iter().min().unwrap() <= 23, "{loads:?}");
        }
    }
}
