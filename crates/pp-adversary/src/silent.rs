use pp_core::Opinion;
use pp_core::adversary::{Conduct, Reply, Sight, Tactic};

/// Takes holders of the majority out of the count: they show an empty value.
pub(crate) struct Silent {
    pub majority: Opinion,
}

impl Tactic for Silent {
    fn majority(&self) -> Opinion {
        self.majority
    }

    fn reply(&self, _: Sight) -> Reply {
        Reply::Show(None)
    }

    fn conduct(&self) -> Conduct {
        Conduct::Forged
    }

    fn reads_samples(&self) -> bool {
        false
    }

    fn next_change(&self, _: u32) -> Option<u32> {
        None
    }
}
