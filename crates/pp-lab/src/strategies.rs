//! A strategy in the registry. The built-in ones are those of `pp-adversary`'s own table.

use std::any::Any;
use std::sync::Arc;

use pp_adversary::{Attack, Target};
use pp_core::adversary::class::{Class, Power};
use pp_core::adversary::{Adversary, Conduct, Strategy, Tactic};
use pp_core::{Opinion, Protocol};

use crate::output::Fields;

/// A strategy under a name. An [`Attack`], such as a tactic of your own, converts into one.
#[derive(Clone)]
pub struct StrategyEntry {
    pub(crate) name: &'static str,
    pub(crate) needs: Power,
    pub(crate) details: Fields,
    play: Play,
}

#[derive(Clone)]
enum Play {
    /// Against any protocol whose states can be forged.
    General(Attack),
    /// Against one type of protocol `P`.
    Typed {
        /// A `MakeAdversary<P>`.
        make: Arc<dyn Any + Send + Sync>,
        conduct: Arc<dyn Fn(Target, Opinion) -> Conduct + Send + Sync>,
    },
}

/// From the target, the majority and the budget.
pub type MakeAdversary<P> = Box<dyn Fn(Target, Opinion, u64) -> Adversary<P> + Send + Sync>;

impl From<Attack> for StrategyEntry {
    fn from(attack: Attack) -> Self {
        let (name, needs) = (attack.name(), attack.needs());
        Self { name, needs, details: Fields::new(), play: Play::General(attack) }
    }
}

impl StrategyEntry {
    /// A full [`Strategy`] against the protocols of type `P`. `make` is given the target, which has
    /// the phase length, and the majority.
    ///
    /// It runs on the array engines, and on `leaps` if its [reliance](Strategy::reliance) allows.
    pub fn new<P: Protocol, S: Strategy<P>>(
        name: &'static str,
        make: impl Fn(Target, Opinion) -> S + Send + Sync + 'static,
    ) -> Self {
        let make = Arc::new(make);
        let probe = Arc::clone(&make);
        let make: MakeAdversary<P> =
            Box::new(move |target, majority, f| Adversary::new(make(target, majority), f));
        let conduct = Arc::new(move |target, majority| probe(target, majority).conduct());
        let play = Play::Typed { make: Arc::new(make), conduct };
        Self { name, needs: S::Class::POWER, details: Fields::new(), play }
    }

    /// Puts `strategy_KEY` in its records, and so in its settings' ids. Record whatever changes
    /// how it plays, so that a sweep never resumes from the trials of another version.
    #[must_use]
    pub fn recording(mut self, key: &str, value: impl Into<serde_json::Value>) -> Self {
        self.details.insert(format!("strategy_{key}"), value.into());
        self
    }

    pub(crate) fn general(&self) -> Option<Attack> {
        match self.play {
            Play::General(attack) => Some(attack),
            Play::Typed { .. } => None,
        }
    }

    pub(crate) fn typed<P: Protocol>(&self) -> Option<&MakeAdversary<P>> {
        match &self.play {
            Play::General(_) => None,
            Play::Typed { make, .. } => make.downcast_ref(),
        }
    }

    /// What the engines that keep only counts need.
    pub(crate) fn tactic(&self, majority: Opinion) -> Option<Arc<dyn Tactic>> {
        self.general()?.tactic(majority)
    }

    pub(crate) fn conduct(&self, target: Target, majority: Opinion) -> Conduct {
        match &self.play {
            Play::General(attack) => attack.conduct(),
            Play::Typed { conduct, .. } => conduct(target, majority),
        }
    }
}
