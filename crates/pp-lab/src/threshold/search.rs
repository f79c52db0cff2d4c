//! The search for the hardest value at which a setting succeeds with a target probability.
//!
//! It assumes that success does not rise as the setting gets harder. Each probed value gets trials
//! in doubling looks until an exact binomial test puts it on one side of the target, or the trials
//! run out. Three bisections share the probes: for the estimate, and for each end of its interval.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::ops::Range;

use super::binomial::binomial_at_most;
use crate::failure::Result;

/// The chance that the interval misses, shared among all looks of all probes.
const MISS: f64 = 0.05;
pub const FIRST_LOOK: u64 = 16;

/// What a search varies.
#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[non_exhaustive]
pub enum Vary {
    /// d, for the least that is enough.
    #[strum(serialize = "d")]
    Lead,
    /// f, for the most that are survived.
    #[strum(serialize = "f")]
    Faults,
}

#[derive(Clone, Copy, Debug)]
pub struct Search {
    pub vary: Vary,
    /// The largest value to try. For d it is n.
    pub most: u64,
    pub target: f64,
    /// For one value.
    pub most_trials: u64,
    /// A bisection stops when its ends differ by this share, or meet.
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

pub type Probes = BTreeMap<u64, Probe>;

/// The threshold and its interval. Each is `None` if even the easiest value fails its test.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Found {
    /// The hardest value at which the share of successes reached the target.
    pub estimate: Option<u64>,
    /// The lower end of its 95% interval.
    pub low: Option<u64>,
    /// The upper end.
    pub high: Option<u64>,
}

/// Runs the trials that a search asks for.
pub trait Prober {
    /// How many of these trials succeed at this value.
    fn successes(&mut self, value: u64, trials: Range<u64>) -> Result<u64>;

    /// Hears that the probe at `value` is done.
    fn probed(&mut self, _value: u64, _probes: &Probes) {}
}

impl Vary {
    /// `d` or `f`.
    pub fn name(self) -> &'static str {
        self.into()
    }
}

impl Search {
    /// The least value to try. For d it is the least that has a majority.
    pub fn least(&self) -> u64 {
        match self.vary {
            Vary::Lead => 2 - self.most % 2,
            Vary::Faults => 0,
        }
    }

    pub fn easiest(&self) -> u64 {
        match self.vary {
            Vary::Lead => self.most,
            Vary::Faults => 0,
        }
    }

    /// The most values that one bisection probes.
    pub fn depth(&self) -> u64 {
        let size = (self.most + u64::from(self.vary == Vary::Faults)) as f64;
        (size.ln() / self.tolerance.max(1.0 / size)).log2().ceil().max(0.0) as u64 + 2
    }

    /// The value to probe next between these ends, which differ: halfway on a log scale.
    pub fn middle(&self, low: u64, high: u64) -> u64 {
        let mean = |low: u64, high: u64| (low as f64 * high as f64).sqrt() as u64;
        match self.vary {
            Vary::Lead => {
                let middle = mean(low, high).clamp(low, high - 2);
                middle - (middle - low) % 2
            }
            Vary::Faults => mean(low + 1, high + 1).clamp(low + 1, high),
        }
    }

    /// Fills `probes` as it goes, so that a search that is stopped leaves what it knew.
    pub fn run(&self, prober: &mut impl Prober, probes: &mut Probes) -> Result<Found> {
        let mut bisect = |passes: &dyn Fn(&Probe) -> bool| {
            self.bisect(|value| {
                if let Entry::Vacant(slot) = probes.entry(value) {
                    slot.insert(self.probe(|trials| prober.successes(value, trials))?);
                    prober.probed(value, probes);
                }
                Ok(passes(&probes[&value]))
            })
        };
        let observed =
            bisect(&|probe| probe.successes as f64 >= self.target * probe.trials as f64)?;
        let possible = bisect(&|probe| probe.side != Side::Below)?;
        let sure = bisect(&|probe| probe.side == Side::Above)?;
        let (low, high) = (|[low, _]: [u64; 2]| low, |[_, high]: [u64; 2]| high);
        Ok(match self.vary {
            Vary::Lead => {
                Found { estimate: observed.map(high), low: possible.map(low), high: sure.map(high) }
            }
            Vary::Faults => {
                Found { estimate: observed.map(low), low: sure.map(low), high: possible.map(high) }
            }
        })
    }

