//! Writing files so that a failure spoils nothing.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};

use crate::failure::{Failure, Result};

pub fn draft_of(path: &Path) -> PathBuf {
    path.with_added_extension("draft")
}

/// Writes a file under another name, and moves it into place once it is on the disk.
pub fn replace(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<File>) -> io::Result<()>,
) -> io::Result<()> {
    let draft = draft_of(path);
    let result = File::create(&draft).and_then(|file| {
        let mut out = BufWriter::new(file);
        write(&mut out)?;
        out.flush()?;
        out.get_ref().sync_all()?;
        fs::rename(&draft, path)
    });
    if result.is_err() {
        let _ = fs::remove_file(draft);
    }
    result
}

/// Fails now, and not after the work, if `path` cannot be written. What it holds is left as it is.
pub fn reserve(path: &Path) -> Result<()> {
    File::options().append(true).create(true).open(path).map(drop).map_err(Failure::creating(path))
}

pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    fs::write(path, contents).map_err(Failure::writing(path))
}

pub fn make_folder(path: &Path) -> Result<()> {
    fs::create_dir_all(path).map_err(Failure::creating(path))
}
