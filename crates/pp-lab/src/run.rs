//! The trials of one plan, in order.

use std::collections::BTreeMap;
use std::ops::Range;

use crate::failure::{Result, refuse};
use crate::human;
use crate::lab::Lab;
use crate::plan::Plan;
use crate::record::TrialResult;
use crate::runner::{Job, MOST_TRIALS, Runner};
use crate::trace::Trace;

impl Lab {
    /// Runs the trials with these numbers on all cores, and hands them to `each` in order. It stops
    /// at the first error, and still hands on the trials that had finished.
    ///
    /// The observer hears the plan's [notes](Plan::notes) first.
    pub fn run(
        &self,
        plan: &Plan,
        trials: Range<u64>,
        each: impl FnMut(TrialResult) -> Result<()>,
    ) -> Result<()> {
        if trials.end.saturating_sub(trials.start) > MOST_TRIALS {
            refuse!("a run has at most {} trials; split it", human::count(MOST_TRIALS));
        }
        plan.check_feasible(&self.machine)?;
        plan.notes().iter().for_each(|note| self.note(note));
        self.run_checked(plan, trials, None, each)
    }

    /// The same for a caller that has checked the plan and told its notes.
    #[doc(hidden)]
    pub fn run_checked(
        &self,
        plan: &Plan,
        trials: Range<u64>,
        trace: Option<&Trace>,
        mut each: impl FnMut(TrialResult) -> Result<()>,
    ) -> Result<()> {
        let mut runner = Runner { trace, ..Runner::new(self) };
        runner.machine.memory -= trace.map_or(0.0, Trace::bytes);
        // Results come in any order, and leave in trial order.
        let (mut early, mut next, mut is_heard) = (BTreeMap::new(), trials.start, true);
        let ended = runner.run(vec![Job::new(plan, trials)], |_, result| {
            early.insert(result.trial, result);
            while let Some(result) = early.remove(&next) {
                each(result).inspect_err(|_| is_heard = false)?;
                next += 1;
            }
            Ok(())
        });
        ended.and(early.into_values().filter(|_| is_heard).try_for_each(each))
    }
}