    /// Two ends: the easier one passes, and every value beyond the harder one fails.
    fn bisect(&self, mut passes: impl FnMut(u64) -> Result<bool>) -> Result<Option<[u64; 2]>> {
        if !passes(self.easiest())? {
            return Ok(None);
        }
        let (mut low, mut high) = (self.least(), self.most);
        while (high - low) as f64 > self.tolerance * low as f64 {
            let middle = self.middle(low, high);
            match (self.vary, passes(middle)?) {
                (Vary::Lead, true) => high = middle,
                (Vary::Lead, false) => low = middle + 2,
                (Vary::Faults, true) => low = middle,
                (Vary::Faults, false) => high = middle - 1,
            }
        }
        Ok(Some([low, high]))
    }

    /// Where the probes that are sure leave the threshold.
    pub fn bracket(&self, probes: &Probes) -> [u64; 2] {
        let on = |side| {
            probes.iter().filter(move |(_, probe)| probe.side == side).map(|(value, _)| *value)
        };
        match self.vary {
            Vary::Lead => {
                let high = on(Side::Above).next().unwrap_or(self.most);
                [on(Side::Below).rfind(|d| *d < high).map_or(self.least(), |d| d + 2), high]
            }
            Vary::Faults => {
                let low = on(Side::Above).next_back().unwrap_or(0);
                [low, on(Side::Below).find(|f| *f > low).map_or(self.most, |f| f - 1)]
            }
        }
    }

    fn probe(&self, mut successes: impl FnMut(Range<u64>) -> Result<u64>) -> Result<Probe> {
        let looks = (self.most_trials as f64 / FIRST_LOOK as f64).log2().ceil().max(0.0) + 1.0;
        // Each end of the interval rests on one bisection, and can err in one direction.
        let level = MISS / (2.0 * self.depth() as f64 * looks);
        let mut probe = Probe { successes: 0, trials: 0, side: Side::Unclear };
        while probe.side == Side::Unclear && probe.trials < self.most_trials {
            let trials = (2 * probe.trials).max(FIRST_LOOK).min(self.most_trials);
            probe.successes += successes(probe.trials..trials)?;
            probe.trials = trials;
            if binomial_at_most(probe.successes, trials, self.target) <= level {
                probe.side = Side::Below;
            } else if binomial_at_most(trials - probe.successes, trials, 1.0 - self.target) <= level
            {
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

    impl<F: FnMut(u64, Range<u64>) -> u64> Prober for F {
        fn successes(&mut self, value: u64, trials: Range<u64>) -> Result<u64> {
            Ok(self(value, trials))
        }
    }

    /// The estimate, its interval, and the bracket that the probes give.
    fn search(vary: Vary, most: u64, mut prober: impl Prober) -> ([Option<u64>; 3], [u64; 2]) {
        let search = Search { vary, most, target: 0.5, most_trials: 128, tolerance: 0.01 };
        let mut probes = Probes::new();
        let Found { estimate, low, high } = search.run(&mut prober, &mut probes).unwrap();
        ([estimate, low, high], search.bracket(&probes))
    }

    #[test]
    fn a_sharp_edge_is_found_exactly() {
        let step = |succeeds: bool, trials: Range<u64>| u64::from(succeeds) * trials.count() as u64;
        for (n, edge) in [(1000, 42), (1000, 2), (1001, 1), (99, 99), (2, 2)] {
            let found = search(Vary::Lead, n, |d, trials| step(d >= edge, trials));
            assert_eq!(found, ([Some(edge); 3], [edge; 2]));
        }
        for (most, edge) in [(999, 41), (999, 0), (999, 1), (99, 99), (1, 1), (0, 0)] {
            let found = search(Vary::Faults, most, |f, trials| step(f <= edge, trials));
            assert_eq!(found, ([Some(edge); 3], [edge; 2]));
        }
        for vary in [Vary::Lead, Vary::Faults] {
            assert_eq!(search(vary, 1000, |_, _| 0).0, [None; 3]);
        }
    }

    /// With a true miss rate of 5%, more than 25 misses in 200 have a chance below 10⁻⁴.
    #[test]
    fn the_interval_covers_a_soft_edge_and_not_a_shifted_one() {
        for (vary, slope) in [(Vary::Lead, 4), (Vary::Faults, -4)] {
            let misses = |edge: f64| {
                let misses = (0..200).filter(|seed| {
                    let draw = |value: u64, trials: Range<u64>| {
                        let key = TrialKey::new(*seed, "search", value);
                        let chance = 1.0 / (1.0 + (edge / value as f64).powi(slope));
                        trials.filter(|trial| key.coins(*trial).uniform() < chance).count() as u64
                    };
                    let ([_, low, high], _) = search(vary, 1_000_000, draw);
                    !(low.unwrap()..=high.unwrap()).contains(&5000)
                });
                misses.count()
            };
            assert!(misses(5000.0) <= 25);
            assert!(misses(7000.0) > 25);
        }
    }
}
