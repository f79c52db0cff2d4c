//! Intervals, quantiles and fits. Every interval is at 95%.

use statrs::distribution::{ContinuousCDF, StudentsT};

/// A value and its interval.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The estimate itself.
    pub value: f64,
    /// The lower end of its interval.
    pub low: f64,
    /// The upper end.
    pub high: f64,
}

impl Estimate {
    pub(crate) fn exactly(value: f64) -> Self {
        Self { value, low: value, high: value }
    }

    /// For a rising `change`.
    pub(crate) fn map(self, change: impl Fn(f64) -> f64) -> Self {
        Self { value: change(self.value), low: change(self.low), high: change(self.high) }
    }
}

/// A share, with Wilson's interval.
pub fn wilson(hits: u64, trials: u64) -> Estimate {
    if trials == 0 {
        return Estimate { value: 0.0, low: 0.0, high: 1.0 };
    }
    let [low, high] = pp_lab::interval::wilson(hits, trials);
    Estimate { value: hits as f64 / trials as f64, low, high }
}

/// The least value with at least the share `q` of `sorted` at or below it.
pub fn quantile(sorted: &[f64], q: f64) -> f64 {
    sorted.get(values_before(q, sorted.len() as u64) as usize).copied().unwrap_or(f64::NAN)
}

/// How many of `count` sorted values come before their [`quantile`].
pub fn values_before(q: f64, count: u64) -> u64 {
    ((q * count as f64).ceil() as u64).saturating_sub(1)
}

/// The slope of the least-squares line through `points`, with Student's interval. It needs three
/// points, and two values of x.
pub fn slope(points: &[(f64, f64)]) -> Option<Estimate> {
    let count = points.len() as f64;
    let student = StudentsT::new(0.0, 1.0, count - 2.0).ok()?;
    let sum = |term: &dyn Fn(f64, f64) -> f64| points.iter().map(|&(x, y)| term(x, y)).sum::<f64>();
    let (mean_x, mean_y) = (sum(&|x, _| x) / count, sum(&|_, y| y) / count);
    let spread = sum(&|x, _| (x - mean_x).powi(2));
    let value = sum(&|x, y| (x - mean_x) * (y - mean_y)) / spread;
    let residual = sum(&|x, y| (y - mean_y - value * (x - mean_x)).powi(2));
    let reach = student.inverse_cdf(0.975) * (residual / (count - 2.0) / spread).sqrt();
    reach.is_finite().then_some(Estimate { value, low: value - reach, high: value + reach })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn wilson_bounds_solve_their_defining_equation() {
        for (hits, trials) in [(1, 2), (18, 30), (999, 1000)] {
            let share = wilson(hits, trials);
            for p in [share.low, share.high] {
                let z = (share.value - p).abs() / (p * (1.0 - p) / trials as f64).sqrt();
                assert!((z - 1.959_963_984_540_054).abs() < 1e-9, "{hits}/{trials}: {z}");
            }
        }
        assert_eq!((wilson(0, 5).low, wilson(5, 5).high), (0.0, 1.0));
    }

    #[test]
    fn a_slope_has_students_interval() {
        // The residuals are −1/6, 1/3, −1/6, and t at one degree of freedom is 12.706.
        let fit = slope(&[(0.0, 0.0), (1.0, 2.0), (2.0, 3.0)]).unwrap();
        assert!((fit.value - 1.5).abs() < 1e-12);
        assert!((fit.high - fit.value - 12.706 / 12f64.sqrt()).abs() < 1e-3);
        assert_eq!(slope(&[(0.0, 0.0), (1.0, 2.0)]), None);
    }

    #[test]
    fn quantiles_are_members() {
        let sorted = [1.0, 2.0, 3.0, 4.0];
        assert_eq!([0.0, 0.5, 0.51, 1.0].map(|q| quantile(&sorted, q)), [1.0, 2.0, 3.0, 4.0]);
    }
}
