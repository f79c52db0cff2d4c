//! Packed states round-trip, in the width that the constants give.

use pp_core::Opinion::{A, B};
use pp_core::constants::{CombinedConstants, Constants, Overrides, Profile};
use pp_core::protocols::{Acpd, Combined, FourState, Scfd, ThreeState};
use pp_core::{Protocol, TrialKey};
use proptest::prelude::*;

use crate::{overrides, seeded};

/// Checks every state of a run of five nodes.
fn round_trips<P: Protocol>(protocol: &P, exchanges: u64, seed: u64) {
    let (mut nodes, key) =
        ([A, A, A, A, B].map(|input| protocol.initial(input)), TrialKey::new(seed, "", 0));
    for exchange in 0..exchanges {
        let coins = &mut key.coins(exchange);
        let u = coins.bits() as usize % 5;
        let v = (u + 1 + coins.bits() as usize % 4) % 5;
        (nodes[u], nodes[v]) = protocol.exchange(nodes[u], nodes[v], coins);
        let word = protocol.pack(&nodes[u]);
        assert_eq!((protocol.unpack(word), word >> protocol.state_bits()), (nodes[u], 0));
    }
}

proptest! {
    #![proptest_config(seeded(40))]
    #[test]
    fn every_state_of_a_whole_run_round_trips(
        n in 2..40u64, gamma in 1..4u8, cycles in 1..4u8, c_psi in 1..40u8, c_sigma2 in 0..20u8, seed: u64
    ) {
        let texts = [gamma, cycles, c_psi, c_sigma2].map(|it| it.to_string());
        let keys = ["gamma", "cycles", "c_psi", "c_sigma2"].into_iter();
        let changes = overrides(&keys.zip(texts.iter().map(String::as_str)).collect::<Vec<_>>());
        let base = Constants::acpd(n, Profile::Practical, &changes)?;
        let combined = CombinedConstants::new(n, Profile::Practical, &changes)?;
        round_trips(&Acpd::new(&base)?, 3 * base.max_phases * base.phase_length, seed);
        round_trips(&Scfd::new(&base)?, 3 * base.max_phases * base.phase_length, seed);
        round_trips(&Combined::new(&combined)?, 3 * combined.max_phases * combined.acpd.phase_length, seed);
        round_trips(&ThreeState, 20, seed);
        round_trips(&FourState, 20, seed);
    }

    #[test]
    fn the_widest_states_round_trip(power in 1..32u32, is_paper: bool) {
        let profile = if is_paper { Profile::Paper } else { Profile::Practical };
        let constants = Constants::acpd(1 << power, profile, &Overrides::default())?;
        let acpd = Acpd::new(&constants)?;
        let mut node = acpd.initial(B);
        node.clock.phase = constants.max_phases as u32 + 1;
        node.registers.probes.a = constants.sigma2.ceil() as u32;
        node.registers.probes.b = node.registers.probes.a;
        prop_assert_eq!(acpd.unpack(acpd.pack(&node)), node);
        prop_assert_eq!(acpd.state_bits(), constants.state_bits());

        let constants = CombinedConstants::new(1 << power, Profile::Practical, &Overrides::default())?;
        let combined = Combined::new(&constants)?;
        for sign in [1, -1] {
            let mut node = combined.initial(B);
            (node.clock.phase, node.poll_sum) = (constants.max_phases as u32 + 1, sign * constants.poll_samples as i32);
            prop_assert_eq!(combined.unpack(combined.pack(&node)), node);
        }
        prop_assert_eq!(combined.state_bits(), constants.state_bits());
    }
}
