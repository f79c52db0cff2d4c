//! The files that a command is told to write. Each is checked before any work is done.

use std::fs::{self, File};
use std::io::Read;
use std::path::Path;

use same_file::Handle;

use crate::failure::{Failure, Result, refuse};

/// What a sweep keeps in its directory.
const STORED: [&str; 4] = ["sweep.json", "journal", "checkpoints", "locks"];

/// A kind of output, by which an earlier one is told from a file that the user would miss.
pub struct Kind {
    extensions: &'static [&'static str],
    opening: &'static str,
}

pub const TRACE: Kind = Kind { extensions: &["csv"], opening: "parallel_time," };
pub const PLOT: Kind = Kind { extensions: &["svg", "pdf", "png"], opening: "<svg" };
pub const PAGE: Kind = Kind { extensions: &["html", "htm"], opening: "<!DOCTYPE html>" };
/// Users write such files too, so the extension does not make one replaceable.
pub const TACTIC: Kind = Kind { extensions: &[], opening: "# Found by" };

pub struct Destination<'a> {
    pub flag: &'a str,
    pub path: &'a Path,
    pub kind: Kind,
}

/// Fails now, and not after the work, if an output cannot be written, or would overwrite one of
/// `inputs`, another output, a sweep or a file of another kind. No file's content is changed.
pub fn reserve(outputs: &[Destination], inputs: &[&Path]) -> Result<()> {
    let mut created = Vec::new();
    let checked = outputs.iter().enumerate().try_for_each(|(place, output)| {
        // Only a file that exists shows which other names it has.
        let (path, is_new) = (output.path, !output.path.exists());
        File::options().append(true).create(true).open(path).map_err(Failure::creating(path))?;
        created.extend(path.canonicalize().ok().filter(|_| is_new));
        output.check(&outputs[..place], inputs)
    });
    if checked.is_err() {
        created.iter().for_each(|path| drop(fs::remove_file(path)));
    }
    checked
}

/// Whether both name one regular file, by any spelling or link.
pub fn is_same_file(one: &Path, other: &Path) -> bool {
    one.is_file() && other.is_file() && same_file::is_same_file(one, other).unwrap_or(false)
}

impl Destination<'_> {
    fn check(&self, earlier: &[Self], inputs: &[&Path]) -> Result<()> {
        let (flag, name) = (self.flag, self.path.display());
        if !self.path.is_file() {
            // A pipe or a terminal keeps nothing that could be lost.
            return Ok(());
        } else if let Some(input) = inputs.iter().find(|input| is_same_file(input, self.path)) {
            refuse!("{flag} would overwrite the input {}; choose another path", input.display());
        } else if let Some(other) = earlier.iter().find(|it| is_same_file(it.path, self.path)) {
            refuse!("{} and {flag} name one file; give each its own", other.flag);
        } else if self.is_standard_output() {
            refuse!("{flag} and standard output both go to {name}; give each its own file");
        } else if self.is_in_a_sweep() {
            refuse!("{flag} would write into a stored sweep, at {name}; choose another path");
        } else if !self.is_replaceable() {
            let Some(usual) = self.kind.extensions.first() else {
                refuse!(
                    "{flag} would overwrite {name}, which is no earlier output; choose another name, or delete it first"
                );
            };
            refuse!(
                "{flag} would overwrite {name}, which is another kind of file; choose a name that ends in .{usual}, or delete it first"
            );
        }
        Ok(())
    }

    fn is_standard_output(&self) -> bool {
        matches!((Handle::from_path(self.path), Handle::stdout()), (Ok(own), Ok(out)) if own == out)
    }

    fn is_in_a_sweep(&self) -> bool {
        let is_stored = |path: &Path| {
            path.file_name().is_some_and(|name| STORED.iter().any(|stored| name == *stored))
                && ["locks", "checkpoints"].iter().all(|it| path.with_file_name(it).is_dir())
                || path.ends_with("journal") && path.with_file_name("sweep.json").is_file()
        };
        self.path.canonicalize().is_ok_and(|path| path.ancestors().take(2).any(is_stored))
    }

    fn is_replaceable(&self) -> bool {
        let Kind { extensions, opening } = self.kind;
        let path = self.path.canonicalize().unwrap_or_else(|_| self.path.into());
        let extension = path.extension().unwrap_or_default();
        let mut start = Vec::new();
        let read =
            File::open(&path).and_then(|it| it.take(opening.len() as u64).read_to_end(&mut start));
        extensions.iter().any(|usual| extension.eq_ignore_ascii_case(usual))
            || read.is_ok() && (start.is_empty() || start == opening.as_bytes())
    }
}
