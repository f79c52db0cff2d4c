//! A problem that is built, with its method chosen and its size known.

use super::absorbing::Absorbing;
use super::answer::{Judge, Solved, Unsolved};
use super::dissection::Dissection;
use super::horizon::Horizon;
use super::induction::Board;
use super::meter::Meter;
use super::size::{Budget, Size};
use super::space::Space;
use super::system::System;
use super::{elimination, iteration};

/// Elimination that takes less than so many nanoseconds is not weighed against iteration.
const QUICK: f64 = 5e9;
/// A guess at the sweeps that iteration takes, for each node.
const SWEEPS: f64 = 10.0;

pub(super) struct Prepared {
    pub size: Size,
    work: Work,
}

enum Work {
    Eliminate(Absorbing, Dissection),
    /// With the expected sweeps, and with what to fall back on if that fits.
    Iterate(Absorbing, f64, Option<Dissection>),
    Propagate(Horizon),
    Induce(Box<Board>),
}

impl Prepared {
    /// It gives up as [`Space::explore`] does.
    pub fn new(
        mut system: System,
        judge: &Judge,
        fits: &dyn Fn(&Size) -> bool,
        budget: Budget,
        meter: &Meter,
    ) -> Result<Result<Self, Size>, Unsolved> {
        let space = match Space::explore(&mut system, fits, meter)? {
            Ok(space) => space,
            Err(part) => return Ok(Err(part)),
        };
        let (size, rows) = (space.size(), space.rows(&mut system, meter)?);
        let (nanoseconds, work) = match (system.limit(), system.meetings.clone()) {
            (Some(limit), Some(meetings)) => {
                let board = Board::new(system, meetings, space, &rows, limit, judge);
                (board.nanoseconds(), Work::Induce(Box::new(board)))
            }
            (Some(limit), None) => {
                let horizon = Horizon::new(&system, &space, &rows, limit, judge);
                (horizon.nanoseconds(), Work::Propagate(horizon))
            }
            (None, _) => {
                let chain = Absorbing::new(&system, space, rows, judge);
                return Self::unlimited(chain, system.terms.n, size, budget, meter).map(Ok);
            }
        };
        Ok(Ok(Self { size: Size { nanoseconds, ..size }, work }))
    }

    /// Elimination suits two or three free counts, whatever the chances. With more its fronts grow
    /// too large, but n is then small, and so are the sweeps.
    fn unlimited(
        chain: Absorbing,
        n: u64,
        size: Size,
        budget: Budget,
        meter: &Meter,
    ) -> Result<Self, Unsolved> {
        let sweeps = if chain.is_acyclic { 1.0 } else { SWEEPS * n as f64 };
        let iterating = Size { nanoseconds: sweeps * iteration::nanoseconds(&chain), ..size };
        if chain.is_acyclic {
            return Ok(Self { size: iterating, work: Work::Iterate(chain, sweeps, None) });
        }
        let dissection = Dissection::new(&chain, meter)?;
        let (nanoseconds, front_bytes) = (dissection.nanoseconds(), dissection.bytes());
        let eliminating = Size { nanoseconds, front_bytes, ..size };
        let fits = eliminating.load(budget) <= 1.0;
        let is_better =
            nanoseconds < 4.0 * iterating.nanoseconds && front_bytes < 4.0 * size.bytes();
        Ok(if is_better || fits && nanoseconds < QUICK {
            // A small copy is to foretell the method of the whole, even if it takes the other.
            let size = if is_better { eliminating } else { iterating };
            Self { size, work: Work::Eliminate(chain, dissection) }
        } else {
            Self { size: iterating, work: Work::Iterate(chain, sweeps, fits.then_some(dissection)) }
        })
    }

    /// Of a system that is no game.
    pub fn solve(self, budget: Budget, meter: &Meter) -> Result<Solved, Unsolved> {
        match self.work {
            Work::Eliminate(chain, dissection) => elimination::solve(&chain, &dissection, meter),
            Work::Iterate(chain, sweeps, fallback) => {
                let seconds =
                    fallback.as_ref().map_or(budget.seconds, |it| 1e-9 * it.nanoseconds());
                match (iteration::solve(&chain, sweeps, seconds, meter), fallback) {
                    (Err(Unsolved::TooSlow), Some(dissection)) => {
                        meter.expect(seconds);
                        elimination::solve(&chain, &dissection, meter)
                    }
                    (solved, _) => solved,
                }
            }
            Work::Propagate(horizon) => horizon.solve(budget, meter),
            Work::Induce(_) => unreachable!("only a game has meetings"),
        }
    }

    /// Of a game.
    pub fn into_board(self) -> Board {
        match self.work {
            Work::Induce(board) => *board,
            _ => unreachable!("a game has meetings and a limit"),
        }
    }
}
