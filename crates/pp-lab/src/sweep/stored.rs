//! The origin of the trials that a directory already holds.

use std::path::Path;

use super::journal;
use super::manifest::Manifest;
use super::origin::Origin;
use crate::failure::{Result, refuse};
use crate::stream::Stream;

/// Every journal has the origin too, so a drawn seed outlives its `sweep.json`.
fn find(manifest: Option<&Manifest>, directory: &Path) -> Result<Option<Origin>> {
    manifest.map_or_else(|| journal::first_origin(directory), |it| Ok(Some(it.origin())))
}

/// The stream and the seed in which a directory's sweep goes on, if it has begun.
pub fn origin_of(directory: &Path) -> Result<Option<(Stream, u64)>> {
    let origin = find(Manifest::read(directory)?.as_ref(), directory)?;
    let Some(Origin { stream, seed }) = origin else { return Ok(None) };
    match Stream::numbered(stream) {
        Some(stream) => Ok(Some((stream, seed))),
        None => refuse!(
            "{} holds trials of stream {stream}, which this pp cannot draw; use a newer pp, or another --out",
            directory.display()
        ),
    }
}

/// Refuses to add trials of `origin` to stored ones of another.
pub fn check_origin(origin: Origin, manifest: Option<&Manifest>, directory: &Path) -> Result<()> {
    let Some(stored) = find(manifest, directory)? else { return Ok(()) };
    let streams = ("stream", stored.stream.into(), origin.stream.into());
    for (what, stored, asked) in [streams, ("seed", stored.seed, origin.seed)] {
        if stored != asked {
            refuse!(
                "{} holds trials of {what} {stored}, not {asked}; use that {what}, or another --out",
                directory.display()
            );
        }
    }
    Ok(())
}
