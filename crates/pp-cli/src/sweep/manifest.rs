//! `sweep.json`: which sweep a directory holds.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};
use std::{fs, io};

use pp_core::STREAM_VERSION;
use serde::{Deserialize, Serialize};

use crate::failure::{Failure, Result, refuse};
use crate::files;
use crate::record::Setting;
use crate::setting::engine::Family;

/// The version of a directory's layout, its manifest and its journals.
pub const FORMAT: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    pub format: u32,
    pub stream: u32,
    /// Of the program that last changed it.
    pub version: String,
    pub seed: u64,
    pub spec: String,
    /// The rules files that the spec names, in their canonical spelling.
    pub rules: BTreeMap<String, String>,
    /// In grid order.
    pub entries: Vec<Entry>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Entry {
    pub id: String,
    pub family: Family,
    pub trials: u64,
    /// The formulas and constants as the spec has them, by which a report groups its curves.
    pub typed: BTreeMap<String, String>,
    pub setting: Setting,
}

fn path_in(directory: &Path) -> PathBuf {
    directory.join("sweep.json")
}

/// Refuses a stored file whose format is not ours, before its other fields are read.
pub fn check_format(path: &Path, json: &[u8]) -> Result<()> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }
    match serde_json::from_slice(json) {
        Ok(Versioned { format }) if format != FORMAT => refuse!(
            "{} has format {format}, and this pp reads format {FORMAT}; use a newer pp",
            path.display()
        ),
        _ => Ok(()),
    }
}

impl Manifest {
    /// `None` if the directory has none.
    pub fn read(directory: &Path) -> Result<Option<Self>> {
        let path = path_in(directory);
        let json = match fs::read(&path) {
            Ok(json) => json,
            Err(cause) if cause.kind() == io::ErrorKind::NotFound => return Ok(None),
            Err(cause) => {
                refuse!("cannot read {}: {cause}; name a sweep's directory", path.display())
            }
        };
        check_format(&path, &json)?;
        serde_json::from_slice(&json).map(Some).map_err(|cause| {
            Failure::Input(format!(
                "{} is damaged ({cause}); delete it and run the sweep again, which keeps the finished trials",
                path.display()
            ))
        })
    }

    pub fn write(&self, directory: &Path) -> Result<()> {
        let path = path_in(directory);
        files::replace(&path, |out| Ok(serde_json::to_writer_pretty(out, self)?))
            .map_err(Failure::writing(&path))
    }
}

/// Refuses to add trials under `seed` to stored ones of another seed or stream.
pub fn check_origin(directory: &Path, stream: u32, stored_seed: u64, seed: u64) -> Result<()> {
    let name = directory.display();
    if stream != STREAM_VERSION {
        refuse!(
            "{name} holds trials of stream {stream}, and this pp draws stream {STREAM_VERSION}; use another --out"
        );
    } else if stored_seed != seed {
        refuse!(
            "{name} holds trials of seed {stored_seed}, and the spec has {seed}; use that seed, or another --out"
        );
    }
    Ok(())
}
