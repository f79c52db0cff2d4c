//! Writing files so that a failure spoils nothing.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::Path;

use crate::failure::{Failure, Result};

/// How the name of a file ends while [`replace`] writes it. It starts with the final name.
pub const DRAFT: &str = ".draft";

/// Writes a file under another name, and moves it into place once it is on the disk.
///
/// Each call has a draft of its own, so writers need no lock to leave a whole file.
pub fn replace(
    path: &Path,
    write: impl FnOnce(&mut BufWriter<&File>) -> io::Result<()>,
) -> io::Result<()> {
    let mut prefix = path.file_name().unwrap_or_default().to_owned();
    prefix.push(".");
    // A plain temporary file would be private to its owner, and results are shared.
    let draft = tempfile::Builder::new()
        .prefix(&prefix)
        .suffix(DRAFT)
        .make_in(folder_of(path), |path| File::create_new(path))?;
    let mut out = BufWriter::new(draft.as_file());
    write(&mut out)?;
    out.flush()?;
    drop(out);
    draft.as_file().sync_all()?;
    draft.persist(path)?;
    sync_name(path)
}

pub fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Makes a new name outlast a power cut. It is kept in the folder, which a file's sync leaves out.
pub fn sync_name(path: &Path) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    match File::open(folder_of(path)).and_then(|folder| folder.sync_all()) {
        // Some systems cannot open or sync a folder at all.
        Err(cause) if matches!(cause.kind(), InvalidInput | PermissionDenied | Unsupported) => {
            Ok(())
        }
        result => result,
    }
}

pub fn write(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    fs::write(path, contents).map_err(Failure::writing(path))
}

pub fn make_folder(path: &Path) -> Result<()> {
    let is_new = |folder: &&Path| !folder.as_os_str().is_empty() && !folder.exists();
    let new: Vec<_> = path.ancestors().take_while(is_new).collect();
    fs::create_dir_all(path)
        .and_then(|()| new.into_iter().try_for_each(sync_name))
        .map_err(Failure::creating(path))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn writers_that_overlap_each_leave_a_whole_file() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("sweep.json");
        replace(&path, |outer| {
            outer.write_all(b"outer")?;
            replace(&path, |inner| inner.write_all(b"the inner one"))?;
            assert_eq!(fs::read(&path)?, b"the inner one");
            Ok(())
        })
        .unwrap();
        assert!(replace(&path, |_| Err(io::Error::other("full"))).is_err());
        assert_eq!(fs::read(&path).unwrap(), b"outer");
        assert_eq!(folder.path().read_dir().unwrap().count(), 1);
    }
}
