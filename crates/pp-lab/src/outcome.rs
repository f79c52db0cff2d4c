//! How a trial's end is judged, whether it was sampled or solved.

use pp_core::Opinion;
use pp_engine::{Census, Status};
use serde::{Deserialize, Serialize};

use crate::setting::Setting;

/// What counts as a success.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "lowercase")]
#[non_exhaustive]
pub enum Criterion {
    /// Every honest node has the right output.
    All,
    /// More honest nodes have the right output than the other.
    Plurality,
}

impl Criterion {
    pub(crate) const ALL: [(&str, Self); 2] = [("all", Self::All), ("plurality", Self::Plurality)];

    /// Its name in a request and in a record.
    pub fn name(self) -> &'static str {
        Self::ALL[self as usize].0
    }

    /// Whether a trial that ended so is a success. With a condition, `All` asks that it is reached.
    pub(crate) fn is_met(self, setting: &Setting, outcome: Outcome, plurality: Plurality) -> bool {
        match self {
            Self::All if setting.until().is_some() => outcome == Outcome::Reached,
            Self::All => outcome.is_success(),
            Self::Plurality => plurality.is_right_in(setting),
        }
    }
}

/// Which output more honest nodes have.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Plurality {
    /// More have A.
    A,
    /// More have B.
    B,
    /// As many have each.
    #[serde(rename = "tie")]
    Tie,
}

impl Plurality {
    pub(crate) fn of(decided_a: u64, decided_b: u64) -> Self {
        match decided_a.cmp(&decided_b) {
            std::cmp::Ordering::Greater => Self::A,
            std::cmp::Ordering::Less => Self::B,
            std::cmp::Ordering::Equal => Self::Tie,
        }
    }

    pub(crate) fn is_right_in(self, setting: &Setting) -> bool {
        matches!(
            (self, setting.right_output()),
            (Self::A, Some(Opinion::A)) | (Self::B, Some(Opinion::B))
        )
    }
}

/// How a trial ended.
#[derive(
    Clone,
    Copy,
    Debug,
    PartialEq,
    Eq,
    Hash,
    PartialOrd,
    Ord,
    Serialize,
    Deserialize,
    strum::IntoStaticStr,
    strum::VariantArray,
)]
#[serde(rename_all = "kebab-case")]
#[strum(serialize_all = "kebab-case")]
#[non_exhaustive]
pub enum Outcome {
    /// Every honest node has the right output.
    Correct,
    /// Every honest node has the other output.
    Wrong,
    /// Neither output was right, and all honest nodes agree.
    TieBroken,
    /// Honest nodes have both outputs.
    Split,
    /// Some honest node has no output.
    Undecided,
    /// A protocol without outputs can no longer change.
    Silent,
    /// The setting's condition came to hold.
    Reached,
    /// A limit cut it.
    Unfinished,
}

impl Outcome {
    /// Its name in a record.
    pub fn name(self) -> &'static str {
        self.into()
    }

    /// Whether the protocol did what it is for.
    pub fn is_success(self) -> bool {
        matches!(self, Self::Correct | Self::TieBroken | Self::Silent | Self::Reached)
    }

    pub(crate) fn judge(setting: &Setting, status: Status, census: &Census) -> Self {
        let has_majority = setting.d.is_some();
        let decided = [census.decided_a, census.decided_b];
        let for_right = decided[setting.right_output().unwrap_or(Opinion::A) as usize];
        match status {
            Status::Reached => return Self::Reached,
            Status::Ended if !has_majority => return Self::Silent,
            Status::Ended => {}
            Status::Cut if has_majority && setting.is_judged_at_limit() => {}
            _ => return Self::Unfinished,
        }
        if decided.iter().all(|nodes| *nodes > 0) {
            Self::Split
        } else if census.undecided > 0 || decided == [0, 0] {
            Self::Undecided
        } else if !setting.has_right_output() {
            Self::TieBroken
        } else if for_right > 0 {
            Self::Correct
        } else {
            Self::Wrong
        }
    }
}
