//! `sweep.json`: which sweep a directory holds.

use std::collections::BTreeMap;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::{fs, io};

use serde::{Deserialize, Serialize};

use super::origin::Origin;
use super::seal::{self, Seal};
use crate::engines::Family;
use crate::failure::{Failure, Result, refuse};
use crate::files;
use crate::setting::Setting;
use crate::text::printable;

/// The version of a directory's layout, its manifest and its journals. Format 2 added checksums.
pub const FORMAT: u32 = 2;
/// That of a manifest with solved settings, which earlier releases would not see.
pub const SOLVED_FORMAT: u32 = 3;
/// Stands for the family of engines in a solved setting's id.
pub const SOLVED: &str = "solved";
/// The format whose files have no checksum.
pub const UNSEALED_FORMAT: u32 = 1;

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub struct Manifest {
    pub format: u32,
    pub stream: u32,
    /// Of the program that last changed it.
    pub version: String,
    pub seed: u64,
    pub spec: String,
    /// The rules and tactic files that the spec names, in their canonical spelling.
    pub rules: BTreeMap<String, String>,
    /// In grid order.
    pub entries: Vec<Entry>,
    /// The settings that are solved, in grid order. They have no trials.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub solved: Vec<Entry>,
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

pub fn path_in(directory: &Path) -> PathBuf {
    directory.join("sweep.json")
}

/// Refuses a stored file of a format that we do not know, before its other fields are read.
pub fn check_format(path: &Path, json: &[u8]) -> Result<()> {
    #[derive(Deserialize)]
    struct Versioned {
        format: u32,
    }
    match serde_json::from_slice(json) {
        Ok(Versioned { format }) if !(UNSEALED_FORMAT..=SOLVED_FORMAT).contains(&format) => {
            refuse!(
                "{} has format {format}, and this pp reads formats {UNSEALED_FORMAT} to {SOLVED_FORMAT}; use a newer pp",
                path.display()
            )
        }
        _ => Ok(()),
    }
}

impl Manifest {
    /// With no settings yet.
    pub fn new(Origin { stream, seed }: Origin, spec: String) -> Self {
        let (version, rules, entries) = (crate::VERSION.into(), BTreeMap::new(), Vec::new());
        Self { format: FORMAT, stream, version, seed, spec, rules, entries, solved: Vec::new() }
    }

    /// What sets `lost` apart from a setting here that reads the same, as words to follow its own.
    pub fn differences(&self, lost: &Setting) -> String {
        let described = lost.describe();
        let twins = self.entries.iter().filter(|it| it.setting.describe() == described);
        let apart = |twin: &Entry| {
            let own = twin.setting.fields();
            Vec::from_iter(lost.fields().into_iter().filter(|(key, it)| own.get(key) != Some(it)))
        };
        let nearest = twins.map(apart).min_by_key(Vec::len).unwrap_or_default();
        nearest.iter().take(3).map(|(key, it)| printable(&format!(", {key} = {it}"))).collect()
    }

    pub fn origin(&self) -> Origin {
        Origin { stream: self.stream, seed: self.seed }
    }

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
        Self::parse(&json).map(Some).map_err(|cause| {
            Failure::Input(format!(
                "{} is damaged ({cause}); delete it and run the sweep again, which keeps the finished trials",
                path.display()
            ))
        })
    }

    fn parse(json: &[u8]) -> std::result::Result<Self, String> {
        let manifest: Self = serde_json::from_slice(json).map_err(|cause| cause.to_string())?;
        let sampled = manifest.entries.iter().map(|entry| (entry, entry.family.name()));
        let all = sampled.chain(manifest.solved.iter().map(|entry| (entry, SOLVED)));
        for (number, (Entry { id, setting, .. }, family)) in (1..).zip(all) {
            if *id != setting.id(family) {
                return Err(format!("setting {number} is not the one that its id was made from"));
            } else if (setting.stream, setting.seed) != (manifest.stream, manifest.seed) {
                return Err(format!("setting {number} has another seed or stream than the sweep"));
            }
        }
        match seal::check("", json) {
            Seal::Intact => Ok(manifest),
            Seal::Absent if manifest.format == UNSEALED_FORMAT => Ok(manifest),
            _ => Err("it does not match its checksum".into()),
        }
    }

    pub fn write(&self, directory: &Path) -> Result<()> {
        let path = path_in(directory);
        files::replace(&path, |out| {
            out.write_all(&seal::close("", &serde_json::to_vec_pretty(self)?))
        })
        .map_err(Failure::writing(&path))
    }
}
