use pp_core::Opinion;
use pp_core::adversary::class::WeakDynamic;
use pp_core::adversary::{
    Conduct, Forgeable, Meeting, Moment, Opening, Reliance, Strategy, Tactic, Watch,
};

use crate::minority::Minority;
use crate::target::Target;

/// Against Asymmetric-C-Partial-D: corrupts the first holders of the majority that survive their
/// first attempt at cancellation, and then plays `minority`.
///
/// About half of the nodes that `minority` corrupts at the start would have been cancelled in the
/// first phase anyway. This wastes no budget on those, and still acts before most attempts.
#[derive(Clone)]
pub(crate) struct Survivors {
    minority: Minority,
    phase_length: u64,
}

impl Survivors {
    pub fn new(target: Target, majority: Opinion) -> Self {
        Self { minority: Minority { majority }, phase_length: target.phase_length() }
    }
}

impl<P: Forgeable> Strategy<P> for Survivors {
    type Class = WeakDynamic;

    fn begin(&mut self, opening: &mut Opening<'_, P, WeakDynamic>) -> Watch {
        // Until the clocks are within six standard deviations of the attempt, there is nothing to see.
        let attempt = self.phase_length / 3;
        let ticks = attempt.saturating_sub(6 * attempt.isqrt());
        Watch::After((ticks * u64::from(opening.n()) / 2).max(1))
    }

    fn observe(&mut self, moment: &mut Moment<'_, P, WeakDynamic>) -> Watch {
        let protocol = moment.protocol();
        for (node, state) in moment.pair().into_iter().zip(moment.results()) {
            let Some(reading) = state.map(|state| protocol.read(&state)) else { continue };
            let has_attempted = reading.clock > Some(self.phase_length / 3);
            if has_attempted && reading.value == Some(self.minority.majority) {
                moment.corrupt(node, protocol.initial(self.minority.own_input()));
            }
        }
        // By the end of the first phase, every survivor has been seen.
        let phase_is_over = moment.exchanges() / u64::from(moment.n()) > self.phase_length / 2;
        if moment.budget() == 0 || phase_is_over { Watch::Never } else { Watch::After(1) }
    }

    fn show(&self, meeting: &Meeting<'_, P, WeakDynamic>) -> Option<P::State> {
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
