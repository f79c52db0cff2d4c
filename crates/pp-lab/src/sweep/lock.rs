//! Locks on a sweep's directory. The system frees them when a process dies.

use std::fs::{File, TryLockError};
use std::path::Path;

use super::shard::Shard;
use crate::failure::{Failure, Result, refuse};
use crate::lab::Lab;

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

/// Keeps out a second process that would run the same trials: the same shard, a whole sweep, or a
/// shard of another split. The caller holds the [`manifest`]'s turn, so no two look at once.
pub fn claim(lab: &Lab, directory: &Path, shard: Shard) -> Result<[File; 2]> {
    if let Some(count) = other_split(directory, shard) {
        refuse!(
            "another pp is running {} as {}, which share trials with this one; wait for it, or use --shard I/{count}",
            directory.display(),
            crate::human::several(count, "shard")
        );
    }
    let all = open(directory, "all")?;
    let own = open(directory, &format!("{}-of-{}", shard.index, shard.count))?;
    let entered = if shard == Shard::WHOLE { all.try_lock() } else { all.try_lock_shared() };
    match entered.and_then(|()| own.try_lock()) {
        Err(TryLockError::WouldBlock) => refuse!(
            "another pp is running these trials in {}; wait for it, or give each its own --shard",
            directory.display()
        ),
        Err(TryLockError::Error(cause)) => {
            lab.note(format!(
                "this file system has no locks ({cause}); start each shard only once"
            ));
        }
        Ok(()) => {}
    }
    Ok([all, own])
}

/// The number of shards of a running process that splits the sweep in another way.
fn other_split(directory: &Path, shard: Shard) -> Option<u64> {
    directory.join("locks").read_dir().ok()?.flatten().find_map(|entry| {
        let name = entry.file_name().into_string().ok()?;
        // A whole sweep is kept out by the lock `all`.
        let count =
            name.split_once("-of-")?.1.parse().ok().filter(|it| ![1, shard.count].contains(it))?;
        let is_held =
            matches!(open(directory, &name).ok()?.try_lock(), Err(TryLockError::WouldBlock));
        is_held.then_some(count)
    })
}

/// Waits for the turn to read and change the manifest.
pub fn manifest(directory: &Path) -> Result<File> {
    let file = open(directory, "manifest")?;
    // `claim` says so if there are no locks.
    let _ = file.lock();
    Ok(file)
}
