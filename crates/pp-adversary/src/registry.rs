//! The built-in strategies: one entry each, in the table at the end.

use std::panic::RefUnwindSafe;
use std::sync::Arc;

use pp_core::Opinion;
use pp_core::adversary::class::Power;
use pp_core::adversary::{Adversary, Conduct, Forgeable, Tactic};

use crate::target::{Scope, Target};
use crate::{first_dual, impostor, minority, silent, sniper, split_runs, stall, survivors};

/// Makes a tactic, given the majority.
pub(crate) type MakeTactic = dyn Fn(Opinion) -> Arc<dyn Tactic> + Sync + RefUnwindSafe;

#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub name: &'static str,
    pub play: Play,
    /// `None` if it applies to every protocol.
    pub scope: Option<Scope>,
}

#[derive(Clone, Copy)]
pub(crate) enum Play {
    Tactic(&'static MakeTactic),
    /// It picks single nodes by watching the run.
    Watch(Watcher, Power, Conduct),
}

impl Entry {
    pub const fn tactic(name: &'static str, make: &'static MakeTactic) -> Self {
        Self { name, play: Play::Tactic(make), scope: None }
    }

    const fn watcher(name: &'static str, id: Watcher, needs: Power, conduct: Conduct) -> Self {
        Self { name, play: Play::Watch(id, needs, conduct), scope: None }
    }

    pub const fn only_against(
        self,
        protocol: &'static str,
        covers: fn(Target) -> bool,
        reason: &'static str,
    ) -> Self {
        Self { scope: Some(Scope { covers, protocol, reason }), ..self }
    }
}

/// A watcher is built anew for each type of protocol, which no function pointer can do. So this
/// writes the enum and the `match` that lead from an entry to its constructor.
macro_rules! registry {
    (tactics { $($tactic:expr,)* } watchers { $($id:ident($new:path) => $entry:expr,)* }) => {
        pub(crate) const ENTRIES: &[Entry] = {
            use Watcher::*;
            &[$($tactic,)* $($entry,)*]
        };

        #[derive(Clone, Copy)]
        pub(crate) enum Watcher {
            $($id,)*
        }

        impl Watcher {
            pub fn adversary<P: Forgeable>(
                self,
                target: Target,
                majority: Opinion,
                f: u64,
            ) -> Adversary<P> {
                match self {
                    $(Self::$id => Adversary::new($new(target, majority), f),)*
                }
            }
        }
    };
}

registry! {
    tactics {
        Entry::tactic("silent", &|majority| Arc::new(silent::Silent { majority })),
        Entry::tactic("impostor", &|majority| Arc::new(impostor::Impostor { majority })),
        Entry::tactic("minority", &|majority| Arc::new(minority::Minority { majority })),
        Entry::tactic("stall", &|majority| Arc::new(stall::Stall { majority })),
        Entry::tactic("split-runs", &|majority| Arc::new(split_runs::SplitRuns { majority }))
            .only_against(
                "combined",
                |target| matches!(target, Target::Combined(_)),
                "it sets that protocol's rounds against each other",
            ),
    }
    watchers {
        FirstDual(first_dual::FirstDual::<false>::new) =>
            Entry::watcher("first-dual", FirstDual, Power::WeakDynamic, Conduct::Honest),
        Blind(first_dual::FirstDual::<true>::new) =>
            Entry::watcher("first-dual-blind", Blind, Power::Oblivious, Conduct::Honest),
        Sniper(sniper::Sniper::new) =>
            Entry::watcher("sniper", Sniper, Power::FullDynamic, Conduct::Forged),
        Survivors(survivors::Survivors::new) =>
            Entry::watcher("survivors", Survivors, Power::WeakDynamic, Conduct::Forged)
                .only_against(
                    "acpd",
                    |target| matches!(target, Target::Acpd(_)),
                    "it waits for that protocol's single attempt to cancel",
                ),
    }
}
