//! `phases` at the ends of its range. `pp-cli`'s tests hold it to the exact engines.

use pp_core::constants::{Constants, Overrides, Profile};
use pp_engine::{MAX_NODES, Phases, Simulation};

use crate::{mean, sample};

#[test]
fn scfd_finds_a_lead_of_one_among_the_most_nodes() {
    for profile in [Profile::Practical, Profile::Paper] {
        let constants = Constants::scfd(MAX_NODES - 1, profile, &Overrides::default()).unwrap();
        let phases = Phases::scfd(&constants, MAX_NODES / 2 - 1, MAX_NODES / 2).unwrap();
        for (decided, exchanges) in sample(
            "one",
            10,
            |key| phases.start(key),
            |it| (it.census().decided_b, it.interactions()),
        ) {
            assert!(decided == MAX_NODES - 1 && exchanges > u64::MAX.into());
        }
    }
}

/// From a tie, one cancellation leaves a lead of variance n/4, from two binomials of n/2 trials.
/// Five standard errors raise a false alarm less than once in 10⁵.
#[test]
fn a_phase_keeps_its_noise_at_every_size() {
    for n in [1_000_000, MAX_NODES] {
        let constants = Constants::acpd(n, Profile::Paper, &Overrides::default()).unwrap();
        let one_phase = u128::from(constants.phase_length) * u128::from(n / 2);
        let phases = Phases::acpd(&constants, n / 2, n / 2).unwrap().limit(one_phase);
        let squared_lead = |census: pp_engine::Census| {
            (census.holding_a.abs_diff(census.holding_b) as f64).powi(2) / n as f64
        };
        let (variance, error) =
            mean(&sample("noise", 4000, |key| phases.start(key), |it| squared_lead(it.census())));
        assert!((variance - 0.25).abs() < 5.0 * error);
        assert!((variance - 0.125).abs() > 5.0 * error, "noise on one side only must show");
    }
}
