//! One run of a base protocol, phase by phase.

use pp_core::adversary::Part;
use pp_core::constants::{Constants, PhaseKind};
use rand::Rng;
use serde::{Deserialize, Serialize};

use super::clocks::Clocks;
use super::faults::{A, B, Course, EMPTY, Faults};
use super::pairing::Pairing;
use super::tails::{Chance, passes_check};
use crate::EngineError;
use crate::sample::binomial;

/// The largest σ₁ for which the chances of a resolution are summed.
const MOST_DISSENT: f64 = 1e6;

/// What stays the same throughout a run.
#[derive(Clone)]
pub(super) struct Script {
    pub part: Part,
    pub round: Option<u8>,
    pub constants: Constants,
    /// The phases on the clock before the run's first.
    pub before: u64,
    pub course: Course,
}

/// The state of a run.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Run {
    /// The nodes that run the protocol, impostors included, by value.
    pub holders: [u64; 3],
    /// The honest nodes, by decision.
    pub decided: [u64; 3],
    /// The ticks by which scfd's holders are behind the mean clock. Only forgers make it matter.
    lag: f64,
}

/// Splits `nodes` by two events that exclude each other: those with the first, the second, neither.
pub(super) fn split(rng: &mut impl Rng, nodes: u64, chances: [Chance; 2]) -> [u64; 3] {
    // The likelier event is drawn by its complement, which keeps the digits of a rare exception.
    let likelier = usize::from(chances[1].yes > chances[0].yes);
    let (likely, unlikely) = (chances[likelier], chances[1 - likelier]);
    let others = match likely.yes < 0.5 {
        true => nodes - binomial(rng, nodes, likely.yes),
        false => binomial(rng, nodes, likely.no),
    };
    let rare = if others == 0 { 0 } else { binomial(rng, others, unlikely.yes / likely.no) };
    let mut counts = [rare, rare, others - rare];
    counts[likelier] = nodes - others;
    counts
}

impl Script {
    pub fn new(
        part: Part,
        round: Option<u8>,
        constants: &Constants,
        before: u64,
    ) -> Result<Self, EngineError> {
        if constants.sigma2.ceil() <= constants.sigma1.floor() || constants.sigma1 > MOST_DISSENT {
            return Err(EngineError(format!(
                "`phases` needs sigma1 below sigma2 and below {MOST_DISSENT:e}; lower c_sigma1, or use an array engine"
            )));
        }
        Ok(Self { part, round, constants: constants.clone(), before, course: Course::default() })
    }

    /// The run's first state, from the honest nodes' inputs.
    pub fn start(&self, [a, b]: [u64; 2]) -> Run {
        let [impostors_a, impostors_b] = self.course.at(1).impostors;
        Run { holders: [a + impostors_a, b + impostors_b, 0], decided: [0, 0, a + b], lag: 0.0 }
    }

    /// Runs the phase that has number `phase` on the clock, if it is one of this run's.
    pub fn step(&self, rng: &mut impl Rng, clocks: &Clocks, run: &mut Run, phase: u64) {
        if !(self.before + 1..=self.before + self.constants.max_phases).contains(&phase) {
            return;
        }
        let Constants { gamma, resolve_first, .. } = self.constants;
        let cycle =
            1 + (phase - self.before).saturating_sub(1 + u64::from(resolve_first)) / (gamma + 2);
        let now = Cycle { constants: &self.constants, faults: self.course.at(cycle) };
        let holders = &mut run.holders;
        match (self.constants.phase_kind(phase - self.before), self.part) {
            (PhaseKind::Resolution, _) => now.resolve(rng, clocks, run),
            (PhaseKind::Cancellation, Part::Acpd) => now.cancel_once(rng, clocks, holders, phase),
            (PhaseKind::Duplication, Part::Acpd) => now.copy_once(rng, clocks, holders, phase),
            (PhaseKind::Cancellation, _) => now.cancel_in_pairs(rng, clocks, run, phase),
            (PhaseKind::Duplication, _) => now.clone_once(rng, clocks, run),
        }
    }
}

/// What stays the same throughout a cycle.
struct Cycle<'a> {
    constants: &'a Constants,
    faults: &'a Faults,
}

