//! Whether a problem fits, decided before it is built.
//!
//! Counting all ways to share n nodes among the states would overstate most protocols by powers of
//! n, since they have invariants. So small copies are built, and their growth is extrapolated.

use super::answer::{Judge, TooLarge, Unsolved};
use super::meter::Meter;
use super::prepared::Prepared;
use super::size::{Budget, Size};
use super::space::MOST_CONFIGURATIONS;
use super::system::System;

/// The most configurations and moves of a copy: about a fifth of a second.
const SMALL: [f64; 2] = [4e4, 1e6];
/// A problem that was expected to fit is not given up for taking this many times as long.
const LENIENCE: f64 = 4.0;
/// The share of the budget that the suggested n is to take, as extrapolation is rough.
const CAUTION: f64 = 0.7;

/// Sizes at some values of n, in ascending order.
struct Growth(Vec<(f64, Size)>);

enum Look {
    Built(Box<Prepared>),
    Expected(Growth),
}

/// Builds the problem, or refuses it.
pub(super) fn admit(
    system: &System,
    judge: &Judge,
    budget: Budget,
    meter: &Meter,
) -> Result<Prepared, Unsolved> {
    let n = system.terms.n as f64;
    let prepared = match look(system, judge, budget, meter)? {
        Look::Built(prepared) => *prepared,
        Look::Expected(mut growth) => {
            meter.expect(growth.at(n).seconds());
            let lenient = Budget { seconds: LENIENCE * budget.seconds, ..budget };
            let fits = |size: &Size| size.load(lenient) <= 1.0;
            let size = match Prepared::new(system.clone(), judge, &fits, budget, meter)? {
                Ok(prepared) if fits(&prepared.size) => {
                    meter.expect(1e-9 * prepared.size.nanoseconds);
                    return Ok(prepared);
                }
                Ok(prepared) => prepared.size,
                Err(part) => part,
            };
            growth.0.retain(|(known, _)| *known < n);
            growth.0.push((n, size));
            return Err(growth.refusal(n, budget));
        }
    };
    meter.expect(1e-9 * prepared.size.nanoseconds);
    Ok(prepared)
}

/// The seconds of one core that it would take.
pub(super) fn forecast(
    system: &System,
    judge: &Judge,
    budget: Budget,
    meter: &Meter,
) -> Result<f64, Unsolved> {
    Ok(match look(system, judge, budget, meter)? {
        Look::Built(prepared) => prepared.size.seconds(),
        Look::Expected(growth) => growth.at(system.terms.n as f64).seconds(),
    })
}

fn look(system: &System, judge: &Judge, budget: Budget, meter: &Meter) -> Result<Look, Unsolved> {
    let is_small = |size: &Size| size.configurations <= SMALL[0] && size.moves <= SMALL[1];
    let build = |system: System| Prepared::new(system, judge, &is_small, budget, meter);
    let (n, mut growth) = (system.terms.n as f64, Growth(Vec::new()));
    let (least, is_whole) = match build(system.clone())? {
        Ok(prepared) if prepared.size.load(budget) <= 1.0 => {
            return Ok(Look::Built(Box::new(prepared)));
        }
        Ok(prepared) => (prepared.size, true),
        Err(part) => (part, false),
    };
    let mut asked = 3.0;
    while asked < n {
        let copy = system.scaled(asked as u64);
        let nodes = copy.terms.n as f64;
        if nodes >= 2.0 && nodes < n && growth.0.last().is_none_or(|(last, _)| *last < nodes) {
            match build(copy)? {
                Ok(prepared) => growth.0.push((nodes, prepared.size)),
                // With many states even the first copies are too large. The growth is then at least
                // that from a single node to the part that was built.
                Err(part) if growth.0.len() < 2 => {
                    growth.0.insert(0, (1.0, Size::default()));
                    growth.0.push((nodes, part));
                    break;
                }
                Err(_) => break,
            }
        }
        asked = (asked * growth.stride()).ceil();
    }
    // What was built of the problem itself is its size, or a lower bound on that.
    if is_whole || growth.at(n).configurations < least.configurations {
        growth.0.push((n, least));
    }
    let size = growth.at(n);
    if size.load(budget) > 1.0 || size.configurations > MOST_CONFIGURATIONS {
        return Err(growth.refusal(n, budget));
    }
    Ok(Look::Expected(growth))
}

impl Growth {
    /// The factor on n that should give 2.5 times the configurations.
    fn stride(&self) -> f64 {
        let [.., (m, small), (n, large)] = self.0[..] else { return 1.3 };
        let power = libm::log(large.configurations / small.configurations) / libm::log(n / m);
        libm::pow(2.5, 1.0 / power.max(1.0))
    }

    fn at(&self, n: f64) -> Size {
        let Some(last) = self.0.len().checked_sub(1) else { return Size::default() };
        let above = self.0.partition_point(|(known, _)| *known < n);
        // Beyond the last copy, a longer base makes the powers less noisy.
        let (low, high) = match above > last {
            true => (self.0[last.saturating_sub(2)], self.0[last]),
            false => (self.0[above.saturating_sub(1)], self.0[above]),
        };
        if low.0 == high.0 {
            return high.1;
        }
        low.1.towards(&high.1, libm::log(n / low.0) / libm::log(high.0 / low.0))
    }

    fn refusal(&self, n: f64, budget: Budget) -> Unsolved {
        let fits = |n: u64| {
            let size = self.at(n as f64);
            size.load(budget).max(size.configurations / MOST_CONFIGURATIONS) <= CAUTION
        };
        let (mut low, mut high) = (1, n as u64);
        while high - low > 1 {
            let middle = low + (high - low) / 2;
            *(if fits(middle) { &mut low } else { &mut high }) = middle;
        }
        let unit = 10u64.pow(low.ilog10().saturating_sub(1));
        let size = self.at(n);
        Unsolved::TooLarge(TooLarge {
            configurations: size.configurations,
            bytes: size.bytes(),
            core_seconds: size.seconds(),
            largest_n: (low >= 2).then_some(low / unit * unit),
        })
    }
}
