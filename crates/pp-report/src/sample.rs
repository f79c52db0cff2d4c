//! The statistics of one setting's trials.

use pp_lab::{Outcome, Sample};

use crate::stats::{Estimate, quantile, wilson};

/// The statistics of a [`Sample`]. Shares have Wilson's 95% interval. Methods may be added.
pub trait Statistics: sealed::Sealed {
    /// The share of trials in which every honest node has the right output.
    fn success(&self) -> Estimate;

    /// The share of trials in which most honest nodes do.
    fn plurality(&self) -> Estimate;

    /// The median parallel time of all trials, between its 5% and 95% quantiles.
    fn time(&self) -> Estimate;

    /// The same of `settled_time`, if every trial has one.
    fn settled_time(&self) -> Option<Estimate>;
}

mod sealed {
    pub trait Sealed {}
    impl Sealed for pp_lab::Sample {}
}

impl Statistics for Sample {
    fn success(&self) -> Estimate {
        wilson(self.with(Outcome::Correct), self.trials())
    }

    fn plurality(&self) -> Estimate {
        wilson(self.count(|result| result.wins_plurality(self.setting())), self.trials())
    }

    fn time(&self) -> Estimate {
        spread(self.results.iter().map(|result| result.parallel_time).collect())
    }

    fn settled_time(&self) -> Option<Estimate> {
        self.results.iter().map(|result| result.settled_time).collect::<Option<_>>().map(spread)
    }
}

fn spread(mut times: Vec<f64>) -> Estimate {
    times.sort_by(f64::total_cmp);
    let [low, value, high] = [0.05, 0.5, 0.95].map(|q| quantile(&times, q));
    Estimate { value, low, high }
}
