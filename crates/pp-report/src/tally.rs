//! The quantiles of any number of trials' exchanges, in bounded memory.

use std::collections::BTreeMap;

use hdrhistogram::Histogram;

use crate::stats::values_before;

/// About 40 MB.
const MOST_DISTINCT: usize = 1 << 20;
const DIGITS: u8 = 4;
/// A histogram holds under 64 bits, so there is one for each of these shifts. A value goes to the
/// first in which it fits, and so keeps at least 26 bits.
const SHIFTS: [u32; 3] = [0, 34, 68];
const HELD_BITS: u32 = 60;

/// It is exact until very many values differ, and then keeps four significant digits of each.
pub struct Tally {
    exact: BTreeMap<u128, u64>,
    /// Empty while it is exact.
    histograms: Vec<Histogram<u64>>,
    most_distinct: usize,
}

impl Default for Tally {
    fn default() -> Self {
        Self { exact: BTreeMap::new(), histograms: Vec::new(), most_distinct: MOST_DISTINCT }
    }
}

impl Tally {
    pub fn add(&mut self, value: u128) {
        *self.exact.entry(value).or_default() += 1;
        if self.exact.len() > self.most_distinct {
            self.histograms.extend(SHIFTS.iter().filter_map(|_| Histogram::new(DIGITS).ok()));
        }
        while let Some((value, count)) =
            self.exact.first_key_value().filter(|_| !self.histograms.is_empty())
        {
            let mut places = self.histograms.iter_mut().zip(SHIFTS);
            if let Some((histogram, shift)) = places.find(|(_, it)| value >> it >> HELD_BITS == 0) {
                // It grows to hold any value of that many bits.
                let _ = histogram.record_n((value >> shift) as u64, *count);
            }
            self.exact.pop_first();
        }
    }

    /// Each value with its count, in ascending order.
    fn counts(&self) -> impl Iterator<Item = (u128, u64)> {
        let rounded = self.histograms.iter().zip(SHIFTS).flat_map(|(histogram, shift)| {
            histogram.iter_recorded().map(move |bin| {
                let value = histogram.median_equivalent(bin.value_iterated_to());
                (u128::from(value) << shift, bin.count_at_value())
            })
        });
        self.exact.iter().map(|(value, count)| (*value, *count)).chain(rounded)
    }

    /// As [`crate::stats::quantile`].
    pub fn quantile(&self, q: f64) -> f64 {
        let (before, mut seen) = (values_before(q, self.counts().map(|(_, it)| it).sum()), 0);
        let found = self.counts().find(|(_, count)| {
            seen += count;
            seen > before
        });
        found.map_or(f64::NAN, |(value, _)| value as f64)
    }
}

#[cfg(test)]
mod tests {
    use pp_core::TrialKey;

    use super::*;
    use crate::stats::quantile;

    #[test]
    fn quantiles_hold_over_thirty_eight_decades() {
        let key = TrialKey::new(1, "tally", 0);
        let draw = |k| libm::pow(10.0, 38.0 * key.coins(k).uniform()) as u128;
        let values: Vec<_> = (0..20_000).map(draw).chain([0, u128::MAX]).collect();
        let mut sorted: Vec<_> = values.iter().map(|value| *value as f64).collect();
        sorted.sort_by(f64::total_cmp);
        for (most_distinct, error) in [(MOST_DISTINCT, 0.0), (1 << 13, 1e-4)] {
            let mut tally = Tally { most_distinct, ..Tally::default() };
            values.iter().for_each(|value| tally.add(*value));
            assert!(tally.exact.len() <= most_distinct);
            for q in [0.0, 0.05, 0.5, 0.95, 1.0] {
                let due = quantile(&sorted, q);
                assert!((tally.quantile(q) - due).abs() <= error * due, "{q}");
            }
        }
    }
}
