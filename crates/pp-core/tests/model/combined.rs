//! Combined-C-D's poll, coin and answer rule.

use pp_core::Opinion::{A, B};
use pp_core::constants::{CombinedConstants, Profile};
use pp_core::protocols::Combined;
use pp_core::{Branch, Protocol, TrialKey};

use crate::overrides;

fn at(n: u64, changes: &[(&str, &str)]) -> (CombinedConstants, Combined) {
    let constants = CombinedConstants::new(n, Profile::Practical, &overrides(changes)).unwrap();
    let protocol = Combined::new(&constants).unwrap();
    (constants, protocol)
}

/// Five standard deviations: a false alarm once in 1.7 million, for each of four checks.
#[test]
fn the_coin_has_its_rate() {
    const TOSSES: u64 = 200_000;
    // ⌊log₂(√(n/L)/2)⌋ and ⌈log₂ √(nL)⌉ at n = 10⁴.
    for (variant, rate) in [("repaired", 1.0 / 16.0), ("literal", 1.0 / 512.0)] {
        let (constants, combined) = at(10_000, &[("coin", variant)]);
        for (rounds_done, input) in [(1, B), (2, A)] {
            let converts = |input| {
                let mut node = combined.initial(input);
                node.clock.phase =
                    (constants.poll_phases + rounds_done * constants.acpd.max_phases) as u32;
                let key = TrialKey::new(1, variant, rounds_done);
                let tosses = (0..TOSSES).filter(|toss| {
                    let mut node = node;
                    combined.tick(&mut node, &mut key.coins(*toss));
                    node.acpd.value != Some(input)
                });
                tosses.count() as f64
            };
            let fits = |rate: f64| {
                (converts(input) - TOSSES as f64 * rate).abs() < 5.0 * (TOSSES as f64 * rate).sqrt()
            };
            assert!(fits(rate));
            assert!(
                !fits(2.0 * rate) && !fits(rate / 2.0),
                "a coin of one bit more or less must show"
            );
            assert_eq!(converts(input.opposite()), 0.0);
        }
    }
}

#[test]
fn the_poll_sums_exactly_its_first_samples() {
    let (constants, combined) = at(1000, &[]);
    let (mut node, coins) = (combined.initial(A), &mut TrialKey::new(1, "", 0).coins(0));
    for _ in 0..2 * constants.acpd.phase_length {
        node = combined.exchange(node, combined.initial(B), coins).0;
    }
    assert_eq!(node.poll_sum, -330, "⌈ln³ 1000⌉");
}

#[test]
fn the_answer_follows_the_rule() {
    let (constants, combined) = at(1000, &[]);
    // 2 ln² 1000 is 95.4.
    for (poll_sum, x2, x3, branch) in [
        (96, Some(A), Some(B), Branch::Poll),
        (-96, None, None, Branch::Poll),
        (95, Some(B), Some(B), Branch::Agreement),
        (95, Some(A), Some(B), Branch::Fallback),
        (0, None, None, Branch::Fallback),
        (0, Some(A), None, Branch::Fallback),
    ] {
        for (x1, y1) in [(Some(A), Some(B)), (None, Some(A)), (Some(B), None)] {
            let mut node = combined.initial(A);
            (node.poll_sum, node.x1, node.x2, node.acpd.decision, node.scfd.decision) =
                (poll_sum, x1, x2, x3, y1);
            assert_eq!(combined.read(&node).decision, None, "no answer before the end");
            node.clock.phase = constants.max_phases as u32 + 1;
            let (reading, due) =
                (combined.read(&node), if branch == Branch::Fallback { y1 } else { x1 });
            assert_eq!((reading.branch, reading.decision), (Some(branch), due));
        }
    }
}

#[test]
fn the_literal_poll_and_coin_take_their_constant() {
    let changes = [("z0", "literal"), ("c_z0", "16"), ("coin", "literal"), ("c_coin", "4")];
    let (constants, _) = at(10_000, &changes);
    assert!((constants.z0_threshold - 16.0 * 10_000f64.ln()).abs() < 1e-9);
    assert_eq!(constants.coin_bits, 7, "⌈log₂(303.5 / 4)⌉");
    for (key, mend) in [("c_z0", "z0=literal"), ("c_coin", "coin=literal")] {
        let alone = CombinedConstants::new(10_000, Profile::Practical, &overrides(&[(key, "4")]));
        assert!(alone.unwrap_err().to_string().contains(mend));
    }
}

#[test]
fn resolve_first_reaches_scfd_alone() {
    for first in [false, true] {
        let (constants, combined) = at(1000, &[("resolve_first", &first.to_string())]);
        let (mut node, coins) = (combined.initial(A), &mut TrialKey::new(1, "", 0).coins(0));
        for _ in 0..(constants.poll_phases + 1) * constants.acpd.phase_length {
            node = combined.exchange(node, node, coins).0;
        }
        assert_eq!((node.scfd.decision, node.acpd.decision), (first.then_some(A), None));
    }
}
