//! What `Leapable` promises, for every built-in protocol, on the states of whole runs.

use pp_core::Opinion::{A, B};
use pp_core::adversary::{Forgeable, Reply};
use pp_core::constants::{CombinedConstants, Constants, Profile};
use pp_core::lull::{Encounter, Leapable, Lull};
use pp_core::protocols::{Acpd, Combined, Node, Scfd};
use pp_core::{Coins, Opinion, Protocol, Reading, TrialKey};
use proptest::prelude::*;

use crate::{overrides, seeded};

const NODES: usize = 6;

struct Checker<'a, P> {
    protocol: &'a P,
    coins: Coins,
}

fn seen(encounter: Encounter) -> [u32; 2] {
    [Encounter::CountFirst, Encounter::CountSecond].map(|it| u32::from(it == encounter))
}

impl<P: Leapable> Checker<'_, P> {
    fn row(&self, class: u8) -> impl Iterator<Item = Encounter> {
        (0..P::LULL_CLASSES).map(move |partner| self.protocol.encounter(class, partner))
    }

    fn counts(&self, class: u8) -> bool {
        self.row(class).any(|it| seen(it) != [0, 0])
    }

    fn is_inert(&self, class: u8) -> bool {
        let ignores = |other| self.protocol.encounter(other, class) == Encounter::Tick;
        self.row(class).all(|it| it == Encounter::Tick)
            && (0..P::LULL_CLASSES).all(|other| ignores(other) || self.counts(other))
    }

    fn ticked(&self, mut node: P::State) -> P::State {
        self.protocol.tick(&mut node, &mut self.coins.clone());
        node
    }

    fn later(&self, mut node: P::State, ticks: u32, seen: [u32; 2]) -> P::State {
        self.protocol.catch_up(&mut node, ticks, seen);
        node
    }

    /// What `node` becomes on meeting a partner that shows `shown` after its own tick.
    fn meeting(&self, node: P::State, shown: P::State) -> P::State {
        self.protocol.act(self.ticked(node), shown, &mut self.coins.clone()).0
    }

    /// The number of the promise that `node` breaks against any state `shown`, if any.
    fn against_any(&self, node: P::State, shown: P::State, chance: u32) -> Result<(), u8> {
        let Lull { class, exchanges, .. } = self.protocol.lull(&node);
        if exchanges == 0 {
            return Ok(());
        }
        let after = self.meeting(node, shown);
        if self.row(class).all(|it| it != Encounter::Act) {
            return ensure(self.row(class).any(|it| self.later(node, 1, seen(it)) == after), 2);
        } else if self.counts(class) {
            return Ok(());
        }
        let new = self.protocol.lull(&after);
        let is_finished = |state| self.protocol.read(state).finished;
        ensure(exchanges == 1 || new.class == class || self.is_inert(new.class), 4)?;
        ensure(new.exchanges >= exchanges - 1 && is_finished(&node) == is_finished(&after), 4)?;
        let ticks = chance % exchanges;
        let ticks_first = self.meeting(self.later(node, ticks, [0, 0]), shown);
        ensure(ticks_first == self.later(after, ticks, [0, 0]), 3)
    }

    /// The same for any `node` against a `partner` that is in its lull.
    fn against_lull(&self, node: P::State, partner: P::State, chance: u32) -> Result<(), u8> {
        let Lull { class, exchanges, .. } = self.protocol.lull(&partner);
        if exchanges == 0 {
            return Ok(());
        }
        let (ticks, ticked) = (chance % exchanges, self.ticked(node));
        let counted = if self.counts(class) { [ticks / 2, ticks / 3] } else { [0, 0] };
        let after = self.meeting(node, self.ticked(partner));
        ensure(after == self.meeting(node, self.ticked(self.later(partner, ticks, counted))), 1)?;
        if !self.protocol.acts_by_class(&ticked) {
            return Ok(());
        }
        let own = self.protocol.lull(&ticked).class;
        let ends = [self.protocol.encounter(own, class), self.protocol.encounter(class, own)];
        let by_class =
            [self.later(ticked, 0, seen(ends[0])), self.later(partner, 1, seen(ends[1]))];
        ensure(
            ends.contains(&Encounter::Act) || by_class == [after, self.meeting(partner, ticked)],
            5,
        )
    }
}

fn ensure(holds: bool, promise: u8) -> Result<(), u8> {
    if holds { Ok(()) } else { Err(promise) }
}

