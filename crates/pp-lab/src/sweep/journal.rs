//! Journals: the finished trials, one line each.
//!
//! Every process appends to a new file of its own, so none can spoil another's, on any file
//! system. A line counts once its line end is there, and if it matches its checksum.

use std::collections::HashMap;
use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::time::{Instant, SystemTime};

use serde::{Deserialize, Serialize};

use super::audit;
use super::manifest::{Entry, FORMAT, UNSEALED_FORMAT, check_format};
use super::origin::Origin;
use super::seal::{self, Seal};
use super::shard::Shard;
use crate::failure::{Failure, Result, refuse};
use crate::lab::Lab;
use crate::machine::Hardware;
use crate::record::TrialResult;
use crate::{files, human};

pub const FOLDER: &str = "journal";
/// Of one file; the rest are only counted.
const MOST_NAMED_FAULTS: usize = 3;

/// A journal's first line.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Heading {
    pub format: u32,
    pub stream: u32,
    pub seed: u64,
    pub version: String,
    pub hardware: Hardware,
}

#[derive(Serialize, Deserialize)]
struct Line<Id, Trial> {
    /// The setting's, in the manifest.
    id: Id,
    result: Trial,
}

/// A line that passed its checks.
pub struct Stored {
    pub id: String,
    pub result: TrialResult,
    /// Whether a checksum vouches for it.
    pub is_sealed: bool,
}

pub struct Journal {
    path: PathBuf,
    file: File,
    context: String,
    synced: Instant,
}

/// A line's checksum covers this too, so that it holds in no sweep of another seed or stream.
fn context(Origin { stream, seed }: Origin) -> String {
    format!("{stream}/{seed}")
}

impl Journal {
    pub fn create(directory: &Path, shard: Shard, origin: Origin) -> Result<Self> {
        let folder = directory.join(FOLDER);
        files::make_folder(&folder)?;
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros();
        let path = folder.join(format!("{now}-{}-{}.jsonl", shard.index, std::process::id()));
        let file = File::create_new(&path).map_err(Failure::writing(&path))?;
        let journal = Self { path, file, context: context(origin), synced: Instant::now() };
        let (version, hardware) = (crate::VERSION.into(), Hardware::detect());
        let Origin { stream, seed } = origin;
        journal.write("", &Heading { format: FORMAT, stream, seed, version, hardware })?;
        files::sync_name(&journal.path).map_err(Failure::writing(&journal.path))?;
        Ok(journal)
    }

    fn write(&self, context: &str, line: &impl Serialize) -> Result<()> {
        let json = serde_json::to_vec(line).map_err(Failure::other)?;
        (&self.file).write_all(&seal::close(context, &json)).map_err(Failure::writing(&self.path))
    }

    /// The line survives the process at once. Waiting for the disk as well would slow a sweep of
    /// tiny trials a hundredfold, so that is done at most once a second.
    pub fn append(&mut self, id: &str, result: &TrialResult) -> Result<()> {
        self.write(&self.context, &Line { id, result })?;
        if self.synced.elapsed().as_secs() >= 1 { self.sync() } else { Ok(()) }
    }

    pub fn sync(&mut self) -> Result<()> {
        self.synced = Instant::now();
        self.file.sync_data().map_err(Failure::writing(&self.path))
    }
}

impl Heading {
    /// `None` if it is damaged.
    fn parse(path: &Path, json: &[u8]) -> Result<Option<Self>> {
        let seal = seal::check("", json);
        if seal == Seal::Broken {
            return Ok(None);
        }
        check_format(path, json)?;
        let heading = serde_json::from_slice::<Self>(json).ok();
        Ok(heading.filter(|it| seal == Seal::Intact || it.format == UNSEALED_FORMAT))
    }

    fn origin(&self) -> Origin {
        Origin { stream: self.stream, seed: self.seed }
    }
}

fn unreadable(path: &Path) -> impl Fn(io::Error) -> Failure {
    move |cause| Failure::Other(format!("cannot read {}: {cause}; mend that", path.display()))
}

