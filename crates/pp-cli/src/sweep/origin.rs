//! The stream and the seed that all trials of a directory share.

use std::path::Path;

use super::journal;
use super::manifest::Manifest;
use crate::failure::{Result, refuse};
use crate::setting::stream::Stream;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Origin {
    pub stream: u32,
    pub seed: u64,
}

/// Every journal has the origin too, so a drawn seed outlives its `sweep.json`.
fn find(manifest: Option<&Manifest>, directory: &Path) -> Result<Option<Origin>> {
    manifest.map_or_else(|| journal::first_origin(directory), |it| Ok(Some(it.origin())))
}

/// The stream and the seed in which a directory's sweep goes on, if it has begun.
pub fn stored(directory: &Path) -> Result<Option<(Stream, u64)>> {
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

impl Origin {
    /// Refuses to add trials of this origin to stored ones of another.
    pub fn check_against_stored(self, manifest: Option<&Manifest>, directory: &Path) -> Result<()> {
        let Some(stored) = find(manifest, directory)? else { return Ok(()) };
        let streams = ("stream", stored.stream.into(), self.stream.into());
        for (what, stored, asked) in [streams, ("seed", stored.seed, self.seed)] {
            if stored != asked {
                refuse!(
                    "{} holds trials of {what} {stored}, not {asked}; use that {what}, or another --out",
                    directory.display()
                );
            }
        }
        Ok(())
    }
}
