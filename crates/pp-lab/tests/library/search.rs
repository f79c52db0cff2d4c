//! The search for a tactic, against a protocol with a planted weakness.

use pp_core::adversary::{Forgeable, Reply, Sight};
use pp_core::protocols::ThreeState;
use pp_core::{Coins, Ending, Opinion, Protocol, Reading};
use pp_lab::{AttackOptions, Design, Lab, ProtocolEntry, Result};

use crate::request;

/// three-state, but a holder of A takes a forged value for its opposite. So `minority` cancels no
/// one, and no one reply is best for all victims.
#[derive(Clone)]
struct Wary;

impl Protocol for Wary {
    type State = Option<Opinion>;

    fn initial(&self, input: Opinion) -> Self::State {
        ThreeState.initial(input)
    }

    fn act(&self, u: Self::State, v: Self::State, coins: &mut Coins) -> (Self::State, Self::State) {
        ThreeState.act(u, v, coins)
    }

    fn read(&self, node: &Self::State) -> Reading {
        ThreeState.read(node)
    }

    fn state_bits(&self) -> u32 {
        ThreeState.state_bits()
    }

    fn pack(&self, node: &Self::State) -> u128 {
        ThreeState.pack(node)
    }

    fn unpack(&self, word: u128) -> Self::State {
        ThreeState.unpack(word)
    }

    fn ending(&self) -> Ending {
        ThreeState.ending()
    }
}

impl Forgeable for Wary {
    fn forge(&self, victim: &Self::State, reply: impl Fn(Sight) -> Reply) -> Option<Self::State> {
        let shown = ThreeState.forge(victim, reply)?;
        Some(if *victim == Some(Opinion::A) { shown.map(Opinion::opposite) } else { shown })
    }
}

#[test]
fn a_search_finds_a_planted_tactic_that_beats_the_built_in_ones() -> Result<()> {
    let (mut lab, folder) = (Lab::default(), tempfile::tempdir().unwrap());
    let wary = ProtocolEntry::new("wary", |_| Ok(Design::new(Wary).forgeable().on_counts()));
    lab.registry.add_protocol(wary)?;
    let mut options = AttackOptions::default();
    options.seed = Some(1);
    (options.budget, options.trials) = (3.0, Some(1000));
    let setting = request("protocol:wary n:200 f:20 d:60 max-time:15 criterion:plurality");
    let attacked = lab.attack(&setting, options, &folder.path().join("wary.tactic"))?;
    assert_eq!(attacked.record()["verdict"], "stronger", "{}", attacked.table());

    let found = pp_adversary::Table::parse(&attacked.tactic).unwrap().tactic(Opinion::A);
    let shown = |victim| Wary.forge(&victim, |sight| found.reply(sight));
    assert_eq!([Some(Opinion::A), None].map(shown), [Some(Some(Opinion::B)); 2]);
    assert_eq!(attacked.tactic.lines().count(), 3, "{}", attacked.tactic);
    Ok(())
}
