//! Locks on a sweep's directory. The system frees them when a process dies.

use std::fs::{File, TryLockError};
use std::path::Path;

use super::shard::Shard;
use crate::failure::{Failure, Result, note};

fn open(directory: &Path, name: &str) -> Result<File> {
    let folder = directory.join("locks");
    crate::files::make_folder(&folder)?;
    let path = folder.join(name);
    File::options()
        .read(true)
        .append(true)
        .create(true)
        .open(&path)
        .map_err(Failure::creating(&path))
}

/// Keeps out a second process that would run the same trials: the same shard, or a whole sweep.
pub fn claim(directory: &Path, shard: Shard) -> Result<[File; 2]> {
    let all = open(directory, "all")?;
    let own = open(directory, &format!("{}-of-{}", shard.index, shard.count))?;
    let entered = if shard == Shard::WHOLE { all.try_lock() } else { all.try_lock_shared() };
    match entered.and_then(|()| own.try_lock()) {
        Err(TryLockError::WouldBlock) => {
            return Err(Failure::Input(format!(
                "another pp is running these trials in {}; wait for it, or give each its own --shard",
                directory.display()
            )));
        }
        Err(TryLockError::Error(cause)) => {
            note(format!("this file system has no locks ({cause}); start each shard only once"));
        }
        Ok(()) => {}
    }
    Ok([all, own])
}

/// Waits for the turn to read and change the manifest.
pub fn manifest(directory: &Path) -> Result<File> {
    let file = open(directory, "manifest")?;
    // `claim` has already said so if there are no locks.
    let _ = file.lock();
    Ok(file)
}
