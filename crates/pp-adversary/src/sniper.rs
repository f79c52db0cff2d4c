use pp_core::Opinion;
use pp_core::adversary::class::FullDynamic;
use pp_core::adversary::{
    Conduct, Forgeable, Meeting, Moment, Opening, Reliance, Strategy, Tactic, Watch,
};

use crate::minority::Minority;
use crate::target::Target;

/// Keeps its budget until it covers all that cancellation has left of the majority's holders,
/// corrupts exactly those, and then plays `minority`.
#[derive(Clone)]
pub(crate) struct Sniper {
    minority: Minority,
    /// The parallel time between two counts of the holders.
    patience: u64,
}

impl Sniper {
    pub fn new(target: Target, majority: Opinion) -> Self {
        // A phase takes D/2 of parallel time, so this looks twice in each subphase.
        Self { minority: Minority { majority }, patience: (target.phase_length() / 12).max(1) }
    }

    fn next_look(&self, n: u32) -> Watch {
        Watch::After(self.patience.saturating_mul(n.into()))
    }
}

impl<P: Forgeable> Strategy<P> for Sniper {
    type Class = FullDynamic;

    fn begin(&mut self, opening: &mut Opening<'_, P, FullDynamic>) -> Watch {
        self.next_look(opening.n())
    }

    fn observe(&mut self, moment: &mut Moment<'_, P, FullDynamic>) -> Watch {
        let protocol = moment.protocol();
        let holds_majority =
            |state: &P::State| protocol.read(state).value == Some(self.minority.majority);
        let holders =
            (0..moment.n()).filter(|&node| moment.state(node).as_ref().is_some_and(holds_majority));
        let too_many = moment.budget() as usize + 1;
        let holders: Vec<u32> = holders.take(too_many).collect();
        if holders.is_empty() || holders.len() == too_many {
            return self.next_look(moment.n());
        }
        for node in holders {
            moment.corrupt(node, protocol.initial(self.minority.own_input()));
        }
        // What is left of the budget goes to later holders, as in Combined-C-D's next round.
        if moment.budget() == 0 { Watch::Never } else { self.next_look(moment.n()) }
    }

    fn show(&self, meeting: &Meeting<'_, P, FullDynamic>) -> Option<P::State> {
        meeting.protocol().forge(meeting.victim(), |sight| self.minority.reply(sight))
    }

    fn conduct(&self) -> Conduct {
        Conduct::Forged
    }

    fn reliance(&self, protocol: &P) -> Reliance {
        if protocol.forges_from_counts(&self.minority) { Reliance::Counts } else { Reliance::Lulls }
    }

    fn is_memoryless(&self) -> bool {
        true
    }
}
