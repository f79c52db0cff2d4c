//! The `leaps` engine, over each protocol's first cycle, and with the paper's long phases.
//!
//! Throughput is in phases of one node, which is what its cost follows.

use criterion::{Criterion, Throughput};
use pp_core::TrialKey;
use pp_core::constants::{CombinedConstants, Constants, Overrides, Profile};
use pp_core::lull::Leapable;
use pp_core::protocols::{Acpd, Combined, Scfd};
use pp_engine::{Experiment, Leaps, Simulation};

const NODES: u64 = 100_000;
const FEW_NODES: u64 = 1000;

/// Runs `phases` phases of `length` exchanges on `n` nodes, at a lead too small to end them sooner.
fn measure(
    criterion: &mut Criterion,
    name: &str,
    protocol: impl Leapable,
    [n, phases, length]: [u64; 3],
) {
    let experiment = Experiment::majority(protocol, n / 2 + 1, n / 2 - 1).unwrap();
    let leaps = Leaps::new(experiment.limit((n * phases * length / 2).into())).unwrap();
    let key = TrialKey::new(1, name, 0);
    let mut group = criterion.benchmark_group("leaps");
    group.sample_size(10).throughput(Throughput::Elements(n * phases));
    group.bench_function(name, |bencher| bencher.iter(|| leaps.start(key).unwrap().run()));
    if n == NODES {
        group.bench_function(format!("{name}, all threads"), |bencher| {
            bencher.iter(|| leaps.start_shared(key).unwrap().run());
        });
    }
}

fn main() {
    let (criterion, none) =
        (&mut Criterion::default().configure_from_args(), &Overrides::default());
    for (profile, n) in [(Profile::Practical, NODES), (Profile::Paper, FEW_NODES)] {
        let name = |protocol| format!("{protocol}, {}", profile.name());
        let it = Constants::acpd(n, profile, none).unwrap();
        measure(criterion, &name("acpd"), Acpd::new(&it).unwrap(), [n, 6, it.phase_length]);
        let it = Constants::scfd(n, profile, none).unwrap();
        measure(criterion, &name("scfd"), Scfd::new(&it).unwrap(), [n, 3, it.phase_length]);
        let it = CombinedConstants::new(n, profile, none).unwrap();
        let length = it.acpd.phase_length;
        measure(criterion, &name("combined"), Combined::new(&it).unwrap(), [n, 7, length]);
    }
    criterion.final_summary();
}
