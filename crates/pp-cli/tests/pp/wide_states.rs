//! A protocol whose `pack` needs more bits than its `state_bits` says.

use pp_core::{Coins, Opinion, Protocol, Reading, TrialKey};
use pp_engine::{Engine, Experiment, Simulation, Status};

/// Counts its exchanges up to 300, which takes 9 bits, and claims to take this many.
struct Counter(u32);

impl Protocol for Counter {
    type State = u16;

    fn initial(&self, _: Opinion) -> u16 {
        0
    }

    fn act(&self, u: u16, v: u16, _: &mut Coins) -> (u16, u16) {
        ((u + 1).min(300), (v + 1).min(300))
    }

    fn read(&self, _: &u16) -> Reading {
        Reading::default()
    }

    fn state_bits(&self) -> u32 {
        self.0
    }

    fn pack(&self, node: &u16) -> u128 {
        (*node).into()
    }

    fn unpack(&self, word: u128) -> u16 {
        word as u16
    }
}

#[test]
fn a_start_that_does_not_fit_is_refused() {
    assert!(Experiment::new(Counter(7), [(127, 2)]).is_ok());
    let refusal = Experiment::new(Counter(7), [(0, 1), (128, 1)]).err().unwrap();
    assert!(refusal.to_string().contains("7 bits"));
}

#[test]
fn a_state_that_outgrows_its_bits_fails_the_trial() {
    let start = |bits, engine| {
        let experiment = Experiment::majority(Counter(bits), 1500, 1500).unwrap().limit(1_000_000);
        experiment.start(engine, TrialKey::new(1, "wide", 0)).unwrap()
    };
    for engine in [Engine::Serial, Engine::Blocks] {
        assert_eq!(start(9, engine).run(), Status::Cut);
        let mut trial = start(7, engine);
        assert_eq!(trial.run(), Status::Failed);
        assert!(trial.failure().unwrap().to_string().contains("7 bits"));
    }
    let mut plain = start(7, Engine::Reference);
    assert!(plain.run() == Status::Cut && plain.save(&mut Vec::new()).is_err());
}
