//! The array engines' parts: the scheduler, the floor, the planner and each protocol's kernel.
//!
//! Throughput is in exchanges. A kernel's figure is of whole trials, since phases differ in cost.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion, Throughput};
use pp_core::constants::{CombinedConstants, Constants, Overrides, Profile};
use pp_core::protocols::{Acpd, Combined, FourState, Scfd, ThreeState};
use pp_core::{Protocol, TrialKey};
use pp_engine::bench::{Floor, Planner, Scheduler, backends};
use pp_engine::{Engine, Experiment, Simulation};

const EXCHANGES: u64 = 1 << 20;
const KERNEL_NODES: u64 = 1000;

fn parts(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("parts");
    group.throughput(Throughput::Elements(EXCHANGES));
    for backend in backends() {
        let mut scheduler = Scheduler::new(1_000_000, Some(backend));
        group.bench_function(BenchmarkId::new("scheduler", backend), |bencher| {
            bencher.iter(|| scheduler.draw(EXCHANGES, |pairs| _ = black_box(pairs)));
        });
    }
    for n in [10_000, 1_000_000, 100_000_000] {
        group.bench_function(BenchmarkId::new("floor", n), |bencher| {
            let mut floor = Floor::new(n).unwrap();
            bencher.iter(|| floor.run(EXCHANGES, n > 100_000));
        });
    }
    for threads in [2, 16] {
        let mut planner = Planner::new(100_000_000, threads);
        group.bench_function(BenchmarkId::new("planner", threads), |bencher| {
            bencher.iter(|| planner.plan(EXCHANGES));
        });
    }
}

fn kernel(criterion: &mut Criterion, name: &str, protocol: impl Protocol) {
    let experiment =
        Experiment::majority(protocol, KERNEL_NODES * 11 / 20, KERNEL_NODES * 9 / 20).unwrap();
    let run = |engine| {
        let mut trial = experiment.start(engine, TrialKey::new(1, name, 0)).unwrap();
        trial.run();
        trial.interactions() as u64
    };
    let mut group = criterion.benchmark_group("kernel");
    group.sample_size(10).throughput(Throughput::Elements(run(Engine::Serial)));
    group.bench_function(name, |bencher| bencher.iter(|| run(Engine::Serial)));
}

fn main() {
    let criterion = &mut Criterion::default().configure_from_args();
    let (n, profile, none) = (KERNEL_NODES, Profile::Practical, &Overrides::default());
    parts(criterion);
    kernel(criterion, "acpd", Acpd::new(&Constants::acpd(n, profile, none).unwrap()).unwrap());
    kernel(criterion, "scfd", Scfd::new(&Constants::scfd(n, profile, none).unwrap()).unwrap());
    let combined = CombinedConstants::new(n, profile, none).unwrap();
    kernel(criterion, "combined", Combined::new(&combined).unwrap());
    kernel(criterion, "three-state", ThreeState);
    kernel(criterion, "four-state", FourState);
    criterion.final_summary();
}
