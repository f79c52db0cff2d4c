//! What a threshold search is asked.

use super::search::{Search, Vary};
use crate::failure::{Result, refuse};
pub use crate::outcome::Criterion;
use crate::population::{self, Population};
use crate::request::Request;
use crate::runner::MOST_TRIALS;

/// What to search for. The default is the least d at which half of the trials are correct.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Question {
    /// The request must leave this out.
    pub vary: Vary,
    /// What counts as a success.
    pub criterion: Criterion,
    /// The probability of success to reach.
    pub target: f64,
    /// The most trials at one value. The default is 128, or more for a target near 0 or 1.
    pub most_trials: Option<u64>,
    /// The relative width at which narrowing stops.
    pub tolerance: f64,
    /// The default is that of the stored trials, or else a drawn one.
    pub seed: Option<u64>,
}

impl Default for Question {
    fn default() -> Self {
        let (vary, criterion) = (Vary::Lead, Criterion::All);
        Self { vary, criterion, target: 0.5, most_trials: None, tolerance: 0.01, seed: None }
    }
}

impl Question {
    pub(super) fn search(&self, request: &Request) -> Result<Search> {
        let Self { vary, target, tolerance, .. } = *self;
        let most = largest(request, vary)?;
        let usual = || ((16.0 / target.min(1.0 - target)).round() as u64).max(128);
        let most_trials = self.most_trials.unwrap_or_else(usual);
        if !(1e-6..=1.0 - 1e-6).contains(&target) {
            refuse!(
                "trials cannot show a probability of {target}; give --target from 0.000001 to 0.999999"
            );
        } else if !(1..=MOST_TRIALS).contains(&most_trials) {
            refuse!("--trials cannot be `{most_trials}`; give a whole number from 1 to 1e9");
        } else if !(0.0..f64::INFINITY).contains(&tolerance) {
            refuse!("--tolerance cannot be `{tolerance}`; give a finite number of at least 0");
        }
        Ok(Search { vary, most, target, most_trials, tolerance })
    }
}

/// The largest value that a search of this request can try.
fn largest(request: &Request, vary: Vary) -> Result<u64> {
    match vary {
        _ if request.init.is_some() => {
            refuse!("the search places the nodes itself; leave out --init, and give -n")
        }
        Vary::Lead if request.d.is_some() => {
            refuse!("the search chooses d itself; leave out -d, or add --vary f")
        }
        Vary::Faults if request.f.is_some() => refuse!("the search chooses f itself; leave out -f"),
        Vary::Lead => population::size(request),
        Vary::Faults => most_faults(request),
    }
}

fn most_faults(request: &Request) -> Result<u64> {
    let n = population::size(request)?;
    let lead = |f| Population::with_lead(&request_at(request, Vary::Faults, f)).map(|it| it.lead());
    let lead_without_faults = lead(0)?;
    if [1, n / 2, n - 1].into_iter().any(|f| lead(f).ok() != Some(lead_without_faults)) {
        refuse!(
            "d changes with f, so success need not fall as f grows; give a d without f, or use a sweep"
        );
    } else if lead_without_faults == 0 && request.rules.is_none() {
        refuse!("at d = 0 there is no majority to find; give a d of at least 1");
    }
    Ok(n - 1)
}

pub fn request_at(request: &Request, vary: Vary, value: u64) -> Request {
    match vary {
        Vary::Lead => Request { d: Some(value.to_string()), ..request.clone() },
        Vary::Faults => Request { f: Some(value.to_string()), ..request.clone() },
    }
}
