//! A strategy by name: what it needs, what it applies to, and how to play it.

use std::fmt;
use std::panic::RefUnwindSafe;
use std::sync::Arc;

use pp_core::Opinion;
use pp_core::adversary::class::Power;
use pp_core::adversary::{Adversary, Conduct, Forgeable, Scripted, Tactic};

use crate::registry::{ENTRIES, Entry, Play};
use crate::target::{Inapplicable, Target};

/// A named strategy, built in or [your own](Self::from_tactic). Two are equal if their names are.
#[derive(Clone, Copy)]
pub struct Attack(Entry);

impl PartialEq for Attack {
    fn eq(&self, other: &Self) -> bool {
        self.name() == other.name()
    }
}

impl Eq for Attack {}

impl fmt::Debug for Attack {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Attack").field("name", &self.name()).finish_non_exhaustive()
    }
}

impl Attack {
    /// Every built-in strategy.
    pub const ALL: &[Self] = &{
        let mut all = [Self(ENTRIES[0]); ENTRIES.len()];
        let mut place = 1;
        while place < all.len() {
            all[place] = Self(ENTRIES[place]);
            place += 1;
        }
        all
    };

    /// A tactic of your own under a name. `make` is given the majority.
    ///
    /// A closure that captures nothing can be passed as below. Pass any other through
    /// [`Box::leak`], since an `Attack` is `Copy`.
    ///
    /// ```
    /// use std::sync::Arc;
    ///
    /// use pp_adversary::{Attack, Target};
    /// use pp_core::Opinion;
    /// use pp_core::adversary::{Conduct, Reply, Sight, Stage, Tactic};
    ///
    /// /// Lies only to nodes that are sampling.
    /// struct Spoiler(Opinion);
    ///
    /// impl Tactic for Spoiler {
    ///     fn majority(&self) -> Opinion {
    ///         self.0
    ///     }
    ///
    ///     fn reply(&self, victim: Sight) -> Reply {
    ///         match victim.stage {
    ///             Stage::Resolution => Reply::Show(Some(self.0.opposite())),
    ///             _ => Reply::Honest,
    ///         }
    ///     }
    /// }
    ///
    /// let spoiler = Attack::from_tactic("spoiler", &|majority| Arc::new(Spoiler(majority)))
    ///     .only_against("clocked protocols", |it| it != Target::Baseline, "it spoils resolution");
    /// assert_eq!(spoiler.conduct(), Conduct::Mixed);
    /// assert!(spoiler.check(Target::Scfd(600)).is_ok());
    /// assert!(spoiler.check(Target::Baseline).is_err());
    /// ```
    pub const fn from_tactic(
        name: &'static str,
        make: &'static (dyn Fn(Opinion) -> Arc<dyn Tactic> + Sync + RefUnwindSafe),
    ) -> Self {
        Self(Entry::tactic(name, make))
    }

    /// Says which targets it applies to, in place of all. Any other is refused with "applies only
    /// to `protocol`, since `reason`".
    #[must_use]
    pub const fn only_against(
        self,
        protocol: &'static str,
        covers: fn(Target) -> bool,
        reason: &'static str,
    ) -> Self {
        Self(self.0.only_against(protocol, covers, reason))
    }

    /// The built-in strategy of this name.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|attack| attack.name() == name)
    }

    /// The name on the command line and in records.
    pub fn name(self) -> &'static str {
        self.0.name
    }

    /// The weakest class that can play it.
    pub fn needs(self) -> Power {
        match self.0.play {
            Play::Tactic(_) => Power::WeakStatic,
            Play::Watch(_, needs, _) => needs,
        }
    }

    /// How its faulty nodes behave, whichever value is the majority.
    pub fn conduct(self) -> Conduct {
        match self.0.play {
            Play::Tactic(make) => {
                let [a, b] = [Opinion::A, Opinion::B].map(|majority| make(majority).conduct());
                if a == b { a } else { Conduct::Mixed }
            }
            Play::Watch(_, _, conduct) => conduct,
        }
    }

    /// Whether it is a [tactic](Self::tactic), as the engines that keep only counts need.
    pub fn is_tactic(self) -> bool {
        matches!(self.0.play, Play::Tactic(_))
    }

    /// Checks that it has a meaning against `target`.
    pub fn check(self, target: Target) -> Result<(), Inapplicable> {
        self.0.scope.map_or(Ok(()), |scope| scope.check(self.name(), target))
    }

    /// The strategy as a tactic, for the engines that keep only counts. `None` if it picks single
    /// nodes by watching the run.
    pub fn tactic(self, majority: Opinion) -> Option<Arc<dyn Tactic>> {
        match self.0.play {
            Play::Tactic(make) => Some(make(majority)),
            Play::Watch(..) => None,
        }
    }

    /// The strategy with a budget of `f` nodes, for the array engines. The protocol may be your own.
    pub fn adversary<P: Forgeable>(
        self,
        target: Target,
        majority: Opinion,
        f: u64,
    ) -> Result<Adversary<P>, Inapplicable> {
        self.check(target)?;
        Ok(match self.0.play {
            Play::Tactic(make) => Adversary::new(Scripted(make(majority)), f),
            Play::Watch(watcher, ..) => watcher.adversary(target, majority, f),
        })
    }
}

#[cfg(test)]
mod tests {
    use pp_core::protocols::ThreeState;

    use super::*;

    #[test]
    fn each_entry_tells_the_truth_about_its_strategy() {
        for (place, attack) in Attack::ALL.iter().enumerate() {
            assert!(!Attack::ALL[..place].contains(attack), "{attack:?} is listed twice");
            let targets = [Target::Acpd(60), Target::Combined(60)].into_iter();
            let mut built =
                targets.filter_map(|it| attack.adversary::<ThreeState>(it, Opinion::B, 1).ok());
            let adversary = built.next().unwrap();
            assert_eq!(attack.needs(), adversary.power(), "{attack:?}");
            assert_eq!(attack.conduct(), adversary.conduct(), "{attack:?}");
        }
    }

    #[test]
    fn a_strategy_is_refused_outside_its_scope() {
        let refused = |target| {
            let attacks = Attack::ALL.iter().filter(|attack| attack.check(target).is_err());
            attacks.map(|attack| attack.name()).collect::<Vec<_>>()
        };
        assert_eq!(refused(Target::Acpd(60)), ["split-runs"]);
        assert_eq!(refused(Target::Combined(60)), ["survivors"]);
        for target in [Target::Scfd(60), Target::Clocked(60), Target::Baseline] {
            assert_eq!(refused(target), ["split-runs", "survivors"]);
        }
    }
}
