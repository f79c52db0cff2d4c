//! The engines, through their public interface.

mod adaptive;
mod blocks;
mod counted;
mod counts;
mod memory;
mod phases;
mod variants;
mod watchers;

use pp_core::TrialKey;
use pp_engine::{Census, Simulation, Status};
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

/// All that can be read from a trial that is over.
#[derive(Debug, PartialEq)]
struct Ending {
    status: Status,
    exchanges: u128,
    settled: Option<u128>,
    census: Census,
    digest: u64,
}

fn ending(trial: &mut impl Simulation) -> Ending {
    Ending {
        status: trial.run(),
        exchanges: trial.interactions(),
        settled: trial.settled(),
        census: trial.census(),
        digest: trial.digest(),
    }
}

/// Runs a trial that is read, saved and restored after each piece, the last one included.
fn run_in_pieces<S: Simulation>(start: impl Fn() -> S, piece: u128) -> Ending {
    let (mut trial, mut status) = (start(), Status::Running);
    while status == Status::Running {
        status = trial.advance(trial.interactions() + piece);
        let (read, mut saved) = ((trial.census(), trial.settled()), Vec::new());
        trial.save(&mut saved).unwrap();
        trial = start();
        trial.restore(&mut &saved[..]).unwrap();
        assert_eq!((trial.census(), trial.settled()), read);
    }
    ending(&mut trial)
}
