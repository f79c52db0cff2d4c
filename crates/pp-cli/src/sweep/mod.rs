//! Sweeps: a spec, checked whole, and run into a directory that survives any interruption.

pub mod manifest;
pub mod results;
pub mod shard;
pub mod spec;

mod grid;
mod journal;
mod lock;
mod planning;
mod range;

use std::collections::HashMap;
use std::path::Path;

use crate::failure::{Result, note, refuse, tell};
use crate::machine::Machine;
use crate::runner::checkpoint::Checkpoints;
use crate::runner::{Job, Runner};
use crate::{files, human, setting};
use journal::{Journal, Line};
use manifest::{Manifest, check_origin};
use planning::Planned;
use shard::Shard;
use spec::Spec;

const MOST_SETTINGS: usize = 100_000;
/// An export or a report holds all of them in memory.
const MOST_TRIALS: u64 = 100_000_000;

pub struct Options {
    pub machine: Machine,
    pub shard: Shard,
    /// In seconds, for one trial.
    pub wall_limit: Option<f64>,
    pub checkpoint_every: f64,
}

/// For each setting's id, the trials that need not run again.
type Finished = HashMap<String, Vec<u64>>;

/// A checked spec.
pub struct Sweep<'a> {
    options: &'a Options,
    planned: Planned,
}

impl<'a> Sweep<'a> {
    /// Checks every setting, and writes nothing. Rules files are found from `folder`.
    pub fn new(
        spec: &Spec,
        folder: &Path,
        directory: Option<&Path>,
        options: &'a Options,
    ) -> Result<Self> {
        let stored_seed =
            directory.map(Manifest::read).transpose()?.flatten().map(|stored| stored.seed);
        if spec.seed.is_none() && options.shard != Shard::WHOLE {
            refuse!("shards must agree on the seed; add `seed = 1` at the top of {}", spec.name);
        }
        let seed = spec.seed.or(stored_seed).unwrap_or_else(setting::draw_seed);
        let planned = Planned::new(spec, folder, seed, &options.machine);
        Ok(Self { options, planned: planned.map_err(|cause| cause.at(&spec.name))? })
    }

    pub fn notes(&self) -> &[String] {
        &self.planned.notes
    }

    /// Its size, and the cost of what is left.
    pub fn estimate(&self, directory: Option<&Path>) -> Result<String> {
        let (_, finished) = directory.map(|it| self.reconcile(it)).transpose()?.unwrap_or_default();
        Ok(self.describe(&self.jobs(&finished)))
    }

    /// Runs what is left, and returns how many trials that was and how many of them timed out.
    pub fn run(&self, directory: &Path) -> Result<(u64, u64)> {
        let Options { machine, shard, wall_limit, checkpoint_every } = *self.options;
        let folder = directory.join("checkpoints");
        files::make_folder(directory)?;
        files::make_folder(&folder)?;
        let _claim = lock::claim(directory, shard)?;
        let turn = lock::manifest(directory)?;
        let (changed, finished) = self.reconcile(directory)?;
        changed.map(|manifest| manifest.write(directory)).transpose()?;
        drop(turn);

        let jobs = self.jobs(&finished);
        tell(self.describe(&jobs));
        if jobs.iter().all(|job| job.count == 0) {
            return Ok((0, 0));
        }
        let Planned { manifest, plans, .. } = &self.planned;
        let checkpoints = Checkpoints::new(folder, checkpoint_every);
        let mut journal = Journal::create(directory, shard, manifest.seed)?;
        let runner = Runner { checkpoints: Some(&checkpoints), wall_limit, ..Runner::new(machine) };
        let (mut ran, mut timed_out) = (0, 0);
        let ended = runner.run(jobs, |place, result| {
            let line = Line { id: manifest.entries[place].id.clone(), result };
            journal.append(&line)?;
            ran += 1;
            match line.result.timed_out {
                true => timed_out += 1,
                false => checkpoints.discard(&plans[place], line.result.trial),
            }
            Ok(())
        });
        let synced = journal.sync();
        if ended.is_err() {
            note(format!("{} stored; the same command resumes", human::several(ran, "new trial")));
        }
        ended.and(synced)?;
        if shard == Shard::WHOLE && wall_limit.is_none() {
            // A kill between a trial's record and the removal of its checkpoint leaves that behind.
            checkpoints.discard_all();
        }
        Ok((ran, timed_out))
    }

    /// Holds the spec against the directory. Returns the manifest to store, if that has changed.
    fn reconcile(&self, directory: &Path) -> Result<(Option<Manifest>, Finished)> {
        let mut manifest = self.planned.manifest.clone();
        let mut finished = Finished::new();
        let headings = journal::read(directory, |Line { id, result }| {
            let is_spent =
                self.options.wall_limit.is_some_and(|limit| result.wall_seconds >= limit);
            finished
                .entry(id)
                .or_default()
                .extend((!result.timed_out || is_spent).then_some(result.trial));
        })?;
        finished.values_mut().for_each(|trials| trials.sort_unstable());
        let stored = Manifest::read(directory)?;
        let origins = headings.iter().map(|it| (it.stream, it.seed));
        for (stream, seed) in stored.iter().map(|it| (it.stream, it.seed)).chain(origins) {
            check_origin(directory, stream, seed, manifest.seed)?;
        }
        let places: HashMap<_, _> =
            self.planned.manifest.entries.iter().map(|it| &it.id).zip(0usize..).collect();
        for entry in stored.iter().flat_map(|stored| &stored.entries) {
            match places.get(&entry.id) {
                None if finished.contains_key(&entry.id) => refuse!(
                    "{} holds trials of a setting that this spec lacks ({}); put it back, or use another --out",
                    directory.display(),
                    entry.setting.describe()
                ),
                // A stored record keeps the name under which its rules were run.
                Some(&place) if finished.contains_key(&entry.id) => {
                    manifest.entries[place].setting.clone_from(&entry.setting);
                }
                _ => {}
            }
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

    fn describe(&self, jobs: &[Job]) -> String {
        let (Options { machine, shard, .. }, manifest) = (self.options, &self.planned.manifest);
        let mut text = format!(
            "{}, {}, seed {}",
            human::several(manifest.entries.len() as u64, "setting"),
            human::several(manifest.entries.iter().map(|entry| entry.trials).sum(), "trial"),
            manifest.seed
        );
        if *shard != Shard::WHOLE {
            text += &format!(", shard {}/{}", shard.index, shard.count);
        }
        let pending = || jobs.iter().filter(|job| job.count > 0).map(|job| job.plan.cost);
        let Some(longest) = pending().map(|cost| cost.seconds).reduce(f64::max) else {
            return text + ": nothing is left to run";
        };
        let seconds = jobs.iter().map(Job::seconds).sum::<f64>() / machine.threads as f64;
        format!(
            "{text}: {} to run, estimated at {} on {} and up to {} a trial",
            human::count(jobs.iter().map(|job| job.count).sum::<u64>()),
            human::duration(seconds.max(longest)),
            human::several(machine.threads as u64, "thread"),
            human::bytes(pending().map(|cost| cost.bytes).fold(1e3, f64::max)),
        )
    }
}
