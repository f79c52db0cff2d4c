//! The samplers, and whole trials on the two engines that draw from them.

use criterion::{BenchmarkId, Criterion};
use pp_core::TrialKey;
use pp_core::constants::{Constants, Overrides, Profile};
use pp_core::protocols::ThreeState;
use pp_engine::bench::Samplers;
use pp_engine::{Counts, Phases, Simulation};

fn main() {
    let criterion = &mut Criterion::default().configure_from_args();
    for n in [100, 100_000_000, pp_engine::MAX_NODES] {
        let mut group = criterion.benchmark_group("sampler");
        for (name, draw) in Samplers::ALL {
            let mut samplers = Samplers::new(n);
            group.bench_function(BenchmarkId::new(name, n), |bencher| {
                bencher.iter(|| draw(&mut samplers))
            });
        }
    }

    let (mut group, key) = (criterion.benchmark_group("trial"), TrialKey::new(1, "bench", 0));
    for n in [10_000, 10_000_000] {
        let counts = Counts::majority(&ThreeState, n * 11 / 20, n * 9 / 20).unwrap();
        group.bench_function(BenchmarkId::new("counts", n), |bencher| {
            bencher.iter(|| counts.start(key).run())
        });
    }
    let half = pp_engine::MAX_NODES / 2;
    let constants = Constants::scfd(2 * half - 1, Profile::Paper, &Overrides::default()).unwrap();
    let phases = Phases::scfd(&constants, half, half - 1).unwrap();
    group.bench_function("phases", |bencher| bencher.iter(|| phases.start(key).run()));
    group.finish();
    criterion.final_summary();
}
