use pp_core::Opinion;
use pp_core::adversary::{Conduct, Part, Reply, Sight, Stage, Tactic};

/// Pushes the minority value on every victim, at the moment when it has most effect.
#[derive(Clone, Copy)]
pub(crate) struct Minority {
    pub majority: Opinion,
}

impl Tactic for Minority {
    fn majority(&self) -> Opinion {
        self.majority
    }

    fn reply(&self, victim: Sight) -> Reply {
        let wastes_clone = victim.part == Part::Scfd
            && victim.stage == Stage::Duplication
            && victim.value == Some(self.majority);
        Reply::Show((!wastes_clone).then_some(self.majority.opposite()))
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
