//! Gauss-Seidel sweeps, in which each configuration passes on the chance that has come to it.
//!
//! What has reached a verdict is a lower bound on its chance, and that plus all that is still under
//! way is an upper bound. A chain without cycles takes one sweep, and leaves nothing.

use super::absorbing::Absorbing;
use super::answer::{Method, Solved, Unsolved};
use super::meter::Meter;
use super::size::{LEAST_CHANCE, NEGLIGIBLE, Patience, SWEEPING};

/// Of one sweep.
pub(super) fn nanoseconds(chain: &Absorbing) -> f64 {
    SWEEPING * (1 + chain.rows.len() + chain.rows.entries()) as f64
}

/// It expects about `usual` sweeps, and gives up if they would take more than `seconds`.
pub(super) fn solve(
    chain: &Absorbing,
    usual: f64,
    seconds: f64,
    meter: &Meter,
) -> Result<Solved, Unsolved> {
    let (rows, transient) = (&chain.rows, chain.rows.len());
    let leaving = Vec::from_iter((0..transient).map(|it| rows.row(it).map(|it| it.1).sum::<f64>()));
    let mut mass = vec![0.0; transient + chain.verdicts.len()];
    mass[chain.start] = 1.0;
    let (mut exchanges, mut dropped) = (0.0, 0.0);
    let mut patience = Patience::new(seconds, nanoseconds(chain), usual);
    for sweep in 1.. {
        let mut spent = 0.0;
        for step in 0..transient {
            // Back and forth, so that no direction of the chain goes only one move a sweep.
            let row = if sweep % 2 == 1 { step } else { transient - 1 - step };
            let here = std::mem::take(&mut mass[row]);
            if here < LEAST_CHANCE {
                dropped += here;
                continue;
            }
            let stay = here / leaving[row];
            spent += stay;
            rows.row(row).for_each(|(to, chance)| mass[to] += stay * chance);
        }
        exchanges += spent;
        meter.count(nanoseconds(chain))?;
        let left: f64 = mass[..transient].iter().sum();
        let rarest = mass[transient..].iter().copied().fold(1.0, f64::min);
        if !exchanges.is_finite() {
            return Err(Unsolved::OutOfRange);
        } else if left <= 0.0 || left <= NEGLIGIBLE * rarest && spent <= NEGLIGIBLE * exchanges {
            let bound = left + dropped + LEAST_CHANCE;
            return Ok(chain.solved(&mass[transient..], exchanges, bound, Method::Iteration));
        } else if !patience.lasts(sweep, left) {
            break;
        }
    }
    Err(Unsolved::TooSlow)
}
