//! A running trial's state on disk.
//!
//! A file is a line of JSON, the engine's own state, and the XXH3 hash of both as 8 little-endian
//! bytes. It appears under its name only once it is whole.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Read, Seek, Write};
use std::path::PathBuf;
use std::sync::{Arc, Mutex};

use pp_engine::Simulation;
use serde::{Deserialize, Serialize};
use xxhash_rust::xxh3::Xxh3;

use crate::failure::Result;
use crate::files;
use crate::lab::Lab;
use crate::observer::Observer;
use crate::plan::Plan;

/// Format 2 added the setting and the trial to the heading.
const FORMAT: u32 = 2;

#[derive(Debug, PartialEq, Serialize, Deserialize)]
struct Heading {
    format: u32,
    stream: u32,
    seed: u64,
    id: Option<String>,
    trial: Option<u64>,
    wall_seconds: f64,
}

pub struct Checkpoints {
    folder: PathBuf,
    /// The seconds between two checkpoints of a trial.
    pub every: f64,
    /// The trials that may have a file, so that the many short ones never ask the disk.
    present: Mutex<HashSet<u64>>,
    /// The names of drafts that were there at the start, as a kill leaves them.
    drafts: Vec<String>,
    observer: Arc<dyn Observer>,
}

impl Checkpoints {
    pub fn new(folder: PathBuf, every: f64, lab: &Lab) -> Self {
        let entries = fs::read_dir(&folder).into_iter().flatten().flatten();
        let mut names: Vec<_> =
            entries.filter_map(|it| it.file_name().into_string().ok()).collect();
        let present =
            names.iter().filter_map(|name| name.split('.').nth(1)?.parse().ok()).collect();
        names.retain(|name| name.ends_with(files::DRAFT));
        Self {
            present: Mutex::new(present),
            drafts: names,
            folder,
            every,
            observer: Arc::clone(&lab.observer),
        }
    }

    fn may_have(&self, trial: u64) -> bool {
        self.present.lock().is_ok_and(|present| present.contains(&trial))
    }

    /// The checkpoint of a trial of the setting `id`, if it has one.
    pub fn find(&self, id: &str, trial: u64) -> Option<PathBuf> {
        self.may_have(trial).then(|| self.folder.join(name(id, trial))).filter(|path| path.exists())
    }

    /// The trial at its checkpoint, with the seconds spent so far, or else at its start.
    pub fn resume(
        &self,
        plan: &Plan,
        trial: u64,
        launch: impl Fn() -> Result<Box<dyn Simulation>>,
    ) -> Result<(Box<dyn Simulation>, f64)> {
        if !self.may_have(trial) {
            return Ok((launch()?, 0.0));
        }
        let id = plan.id();
        // Drafts of other trials may be those of a shard that is writing them now.
        for draft in self.drafts.iter().filter(|draft| draft.starts_with(&name(&id, trial))) {
            let _ = fs::remove_file(self.folder.join(draft));
        }
        if let Some(path) = self.find(&id, trial) {
            let mut simulation = launch()?;
            match File::open(&path).and_then(|file| restore(file, plan, trial, &mut *simulation)) {
                Ok(seconds) => return Ok((simulation, seconds)),
                Err(cause) => self
                    .observer
                    .note(&format!("{}: {cause}; the trial starts again", path.display())),
            }
        }
        Ok((launch()?, 0.0))
    }

    /// A failure costs only the checkpoint, so the trial goes on.
    pub fn save(&self, plan: &Plan, trial: u64, simulation: &dyn Simulation, wall_seconds: f64) {
        let path = self.folder.join(name(&plan.id(), trial));
        let (stream, seed, id) = (plan.setting().stream, plan.setting().seed, Some(plan.id()));
        let written = files::replace(&path, |file| {
            let mut out = Hashing { out: file, hash: Xxh3::new() };
            serde_json::to_writer(
                &mut out,
                &Heading { format: FORMAT, stream, seed, id, trial: Some(trial), wall_seconds },
            )?;
            out.write_all(b"\n")?;
            simulation.save(&mut out)?;
            out.out.write_all(&out.hash.digest().to_le_bytes())
        });
        if let Err(cause) = written {
            self.observer.note(&format!(
                "cannot write {}: {cause}; the trial goes on without it",
                path.display()
            ));
        }
        let _ = self.present.lock().map(|mut present| present.insert(trial));
    }

    /// Removes every checkpoint, and nothing else that the folder may hold.
    pub fn discard_all(&self) {
        for entry in fs::read_dir(&self.folder).into_iter().flatten().flatten() {
            let name = entry.file_name();
            let parts: Vec<_> = name.to_str().unwrap_or_default().split('.').collect();
            if matches!(parts[..], [id, _, "checkpoint", ..] if id.len() == 17 && id.starts_with('x'))
            {
                let _ = fs::remove_file(entry.path());
            }
        }
    }
}

fn name(id: &str, trial: u64) -> String {
    format!("{id}.{trial}.checkpoint")
}

fn restore(
    mut file: File,
    plan: &Plan,
    trial: u64,
    simulation: &mut dyn Simulation,
) -> io::Result<f64> {
    let length = file.metadata()?.len().saturating_sub(8);
    let (mut hashed, mut stored) = (Hashing { out: io::sink(), hash: Xxh3::new() }, [0; 8]);
    io::copy(&mut BufReader::with_capacity(1 << 20, (&file).take(length)), &mut hashed)?;
    file.read_exact(&mut stored)?;
    if hashed.hash.digest().to_le_bytes() != stored {
        return Err(io::Error::other("the checkpoint is damaged"));
    }
    file.rewind()?;
    let (mut input, mut line) = (BufReader::new(file.take(length)), String::new());
    input.read_line(&mut line)?;
    let heading: Heading = serde_json::from_str(&line)?;
    let Heading { format, stream, seed, .. } = heading;
    if !(1..=FORMAT).contains(&format)
        || (stream, seed) != (plan.setting().stream, plan.setting().seed)
    {
        return Err(io::Error::other("the checkpoint is of another format, stream or seed"));
    } else if format > 1 && (heading.id, heading.trial) != (Some(plan.id()), Some(trial)) {
        return Err(io::Error::other("the checkpoint is of another setting or trial"));
    }
    simulation.restore(&mut input)?;
    Ok(heading.wall_seconds)
}

struct Hashing<W> {
    out: W,
    hash: Xxh3,
}

impl<W: Write> Write for Hashing<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = self.out.write(bytes)?;
        self.hash.update(&bytes[..written]);
        Ok(written)
    }

    fn flush(&mut self) -> io::Result<()> {
        self.out.flush()
    }
}
