//! A sweep's directory while this process adds trials to it.

use std::fs::File;
use std::path::{Path, PathBuf};

use super::journal::Journal;
use super::lock;
use super::options::SweepOptions;
use super::origin::Origin;
use crate::failure::Result;
use crate::files;
use crate::lab::Lab;
use crate::record::TrialResult;
use crate::runner::checkpoint::Checkpoints;
use crate::runner::{Job, Runner};

pub struct Store<'a> {
    directory: PathBuf,
    pub lab: &'a Lab,
    options: SweepOptions,
    origin: Origin,
    pub checkpoints: Checkpoints,
    /// Made when there is a first trial to run.
    journal: Option<Journal>,
    _claim: [File; 2],
}

impl<'a> Store<'a> {
    /// Claims the directory, and runs `prepare` while no other process can change its manifest.
    pub fn open<T>(
        directory: &Path,
        origin: Origin,
        lab: &'a Lab,
        options: SweepOptions,
        prepare: impl FnOnce() -> Result<T>,
    ) -> Result<(Self, T)> {
        let folder = directory.join("checkpoints");
        files::make_folder(directory)?;
        files::make_folder(&folder)?;
        let _turn = lock::manifest(directory)?;
        let _claim = lock::claim(lab, directory, options.shard)?;
        let checkpoints = Checkpoints::new(folder, options.checkpoint_every, lab);
        let store = Self {
            directory: directory.into(),
            lab,
            options,
            origin,
            checkpoints,
            journal: None,
            _claim,
        };
        Ok((store, prepare()?))
    }

    pub fn directory(&self) -> &Path {
        &self.directory
    }

    /// Runs `jobs`, and hands each result to `each` once it is stored.
    pub fn run(&mut self, jobs: Vec<Job>, mut each: impl FnMut(&TrialResult)) -> Result<()> {
        if jobs.iter().all(|job| job.count == 0) {
            return Ok(());
        }
        let SweepOptions { shard, wall_limit, .. } = self.options;
        let journal = match &mut self.journal {
            Some(journal) => journal,
            none => none.insert(Journal::create(&self.directory, shard, self.origin)?),
        };
        let ids: Vec<_> = jobs.iter().map(|job| job.plan.id()).collect();
        let checkpoints = &self.checkpoints;
        let runner = Runner { checkpoints: Some(checkpoints), wall_limit, ..Runner::new(self.lab) };
        let ended = runner.run(jobs, |place, result| {
            journal.append(&ids[place], &result)?;
            each(&result);
            if let Some(path) =
                checkpoints.find(&ids[place], result.trial).filter(|_| !result.timed_out)
            {
                // Until the record is on the disk, the checkpoint is all that a power cut leaves.
                journal.sync()?;
                let _ = std::fs::remove_file(path);
            }
            Ok(())
        });
        ended.and(journal.sync())
    }
}
