//! What a user's protocol may do depends on what it opts into.

use pp_core::protocols::{AcpdActions, ThreeState};
use pp_lab::{Design, Engine, Lab, Outcome, ProtocolEntry};

use crate::{plan, refusal, trials};

fn twin(name: &'static str, leaps: bool) -> ProtocolEntry {
    ProtocolEntry::new(name, move |parameters| {
        let design = Design::acpd_variant(parameters, AcpdActions)?;
        Ok(if leaps { design.on_leaps() } else { design })
    })
}

#[test]
fn a_variant_leaps_only_if_it_opts_in_and_never_runs_on_phases() {
    let mut lab = Lab::default();
    lab.registry.add_protocol(twin("leaper", true).constant("spare", 3.0)).unwrap();
    lab.registry.add_protocol(twin("walker", false)).unwrap();
    let engine = |name| plan(&lab, &format!("protocol:{name} n:1e6")).engine();
    assert_eq!(
        ["acpd", "leaper", "walker"].map(engine),
        [Engine::Leaps, Engine::Leaps, Engine::Serial]
    );
    assert!(refusal(&lab, "protocol:walker n:99 engine:leaps").contains("Design::on_leaps"));
    let able = refusal(&lab, "protocol:three-state n:99 engine:leaps");
    assert!(able.contains("combined and leaper have"));
    assert!(refusal(&lab, "protocol:leaper n:99 engine:phases").contains("and combined have"));
    for trial in trials(&lab, "protocol:leaper n:300 d:200 f:1 strategy:survivors engine:leaps") {
        assert_eq!((trial.engine, trial.outcome), (Engine::Leaps, Outcome::Correct));
    }

    let changed = plan(&lab, "protocol:leaper n:100 set:Spare=n/4 set:gamma=2");
    assert_eq!(["protocol_spare", "gamma"].map(|key| changed.setting().constant(key)), [25.0, 2.0]);
    assert!(refusal(&lab, "protocol:leaper n:100 set:spare=many").contains("spare cannot be"));
}

#[test]
fn a_protocol_without_a_clock_gets_only_what_it_opts_into() {
    let mut lab = Lab::default();
    let plain = ProtocolEntry::new("plain", |_| Ok(Design::new(ThreeState))).constant("k", 1.0);
    let counted = ProtocolEntry::new("counted", |_| {
        Ok(Design::new(ThreeState).forgeable().on_counts().naming([("blank", None)]))
    });
    lab.registry.add_protocol(plain).unwrap();
    lab.registry.add_protocol(counted).unwrap();

    assert_eq!(trials(&lab, "protocol:plain n:100 d:100 set:k=2")[0].engine, Engine::Serial);
    assert_eq!(plan(&lab, "protocol:plain n:100").expected_seconds(), None);
    assert!(refusal(&lab, "protocol:plain n:100 f:1").contains("Design::forgeable"));
    assert!(refusal(&lab, "protocol:counted n:100 set:gamma=2").contains("leave out --set"));
    for change in ["gamma=2", "kk=2"] {
        let refusal = refusal(&lab, &format!("protocol:plain n:100 set:{change}"));
        assert!(refusal.contains("plain has its own constants, k"), "{refusal}");
    }
    assert!(refusal(&lab, "protocol:plain n:100 engine:counts").contains("Design::on_counts"));
    assert!(refusal(&lab, "protocol:plain n:100 until:A<3").contains("Design::naming"));
    let first = &trials(&lab, "protocol:counted n:100 f:1 until:blank>=10")[0];
    assert_eq!(
        (first.engine, first.outcome, first.corrupted),
        (Engine::Counts, Outcome::Reached, 1)
    );
}

#[test]
fn a_slow_protocol_says_when_it_is_judged_under_faults() {
    let mut lab = Lab::default();
    let design = || Design::new(ThreeState).forgeable().judged_at(|n, d, f| n / (d - 2.0 * f));
    lab.registry.add_protocol(ProtocolEntry::new("slow", move |_| Ok(design()))).unwrap();
    let exchanges = |words| trials(&lab, words)[0].interactions;
    assert_eq!(exchanges("protocol:slow n:100 d:14 f:5"), 25 * 100);
    assert_eq!(exchanges("protocol:slow n:100 d:10 f:5 max-time:3"), 3 * 100);
    assert!(refusal(&lab, "protocol:slow n:100 d:10 f:5").contains("gives the time inf"));
}

#[test]
fn a_name_is_given_once_in_any_spelling() {
    let mut registry = Lab::default().registry;
    for name in ["acpd", "ThreeState", "3_state", "rules", "", "two words", "-x"] {
        assert!(registry.add_protocol(twin(name, false)).is_err(), "{name}");
    }
    assert!(registry.add_protocol(twin("x", false).constant("k", 1.0).constant("K", 2.0)).is_err());
    assert!(registry.add_protocol(twin("x", false).constant("k", f64::NAN)).is_err());
}
