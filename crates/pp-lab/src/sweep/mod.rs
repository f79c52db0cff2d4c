//! Sweeps: a spec, checked whole, and run into a directory that survives any interruption.

pub mod growing;
pub mod manifest;
pub mod options;
pub mod origin;
pub mod results;
pub mod shard;
pub mod spec;
pub mod stored;

mod audit;
mod grid;
mod journal;
mod ledger;
mod lock;
mod planning;
mod range;
mod seal;
mod solutions;
mod store;

use std::collections::HashMap;
use std::path::Path;

use crate::failure::{Result, refuse};
use crate::lab::Lab;
use crate::runner::Job;
use crate::{destination, human, request};
use ledger::Ledger;
use manifest::Manifest;
use options::SweepOptions;
use planning::Planned;
use results::Results;
use shard::Shard;
use solutions::Pending;
use spec::Spec;
use store::Store;

/// For each setting's id, the trials that need not run again.
type Finished = HashMap<String, Vec<u64>>;

/// A spec whose every setting has been checked. [`Lab::sweep`] is the short way to run one.
pub struct Sweep<'a> {
    lab: &'a Lab,
    options: SweepOptions,
    planned: Planned,
}

/// What one call of [`Sweep::run`] did.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct Swept {
    /// The trials that it ran.
    pub ran: u64,
    /// Those of them that hit the wall limit.
    pub timed_out: u64,
    /// The settings that it solved.
    pub solved: u64,
}

impl Lab {
    /// Runs the trials of `spec` that `directory` does not hold yet, and reads them all.
    pub fn sweep(&self, spec: &Spec, directory: &Path) -> Result<Results> {
        Sweep::new(self, spec, Some(directory), SweepOptions::default())?.run(directory)?;
        self.load(&[directory])
    }
}

impl<'a> Sweep<'a> {
    /// Checks every setting, tells the observer its notes, and writes nothing. A spec without a seed
    /// or a stream takes that of the trials in `directory`.
    pub fn new(
        lab: &'a Lab,
        spec: &Spec,
        directory: Option<&Path>,
        options: SweepOptions,
    ) -> Result<Self> {
        let sweep = Self::without_notes(lab, spec, directory, options)?;
        sweep.planned.notes.iter().for_each(|note| lab.note(note));
        Ok(sweep)
    }

    /// For a spec that is not the user's.
    #[doc(hidden)]
    pub fn without_notes(
        lab: &'a Lab,
        spec: &Spec,
        directory: Option<&Path>,
        options: SweepOptions,
    ) -> Result<Self> {
        let is_in_the_way =
            |it: &Path| destination::is_same_file(Path::new(&spec.name), &manifest::path_in(it));
        if directory.is_some_and(is_in_the_way) {
            refuse!(
                "the sweep would overwrite its spec {}; rename that, or use another --out",
                spec.name
            );
        }
        let (stored_stream, stored_seed) =
            directory.map(stored::origin_of).transpose()?.flatten().unzip();
        if spec.seed.is_none() && options.shard != Shard::WHOLE {
            refuse!("shards must agree on the seed; add `seed = 1` at the top of {}", spec.name);
        }
        let seed = spec.seed.or(stored_seed).unwrap_or_else(request::draw_seed);
        let planned = Planned::new(lab, spec, seed, stored_stream, options.stream);
        Ok(Self { lab, options, planned: planned.map_err(|cause| cause.at(&spec.name))? })
    }

    /// Its size, and the cost of what is left.
    pub fn estimate(&self, directory: Option<&Path>) -> Result<String> {
        let (_, finished) = directory.map(|it| self.reconcile(it)).transpose()?.unwrap_or_default();
        Ok(self.describe(&self.jobs(&finished), &self.unsolved(directory)))
    }

    /// Runs what is left. Whatever stops it, running it again resumes.
    pub fn run(&self, directory: &Path) -> Result<Swept> {
        let origin = self.planned.manifest.origin();
        let (mut store, finished) = Store::open(directory, origin, self.lab, self.options, || {
            let (changed, finished) = self.reconcile(directory)?;
            changed.map(|manifest| manifest.write(directory)).transpose()?;
            Ok(finished)
        })?;
        let (jobs, unsolved) = (self.jobs(&finished), self.unsolved(Some(directory)));
        self.lab.observer.status(&self.describe(&jobs, &unsolved));
        let (mut ran, mut timed_out) = (0, 0);
        let ended = store.run(jobs, |result| {
            ran += 1;
            timed_out += u64::from(result.timed_out);
        });
        if ended.is_err() {
            self.lab.note(format!(
                "{} stored; the same command resumes",
                human::several(ran, "new trial")
            ));
        }
        ended?;
        if ran > 0 && self.options.shard == Shard::WHOLE && self.options.wall_limit.is_none() {
            // A kill between a trial's record and the removal of its checkpoint leaves that behind.
            store.checkpoints.discard_all();
        }
        solutions::solve(self.lab, directory, &unsolved)?;
        Ok(Swept { ran, timed_out, solved: unsolved.len() as u64 })
    }

