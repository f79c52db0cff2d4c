//! Two engines' trials of one setting, compared in distribution.
//!
//! Each of the 12 statistics gets a test of its mean and Kolmogorov and Smirnov's of its shape, both
//! at 10⁻⁷. So a setting raises a false alarm at most once in 400,000 seeds.

use pp_core::Opinion::{A, B};
use pp_core::{Reading, TrialKey};
use rayon::prelude::*;
use statrs::distribution::{ContinuousCDF, Normal};

use super::{Inspected, Setting};
use crate::Status;

pub const LEVEL: f64 = 1e-7;

const STATISTICS: [&str; 12] = [
    "all decided A",
    "all decided B",
    "decided A",
    "decided B",
    "holding A",
    "holding B",
    "corrupted",
    "exchanges",
    "clock spread",
    "clock variance",
    "lead of A's clocks",
    "all ticks",
];

fn measure(mut trial: Box<dyn Inspected + '_>) -> [f64; 12] {
    let has_failed = trial.run() == Status::Failed;
    let (census, nodes) = (trial.census(), trial.readings());
    let clock = |node: &Reading| node.clock.unwrap() as f64;
    let ticks: f64 = nodes.iter().map(clock).sum();
    let lead = |node: &Reading| clock(node) - ticks / nodes.len() as f64;
    let count = |wanted: &dyn Fn(&Reading) -> bool| nodes.iter().filter(|it| wanted(it)).count();
    let all_decided = |value| f64::from(count(&|it| it.decision == Some(value)) == nodes.len());
    [
        all_decided(A),
        all_decided(B),
        census.decided_a as f64,
        census.decided_b as f64,
        census.holding_a as f64,
        census.holding_b as f64,
        census.corrupted as f64,
        if has_failed { f64::NAN } else { trial.interactions() as f64 },
        census.clocks.map_or(0.0, |(slowest, fastest)| (fastest - slowest) as f64),
        // Rounded, since the order of a sum must not part equal values.
        nodes.iter().map(|node| lead(node).powi(2)).sum::<f64>().round_ties_even(),
        (7.0 * nodes.iter().filter(|it| it.value == Some(A)).map(lead).sum::<f64>() + 0.1).floor(),
        ticks,
    ]
}

/// The chance of means that differ so much, by the normal approximation.
fn test_means(x: &[f64], y: &[f64]) -> f64 {
    let count = x.len() as f64;
    let mean = |values: &[f64]| values.iter().sum::<f64>() / count;
    let (mean_x, mean_y) = (mean(x), mean(y));
    let pooled = (mean_x + mean_y) / 2.0;
    let variance = x.iter().chain(y).map(|it| (it - pooled).powi(2)).sum::<f64>() / (2.0 * count);
    if variance == 0.0 {
        return 1.0;
    }
    2.0 * Normal::standard().sf((mean_x - mean_y).abs() / (2.0 * variance / count).sqrt())
}

/// A bound on the chance of distribution functions that differ so much. Ties only lower that.
fn test_shapes(x: &[f64], y: &[f64]) -> f64 {
    let below = |values: &[f64], level: &f64| values.partition_point(|it| it <= level) as f64;
    let gap = x.iter().chain(y).map(|it| (below(x, it) - below(y, it)).abs()).fold(0.0, f64::max);
    (2.0 * (-gap * gap / x.len() as f64).exp()).min(1.0)
}

#[derive(Debug)]
pub struct Comparison {
    /// The least chance over all tests, and its statistic.
    pub least: (f64, &'static str),
    /// On `serial` and on `leaps`: the share of trials in which all decided A.
    pub successes: [f64; 2],
    /// The trials that `leaps` failed, which the tests leave out.
    pub failures: usize,
}

impl Comparison {
    pub fn agrees(&self) -> bool {
        self.least.0 > LEVEL && self.failures == 0
    }
}

pub fn compare(setting: &Setting, trials: u64) -> Comparison {
    let lab = setting.lab();
    let key = |engine, trial| TrialKey::new(1, &format!("{engine} {setting:?}"), trial);
    let both = |trial| [lab.serial(key("serial", trial)), lab.leaps(key("leaps", trial), false)];
    let mut rows: Vec<_> = (0..trials).into_par_iter().map(|it| both(it).map(measure)).collect();
    rows.retain(|row| row[1].iter().all(|it| !it.is_nan()));
    let column = |statistic: usize| {
        [0, 1].map(|engine| {
            let mut values: Vec<_> = rows.iter().map(|row| row[engine][statistic]).collect();
            values.sort_by(f64::total_cmp);
            values
        })
    };
    let chances = (0..).zip(STATISTICS).filter(|_| !rows.is_empty()).map(|(place, name)| {
        let [x, y] = column(place);
        (test_means(&x, &y).min(test_shapes(&x, &y)), name)
    });
    Comparison {
        least: chances.min_by(|x, y| x.0.total_cmp(&y.0)).unwrap_or((1.0, "")),
        successes: column(0).map(|values| values.iter().sum::<f64>() / rows.len() as f64),
        failures: trials as usize - rows.len(),
    }
}
