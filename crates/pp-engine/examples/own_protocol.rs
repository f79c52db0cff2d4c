//! A protocol of your own, on every exact array engine.
//!
//! `cargo run --release --example own_protocol`

use pp_core::{Coins, Opinion, Protocol, Reading, TrialKey};
use pp_engine::{Engine, EngineError, Experiment, Simulation};

/// Each node polls the inputs of its first partners, and decides the one that it saw more often.
struct Poll {
    /// An odd number below 256.
    samples: u8,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Node {
    has_a: bool,
    taken: u8,
    seen_a: u8,
}

impl Protocol for Poll {
    type State = Node;

    fn initial(&self, input: Opinion) -> Node {
        Node { has_a: input == Opinion::A, taken: 0, seen_a: 0 }
    }

    fn act(&self, u: Node, v: Node, _: &mut Coins) -> (Node, Node) {
        let sample = |own: Node, partner: Node| match own.taken < self.samples {
            true => {
                Node { taken: own.taken + 1, seen_a: own.seen_a + u8::from(partner.has_a), ..own }
            }
            false => own,
        };
        (sample(u, v), sample(v, u))
    }

    fn read(&self, node: &Node) -> Reading {
        let opinion = |is_a| if is_a { Opinion::A } else { Opinion::B };
        let mut reading = Reading::default();
        reading.value = Some(opinion(node.has_a));
        reading.finished = node.taken == self.samples;
        reading.decision = reading.finished.then(|| opinion(node.seen_a > self.samples / 2));
        reading
    }

    fn state_bits(&self) -> u32 {
        17
    }

    fn pack(&self, node: &Node) -> u128 {
        u32::from_le_bytes([node.taken, node.seen_a, node.has_a.into(), 0]).into()
    }

    fn unpack(&self, word: u128) -> Node {
        let [taken, seen_a, has_a, ..] = word.to_le_bytes();
        Node { has_a: has_a == 1, taken, seen_a }
    }
}

fn main() -> Result<(), EngineError> {
    let experiment = Experiment::majority(Poll { samples: 101 }, 60_000, 40_000)?;
    let mut digests = Vec::new();
    for engine in [Engine::Reference, Engine::Serial, Engine::Blocks] {
        let mut trial = experiment.start(engine, TrialKey::new(1, "poll", 0))?;
        trial.run();
        let (right, exchanges) = (trial.census().decided_a, trial.interactions());
        println!("{engine:?}: {right} of 100000 nodes are right after {exchanges} exchanges");
        digests.push(trial.digest());
    }
    assert!(digests.iter().all(|digest| *digest == digests[0]), "every engine gives the same bits");
    Ok(())
}

#[test]
fn it_runs() -> Result<(), EngineError> {
    main()
}
