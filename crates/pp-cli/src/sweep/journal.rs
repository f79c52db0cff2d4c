//! Journals: the finished trials, one line each.
//!
//! Every process appends to a new file of its own, so none can spoil another's, on any file
//! system. A line counts once its line end is there.

use std::fs::{self, File};
use std::io::{self, BufRead, BufReader, Write};
use std::path::{Path, PathBuf};
use std::time::{Instant, SystemTime};

use pp_core::STREAM_VERSION;
use serde::{Deserialize, Serialize};

use super::manifest::{FORMAT, check_format};
use super::shard::Shard;
use crate::failure::{Failure, Result, note};
use crate::machine::Hardware;
use crate::record::TrialResult;

const FOLDER: &str = "journal";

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
pub struct Line {
    /// The setting's, in the manifest.
    pub id: String,
    pub result: TrialResult,
}

pub struct Journal {
    path: PathBuf,
    file: File,
    synced: Instant,
}

impl Journal {
    pub fn create(directory: &Path, shard: Shard, seed: u64) -> Result<Self> {
        let folder = directory.join(FOLDER);
        crate::files::make_folder(&folder)?;
        let now = SystemTime::UNIX_EPOCH.elapsed().unwrap_or_default().as_micros();
        let path = folder.join(format!("{now}-{}-{}.jsonl", shard.index, std::process::id()));
        let file = File::create_new(&path).map_err(Failure::writing(&path))?;
        let mut journal = Self { path, file, synced: Instant::now() };
        let (version, hardware) = (crate::VERSION.into(), Hardware::detect());
        journal.append(&Heading {
            format: FORMAT,
            stream: STREAM_VERSION,
            seed,
            version,
            hardware,
        })?;
        Ok(journal)
    }

    /// The line survives the process at once. Waiting for the disk as well would slow a sweep of
    /// tiny trials a hundredfold, so that is done at most once a second.
    pub fn append(&mut self, line: &impl Serialize) -> Result<()> {
        let mut bytes = serde_json::to_vec(line).map_err(Failure::other)?;
        bytes.push(b'\n');
        self.file.write_all(&bytes).map_err(Failure::writing(&self.path))?;
        if self.synced.elapsed().as_secs() >= 1 { self.sync() } else { Ok(()) }
    }

    pub fn sync(&mut self) -> Result<()> {
        self.synced = Instant::now();
        self.file.sync_data().map_err(Failure::writing(&self.path))
    }
}

/// Hands every line of a directory's journals to `each`, and returns their headings.
pub fn read(directory: &Path, mut each: impl FnMut(Line)) -> Result<Vec<Heading>> {
    let folder = directory.join(FOLDER);
    let unreadable =
        |cause| Failure::Other(format!("cannot read {}: {cause}; mend that", folder.display()));
    let mut paths = match fs::read_dir(&folder) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(Vec::new()),
        listing => listing
            .and_then(|it| it.map(|entry| Ok(entry?.path())).collect::<io::Result<Vec<_>>>())
            .map_err(unreadable)?,
    };
    paths.retain(|path| path.extension().is_some_and(|extension| extension == "jsonl"));
    paths.sort();

    let mut headings = Vec::new();
    for path in paths {
        let mut input = BufReader::new(File::open(&path).map_err(unreadable)?);
        let (mut bytes, mut damaged) = (Vec::new(), 0);
        for number in 0u64.. {
            bytes.clear();
            input.read_until(b'\n', &mut bytes).map_err(unreadable)?;
            if !bytes.ends_with(b"\n") {
                break;
            }
            let parsed = if number == 0 {
                check_format(&path, &bytes)?;
                serde_json::from_slice(&bytes).map(|heading| headings.push(heading))
            } else {
                serde_json::from_slice(&bytes).map(&mut each)
            };
            damaged += u64::from(parsed.is_err());
        }
        if damaged > 0 {
            let lines = crate::human::several(damaged, "damaged line");
            note(format!(
                "{} has {lines}; `pp sweep` runs any missing trial again",
                path.display()
            ));
        }
    }
    Ok(headings)
}