impl Cycle<'_> {
    /// The chance that a partner is a forger, if forgers have an effect.
    fn forger(&self, clocks: &Clocks, has_effect: bool) -> f64 {
        if has_effect { self.faults.forgers as f64 / (clocks.n - 1) as f64 } else { 0.0 }
    }

    /// acpd's cancellation: each holder looks once, at a saved value.
    fn cancel_once(&self, rng: &mut impl Rng, clocks: &Clocks, holders: &mut [u64; 3], phase: u64) {
        // Lines 1 and 2 of Algorithm 3. Saved values do not change, so the attempts are
        // independent.
        let (saved, honest) = (*holders, clocks.same_phase(phase) / (clocks.n - 1) as f64);
        for (own, other) in [(A, B), (B, A)] {
            let forger = self.forger(clocks, self.faults.cancellation[own] == other);
            let lost = binomial(rng, saved[own], saved[other] as f64 * honest + forger);
            holders[own] -= lost;
            holders[EMPTY] += lost;
        }
    }

    /// acpd's duplication: each empty node looks once, at a saved value.
    fn copy_once(&self, rng: &mut impl Rng, clocks: &Clocks, holders: &mut [u64; 3], phase: u64) {
        // Lines 3 and 4 of Algorithm 3.
        let honest = clocks.same_phase(phase) / (clocks.n - 1) as f64;
        let chances = [A, B].map(|value| {
            let forger = self.forger(clocks, self.faults.duplication[EMPTY] == value);
            let yes = holders[value] as f64 * honest + forger;
            Chance { yes, no: 1.0 - yes }
        });
        let [a, b, empty] = split(rng, holders[EMPTY], chances);
        *holders = [holders[A] + a, holders[B] + b, empty];
    }

    /// scfd's cancellation. Forgers claim the middle subphase, so they act all through the phase.
    fn cancel_in_pairs(&self, rng: &mut impl Rng, clocks: &Clocks, run: &mut Run, phase: u64) {
        let Run { holders, lag, .. } = run;
        // Lines 1 and 2 of Algorithm 4, in three stretches: before, in and after the pairs'
        // overlap.
        let hazard = |own: usize| self.forger(clocks, self.faults.cancellation[own] == 1 - own);
        let mut pairing = Pairing::new([holders[A], 0, holders[B]], [hazard(A), 0.0, hazard(B)]);
        let before = (clocks.third() - clocks.head_start(phase) - 0.5 * *lag).max(0.0);
        let overlap = clocks.overlap(phase);
        pairing.expose(rng, before);
        pairing.pair_off(rng, overlap, 1.0 / (clocks.n - 1) as f64);
        pairing.expose(rng, 3.0 * clocks.third() - before - overlap);
        let [a, _, b] = pairing.left;
        if self.faults.forgers > 0 && a + b > 0 {
            let surviving = (a + b) as f64 / (a + b + 2 * pairing.paired[0]) as f64;
            *lag = (*lag + clocks.lag_of_survivors(phase, surviving)).min(clocks.third());
        }
        *holders = [a, b, holders.iter().sum::<u64>() - a - b];
    }

    /// scfd's duplication. Forgers fill empty nodes all through the phase, and waste clones.
    fn clone_once(&self, rng: &mut impl Rng, clocks: &Clocks, run: &mut Run) {
        let Run { holders, lag, .. } = run;
        // Lines 3 and 4 of Algorithm 4. The holders join only for their middle subphase.
        let shown = self.faults.duplication;
        let hazards = [shown[A] == EMPTY, shown[B] == EMPTY, shown[EMPTY] != EMPTY];
        let hazards = hazards.map(|has_effect| self.forger(clocks, has_effect));
        let mut pairing = Pairing::new([0, 0, holders[EMPTY]], hazards);
        pairing.expose(rng, clocks.third() + *lag);
        pairing.left[..2].copy_from_slice(&holders[..2]);
        pairing.pair_off(rng, clocks.third(), 1.0 / (clocks.n - 1) as f64);
        pairing.expose(rng, clocks.third() - *lag);
        let [a, b] = pairing.paired;
        // Clones go to nodes of any speed.
        let cloners = (holders[A] + holders[B]).max(1) as f64;
        *lag *= cloners / (cloners + (a + b) as f64);
        *holders = [holders[A] + a, holders[B] + b, pairing.left[EMPTY]];
        holders[shown[EMPTY]] += pairing.picked_off[EMPTY];
    }

    fn resolve(&self, rng: &mut impl Rng, clocks: &Clocks, run: &mut Run) {
        let Constants { psi, sigma1, sigma2, .. } = *self.constants;
        // Algorithm 2. If ψ samples do not fit in a subphase, its line 5 never holds.
        if run.decided[EMPTY] == 0 || psi > clocks.phase_length / 3 {
            return;
        }
        // A node that is on its way to deciding a value leans to that value.
        let chances = [(A, B), (B, A)].map(|(own, other)| {
            let seen = self.faults.seen(run.holders, self.faults.sampling[own]);
            passes_check(
                [seen[own], seen[other], seen[EMPTY]],
                psi,
                sigma2.ceil() as u64,
                sigma1 as u64,
            )
        });
        let [a, b, undecided] = split(rng, run.decided[EMPTY], chances);
        run.decided = [run.decided[A] + a, run.decided[B] + b, undecided];
    }
}