/// A directory's journals, the oldest first.
fn paths(directory: &Path) -> Result<Vec<PathBuf>> {
    let folder = directory.join(FOLDER);
    let mut paths = match fs::read_dir(&folder) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        listing => listing
            .and_then(|it| it.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>())
            .map_err(unreadable(&folder))?,
    };
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "jsonl"));
    paths.sort();
    Ok(paths)
}

/// The lines that have their ends.
fn lines(path: &Path) -> Result<impl Iterator<Item = Result<Vec<u8>>>> {
    let mut input = BufReader::new(File::open(path).map_err(unreadable(path))?);
    Ok(std::iter::from_fn(move || {
        let mut line = Vec::new();
        match input.read_until(b'\n', &mut line) {
            Ok(_) => line.ends_with(b"\n").then_some(Ok(line)),
            Err(cause) => Some(Err(unreadable(path)(cause))),
        }
    }))
}

/// The origin that the oldest sound heading names.
pub fn first_origin(directory: &Path) -> Result<Option<Origin>> {
    for path in paths(directory)? {
        let Some(line) = lines(&path)?.next() else { continue };
        if let Some(heading) = Heading::parse(&path, &line?)? {
            return Ok(Some(heading.origin()));
        }
    }
    Ok(None)
}

/// Hands every sound line of a directory's journals to `each`, and returns their headings.
pub fn read(
    lab: &Lab,
    directory: &Path,
    origin: Origin,
    entries: &[Entry],
    mut each: impl FnMut(Stored),
) -> Result<Vec<Heading>> {
    let entries: HashMap<_, _> = entries.iter().map(|entry| (entry.id.as_str(), entry)).collect();
    let (context, mut headings) = (context(origin), Vec::new());
    for path in paths(directory)? {
        let mut lines = lines(&path)?;
        let Some(first) = lines.next() else { continue };
        let heading = Heading::parse(&path, &first?)?;
        if heading.as_ref().is_some_and(|heading| heading.origin() != origin) {
            refuse!(
                "{} is a journal of another seed or stream; move it back to its own directory",
                path.display()
            );
        }
        let needs_seals = heading.as_ref().is_some_and(|it| it.format != UNSEALED_FORMAT);
        let mut faults = Vec::from_iter(heading.is_none().then_some((1, "it is no sound heading")));
        for (number, line) in (2u64..).zip(lines) {
            lab.cancel.check()?;
            match parse(&line?, &context, needs_seals, &entries) {
                Ok(stored) => each(stored),
                Err(fault) => faults.push((number, fault)),
            }
        }
        tell_faults(lab, &path, &faults);
        headings.extend(heading);
    }
    Ok(headings)
}

/// The line, or what is wrong with it.
fn parse(
    json: &[u8],
    context: &str,
    needs_seal: bool,
    entries: &HashMap<&str, &Entry>,
) -> std::result::Result<Stored, &'static str> {
    let Line::<String, _> { id, result } =
        serde_json::from_slice(json).map_err(|_| "it is no record")?;
    let seal = seal::check(context, json);
    let fault = match seal {
        Seal::Intact => None,
        Seal::Broken => Some("it does not match its checksum"),
        Seal::Absent if needs_seal => Some("it has no checksum"),
        Seal::Absent if !audit::has_known_names(json) => Some("it has an unknown field"),
        Seal::Absent => entries.get(&*id).and_then(|entry| audit::contradiction(entry, &result)),
    };
    fault.map_or(Ok(Stored { id, result, is_sealed: seal == Seal::Intact }), Err)
}

fn tell_faults(lab: &Lab, path: &Path, faults: &[(u64, &str)]) {
    if !faults.is_empty() {
        let named = faults.iter().take(MOST_NAMED_FAULTS);
        let named: Vec<_> =
            named.map(|(number, fault)| format!("line {number}: {fault}")).collect();
        lab.note(format!(
            "{} has {}, left out ({}); `pp sweep` runs any missing trial again",
            path.display(),
            human::several(faults.len() as u64, "damaged line"),
            named.join("; ")
        ));
    }
}
