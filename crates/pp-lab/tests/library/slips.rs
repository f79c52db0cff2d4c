//! Mistakes in a user's protocol that the lab names before a trial runs.

use std::sync::{Arc, Mutex};

use pp_core::adversary::class::WeakStatic;
use pp_core::adversary::{Meeting, Opening, Strategy, Watch};
use pp_core::protocols::ThreeState;
use pp_core::{Coins, Ending, Opinion, Protocol, Reading};
use pp_lab::{Design, Lab, Observer, ProtocolEntry, StrategyEntry};

use crate::{refusal, trials};

/// three-state, written with one of a newcomer's slips.
#[derive(Clone, Copy, PartialEq)]
enum Slip {
    NoEnding,
    NoOutcomes,
    LossyUnpack,
    NoValue,
}

impl Protocol for Slip {
    type State = Option<Opinion>;

    fn initial(&self, input: Opinion) -> Self::State {
        Some(input)
    }

    fn act(&self, u: Self::State, v: Self::State, coins: &mut Coins) -> (Self::State, Self::State) {
        let is_idle = *self == Self::NoOutcomes && coins.uniform() < 0.5;
        if is_idle { (u, v) } else { ThreeState.act(u, v, coins) }
    }

    fn read(&self, node: &Self::State) -> Reading {
        let mut reading = ThreeState.read(node);
        reading.value = reading.value.filter(|_| *self != Self::NoValue);
        reading
    }

    fn state_bits(&self) -> u32 {
        ThreeState.state_bits()
    }

    fn pack(&self, node: &Self::State) -> u128 {
        ThreeState.pack(node)
    }

    fn unpack(&self, word: u128) -> Self::State {
        ThreeState.unpack(if *self == Self::LossyUnpack { word & 1 } else { word })
    }

    fn ending(&self) -> Ending {
        if *self == Self::NoEnding { Ending::AllFinished } else { Ending::Silence }
    }
}

/// Never corrupts anyone.
#[derive(Clone)]
struct Idle;

impl Strategy<Slip> for Idle {
    type Class = WeakStatic;

    fn begin(&mut self, _: &mut Opening<'_, Slip, WeakStatic>) -> Watch {
        Watch::Never
    }

    fn show(&self, _: &Meeting<'_, Slip, WeakStatic>) -> Option<Option<Opinion>> {
        None
    }
}

#[derive(Default)]
struct Notes(Mutex<Vec<String>>);

impl Observer for Notes {
    fn note(&self, remark: &str) {
        self.0.lock().unwrap().push(remark.into());
    }
}

#[test]
fn slips_that_would_hang_or_falsify_a_trial_are_named() {
    let (mut lab, notes) = (Lab::default(), Arc::new(Notes::default()));
    lab.observer = notes.clone();
    lab.registry.add_strategy(StrategyEntry::new("idle", |_, _| Idle)).unwrap();
    for (name, slip) in [
        ("endless", Slip::NoEnding),
        ("random", Slip::NoOutcomes),
        ("lossy", Slip::LossyUnpack),
        ("hiding", Slip::NoValue),
    ] {
        lab.registry
            .add_protocol(ProtocolEntry::new(name, move |_| Ok(Design::new(slip))))
            .unwrap();
    }
    for (name, mend) in [("endless", "Ending::Silence"), ("random", "Protocol::outcomes")] {
        assert!(refusal(&lab, &format!("protocol:{name} n:100")).contains(mend));
        trials(&lab, &format!("protocol:{name} n:100 max-time:2"));
    }
    assert!(refusal(&lab, "protocol:lossy n:100 max-time:2").contains("the inverse of `pack`"));
    trials(&lab, "protocol:hiding n:100 d:20");
    assert!(notes.0.lock().unwrap().is_empty());

    trials(&lab, "protocol:hiding n:100 d:20 f:3 strategy:idle");
    let heard = notes.0.lock().unwrap();
    assert!(heard.len() == 2 && heard[0].contains("`value`"), "{heard:?}");
    assert!(heard[1].contains("corrupted no node"));
}
