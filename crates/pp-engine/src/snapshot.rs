//! Checkpoints of the engines that keep only counts: a version and a state, as JSON.

use std::io::{self, Read, Write};

use serde::Serialize;
use serde::de::DeserializeOwned;

const VERSION: u32 = 1;

pub(crate) fn write(state: &impl Serialize, out: &mut dyn Write) -> io::Result<()> {
    Ok(serde_json::to_writer(out, &(VERSION, state))?)
}

/// Reads a state, if it `fits` the experiment.
pub(crate) fn read<T: DeserializeOwned>(
    input: &mut dyn Read,
    fits: impl FnOnce(&T) -> bool,
) -> io::Result<T> {
    let mut reader = serde_json::Deserializer::from_reader(input);
    match serde::Deserialize::deserialize(&mut reader)? {
        (VERSION, state) if fits(&state) => Ok(state),
        _ => Err(foreign()),
    }
}

pub(crate) fn foreign() -> io::Error {
    let cause = "the checkpoint is of another format or another experiment";
    io::Error::new(io::ErrorKind::InvalidData, cause)
}

/// For a trial that had fallen silent but for swaps. Checkpoints without the time at which the
/// outputs settled count a swap as a change, so they no longer tell when that was.
pub(crate) fn past_its_end() -> io::Error {
    let cause = "the checkpoint is from after the last change of a count, and does not date it";
    io::Error::new(io::ErrorKind::InvalidData, cause)
}
