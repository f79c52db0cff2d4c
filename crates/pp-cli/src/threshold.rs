//! The search for the least d at which a setting succeeds with a target probability.
//!
//! It assumes that success does not fall as d grows. Each probed d gets trials in doubling looks
//! until an exact binomial test puts it on one side of the target, or the trials run out. Three
//! bisections share the probes: for the estimate, and for each end of its interval.

use std::collections::BTreeMap;
use std::ops::Range;

use statrs::distribution::{Binomial, DiscreteCDF};

use crate::failure::{Failure, Result};

/// The chance that the interval misses, shared among all looks of all probes.
const MISS: f64 = 0.05;
const FIRST_LOOK: u64 = 16;

pub struct Search {
    pub n: u64,
    pub target: f64,
    /// For one d.
    pub most_trials: u64,
    /// A bisection stops when its ends differ by this share, or by 2.
    pub tolerance: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Side {
    Below,
    Unclear,
    Above,
}

#[derive(Clone, Copy, Debug)]
pub struct Probe {
    pub successes: u64,
    pub trials: u64,
    pub side: Side,
}

#[derive(Debug)]
pub struct Found {
    /// `None` if even d = n falls short.
    pub estimate: Option<u64>,
    pub low: Option<u64>,
    /// `None` if no d is surely above the target.
    pub high: Option<u64>,
    pub probes: BTreeMap<u64, Probe>,
}

impl Search {
    /// The least d that has a majority.
    pub fn least(&self) -> u64 {
        2 - self.n % 2
    }

    /// `successes` runs these trials at this d.
    pub fn run(&self, mut successes: impl FnMut(u64, Range<u64>) -> Result<u64>) -> Result<Found> {
        let mut probes = BTreeMap::new();
        let mut bisect = |passes: &dyn Fn(&Probe) -> bool| -> Result<Option<[u64; 2]>> {
            let mut test = |d: u64| -> Result<bool> {
                let probe = match probes.get(&d) {
                    Some(probe) => *probe,
                    None => self.probe(|trials| successes(d, trials))?,
                };
                probes.insert(d, probe);
                Ok(passes(&probe))
            };
            // Every d below `low` fails, and `high` passes.
            let (mut low, mut high) = (self.least(), self.n);
            if !test(high)? {
                return Ok(None);
            }
            while (high - low) as f64 > self.tolerance * low as f64 {
                let middle = ((low as f64 * high as f64).sqrt() as u64).clamp(low, high - 2);
                let middle = middle - (middle - low) % 2;
                if test(middle)? { high = middle } else { low = middle + 2 }
            }
            Ok(Some([low, high]))
        };
        let estimate =
            bisect(&|probe| probe.successes as f64 >= self.target * probe.trials as f64)?;
        let low = bisect(&|probe| probe.side != Side::Below)?.map(|[low, _]| low);
        let high = bisect(&|probe| probe.side == Side::Above)?.map(|[_, high]| high);
        Ok(Found { estimate: estimate.map(|[_, high]| high), low, high, probes })
    }

    fn probe(&self, mut successes: impl FnMut(Range<u64>) -> Result<u64>) -> Result<Probe> {
        let looks = (self.most_trials as f64 / FIRST_LOOK as f64).log2().ceil().max(0.0) + 1.0;
        let resolution = self.tolerance.max(1.0 / self.n as f64);
        let depth = ((self.n as f64).ln() / resolution).log2().ceil().max(0.0) + 2.0;
        // Each end of the interval rests on one bisection, and can err in one direction.
        let level = MISS / (2.0 * depth * looks);
        let mut probe = Probe { successes: 0, trials: 0, side: Side::Unclear };
        while probe.side == Side::Unclear && probe.trials < self.most_trials {
            let trials = (2 * probe.trials).max(FIRST_LOOK).min(self.most_trials);
            probe.successes += successes(probe.trials..trials)?;
            probe.trials = trials;
            let at_target = Binomial::new(self.target, trials).map_err(Failure::other)?;
            if at_target.cdf(probe.successes) <= level {
                probe.side = Side::Below;
            } else if probe.successes > 0 && at_target.sf(probe.successes - 1) <= level {
                probe.side = Side::Above;
            }
        }
        Ok(probe)
    }
}

#[cfg(test)]
mod tests {
    use pp_core::TrialKey;

    use super::*;

    fn search(n: u64) -> Search {
        Search { n, target: 0.5, most_trials: 128, tolerance: 0.01 }
    }

    #[test]
    fn a_sharp_edge_is_found_exactly() {
        for (n, edge) in [(1000, 42), (1000, 2), (1001, 1), (99, 99), (2, 2)] {
            let step =
                |d, trials: Range<u64>| Ok(if d >= edge { trials.count() as u64 } else { 0 });
            let found = search(n).run(step).unwrap();
            assert_eq!([found.estimate, found.low, found.high], [Some(edge); 3]);
        }
        assert_eq!(search(1000).run(|_, _| Ok(0)).unwrap().estimate, None);
    }

    /// With a true miss rate of 5%, more than 25 misses in 200 have a chance below 10⁻⁴.
    #[test]
    fn the_interval_covers_a_soft_edge_and_not_a_shifted_one() {
        let misses = |edge: f64| {
            let misses = (0..200).filter(|seed| {
                let draw = |d: u64, trials: Range<u64>| {
                    let key = TrialKey::new(*seed, "search", d);
                    let chance = 1.0 / (1.0 + (edge / d as f64).powi(4));
                    Ok(trials.filter(|trial| key.coins(*trial).uniform() < chance).count() as u64)
                };
                let found = search(1_000_000).run(draw).unwrap();
                !(found.low.unwrap()..=found.high.unwrap()).contains(&5000)
            });
            misses.count()
        };
        assert!(misses(5000.0) <= 25);
        assert!(misses(7000.0) > 25);
    }
}
