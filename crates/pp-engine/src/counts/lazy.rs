//! Rules that are asked for one pair at a time, as their states come to be occupied.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use pp_core::{Opinion, Outcomes, Reading};

use crate::EngineError;

/// About 3 GB of answers.
const MOST_PAIRS: usize = 1 << 25;
/// Lets three outcomes of 0.3333333334 pass.
const ROUNDING: f64 = 1e-9;

/// What the function of a [`LazyRules`] may fail with.
pub type RuleError = Box<dyn std::error::Error + Send + Sync>;

type Rule = dyn Fn(u128, u128) -> Result<Outcomes<u128>, RuleError> + Send + Sync;

/// A protocol whose states and transitions are found as they are first met.
///
/// A state is any number that the caller gives it. No draw depends on those numbers, so they may
/// be handed out in whatever order the trials on many threads come across the states. Clones share
/// their answers: the function is called once for each ordered pair, by one thread at a time. It
/// may be asked about any states that have been occupied, even a state with itself while only one
/// node has it, unless the rules are [`sparing`](Self::sparing).
///
/// ```
/// use pp_core::TrialKey;
/// use pp_engine::{Counts, LazyRules, Simulation};
///
/// // Two nodes share their sum as evenly as they can.
/// let rules = LazyRules::new(|u, v| Ok(vec![([(u + v) / 2, (u + v).div_ceil(2)], 1.0)]));
/// let experiment = Counts::lazy(&rules, [(0, 500), (1_000_001, 500)], [])?;
/// let mut trial = experiment.start(TrialKey::new(1, "tutorial", 0));
/// trial.run();
/// assert_eq!(trial.census().states, [(500_000, 500), (500_001, 500)]);
/// # Ok::<(), pp_engine::EngineError>(())
/// ```
#[derive(Clone)]
pub struct LazyRules {
    rule: Arc<Rule>,
    output: Arc<dyn Fn(u128) -> Option<Opinion> + Send + Sync>,
    memory: Arc<Mutex<Memory>>,
    pub(super) is_sparing: bool,
}

#[derive(Default)]
struct Memory {
    answers: HashMap<[u128; 2], Outcomes<u128>>,
    error: Option<RuleError>,
}

impl LazyRules {
    /// `rule` gives the ways in which an ordered pair can end, each with its chance. What the
    /// chances leave over changes nothing. It must not use these rules itself.
    pub fn new(
        rule: impl Fn(u128, u128) -> Result<Outcomes<u128>, RuleError> + Send + Sync + 'static,
    ) -> Self {
        let (rule, output) = (Arc::new(rule), Arc::new(|_| None));
        Self { rule, output, memory: Arc::default(), is_sparing: false }
    }

    /// Has the function asked only about pairs that two nodes are in at that moment, so that it may
    /// fail for any other. Trials have the same distribution, and not the same bits.
    #[must_use]
    pub fn sparing(self) -> Self {
        Self { is_sparing: true, ..self }
    }

    /// Gives the states outputs.
    #[must_use]
    pub fn with_outputs(
        mut self,
        output: impl Fn(u128) -> Option<Opinion> + Send + Sync + 'static,
    ) -> Self {
        self.output = Arc::new(output);
        self
    }

    /// What an observer reads from a state.
    pub fn read(&self, state: u128) -> Reading {
        let mut reading = Reading::default();
        reading.decision = (self.output)(state);
        reading.value = reading.decision;
        reading
    }

    /// The rule's answer for a pair. A pair that failed is asked again.
    pub fn outcomes(&self, u: u128, v: u128) -> Result<Outcomes<u128>, EngineError> {
        let mut memory = self.memory();
        if let Some(answer) = memory.answers.get(&[u, v]) {
            return Ok(answer.clone());
        }
        if memory.answers.len() == MOST_PAIRS || memory.answers.try_reserve(1).is_err() {
            return Err(EngineError(format!(
                "{} pairs of states have met, and no more fit in memory; bound the states' fields",
                memory.answers.len()
            )));
        }
        let answer = (self.rule)(u, v).map_err(|error| {
            let text = format!("the rule failed: {error}");
            memory.error.get_or_insert(error);
            EngineError(text)
        })?;
        check_chances(&answer)?;
        memory.answers.insert([u, v], answer.clone());
        Ok(answer)
    }

    /// The first error that the function has returned since this was last called. A trial that
    /// met it is [`Failed`](crate::Status::Failed).
    pub fn take_error(&self) -> Option<RuleError> {
        self.memory().error.take()
    }

    fn memory(&self) -> MutexGuard<'_, Memory> {
        // A panic in the rule leaves the answers as they were.
        self.memory.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn check_chances(outcomes: &Outcomes<u128>) -> Result<(), EngineError> {
    let chances = || outcomes.iter().map(|(_, chance)| *chance);
    let total: f64 = chances().sum();
    match chances().find(|chance| chance.is_nan() || *chance < 0.0) {
        Some(chance) => {
            Err(format!("the rule gave the probability {chance}; give one from 0 to 1"))
        }
        None if total > 1.0 + ROUNDING => {
            Err(format!("a pair's probabilities add up to {total}, above 1; lower them"))
        }
        None => Ok(()),
    }
    .map_err(EngineError)
}
