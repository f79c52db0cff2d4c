//! The bytes that a node takes.

use pp_core::Protocol;
use pp_core::constants::{CombinedConstants, Constants, Overrides, Profile};
use pp_core::protocols::{Acpd, Combined, FourState, Scfd, ThreeState};
use pp_engine::{Engine, Experiment};

fn bytes(protocol: impl Protocol) -> u64 {
    Experiment::majority(protocol, 1, 1).unwrap().bytes_per_node(Engine::Serial)
}

#[test]
fn practical_states_take_a_few_bytes_at_every_n() {
    let (profile, none) = (Profile::Practical, &Overrides::default());
    for n in (1..=32).map(|power| (1u64 << power).min(u32::MAX.into())) {
        assert!(bytes(Acpd::new(&Constants::acpd(n, profile, none).unwrap()).unwrap()) <= 8);
        assert!(bytes(Scfd::new(&Constants::scfd(n, profile, none).unwrap()).unwrap()) <= 8);
        assert!(
            bytes(Combined::new(&CombinedConstants::new(n, profile, none).unwrap()).unwrap()) <= 16
        );
    }
    assert_eq!([bytes(ThreeState), bytes(FourState)], [1, 1]);
}
