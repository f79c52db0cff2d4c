//! Variants of the paper's protocols, written as a user of the library would.

use pp_adversary::{Attack, Target};
use pp_core::Opinion::{self, A, B};
use pp_core::adversary::Part;
use pp_core::constants::{Constants, Overrides, PhaseKind, Profile};
use pp_core::protocols::{
    AcpdActions, LeapableActions, Peer, PhaseActions, Phased, Rest, ScfdActions,
};
use pp_core::{Coins, Protocol, TrialKey};
use pp_engine::{Engine, Experiment, Leaps, Simulation};

use crate::{ending, mean, sample};

/// It describes no lulls, draws coins, and acts in any exchange, even the one that opens a phase.
struct Restless;

impl PhaseActions for Restless {
    const PART: Part = Part::Scfd;

    fn cancel(&self, own: &mut Peer, partner: &Peer, coins: &mut Coins) {
        let is_due = own.counter() == 0 || coins.bits().is_multiple_of(256);
        if is_due && partner.value() == own.value().map(Opinion::opposite) {
            own.set_value(None);
        }
    }

    fn duplicate(&self, own: &mut Peer, partner: &Peer, _: &mut Coins) {
        if !own.flag() && partner.is_in_middle() {
            own.set_flag();
            own.set_value(own.value().or(partner.saved()));
        }
    }
}

/// acpd, but an empty node tries to copy all through its middle subphase.
#[derive(Clone, Copy)]
struct Persistent {
    /// A planted fault: it claims that nothing changes an empty node.
    hides_copying: bool,
}

const COPYING: u8 = 2;

impl PhaseActions for Persistent {
    const PART: Part = Part::Acpd;

    /// A node that has saved A, one that has saved B, and one that is copying.
    const ROLES: &'static [Option<Opinion>] = &[Some(A), Some(B), None];

    fn cancel(&self, own: &mut Peer, partner: &Peer, coins: &mut Coins) {
        AcpdActions.cancel(own, partner, coins);
    }

    fn duplicate(&self, own: &mut Peer, partner: &Peer, _: &mut Coins) {
        if own.is_in_middle() && own.value().is_none() {
            own.set_value(partner.saved());
        }
    }

    fn rest(&self, kind: PhaseKind, node: &Peer) -> Rest {
        match (node.saved(), node.value()) {
            _ if kind == PhaseKind::Cancellation => AcpdActions.rest(kind, node),
            (Some(saved), _) => Rest::WHOLE_PHASE.in_role(saved as u8),
            _ if self.hides_copying => Rest::WHOLE_PHASE,
            (_, None) if node.is_in_middle() => Rest::until(node.middle().end).in_role(COPYING),
            (_, None) if node.counter() < node.middle().start => Rest::until(node.middle().start),
            _ => Rest::WHOLE_PHASE,
        }
    }

    fn is_exposed(&self, role: u8, partner: Option<u8>) -> bool {
        role == COPYING && partner.is_some_and(|partner| partner != COPYING)
    }

    fn acts_by_role(&self, ticked: &Peer) -> bool {
        AcpdActions.acts_by_role(ticked)
    }
}

impl LeapableActions for Persistent {}

const SOUND: Persistent = Persistent { hides_copying: false };
const UNSOUND: Persistent = Persistent { hides_copying: true };

fn experiment<V: PhaseActions>(actions: V, attack: Attack) -> Option<Experiment<Phased<V>>> {
    let constants = Constants::acpd(100, Profile::Practical, &Overrides::default()).unwrap();
    let adversary = attack.adversary(Target::Acpd(constants.phase_length), A, 2).ok()?;
    let protocol = Phased::new(actions, &constants).unwrap();
    Some(Experiment::majority(protocol, 56, 44).unwrap().adversary(adversary))
}

fn serial_is_reference<V: PhaseActions>(experiment: &Experiment<Phased<V>>) -> bool {
    (0..3).all(|trial| {
        let key = TrialKey::new(1, "variants", trial);
        let run = |engine| ending(&mut experiment.start(engine, key).unwrap());
        run(Engine::Reference) == run(Engine::Serial)
    })
}

#[test]
fn serial_gives_the_bits_of_reference_against_every_strategy() {
    for &attack in Attack::ALL {
        let Some(restless) = experiment(Restless, attack) else {
            assert_eq!(attack.name(), "split-runs");
            continue;
        };
        assert!(serial_is_reference(&restless), "{attack:?}");
        assert!(serial_is_reference(&experiment(SOUND, attack).unwrap()), "{attack:?}");
    }
    assert!(!serial_is_reference(&experiment(UNSOUND, Attack::named("silent").unwrap()).unwrap()));
}

fn statistics(trial: &impl Simulation) -> [f64; 4] {
    let census = trial.census();
    let [decided, holding, empty] = [census.decided_a, census.holding_a, census.empty];
    [trial.interactions() as f64, decided as f64, holding as f64, empty as f64]
}

/// The largest gap between the two engines' means, in standard errors.
fn gap_of_leaps(actions: Persistent, strategy: &str) -> f64 {
    let experiment = || experiment(actions, Attack::named(strategy).unwrap()).unwrap();
    let (plain, leaps) = (experiment(), Leaps::new(experiment()).unwrap());
    let samples = [
        sample("reference", 200, |key| plain.start(Engine::Reference, key).unwrap(), statistics),
        sample(
            "leaps",
            200,
            |key| leaps.start(key).unwrap(),
            |trial| {
                assert_eq!(trial.failure(), None);
                statistics(trial)
            },
        ),
    ];
    let gap = |statistic: usize| {
        let column = |rows: &Vec<[f64; 4]>| rows.iter().map(|row| row[statistic]).collect();
        let [x, y] = samples.each_ref().map(column).map(|values: Vec<_>| mean(&values));
        (x.0 - y.0).abs() / x.1.hypot(y.1)
    };
    (0..4).map(gap).fold(0.0, f64::max)
}

/// Eight means at five standard errors: a false alarm in about one of 200,000 seeds.
#[test]
fn leaps_has_the_distribution_of_reference() {
    for strategy in ["minority", "impostor"] {
        let gap = gap_of_leaps(SOUND, strategy);
        assert!(gap < 5.0, "{strategy}: {gap}");
    }
    assert!(gap_of_leaps(UNSOUND, "impostor") > 5.0);
}

/// It borrows scfd's rests, and forgets the roles that they name.
struct Forgetful;

impl PhaseActions for Forgetful {
    const PART: Part = Part::Scfd;

    fn cancel(&self, _: &mut Peer, _: &Peer, _: &mut Coins) {}

    fn duplicate(&self, _: &mut Peer, _: &Peer, _: &mut Coins) {}

    fn rest(&self, kind: PhaseKind, node: &Peer) -> Rest {
        ScfdActions.rest(kind, node)
    }
}

#[test]
#[should_panic(expected = "`ROLES` does not list")]
fn a_role_that_is_not_listed_is_refused() {
    let constants = Constants::scfd(100, Profile::Practical, &Overrides::default()).unwrap();
    let protocol = Phased::new(Forgetful, &constants).unwrap();
    protocol.lull(&protocol.initial(A));
}
