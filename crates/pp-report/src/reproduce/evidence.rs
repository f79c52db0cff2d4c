//! The trials that the claims are judged by.

use std::collections::BTreeSet;

use pp_lab::Sample;

/// The samples of each sweep.
#[derive(Default)]
pub struct Evidence(pub Vec<(&'static str, Sample)>);

impl Evidence {
    pub fn select(&self, sweep: &str, wanted: impl Fn(&Sample) -> bool) -> Vec<&Sample> {
        let of_sweep = self.0.iter().filter(|(name, _)| *name == sweep);
        of_sweep.map(|(_, sample)| sample).filter(|it| it.trials() > 0 && wanted(it)).collect()
    }

    /// The sweeps that `samples` come from.
    pub fn sources(&self, samples: &[&Sample]) -> BTreeSet<&'static str> {
        let is_used = |sample: &Sample| samples.iter().any(|used| std::ptr::eq(*used, sample));
        self.0.iter().filter(|(_, sample)| is_used(sample)).map(|(name, _)| *name).collect()
    }
}
