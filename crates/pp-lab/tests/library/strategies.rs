//! Users' own strategies and tactics.

use std::sync::Arc;

use pp_adversary::Attack;

use pp_core::adversary::class::{Power, WeakStatic};
use pp_core::adversary::{Meeting, Opening, Reliance, Reply, Sight, Strategy, Tactic, Watch};
use pp_core::protocols::{Node, Scfd};
use pp_core::{Opinion, Protocol};
use pp_lab::{Engine, Lab, Question, Result, StrategyEntry};

use crate::{plan, refusal, request, trials};

/// Its nodes show nothing but the empty value.
struct Meek(Opinion);

impl Tactic for Meek {
    fn majority(&self) -> Opinion {
        self.0
    }

    fn reply(&self, _: Sight) -> Reply {
        Reply::Show(None)
    }
}

/// Gives holders of the majority the other input.
#[derive(Clone)]
struct Turncoats(Opinion, Reliance);

impl Strategy<Scfd> for Turncoats {
    type Class = WeakStatic;

    fn begin(&mut self, opening: &mut Opening<'_, Scfd, WeakStatic>) -> Watch {
        let turned = opening.protocol().initial(self.0.opposite());
        for node in 0..opening.n() {
            if opening.input(node) == Some(self.0) {
                opening.corrupt(node, turned);
            }
        }
        Watch::Never
    }

    fn show(&self, _: &Meeting<'_, Scfd, WeakStatic>) -> Option<Node> {
        None
    }

    fn reliance(&self, _: &Scfd) -> Reliance {
        self.1
    }
}

#[test]
fn own_strategies_run_where_they_can_and_get_a_threshold() -> Result<()> {
    let mut lab = Lab::default();
    for (name, reliance) in [("narrow", Reliance::Lulls), ("wide", Reliance::Everything)] {
        let entry = StrategyEntry::new(name, move |_, majority| Turncoats(majority, reliance));
        lab.registry.add_strategy(entry.recording("version", 2))?;
    }
    lab.registry.add_strategy(Attack::from_tactic("meek", &|it| Arc::new(Meek(it))))?;

    let large = |name| plan(&lab, &format!("protocol:scfd n:1e6 f:1 strategy:{name}"));
    assert_eq!([large("narrow").engine(), large("wide").engine()], [Engine::Leaps, Engine::Serial]);
    assert_eq!(large("wide").setting().constant("strategy_version"), 2.0);
    assert_eq!(large("wide").setting().adversary, Some(Power::WeakStatic));
    for (words, cause) in [
        ("protocol:scfd engine:leaps", "`reliance`"),
        ("protocol:scfd engine:phases", "keeps only counts"),
        ("protocol:scfd adversary:oblivious", "needs the class"),
        ("protocol:acpd", "another protocol"),
    ] {
        assert!(
            refusal(&lab, &format!("n:100 f:1 strategy:wide {words}")).contains(cause),
            "{words}"
        );
    }
    let modelled = &trials(&lab, "n:1e9 f:5 strategy:meek engine:phases")[0];
    assert_eq!((modelled.exact, modelled.corrupted), (false, 5));

    // Lemma 1: three turned nodes make a tie of a lead of 6.
    let mut question = Question::default();
    question.seed = Some(1);
    let attacked = request("protocol:scfd n:60 f:3 strategy:wide");
    assert_eq!(lab.threshold(&attacked, question, None)?.found?.estimate, Some(8));
    question.most_trials = Some(0);
    assert!(lab.threshold(&attacked, question, None).is_err());
    Ok(())
}

#[test]
fn a_name_is_given_once_in_any_spelling() {
    let mut registry = Lab::default().registry;
    let mut add = |name| registry.add_strategy(Attack::from_tactic(name, &|it| Arc::new(Meek(it))));
    assert!(["Minority", "none", "stubborn"].into_iter().all(|name| add(name).is_err()));
    assert!(add("meek").is_ok() && add("meek").is_err());
}
