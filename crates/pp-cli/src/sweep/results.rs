//! The stored trials of any number of directories: merged, each once, in grid order.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::journal;
use super::ledger::Ledger;
use super::manifest::{Entry, Manifest};
use crate::failure::{Result, note, refuse};
use crate::human;
use crate::record::{Outcome, Setting, TrialResult};
use crate::setting::engine::Family;
use crate::setting::stream::Stream;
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
        let (mut all, mut places, mut ledgers) = (Self::default(), HashMap::new(), Vec::new());
        for directory in directories.iter().map(AsRef::as_ref) {
            let name = directory.display();
            let Some(manifest) = Manifest::read(directory)? else {
                if directory.join(journal::FOLDER).is_dir() {
                    refuse!(
                        "{name} has lost its sweep.json; run the sweep again, which keeps the finished trials"
                    );
                }
                refuse!("{name} holds no sweep; name a directory that `pp sweep --out` wrote");
            };
            let (origin, mut own) = (manifest.origin(), HashMap::new());
            for entry in &manifest.entries {
                let place = *places.entry((origin, entry.id.clone())).or_insert(all.samples.len());
                own.insert(&entry.id, place);
                match all.samples.get_mut(place) {
                    Some(known) => known.entry.trials = known.entry.trials.max(entry.trials),
                    None => all.samples.push(Sample { entry: entry.clone(), results: Vec::new() }),
                }
            }
            ledgers.resize_with(all.samples.len(), Ledger::default);
            let mut strays = 0;
            let headings = journal::read(directory, origin, &manifest.entries, |line| {
                match own.get(&line.id) {
                    Some(place) => ledgers[*place].add(line, |result| result),
                    None => strays += 1,
                }
            })?;
            if strays > 0 {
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
        for (sample, ledger) in all.samples.iter_mut().zip(ledgers) {
            sample.results = ledger.settle(sample.setting()).into_iter().map(|it| it.1).collect();
        }
        Ok(all)
    }

    /// The trials that the specs ask for and that have no record yet.
    pub fn missing(&self) -> u64 {
        // Records beyond a lowered `trials` are kept, but fill no gap below it.
        let missing =
            |it: &Sample| it.entry.trials - it.count(|result| result.trial < it.entry.trials);
        self.samples.iter().map(missing).sum()
    }

    /// Leaves only trials that can be pooled, and returns how many it dropped.
    ///
    /// Two streams give trial k of a setting the same random key, unless they label it apart. Such
    /// a pair is one trial twice, or two that are not independent. A finished record is kept
    /// before a stopped one, and then the newer stream's.
    pub fn drop_repeats_across_streams(&mut self) -> u64 {
        let mut groups = HashMap::<_, Vec<&mut Sample>>::new();
        for sample in &mut self.samples {
            let Setting { stream, seed, rules, .. } = sample.setting();
            let is_parted =
                rules.is_some() && Stream::numbered(*stream).is_none_or(Stream::parts_rules_files);
            groups.entry((sample.entry.id.clone(), *seed, is_parted)).or_default().push(sample);
        }
        let mut dropped = 0;
        for mut group in groups.into_values().filter(|group| group.len() > 1) {
            group.sort_by_key(|sample| std::cmp::Reverse(sample.setting().stream));
            let all = group.iter().flat_map(|sample| &sample.results);
            let finished: HashSet<_> = all.filter(|it| !it.timed_out).map(|it| it.trial).collect();
            let mut taken = HashSet::new();
            for sample in group {
                let before = sample.trials();
                sample.results.retain(|it| {
                    !(it.timed_out && finished.contains(&it.trial)) && taken.insert(it.trial)
                });
                dropped += before - sample.trials();
            }
        }
        dropped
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

    /// The share of trials in which every honest node has the right output.
    pub fn success(&self) -> Estimate {
        wilson(self.with(Outcome::Correct), self.trials())
    }

    /// The share of trials in which most honest nodes do.
    pub fn plurality(&self) -> Estimate {
        wilson(self.count(|result| result.wins_plurality(self.setting())), self.trials())
    }

    /// The median parallel time of all trials, between its 5% and 95% quantiles.
    pub fn time(&self) -> Estimate {
        spread(self.results.iter().map(|result| result.parallel_time).collect())
    }

    /// The same of `settled_time`, if every trial has one.
    pub fn settled_time(&self) -> Option<Estimate> {
        self.results.iter().map(|result| result.settled_time).collect::<Option<_>>().map(spread)
    }

    /// Whether some trial did not fall silent, so that its time is not that of its outputs.
    pub fn any_stopped(&self) -> bool {
        self.results.iter().any(|result| result.was_stopped(self.setting()))
    }
}

fn spread(mut times: Vec<f64>) -> Estimate {
    times.sort_by(f64::total_cmp);
    let [low, value, high] = [0.05, 0.5, 0.95].map(|q| quantile(&times, q));
    Estimate { value, low, high }
}
