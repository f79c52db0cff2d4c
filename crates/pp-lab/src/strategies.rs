//! A strategy in the registry. The built-in ones are those of `pp-adversary`'s own table.

use std::any::Any;
use std::sync::Arc;

use pp_adversary::{Attack, Target};
use pp_core::adversary::class::{Class, Power};
use pp_core::adversary::{Adversary, Conduct, Forgeable, Scripted, Strategy, Tactic};
use pp_core::{Opinion, Protocol};

use crate::failure::{Failure, Result};
use crate::output::Fields;
use crate::setting::TACTIC_DIGEST;
use crate::tactic_file::TacticFile;

pub const OPTIMAL: &str = "optimal";

/// A strategy under a name. An [`Attack`], such as a tactic of your own, converts into one.
#[derive(Clone)]
pub struct StrategyEntry {
    /// Its name in the registry and in a seed's label. A file borrows one, and has a [`Self::title`].
    pub(crate) name: &'static str,
    pub(crate) needs: Power,
    pub(crate) details: Fields,
    play: Play,
}

#[derive(Clone)]
enum Play {
    /// Against any protocol whose states can be forged.
    General(Attack),
    /// The same, from a table.
    File(TacticFile),
    /// The worst that faulty nodes can show, which the solver finds.
    Optimal,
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
    pub(crate) fn optimal() -> Self {
        Self {
            name: OPTIMAL,
            needs: Power::FullStatic,
            details: Fields::new(),
            play: Play::Optimal,
        }
    }

    pub(crate) fn is_optimal(&self) -> bool {
        matches!(self.play, Play::Optimal)
    }

    /// Whether it is a user's `Strategy`, for one type of protocol.
    pub(crate) fn is_typed(&self) -> bool {
        matches!(self.play, Play::Typed { .. })
    }

    pub(crate) fn from_file(file: TacticFile) -> Self {
        let details = Fields::from_iter([(TACTIC_DIGEST.into(), file.digest.clone().into())]);
        Self { name: file.seeded_as, needs: Power::WeakStatic, details, play: Play::File(file) }
    }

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

    /// What records and messages call it.
    pub(crate) fn title(&self) -> &str {
        self.file().map_or(self.name, |file| &file.name)
    }

    pub(crate) fn file(&self) -> Option<&TacticFile> {
        match &self.play {
            Play::File(file) => Some(file),
            _ => None,
        }
    }

    /// Whether it is for any protocol whose states can be forged.
    pub(crate) fn is_general(&self) -> bool {
        matches!(self.play, Play::General(_) | Play::File(_))
    }

    /// Refuses a target against which it has no meaning.
    pub(crate) fn check(&self, target: Target) -> Result<()> {
        match self.play {
            Play::General(attack) => attack.check(target).map_err(Failure::input),
            _ => Ok(()),
        }
    }

    /// A [general](Self::is_general) strategy with a budget of `f` nodes.
    pub(crate) fn forging<P: Forgeable>(
        &self,
        target: Target,
        majority: Opinion,
        f: u64,
    ) -> Result<Adversary<P>> {
        match &self.play {
            Play::General(attack) => attack.adversary(target, majority, f).map_err(Failure::input),
            Play::File(file) => Ok(Adversary::new(Scripted(file.table.tactic(majority)), f)),
            Play::Optimal | Play::Typed { .. } => Err(self.for_another_protocol()),
        }
    }

    pub(crate) fn for_another_protocol(&self) -> Failure {
        Failure::Input(format!(
            "`{}` was written for another protocol; choose another strategy or protocol",
            self.name
        ))
    }

    pub(crate) fn typed<P: Protocol>(&self) -> Option<&MakeAdversary<P>> {
        match &self.play {
            Play::Typed { make, .. } => make.downcast_ref(),
            _ => None,
        }
    }

    /// What the engines that keep only counts need.
    pub(crate) fn tactic(&self, majority: Opinion) -> Option<Arc<dyn Tactic>> {
        match &self.play {
            Play::General(attack) => attack.tactic(majority),
            Play::File(file) => Some(file.table.tactic(majority)),
            Play::Optimal | Play::Typed { .. } => None,
        }
    }

    pub(crate) fn conduct(&self, target: Target, majority: Opinion) -> Conduct {
        match &self.play {
            Play::General(attack) => attack.conduct(),
            Play::File(file) => file.table.tactic(majority).conduct(),
            Play::Optimal => Conduct::Forged,
            Play::Typed { conduct, .. } => conduct(target, majority),
        }
    }
}