/// Checks every exchange of a run, and what a forger could have shown in it. The error is the
/// promise that was broken, or 5 for `acts_by_class`.
fn keeps_its_promises<P: Leapable + Forgeable>(protocol: &P, seed: u64) -> Result<(), u8> {
    let mut nodes = [A, A, A, A, B, B].map(|input| protocol.initial(input));
    let key = TrialKey::new(seed, "promises", 0);
    for exchange in 0..6000 {
        let coins = &mut key.coins(exchange);
        let u = coins.bits() as usize % NODES;
        let v = (u + 1 + coins.bits() as usize % (NODES - 1)) % NODES;
        let (chance, checker) = (coins.bits() as u32, Checker { protocol, coins: coins.clone() });
        let forged = [Some(A), Some(B), None]
            .map(|value| protocol.forge(&checker.ticked(nodes[u]), |_| Reply::Show(value)));
        for shown in forged.into_iter().flatten().chain([checker.ticked(nodes[v])]) {
            checker.against_any(nodes[u], shown, chance)?;
        }
        checker.against_lull(nodes[u], nodes[v], chance)?;
        (nodes[u], nodes[v]) = protocol.exchange(nodes[u], nodes[v], coins);
    }
    Ok(())
}

proptest! {
    #![proptest_config(seeded(60))]
    #[test]
    fn the_papers_protocols_keep_them(
        n in 3..12u64, gamma in 1..5u8, c in 0.001..0.1f64, c_psi in 1..6u8, is_literal: bool, seed: u64
    ) {
        let texts = [gamma.to_string(), c.to_string(), c_psi.to_string()];
        let changes = overrides(&[
            ("gamma", &texts[0]), ("c", &texts[1]), ("c_psi", &texts[2]),
            ("cycles", "3"), ("c_sigma1", "0.5"), ("c_sigma2", "1"),
            ("phase_rule", if is_literal { "literal" } else { "repaired" }),
        ]);
        let base = Constants::acpd(n, Profile::Practical, &changes)?;
        let mut changes = changes;
        changes.set("resolve_first", &seed.is_multiple_of(2).to_string())?;
        let combined = CombinedConstants::new(n, Profile::Practical, &changes)?;
        prop_assert_eq!(keeps_its_promises(&Acpd::new(&base)?, seed), Ok(()));
        prop_assert_eq!(keeps_its_promises(&Scfd::new(&base)?, seed), Ok(()));
        prop_assert_eq!(keeps_its_promises(&Combined::new(&combined)?, seed), Ok(()));
    }
}

/// scfd, but a node in the last third of its phase hides its value from samplers.
struct Shy(Scfd, u32);

impl Protocol for Shy {
    type State = Node;

    const LULL_CLASSES: u8 = Scfd::LULL_CLASSES;

    fn act(&self, u: Node, v: Node, coins: &mut Coins) -> (Node, Node) {
        let shown = |mut node: Node| {
            node.registers.value = node.registers.value.filter(|_| node.clock.counter < self.1);
            node
        };
        (self.0.act(u, shown(v), coins).0, self.0.act(shown(u), v, coins).1)
    }

    fn initial(&self, input: Opinion) -> Node {
        self.0.initial(input)
    }

    fn tick(&self, node: &mut Node, coins: &mut Coins) {
        self.0.tick(node, coins);
    }

    fn read(&self, node: &Node) -> Reading {
        self.0.read(node)
    }

    fn state_bits(&self) -> u32 {
        self.0.state_bits()
    }

    fn pack(&self, node: &Node) -> u128 {
        self.0.pack(node)
    }

    fn unpack(&self, word: u128) -> Node {
        self.0.unpack(word)
    }

    fn lull(&self, node: &Node) -> Lull {
        self.0.lull(node)
    }

    fn encounter(&self, class: u8, partner: u8) -> Encounter {
        self.0.encounter(class, partner)
    }

    fn catch_up(&self, node: &mut Node, ticks: u32, seen: [u32; 2]) {
        self.0.catch_up(node, ticks, seen);
    }
}

impl Leapable for Shy {}

impl Forgeable for Shy {
    fn forge(&self, _: &Node, _: impl Fn(pp_core::adversary::Sight) -> Reply) -> Option<Node> {
        None
    }
}

#[test]
fn a_partner_whose_counter_shows_is_caught() {
    let changes = overrides(&[("c", "0.01"), ("c_psi", "4")]);
    let constants = Constants::scfd(6, Profile::Practical, &changes).unwrap();
    let shy = Shy(Scfd::new(&constants).unwrap(), constants.phase_length as u32 / 3 * 2);
    assert_eq!(keeps_its_promises(&shy, 1), Err(1));
}
