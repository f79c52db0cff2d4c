//! The model, through its public interface.

mod combined;
mod constants;
mod encodings;
mod promises;
mod rules;
mod transitions;

use pp_core::constants::Overrides;
use proptest::test_runner::{Config, RngSeed};

fn overrides(changes: &[(&str, &str)]) -> Overrides {
    let mut overrides = Overrides::default();
    for (key, value) in changes {
        overrides.set(key, value).unwrap();
    }
    overrides
}

fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() }
}
