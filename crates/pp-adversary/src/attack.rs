//! The list of strategies, by name.

use std::sync::Arc;

use pp_core::Opinion;
use pp_core::adversary::class::Power;
use pp_core::adversary::{Adversary, Forgeable, Scripted, Tactic};

use crate::first_dual::FirstDual;
use crate::impostor::Impostor;
use crate::minority::Minority;
use crate::silent::Silent;
use crate::sniper::Sniper;
use crate::split_runs::SplitRuns;
use crate::stall::Stall;
use crate::survivors::Survivors;

/// The protocol under attack, as far as the strategies need to know it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// Asymmetric-C-Partial-D with this phase length.
    Acpd(u64),
    /// Symmetric-C-Full-D with this phase length.
    Scfd(u64),
    /// Combined-C-D with this phase length.
    Combined(u64),
    /// A protocol without a clock.
    Baseline,
}

/// A strategy has no meaning against a protocol.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error(
    "`{strategy}` applies only to {protocol}, since {reason}; choose another strategy or protocol"
)]
pub struct Inapplicable {
    strategy: &'static str,
    protocol: &'static str,
    reason: &'static str,
}

/// A named strategy.
#[derive(Clone, Copy, Debug)]
pub struct Attack {
    name: &'static str,
    play: Play,
}

#[derive(Clone, Copy, Debug)]
enum Play {
    Tactic(fn(Opinion) -> Arc<dyn Tactic>),
    FirstDual,
    FirstDualBlind,
    Sniper,
    Survivors,
}

impl PartialEq for Attack {
    fn eq(&self, other: &Self) -> bool {
        self.name == other.name
    }
}

impl Eq for Attack {}

impl Attack {
    /// Every strategy.
    pub const ALL: &[Self] = &[
        Self::scripted("silent", |majority| Arc::new(Silent { majority })),
        Self::scripted("impostor", |majority| Arc::new(Impostor { majority })),
        Self::scripted("minority", |majority| Arc::new(Minority { majority })),
        Self::scripted("stall", |majority| Arc::new(Stall { majority })),
        Self::scripted("split-runs", |majority| Arc::new(SplitRuns { majority })),
        Self { name: "first-dual", play: Play::FirstDual },
        Self { name: "first-dual-blind", play: Play::FirstDualBlind },
        Self { name: "sniper", play: Play::Sniper },
        Self { name: "survivors", play: Play::Survivors },
    ];

    const fn scripted(name: &'static str, tactic: fn(Opinion) -> Arc<dyn Tactic>) -> Self {
        Self { name, play: Play::Tactic(tactic) }
    }

    /// The strategy of this name.
    pub fn named(name: &str) -> Option<Self> {
        Self::ALL.iter().copied().find(|attack| attack.name == name)
    }

    /// The name on the command line and in records.
    pub fn name(self) -> &'static str {
        self.name
    }

    /// The weakest class that can play it.
    pub fn needs(self) -> Power {
        match self.play {
            Play::Tactic(_) => Power::WeakStatic,
            Play::FirstDual | Play::Survivors => Power::WeakDynamic,
            Play::FirstDualBlind => Power::Oblivious,
            Play::Sniper => Power::FullDynamic,
        }
    }

    /// Checks that it has a meaning against `target`.
    pub fn check(self, target: Target) -> Result<(), Inapplicable> {
        let (protocol, reason) = match (self.name, target) {
            ("split-runs", Target::Combined(_)) | ("survivors", Target::Acpd(_)) => return Ok(()),
            ("split-runs", _) => ("combined", "it sets that protocol's rounds against each other"),
            ("survivors", _) => ("acpd", "it waits for that protocol's single attempt to cancel"),
            _ => return Ok(()),
        };
        Err(Inapplicable { strategy: self.name, protocol, reason })
    }

    /// The strategy as a tactic, for the engines that keep only counts. `None` if it picks single
    /// nodes by watching the run.
    pub fn tactic(self, majority: Opinion) -> Option<Arc<dyn Tactic>> {
        match self.play {
            Play::Tactic(tactic) => Some(tactic(majority)),
            _ => None,
        }
    }

    /// The strategy with a budget of `f` nodes, for the array engines.
    pub fn adversary<P: Forgeable>(
        self,
        target: Target,
        majority: Opinion,
        f: u64,
    ) -> Result<Adversary<P>, Inapplicable> {
        self.check(target)?;
        let minority = Minority { majority };
        let phase_length = match target {
            Target::Acpd(length) | Target::Scfd(length) | Target::Combined(length) => length,
            Target::Baseline => 0,
        };
        Ok(match self.play {
            Play::Tactic(tactic) => Adversary::new(Scripted(tactic(majority)), f),
            Play::FirstDual => Adversary::new(FirstDual::<false>::new(), f),
            Play::FirstDualBlind => Adversary::new(FirstDual::<true>::new(), f),
            // A phase takes D/2 of parallel time, so this looks twice in each subphase.
            Play::Sniper => {
                Adversary::new(Sniper { minority, patience: (phase_length / 12).max(1) }, f)
            }
            Play::Survivors => Adversary::new(Survivors { minority, phase_length }, f),
        })
    }
}
