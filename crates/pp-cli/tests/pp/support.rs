//! A scratch directory to run `pp` in.

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use serde_json::Value;

pub struct Place(tempfile::TempDir);

pub fn place() -> Place {
    Place(tempfile::tempdir().unwrap())
}

pub fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// A copy of the sweep of format 1 and stream 1.
#[cfg(unix)]
pub fn format_1() -> Place {
    let (place, stored) = (place(), repository().join("crates/pp-cli/tests/stored/format-1/."));
    assert!(
        Command::new("cp").arg("-R").arg(stored).arg(place.path("")).status().unwrap().success()
    );
    place
}

impl Place {
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path(name), contents).unwrap();
        self
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    /// Replaces the first `from` in a file, which must have one.
    pub fn edit(&self, name: impl AsRef<Path>, from: &str, to: &str) -> &Self {
        let name = name.as_ref().to_str().unwrap();
        let text = self.read(name);
        assert!(text.contains(from), "{name} has no {from}");
        self.write(name, text.replacen(from, to, 1))
    }

    /// The files in a folder, in order.
    pub fn list(&self, folder: &str) -> Vec<PathBuf> {
        let mut paths: Vec<_> = self
            .path(folder)
            .read_dir()
            .into_iter()
            .flatten()
            .map(|it| it.unwrap().path())
            .collect();
        paths.sort();
        paths
    }

    /// `line` is split at spaces.
    pub fn command(&self, line: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pp"));
        command.args(line.split_whitespace()).current_dir(self.0.path());
        command
    }

    /// A shell command, with `pp` on its path.
    pub fn shell(&self, line: &str) -> Output {
        let folder = Path::new(env!("CARGO_BIN_EXE_pp")).parent().unwrap().display();
        let path = format!("{folder}:{}", std::env::var("PATH").unwrap());
        Command::new("sh")
            .args(["-ec", line])
            .env("PATH", path)
            .current_dir(self.0.path())
            .output()
            .unwrap()
    }

    /// Standard output and standard error of a command that must exit with `status`.
    pub fn exits(&self, status: i32, line: &str) -> (String, String) {
        let output = self.command(line).output().unwrap();
        let [out, err] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
        assert_eq!(output.status.code(), Some(status), "pp {line}\n{err}");
        (out, err)
    }

    pub fn ok(&self, line: &str) -> String {
        self.exits(0, line).0
    }

    /// Checks that a command is refused, in these words.
    pub fn refuses(&self, line: &str, words: &[&str]) {
        let (out, err) = self.exits(2, line);
        assert!(out.is_empty() && words.iter().all(|word| err.contains(word)), "pp {line}\n{err}");
    }

    pub fn records(&self, line: &str) -> Vec<Value> {
        self.ok(&format!("{line} --format jsonl"))
            .lines()
            .map(|it| serde_json::from_str(it).unwrap())
            .collect()
    }

    /// The records, without the fields that say how they were run.
    pub fn results(&self, line: &str) -> Vec<Value> {
        without(&["engine", "threads", "wall_seconds"], self.records(line))
    }
}

pub fn without(fields: &[&str], mut records: Vec<Value>) -> Vec<Value> {
    for record in &mut records {
        record.as_object_mut().unwrap().retain(|name, _| !fields.contains(&name.as_str()));
    }
    records
}

/// The share of `records` with this outcome.
pub fn share(records: &[Value], outcome: &str) -> f64 {
    records.iter().filter(|record| record["outcome"] == outcome).count() as f64
        / records.len() as f64
}

/// The mean of a field, and its standard error.
pub fn mean(records: &[Value], field: &str) -> (f64, f64) {
    let (values, count) =
        (records.iter().map(|it| it[field].as_f64().unwrap()), records.len() as f64);
    let mean = values.clone().sum::<f64>() / count;
    (mean, (values.map(|value| (value - mean).powi(2)).sum::<f64>() / (count - 1.0) / count).sqrt())
}
