//! The quantiles of any number of values, in bounded memory.

use std::collections::BTreeMap;

use crate::stats::values_before;

/// About 30 MB. Were the values to span 70 decades, they would still keep 12 bits each.
const MOST_DISTINCT: usize = 1 << 20;

/// Counts values that are not negative. It is exact until very many differ, and then drops low
/// bits of each, which costs a small and a large value the same share.
pub struct Tally {
    /// By the value's bits, which such floats share their order with.
    counts: BTreeMap<u64, u64>,
    dropped_bits: u32,
    most_distinct: usize,
}

impl Default for Tally {
    fn default() -> Self {
        Self { counts: BTreeMap::new(), dropped_bits: 0, most_distinct: MOST_DISTINCT }
    }
}

impl Tally {
    pub fn add(&mut self, value: f64) {
        *self.counts.entry(value.to_bits() >> self.dropped_bits).or_default() += 1;
        while self.counts.len() > self.most_distinct {
            let keys = || self.counts.keys();
            // Most low bits tell no two values apart, so go straight to the first that does.
            let gaps = keys().zip(keys().skip(1)).map(|(one, next)| (one ^ next).ilog2() + 1);
            let step = gaps.min().unwrap_or(1);
            self.dropped_bits += step;
            for (bits, count) in std::mem::take(&mut self.counts) {
                *self.counts.entry(bits >> step).or_default() += count;
            }
        }
    }

    /// As [`crate::stats::quantile`].
    pub fn quantile(&self, q: f64) -> f64 {
        let (before, mut seen) = (values_before(q, self.counts.values().sum()), 0);
        let found = self.counts.iter().find(|(_, count)| {
            seen += **count;
            seen > before
        });
        found.map_or(f64::NAN, |(bits, _)| f64::from_bits(bits << self.dropped_bits))
    }
}

#[cfg(test)]
mod tests {
    use pp_core::TrialKey;

    use super::*;
    use crate::stats::quantile;

    #[test]
    fn quantiles_hold_over_thirty_decades() {
        let key = TrialKey::new(1, "tally", 0);
        let draw = |k| libm::pow(10.0, 30.0 * key.coins(k).uniform() - 10.0);
        let values: Vec<_> = (0..20_000).map(draw).chain([0.0]).collect();
        let mut sorted = values.clone();
        sorted.sort_by(f64::total_cmp);
        // 100 doublings fit in 2¹³ bins if each keeps 6 bits.
        for (most_distinct, error) in [(MOST_DISTINCT, 0.0), (1 << 13, 1.0 / 64.0)] {
            let mut tally = Tally { most_distinct, ..Tally::default() };
            values.iter().for_each(|value| tally.add(*value));
            assert!(tally.counts.len() <= most_distinct);
            for q in [0.0, 0.05, 0.5, 0.95, 1.0] {
                let due = quantile(&sorted, q);
                assert!((tally.quantile(q) - due).abs() <= error * due, "{q}");
            }
        }
    }
}
