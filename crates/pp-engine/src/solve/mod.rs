//! Exact chances and mean times, from the Markov chain on an experiment's configurations.
//!
//! A *configuration* is how many nodes are in each state. A [`Solver`] finds all that the start can
//! reach, and gives the chance of each [`Verdict`] that the caller passes on a trial's end. It never
//! subtracts one chance from another, so a tiny one keeps its digits.
//!
//! ```
//! use pp_core::protocols::ThreeState;
//! use pp_engine::Counts;
//! use pp_engine::solve::{Solver, Verdict};
//!
//! let experiment = Counts::majority(&ThreeState, 35, 15)?;
//! let solver = Solver::new(1e9, 60.0);
//! let solved = solver.solve(&experiment, &|_, census| Verdict::new(0, census.decided_a == 50))?;
//! assert_eq!(format!("{:.5e}", solved.failure()), "7.96349e-7");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod absorbing;
mod admission;
mod answer;
mod band;
mod decisions;
mod dissection;
mod elimination;
mod game;
mod horizon;
mod induction;
mod iteration;
mod meeting;
mod meter;
mod player;
mod prepared;
mod rows;
mod size;
mod space;
mod system;
#[cfg(test)]
mod tests;

pub use answer::{Judge, Method, Solved, TooLarge, Unsolved, Verdict};
pub use game::{Game, Habit, Worst};
pub use meeting::Side;
pub use player::Optimal;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use crate::Counts;
use meter::Meter;
use size::Budget;
use system::System;

/// Solves one problem within a budget, on the current rayon pool. Another thread may watch it, and
/// stop it. No result depends on the number of threads.
pub struct Solver {
    budget: Budget,
    meter: Meter,
}

impl Solver {
    /// It refuses what would take more than about so many bytes, or so many seconds of one core.
    /// The seconds come from a fixed model of cost, and never from a clock.
    pub fn new(bytes: f64, core_seconds: f64) -> Self {
        Self { budget: Budget { bytes, seconds: core_seconds }, meter: Meter::default() }
    }

    /// The chances of an experiment's verdicts, and the mean length of its trials.
    pub fn solve(&self, experiment: &Counts, judge: &Judge) -> Result<Solved, Unsolved> {
        self.admit(&System::of(experiment), judge)?.solve(self.budget, &self.meter)
    }

    /// The least chance of success that the game's adversary can force, and how it does so.
    pub fn worst(&self, game: &Game, judge: &Judge) -> Result<Worst, Unsolved> {
        let board = self.admit(&game.system()?, judge)?.into_board();
        game.worst(board, judge, self.budget, &self.meter)
    }

    /// The same adversary, as an experiment whose trials can be sampled.
    pub fn optimal(&self, game: &Game, judge: &Judge) -> Result<Optimal, Unsolved> {
        let mut board = self.admit(&game.system()?, judge)?.into_board();
        game.induce(&mut board, judge, self.budget, &self.meter)?;
        Ok(Optimal::new(board))
    }

    /// About how many seconds of one core [`solve`](Self::solve) would take, if it would not refuse.
    /// This takes a second at most.
    pub fn forecast(&self, experiment: &Counts, judge: &Judge) -> Result<f64, Unsolved> {
        admission::forecast(&System::of(experiment), judge, self.budget, &self.meter)
    }

    /// The same for [`worst`](Self::worst).
    pub fn forecast_worst(&self, game: &Game, judge: &Judge) -> Result<f64, Unsolved> {
        admission::forecast(&game.system()?, judge, self.budget, &self.meter)
    }

    /// The share of the expected work that is done, once that is known.
    pub fn share(&self) -> Option<f64> {
        self.meter.share()
    }

    /// Makes the work end soon, as [`Unsolved::Stopped`], once `flag` is set.
    #[must_use]
    pub fn stopped_by(mut self, flag: Arc<AtomicBool>) -> Self {
        self.meter.is_stopped = flag;
        self
    }

    fn admit(&self, system: &System, judge: &Judge) -> Result<prepared::Prepared, Unsolved> {
        admission::admit(system, judge, self.budget, &self.meter)
    }
}
