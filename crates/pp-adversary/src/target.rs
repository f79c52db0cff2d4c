//! The protocol under attack, and which strategies have a meaning against it.

/// The protocol under attack, as far as the strategies need to know it.
///
/// A variant goes by the protocol whose cancellation it follows.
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
    /// Any other protocol with a clock, with this phase length.
    Clocked(u64),
}

impl Target {
    /// 0 without a clock.
    pub(crate) fn phase_length(self) -> u64 {
        match self {
            Self::Acpd(length)
            | Self::Scfd(length)
            | Self::Combined(length)
            | Self::Clocked(length) => length,
            Self::Baseline => 0,
        }
    }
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

/// The targets to which a strategy is confined, with the words for a refusal.
#[derive(Clone, Copy)]
pub(crate) struct Scope {
    pub covers: fn(Target) -> bool,
    pub protocol: &'static str,
    pub reason: &'static str,
}

impl Scope {
    pub fn check(self, strategy: &'static str, target: Target) -> Result<(), Inapplicable> {
        let Self { covers, protocol, reason } = self;
        if covers(target) { Ok(()) } else { Err(Inapplicable { strategy, protocol, reason }) }
    }
}
