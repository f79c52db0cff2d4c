//! The engines, through their public interface. Tests with strategies are `pp-cli`'s.

mod counts;
mod memory;
mod phases;

use pp_core::TrialKey;
use pp_engine::Simulation;
use rayon::prelude::*;

/// Runs `trials` trials to their ends, and reads each.
fn sample<S: Simulation, T: Send>(
    label: &str,
    trials: u64,
    start: impl Fn(TrialKey) -> S + Sync,
    read: impl Fn(&S) -> T + Sync,
) -> Vec<T> {
    let run = |trial| {
        let mut simulation = start(TrialKey::new(1, label, trial));
        simulation.run();
        read(&simulation)
    };
    (0..trials).into_par_iter().map(run).collect()
}

/// The mean, and its standard error.
fn mean(values: &[f64]) -> (f64, f64) {
    let count = values.len() as f64;
    let mean = values.iter().sum::<f64>() / count;
    (
        mean,
        (values.iter().map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0) / count)
            .sqrt(),
    )
}
