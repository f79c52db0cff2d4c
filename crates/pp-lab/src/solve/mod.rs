//! Exact answers for a setting, in place of samples.

mod solution;
mod table;

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use pp_engine::solve::Worst;

pub use solution::{Habit, SingleState, Solution};

use crate::failure::Result;
use crate::lab::Lab;
use crate::observer::Progress;
use crate::plan::Plan;
use crate::problem::{Problem, Subject};
use crate::protocols::RulesFiles;
use crate::request::Request;
use crate::scenario::Scenario;

impl Lab {
    /// The exact chances of a setting's outcomes, and its mean time. `docs/solve.md` has the method.
    ///
    /// A setting that would not fit in the machine's memory, or would take over an hour, is refused
    /// within seconds.
    ///
    /// ```
    /// use pp_lab::{Lab, Request};
    ///
    /// let request = Request::new([("protocol", "three-state"), ("n", "50"), ("d", "20")])?;
    /// assert_eq!(format!("{:.5e}", Lab::default().solve(&request)?.failure), "7.96349e-7");
    /// # Ok::<(), pp_lab::Failure>(())
    /// ```
    pub fn solve(&self, request: &Request) -> Result<Solution> {
        let plan = Plan::to_solve(&self.registry, request, 0, &mut RulesFiles::default())?;
        plan.notes().iter().for_each(|note| self.note(note));
        self.observer.trials_begin();
        let started = Instant::now();
        let solution = self.solve_one(&plan.scenario, |share| {
            let seconds = started.elapsed().as_secs_f64();
            Progress { finished: 0, trials: 1, share, parallel_time: 0.0, seconds }
        });
        self.observer.trials_end();
        self.cancel.check().and(solution)
    }

    /// `progress` says how far all the work has got, from the share of this scenario that is done.
    pub(crate) fn solve_one(
        &self,
        scenario: &Scenario,
        progress: impl Fn(Option<f64>) -> Progress,
    ) -> Result<Solution> {
        let (started, problem) =
            (Instant::now(), Problem::new(scenario, &self.machine, &self.cancel)?);
        let solve = || match &problem.subject {
            Subject::Chain(counts) => {
                Ok(Solution::new(scenario, &problem.with(|it, judge| it.solve(counts, judge))?))
            }
            Subject::Game(game) => {
                let worst: Worst = problem.with(|it, judge| it.worst(game, judge))?;
                Solution::of_worst(scenario, &worst)
            }
        };
        let (working, over) = mpsc::channel::<()>();
        let mut solution = None;
        problem.pool.in_place_scope(|scope| {
            scope.spawn(|_| {
                // Dropped at the end of the work, even by a panic.
                let _working = working;
                solution = Some(solve());
            });
            while over.recv_timeout(Duration::from_millis(100)) == Err(RecvTimeoutError::Timeout) {
                self.observer.solving(&progress(problem.solver.share()));
            }
        });
        let solution = solution.expect("the scope has waited for its work")?;
        Ok(Solution { wall_seconds: started.elapsed().as_secs_f64(), ..solution })
    }
}
