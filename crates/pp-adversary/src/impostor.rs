use pp_core::Opinion;
use pp_core::adversary::{Conduct, Reply, Sight, Tactic};

/// Lemma 1: holders of the majority run the protocol honestly, from the other input.
pub(crate) struct Impostor {
    pub majority: Opinion,
}

impl Tactic for Impostor {
    fn majority(&self) -> Opinion {
        self.majority
    }

    fn reply(&self, _: Sight) -> Reply {
        Reply::Honest
    }

    fn conduct(&self) -> Conduct {
        Conduct::Honest
    }

    fn next_change(&self, _: u32) -> Option<u32> {
        None
    }
}
