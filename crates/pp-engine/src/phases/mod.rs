//! The `phases` engine: counts of A, B and empty, one step a phase. It is a model.

mod clocks;
mod faults;
mod pairing;
mod run;
mod tails;
mod trial;

use std::sync::Arc;

use pp_core::TrialKey;
use pp_core::adversary::{Part, Tactic};
use pp_core::constants::{CombinedConstants, Constants};

use crate::experiment::{check_size, corrupted_inputs};
use crate::{EngineError, MAX_NODES, Simulation};
use clocks::Clocks;
use faults::{Course, Faults};
use run::Script;

/// An experiment on the `phases` engine, which runs the paper's protocols at any n up to 10¹⁸.
///
/// It draws the effect of a whole phase on the numbers of holders of A, of B and of nothing. That
/// is close to exact while clocks are in step, as Lemma 5 has them, and an approximation when they
/// drift. Its trials are not exact, and their digests are of counts.
///
/// ```
/// use pp_core::TrialKey;
/// use pp_core::constants::{Constants, Overrides, Profile};
/// use pp_engine::{Phases, Simulation};
///
/// let half = 500_000_000_000_000_000;
/// let constants = Constants::scfd(2 * half - 1, Profile::Paper, &Overrides::default())?;
/// let mut trial = Phases::scfd(&constants, half, half - 1)?.start(TrialKey::new(1, "tutorial", 0));
/// trial.run();
/// assert_eq!(trial.census().decided_a, 2 * half - 1);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone)]
pub struct Phases {
    /// One run for a base protocol. For Combined-C-D: acpd's three rounds, then scfd.
    scripts: Arc<[Script]>,
    combined: Option<(Arc<CombinedConstants>, Faults)>,
    clocks: Clocks,
    /// The honest nodes with input A and with input B.
    inputs: [u64; 2],
    corrupted: u64,
    limit: u128,
}

impl Phases {
    /// Asymmetric-C-Partial-D on `a` nodes with input A and `b` with input B.
    pub fn acpd(constants: &Constants, a: u64, b: u64) -> Result<Self, EngineError> {
        Self::new(vec![Script::new(Part::Acpd, None, constants, 0)?], a, b)
    }

    /// Symmetric-C-Full-D on `a` nodes with input A and `b` with input B.
    pub fn scfd(constants: &Constants, a: u64, b: u64) -> Result<Self, EngineError> {
        Self::new(vec![Script::new(Part::Scfd, None, constants, 0)?], a, b)
    }

    /// Combined-C-D on `a` nodes with input A and `b` with input B.
    pub fn combined(constants: &CombinedConstants, a: u64, b: u64) -> Result<Self, EngineError> {
        let CombinedConstants { acpd, scfd, poll_phases, .. } = constants;
        let script = |part, constants, round: u8| {
            let before = poll_phases + u64::from(round - 1) * acpd.max_phases;
            Script::new(part, Some(round), constants, before)
        };
        let rounds = (1..=3).map(|round| script(Part::Acpd, acpd, round));
        let scripts = rounds.chain([script(Part::Scfd, scfd, 1)]).collect::<Result<_, _>>()?;
        let combined = Some((Arc::new(constants.clone()), Faults::default()));
        Ok(Self { combined, ..Self::new(scripts, a, b)? })
    }

    fn new(scripts: Vec<Script>, a: u64, b: u64) -> Result<Self, EngineError> {
        let n = check_size("`phases` holds", [a, b], MAX_NODES)?;
        let clocks = Clocks { n, phase_length: scripts[0].constants.phase_length };
        let scripts = scripts.into();
        Ok(Self { scripts, combined: None, clocks, inputs: [a, b], corrupted: 0, limit: u128::MAX })
    }

    /// Lets `tactic` corrupt `f` nodes. It is refused if it cannot be told in counts.
    pub fn attacked(mut self, tactic: &dyn Tactic, f: u64) -> Result<Self, EngineError> {
        if self.corrupted > 0 {
            return Err(EngineError("an experiment has one adversary; give one tactic".into()));
        }
        (self.inputs, self.corrupted) = corrupted_inputs(self.inputs, tactic, f);
        let f = self.corrupted;
        for Script { part, round, constants, course, .. } in Arc::make_mut(&mut self.scripts) {
            *course = Course::read(tactic, *part, *round, constants.cycles, f)?;
        }
        if let Some((_, in_poll)) = &mut self.combined {
            *in_poll = Faults::read(tactic, Part::Poll, Some(0), None, f)?;
            // A node shows one state to both parts, which is its own if either asks for that.
            let [acpd, scfd] = [0, 3].map(|place| self.scripts[place].course.at(1).forgers);
            if acpd != scfd {
                return Err(faults::beyond_counts("is honest in only one part of round 1"));
            }
        }
        Ok(self)
    }

    /// Cuts every trial after this many exchanges. It then shows the last phase that it completed.
    #[must_use]
    pub fn limit(mut self, exchanges: u128) -> Self {
        self.limit = exchanges;
        self
    }

    /// How far the clocks drift: the chance that a node's partner is in another phase as the node
    /// enters the middle of the last phase. It is near 0 when Lemma 5 applies.
    pub fn drift(&self) -> f64 {
        1.0 - self.clocks.same_phase(self.max_phases())
    }

    fn max_phases(&self) -> u64 {
        match &self.combined {
            Some((constants, _)) => constants.max_phases,
            None => self.scripts[0].constants.max_phases,
        }
    }

    /// Starts one trial.
    pub fn start(&self, key: TrialKey) -> impl Simulation + use<> {
        trial::Trial::new(self.clone(), key)
    }
}
