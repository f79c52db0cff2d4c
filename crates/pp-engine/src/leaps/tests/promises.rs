//! A library user's protocol and strategy: what is taken, what is refused, and what is caught.

use pp_core::adversary::class::WeakStatic;
use pp_core::adversary::{Adversary, Meeting, Opening, Strategy, Watch};
use pp_core::lull::{Encounter, Leapable, Lull};
use pp_core::{Coins, Opinion, Protocol, Reading};

use super::key;
use crate::{Experiment, Leaps, Simulation, Status};

const LIFE: u32 = 2000;
const WAKES: u32 = 1000;
const SLEEPING: u8 = 0;
const OPEN: u8 = 1;
const SPREADING: u8 = 2;

/// Holders of A wake halfway through their lives. As an initiator, one then converts a holder of B.
struct Rumour {
    /// Whether a convert spreads the rumour too, which breaks the fourth promise.
    converts_spread: bool,
    /// It needs 13.
    bits: u32,
}

/// Ticks, and 0 for B, 1 for A, or 2 for a convert that keeps quiet.
type Node = (u32, u8);

impl Protocol for Rumour {
    type State = Node;

    const LULL_CLASSES: u8 = 3;

    fn initial(&self, input: Opinion) -> Node {
        (0, u8::from(input == Opinion::A))
    }

    fn tick(&self, node: &mut Node, _: &mut Coins) {
        node.0 = LIFE.min(node.0 + 1);
    }

    fn act(&self, u: Node, mut v: Node, coins: &mut Coins) -> (Node, Node) {
        if u.1 == 1 && (WAKES..LIFE).contains(&u.0) && v.1 == 0 && coins.uniform() < 0.02 {
            v.1 = if self.converts_spread { 1 } else { 2 };
        }
        (u, v)
    }

    fn read(&self, node: &Node) -> Reading {
        let mut reading = Reading::default();
        reading.value = Some(if node.1 == 0 { Opinion::B } else { Opinion::A });
        reading.finished = node.0 == LIFE;
        reading
    }

    fn state_bits(&self) -> u32 {
        self.bits
    }

    fn pack(&self, node: &Node) -> u128 {
        u128::from(node.0) << 2 | u128::from(node.1)
    }

    fn unpack(&self, word: u128) -> Node {
        (word as u32 >> 2, word as u8 & 3)
    }

    fn lull(&self, &(ticks, role): &Node) -> Lull {
        let class = if role == 0 { OPEN } else { SLEEPING };
        match ticks {
            LIFE => Lull::new(class, u32::MAX),
            ..WAKES if role == 1 => Lull::new(SLEEPING, WAKES - 1 - ticks),
            _ => Lull::new(if role == 1 { SPREADING } else { class }, LIFE - 1 - ticks),
        }
    }

    fn encounter(&self, class: u8, partner: u8) -> Encounter {
        if (class, partner) == (OPEN, SPREADING) { Encounter::Act } else { Encounter::Tick }
    }

    fn catch_up(&self, node: &mut Node, ticks: u32, _: [u32; 2]) {
        node.0 = LIFE.min(node.0.saturating_add(ticks));
    }
}

impl Leapable for Rumour {}

fn rumour(converts_spread: bool) -> Experiment<Rumour> {
    Experiment::majority(Rumour { converts_spread, bits: 13 }, 2, 60).unwrap()
}

/// An order of the pair that was not random would convert twice as many, or none. The two means
/// differ by 5.4 standard errors once in 10⁷ seeds.
#[test]
fn a_one_way_protocol_with_coins_agrees_with_serial() {
    let (trials, leaps) = (500, Leaps::new(rumour(false)).unwrap());
    let converts = |trial: &mut dyn Simulation| {
        assert_eq!(trial.run(), Status::Ended);
        trial.census().holding_a as f64
    };
    let differences: Vec<_> = (0..trials)
        .map(|trial| {
            let mut serial = leaps.experiment.start(crate::Engine::Serial, key(trial)).unwrap();
            converts(&mut serial) - converts(&mut leaps.start(key(trials + trial)).unwrap())
        })
        .collect();
    let squares: f64 = differences.iter().map(|it| it * it).sum();
    assert!(differences.iter().sum::<f64>().abs() < 5.4 * squares.sqrt());
}

#[test]
fn a_broken_promise_fails_the_trial() {
    let mut trial = Leaps::new(rumour(true)).unwrap().start(key(0)).unwrap();
    assert_eq!(trial.run(), Status::Failed);
    assert!(trial.failure().unwrap().to_string().contains("Leapable"));
}

#[test]
fn a_state_that_outgrows_its_bits_fails_the_trial() {
    let narrow = Experiment::majority(Rumour { converts_spread: false, bits: 7 }, 2, 60).unwrap();
    let mut trial = Leaps::new(narrow).unwrap().start(key(0)).unwrap();
    assert_eq!(trial.run(), Status::Failed);
    assert!(trial.failure().unwrap().to_string().contains("7 bits"));
}

#[derive(Clone)]
struct Punctual;

impl Strategy<Rumour> for Punctual {
    type Class = WeakStatic;

    fn begin(&mut self, opening: &mut Opening<'_, Rumour, WeakStatic>) -> Watch {
        opening.corrupt(0, (0, 0));
        Watch::Never
    }

    fn show(&self, meeting: &Meeting<'_, Rumour, WeakStatic>) -> Option<Node> {
        (meeting.exchanges() < 1000).then_some((WAKES, 1))
    }
}

#[test]
fn a_strategy_that_may_read_anything_is_refused() {
    let refusal = Leaps::new(rumour(false).adversary(Adversary::new(Punctual, 1))).err();
    assert!(refusal.unwrap().to_string().contains("reliance"));
}
