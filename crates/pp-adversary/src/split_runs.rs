use pp_core::Opinion;
use pp_core::adversary::{Reply, Sight, Tactic};

use crate::minority::Minority;

/// Against Combined-C-D: lets the round that is biased to the majority succeed and attacks all
/// else, so that X₂ ≠ X₃ and the nodes fall back on a wrong Y₁.
pub(crate) struct SplitRuns {
    pub majority: Opinion,
}

impl Tactic for SplitRuns {
    fn majority(&self) -> Opinion {
        self.majority
    }

    fn reply(&self, victim: Sight) -> Reply {
        let favourable_round = match self.majority {
            Opinion::A => 2,
            Opinion::B => 3,
        };
        if victim.round == Some(favourable_round) {
            return Reply::Honest;
        }
        Minority { majority: self.majority }.reply(victim)
    }

    fn own_input(&self) -> Opinion {
        self.majority
    }

    fn reads_samples(&self) -> bool {
        false
    }

    fn next_change(&self, _: u32) -> Option<u32> {
        None
    }
}
