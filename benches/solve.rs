//! The solver, on all cores: one case for each method.

use std::time::Duration;

use criterion::{Criterion, SamplingMode};
use pp_core::Opinion::{A, B};
use pp_core::protocols::ThreeState;
use pp_core::rules::RuleSet;
use pp_engine::solve::{Game, Solver, Verdict};
use pp_engine::{Census, Counts, Status};

/// The solver refuses a case that it expects to take more memory.
const BYTES: f64 = 2e9;

fn all(_: Status, census: &Census) -> Verdict {
    Verdict::new(0, census.decided_b + census.undecided == 0)
}

fn main() {
    let criterion = &mut Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("solve");
    group.sampling_mode(SamplingMode::Flat).sample_size(10).warm_up_time(Duration::from_millis(1));
    let solver = Solver::new(BYTES, 600.0);

    let to_silence = Counts::majority(&ThreeState, 550, 450).unwrap();
    let blanks = "A + B -> U + V\nA + U -> 2A\nB + V -> 2B\nV + A -> W + A\nU + B -> W + B\n\
                  A + W -> 2A\nB + W -> 2B\noutput A: A\noutput B: B";
    let five_states = Counts::majority(&RuleSet::parse(blanks).unwrap(), 24, 16).unwrap();
    let to_a_limit = Counts::majority(&ThreeState, 165, 135).unwrap().limit(300 * 10);
    for (name, experiment) in [
        ("three-state to silence, n = 1000", to_silence),
        ("five states to silence, n = 40", five_states),
        ("three-state to time 10, n = 300", to_a_limit),
    ] {
        let solve = || solver.solve(&experiment, &all).unwrap();
        group.bench_function(name, |bencher| bencher.iter(solve));
    }

    let game = Game::new(&ThreeState, [(Some(A), 160), (Some(B), 135)], [Some(B)], 5).unwrap();
    let game = game.limit(300 * 40);
    group.bench_function("optimal, n = 300, f = 5, time 40", |bencher| {
        bencher.iter(|| solver.worst(&game, &all).unwrap())
    });
    group.finish();
    criterion.final_summary();
}
