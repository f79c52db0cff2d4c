//! The trials that the claims are judged by.

use std::collections::BTreeSet;

use pp_lab::{Found, Sample};

use super::limits::Search;

#[derive(Clone, Default)]
pub struct Evidence {
    /// Each sample, with the name of its sweep.
    pub samples: Vec<(String, Sample)>,
    pub limits: Vec<(Search, Found)>,
}

impl Evidence {
    pub fn add(&mut self, sweep: &str, samples: Vec<Sample>) {
        let with_trials = samples.into_iter().filter(|sample| sample.trials() > 0);
        self.samples.extend(with_trials.map(|sample| (sweep.into(), sample)));
    }

    pub fn of(&self, sweep: &str) -> Vec<&Sample> {
        self.select(sweep, |_| true)
    }

    pub fn select(&self, sweep: &str, wanted: impl Fn(&Sample) -> bool) -> Vec<&Sample> {
        let of_sweep = self.samples.iter().filter(|(name, _)| name == sweep);
        of_sweep.map(|(_, sample)| sample).filter(|it| wanted(it)).collect()
    }

    /// The sweeps that `samples` come from.
    pub fn sources(&self, samples: &[&Sample]) -> BTreeSet<&str> {
        let used: BTreeSet<_> = samples.iter().map(|sample| std::ptr::from_ref(*sample)).collect();
        let all = self.samples.iter().filter(|(_, it)| used.contains(&std::ptr::from_ref(it)));
        all.map(|(name, _)| name.as_str()).collect()
    }
}

pub fn size(sample: &Sample) -> f64 {
    sample.setting().n as f64
}

pub fn those<'a>(samples: &[&'a Sample], wanted: impl Fn(&Sample) -> bool) -> Vec<&'a Sample> {
    samples.iter().copied().filter(|sample| wanted(sample)).collect()
}

/// The samples in groups of one `key`, in order of appearance.
pub fn grouped<'a, Key: PartialEq>(
    samples: &[&'a Sample],
    key: impl Fn(&'a Sample) -> Key,
) -> Vec<(Key, Vec<&'a Sample>)> {
    let mut groups = Vec::<(Key, Vec<_>)>::new();
    for sample in samples {
        let key = key(sample);
        match groups.iter_mut().find(|(known, _)| *known == key) {
            Some((_, group)) => group.push(*sample),
            None => groups.push((key, vec![*sample])),
        }
    }
    groups
}
