//! The stored trials of any number of directories: merged, each once, in grid order.

use std::collections::HashMap;
use std::path::Path;

use super::journal::{self, Line};
use super::manifest::{Entry, Manifest};
use crate::failure::{Result, note, refuse};
use crate::human;
use crate::record::{Outcome, Setting, TrialResult};
use crate::setting::engine::Family;
use crate::stats::{Estimate, quantile, wilson};

/// One setting and its trials.
#[derive(Clone, Debug)]
pub struct Sample {
    pub entry: Entry,
    pub results: Vec<TrialResult>,
}

#[derive(Default)]
pub struct Results {
    pub samples: Vec<Sample>,
    pub specs: Vec<String>,
    /// The programs and machines that ran the trials.
    pub origins: Vec<String>,
}

impl Results {
    pub fn read(directories: &[impl AsRef<Path>]) -> Result<Self> {
        let (mut all, mut places, mut stream) = (Self::default(), HashMap::new(), None);
        for directory in directories.iter().map(AsRef::as_ref) {
            let name = directory.display();
            let Some(manifest) = Manifest::read(directory)? else {
                refuse!("{name} holds no sweep; name a directory that `pp sweep --out` wrote");
            };
            let mut own = HashMap::new();
            for entry in manifest.entries {
                let place =
                    *places.entry((manifest.seed, entry.id.clone())).or_insert(all.samples.len());
                own.insert(entry.id.clone(), place);
                match all.samples.get_mut(place) {
                    Some(known) => known.entry.trials = known.entry.trials.max(entry.trials),
                    None => all.samples.push(Sample { entry, results: Vec::new() }),
                }
            }
            let mut strays = 0;
            let headings = journal::read(directory, |Line { id, result }| match own.get(&id) {
                Some(place) => all.samples[*place].results.push(result),
                None => strays += 1,
            })?;
            if *stream.get_or_insert(manifest.stream) != manifest.stream {
                refuse!(
                    "{name} holds trials of another stream than the directories before it; read it on its own"
                );
            } else if headings
                .iter()
                .any(|it| (it.stream, it.seed) != (manifest.stream, manifest.seed))
            {
                refuse!(
                    "{name} holds a journal of another seed or stream; move that file back to its own directory"
                );
            } else if strays > 0 {
                note(format!(
                    "{name} has {} of settings that its spec lacks; they are left out",
                    human::several(strays, "trial")
                ));
            }
            all.origins
                .extend(headings.iter().map(|it| format!("pp {} on {}", it.version, it.hardware)));
            if !all.specs.contains(&manifest.spec) {
                all.specs.push(manifest.spec);
            }
        }
        all.origins.sort();
        all.origins.dedup();
        for Sample { results, .. } in &mut all.samples {
            // Of a trial that was stopped and taken up again, the furthest record counts.
            results.sort_by_key(|it| (it.trial, it.timed_out, std::cmp::Reverse(it.interactions)));
            results.dedup_by_key(|result| result.trial);
        }
        Ok(all)
    }

    /// The trials that the specs ask for and that have no record yet.
    pub fn missing(&self) -> u64 {
        self.samples.iter().map(|it| it.entry.trials.saturating_sub(it.trials())).sum()
    }
}

impl Sample {
    pub fn setting(&self) -> &Setting {
        &self.entry.setting
    }

    pub fn is_exact(&self) -> bool {
        self.entry.family != Family::Phases
    }

    pub fn trials(&self) -> u64 {
        self.results.len() as u64
    }

    pub fn count(&self, wanted: impl Fn(&TrialResult) -> bool) -> u64 {
        self.results.iter().filter(|result| wanted(result)).count() as u64
    }

    pub fn with(&self, outcome: Outcome) -> u64 {
        self.count(|result| result.outcome == outcome)
    }

    /// The share of trials in which every honest node outputs the majority.
    pub fn success(&self) -> Estimate {
        wilson(self.with(Outcome::Correct), self.trials())
    }

    /// The share of trials in which most honest nodes do.
    pub fn plurality(&self) -> Estimate {
        wilson(self.count(|result| result.wins_plurality(self.setting())), self.trials())
    }

    /// The median parallel time of all trials, between its 5% and 95% quantiles.
    pub fn time(&self) -> Estimate {
        let mut times: Vec<_> = self.results.iter().map(|result| result.parallel_time).collect();
        times.sort_by(f64::total_cmp);
        let [low, value, high] = [0.05, 0.5, 0.95].map(|q| quantile(&times, q));
        Estimate { value, low, high }
    }
}
