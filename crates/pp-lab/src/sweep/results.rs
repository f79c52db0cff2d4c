//! The stored trials of any number of directories: merged, each once, in grid order.

use std::collections::{HashMap, HashSet};
use std::path::Path;

use super::ledger::Ledger;
use super::manifest::{Entry, Manifest};
use super::{journal, solutions};
use crate::failure::{Result, refuse};
use crate::human;
use crate::lab::Lab;
use crate::output::fields;
use crate::record::{Outcome, TrialResult};
use crate::setting::Setting;
use crate::solve::Solution;
use crate::stream::Stream;

/// One setting and its trials.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Sample {
    #[doc(hidden)]
    pub entry: Entry,
    /// In the order of their numbers.
    pub results: Vec<TrialResult>,
}

/// The stored trials of some sweeps.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Results {
    /// In grid order.
    pub samples: Vec<Sample>,
    /// Of the settings that were solved, in grid order.
    pub solutions: Vec<Solution>,
    /// The setting of each solution, without trials, for a report to group.
    #[doc(hidden)]
    pub solved: Vec<Sample>,
    /// The settings that the specs ask to solve, and that have no solution yet.
    pub unsolved: u64,
    /// The text of each spec.
    pub specs: Vec<String>,
    /// The programs and machines that ran the trials.
    pub origins: Vec<String>,
}

impl Lab {
    /// Reads sweeps or their shards, and keeps each trial once. It needs nothing of the registry.
    pub fn load(&self, directories: &[impl AsRef<Path>]) -> Result<Results> {
        let (mut all, mut places, mut ledgers) = (Results::default(), HashMap::new(), Vec::new());
        let (mut asked, mut solved) = (Vec::<Entry>::new(), HashMap::new());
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
            let headings = journal::read(self, directory, origin, &manifest.entries, |line| {
                match own.get(&line.id) {
                    Some(place) => ledgers[*place].add(line, |result| result),
                    None => strays += 1,
                }
            })?;
            if strays > 0 {
                self.note(format!(
                    "{name} has {} of settings that its spec lacks; they are left out",
                    human::several(strays, "trial")
                ));
            }
            all.origins
                .extend(headings.iter().map(|it| format!("pp {} on {}", it.version, it.hardware)));
            for entry in &manifest.solved {
                let known = solved.entry(entry.id.clone()).or_insert_with(|| {
                    asked.push(entry.clone());
                    None
                });
                if known.is_none() {
                    *known = solutions::read(self, directory, entry);
                }
            }
            if !all.specs.contains(&manifest.spec) {
                all.specs.push(manifest.spec);
            }
        }
        for entry in asked {
            match solved.remove(&entry.id).flatten() {
                Some(solution) => {
                    all.solutions.push(solution);
                    all.solved.push(Sample { entry, results: Vec::new() });
                }
                None => all.unsolved += 1,
            }
        }
        all.origins.sort();
        all.origins.dedup();
        for (sample, ledger) in all.samples.iter_mut().zip(ledgers) {
            sample.results =
                ledger.settle(self, sample.setting()).into_iter().map(|it| it.1).collect();
        }
        Ok(all)
    }
}

impl Results {
    /// Every field that some record has: the settings' first.
    pub fn columns(&self) -> Vec<String> {
        let settings = self.samples.iter().map(|sample| sample.setting().fields());
        // A sweep that an earlier release began has `settled_time` only in its later records.
        let fullest = self.samples.iter().filter_map(|sample| {
            sample.results.iter().find(|it| it.settled_time.is_some()).or(sample.results.first())
        });
        let records = fullest.map(fields).chain(self.solutions.iter().map(Solution::record));
        let union: crate::output::Fields = settings.chain(records).flatten().collect();
        union.into_iter().map(|(name, _)| name).collect()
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
    /// What its trials share.
    pub fn setting(&self) -> &Setting {
        &self.entry.setting
    }

    /// False if its engine is a model.
    pub fn is_exact(&self) -> bool {
        self.entry.family.is_exact()
    }

    /// How many trials it has.
    pub fn trials(&self) -> u64 {
        self.results.len() as u64
    }

    /// How many of its trials pass a test.
    pub fn count(&self, wanted: impl Fn(&TrialResult) -> bool) -> u64 {
        self.results.iter().filter(|result| wanted(result)).count() as u64
    }

    /// How many of its trials ended so.
    pub fn with(&self, outcome: Outcome) -> u64 {
        self.count(|result| result.outcome == outcome)
    }

    /// Whether some trial did not fall silent, so that its time is not that of its outputs.
    #[doc(hidden)]
    pub fn any_stopped(&self) -> bool {
        self.results.iter().any(|result| result.was_stopped(self.setting()))
    }
}
