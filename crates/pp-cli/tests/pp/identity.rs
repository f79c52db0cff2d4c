//! The array engines give the same records, at any thread count.

use pp_adversary::Attack;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use crate::support::{Place, place};

const PROTOCOLS: [&str; 5] = ["acpd", "scfd", "combined", "three-state", "four-state"];
/// Short phases and few of them, so that whole trials are cheap and the clocks drift far.
const SHORT: &str =
    "--set c=0.002 --set c_psi=4 --set c_sigma1=0.3 --set c_sigma2=1 --set cycles=3 --set gamma=1";

fn assert_identical(place: &Place, setting: &str) {
    let due = place.results(&format!("run {setting} --engine reference"));
    let blocks = [1, 2, 3, 8].map(|threads| format!("blocks --threads {threads}"));
    for engine in blocks.iter().map(String::as_str).chain(["serial"]) {
        assert_eq!(
            place.results(&format!("run {setting} --engine {engine}")),
            due,
            "{setting} on {engine}"
        );
    }
}

/// The flags of a protocol under a strategy, unless the strategy does not apply to it.
fn attacked(protocol: &str, strategy: &str) -> Option<String> {
    let applies = match strategy {
        "split-runs" => protocol == "combined",
        "survivors" => protocol == "acpd",
        _ => true,
    };
    let rest = if protocol.ends_with("state") { "" } else { SHORT };
    applies.then(|| format!("--protocol {protocol} --strategy {strategy} {rest}"))
}

#[test]
fn every_protocol_with_every_strategy() {
    let place = place();
    for (protocol, attack) in
        PROTOCOLS.iter().flat_map(|it| Attack::ALL.iter().map(move |attack| (it, attack)))
    {
        if let Some(flags) = attacked(protocol, attack.name()) {
            assert_identical(
                &place,
                &format!(
                    "{flags} -n 1100 -d 300 -f 330/(1+9*{}) --seed 1",
                    u8::from(attack.name() != "sniper")
                ),
            );
        }
    }
}

#[test]
fn the_default_constants_and_a_population_with_long_blocks() {
    let place = place();
    for protocol in ["acpd", "scfd", "combined"] {
        assert_identical(&place, &format!("--protocol {protocol} -n 60 -d 20 -f 1 --seed 1"));
        assert_identical(&place, &format!("--protocol {protocol} -n 200 --seed 1"));
    }
    assert_identical(
        &place,
        &format!("--protocol scfd {SHORT} -n 600000 -f 2000 --max-time 12 --seed 1"),
    );
}

#[test]
fn randomised_rules() {
    let place = place();
    place.write("p.rules", "A + B -> 2U @ 0.7\nA + U -> 2A\nU + A -> 2U @ 0.1\nB + U -> 2B @ 0.5");
    assert_identical(&place, "--rules p.rules --init A=1500,B=1400 --seed 1 --trials 3");
    assert_identical(
        &place,
        "--rules p.rules --init A=1500,B=1400 -f 50 --faulty-state B --seed 1",
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 60, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]
    #[test]
    fn any_seed_size_and_cut(
        protocol in prop::sample::select(&PROTOCOLS[..]),
        attack in prop::sample::select(Attack::ALL),
        n in prop_oneof![2..6u64, 6..100u64, 1024..2000u64],
        (lead, faults) in (0.0..1.0, prop_oneof![Just(0.0), 0.0..0.1, 0.0..1.0]),
        cut in prop::option::of(0.0..200.0),
        seed: u64,
    ) {
        let flags = attacked(protocol, attack.name()).or(attacked(protocol, "stall")).unwrap();
        let cut = cut.or((protocol == "four-state").then_some(500.0)).map(|it| format!("--max-time {it}"));
        let setting = format!("{flags} -n {n} -d n*{lead} -f n*{faults} {} --seed {seed}", cut.unwrap_or_default());
        assert_identical(&place(), &setting);
    }
}
