//! What an exchange does to the counts.

use pp_core::Opinion;
use serde::{Deserialize, Serialize};

use crate::until::is_same_pair;

/// Each effect includes those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum Effect {
    /// The two nodes keep their states, or trade them.
    Nothing,
    /// Some state's count changes.
    Counts,
    /// The number of honest nodes with some output changes.
    Outputs,
}

impl Effect {
    /// `output` is `None` for a faulty node.
    #[inline]
    pub fn of<K: Copy + PartialEq>(
        from: [K; 2],
        to: [K; 2],
        output: impl Fn(K) -> Option<Option<Opinion>>,
    ) -> Self {
        if is_same_pair(from, to) {
            Self::Nothing
        } else if is_same_pair(from.map(&output), to.map(&output)) {
            Self::Counts
        } else {
            Self::Outputs
        }
    }
}
