use pp_core::Opinion;
use pp_core::adversary::{Conduct, Reply, Sight, Stage, Tactic};

/// Aims at no decision: cancels whatever the victim holds, wastes clones and spoils samples.
pub(crate) struct Stall {
    pub majority: Opinion,
}

impl Tactic for Stall {
    fn majority(&self) -> Opinion {
        self.majority
    }

    fn reply(&self, victim: Sight) -> Reply {
        Reply::Show(match victim.stage {
            Stage::Cancellation | Stage::Unphased => victim.value.map(Opinion::opposite),
            Stage::Resolution | Stage::Poll => {
                Some(victim.leaning.unwrap_or(self.majority).opposite())
            }
            _ => None,
        })
    }

    fn conduct(&self) -> Conduct {
        Conduct::Forged
    }

    fn next_change(&self, _: u32) -> Option<u32> {
        None
    }
}