    fn unsolved(&self, directory: Option<&Path>) -> Vec<Pending<'_>> {
        let Planned { manifest, to_solve, .. } = &self.planned;
        solutions::pending(self.lab, directory, &manifest.solved, to_solve, self.options.shard)
    }

    /// The trials that need not run again. Every setting with a record is a key.
    fn finished(&self, directory: &Path) -> Result<Finished> {
        let manifest = &self.planned.manifest;
        let mut ledgers = HashMap::<_, Ledger<()>>::new();
        journal::read(self.lab, directory, manifest.origin(), &manifest.entries, |line| {
            let ledger = ledgers.entry(line.id.clone()).or_default();
            let is_spent = self.options.wall_limit.is_some_and(|it| line.result.wall_seconds >= it);
            if !line.result.timed_out || is_spent {
                ledger.add(line, drop);
            }
        })?;
        let mut finished = Finished::new();
        for entry in &manifest.entries {
            if let Some((id, ledger)) = ledgers.remove_entry(&entry.id) {
                finished.insert(
                    id,
                    ledger.settle(self.lab, &entry.setting).iter().map(|it| it.0).collect(),
                );
            }
        }
        finished.extend(ledgers.into_keys().map(|id| (id, Vec::new())));
        Ok(finished)
    }

    /// Holds the spec against the directory. Returns the manifest to store, if that has changed.
    fn reconcile(&self, directory: &Path) -> Result<(Option<Manifest>, Finished)> {
        let mut manifest = self.planned.manifest.clone();
        let stored = Manifest::read(directory)?;
        stored::check_origin(manifest.origin(), stored.as_ref(), directory)?;
        let finished = self.finished(directory)?;
        let places: HashMap<_, _> =
            self.planned.manifest.entries.iter().map(|it| &it.id).zip(0usize..).collect();
        let has_changed = |name: Option<&str>| {
            let text = |it: &Manifest| it.rules.get(name?).cloned();
            let texts = stored.as_ref().and_then(text).zip(text(&self.planned.manifest));
            texts.is_some_and(|(old, new)| old != new)
        };
        for entry in stored.iter().flat_map(|stored| &stored.entries) {
            match places.get(&entry.id) {
                None if finished.contains_key(&entry.id) && has_changed(entry.setting.file()) => {
                    let (other, own) = match entry.setting.rules {
                        Some(_) => ("other rules", "rules"),
                        None => ("another tactic", "tactic"),
                    };
                    refuse!(
                        "{} holds trials of {other} under the same name ({}); undo the change \
                         to the {own}, whose old text is in sweep.json, or use another --out",
                        directory.display(),
                        entry.setting.describe()
                    )
                }
                None if finished.contains_key(&entry.id) => refuse!(
                    "{} holds trials of a setting that this spec lacks ({}{}); put it back, or use another --out",
                    directory.display(),
                    entry.setting.describe(),
                    self.planned.manifest.differences(&entry.setting)
                ),
                // A stored record keeps the name under which its file was run.
                Some(&place) if finished.contains_key(&entry.id) => {
                    manifest.entries[place].setting.clone_from(&entry.setting);
                }
                _ => {}
            }
        }
        if let Some(stored) = &stored {
            solutions::check_kept(directory, &stored.solved, &manifest.solved)?;
        }
        Ok(((stored.as_ref() != Some(&manifest)).then_some(manifest), finished))
    }

    fn jobs<'j>(&'j self, finished: &'j Finished) -> Vec<Job<'j>> {
        let Planned { manifest, plans, .. } = &self.planned;
        let settings = || manifest.entries.iter().zip(plans);
        let costs: Vec<_> =
            settings().map(|(entry, plan)| (entry.trials, plan.cost.seconds)).collect();
        let jobs =
            settings().zip(self.options.shard.deal(&costs)).map(|((entry, plan), trials)| {
                let done = finished.get(&entry.id).map_or(&[][..], Vec::as_slice);
                Job::new(plan, trials.filter(move |trial| done.binary_search(trial).is_err()))
            });
        jobs.collect()
    }

    fn describe(&self, jobs: &[Job], unsolved: &[Pending]) -> String {
        let Manifest { entries, solved, .. } = &self.planned.manifest;
        let trials = (!entries.is_empty()).then(|| self.describe_trials(jobs));
        let solving =
            (!solved.is_empty()).then(|| solutions::describe(self.lab, solved.len(), unsolved));
        Vec::from_iter(trials.into_iter().chain(solving)).join("; and ")
    }

    fn describe_trials(&self, jobs: &[Job]) -> String {
        let (machine, shard, manifest) =
            (self.lab.machine, self.options.shard, &self.planned.manifest);
        let mut text = format!(
            "{}, {}, seed {}",
            human::several(manifest.entries.len() as u64, "setting"),
            human::several(manifest.entries.iter().map(|entry| entry.trials).sum(), "trial"),
            manifest.seed
        );
        if shard != Shard::WHOLE {
            text += &format!(", shard {}/{}", shard.index, shard.count);
        }
        let pending = || jobs.iter().filter(|job| job.count > 0).map(|job| job.plan.cost);
        let Some(longest) = pending().map(|cost| cost.seconds).reduce(f64::max) else {
            return text + ": nothing is left to run";
        };
        let seconds = jobs.iter().map(Job::seconds).sum::<f64>() / machine.threads as f64;
        let time = match jobs.iter().any(Job::is_guess) {
            true => "for an unknown time".into(),
            false => format!("estimated at {}", human::duration(seconds.max(longest))),
        };
        format!(
            "{text}: {} to run, {time} on {} and up to {} a trial",
            human::count(jobs.iter().map(|job| job.count).sum::<u64>()),
            human::several(machine.threads as u64, "thread"),
            human::bytes(pending().map(|cost| cost.bytes).fold(1e3, f64::max)),
        )
    }
}
