//! Text as people type and save it.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::failure::{Failure, Result, refuse};

/// Reads a file of at most `megabytes`, in UTF-8 or UTF-16, with any line ends.
pub fn read(path: &Path, megabytes: u64) -> Result<String> {
    let (name, mut bytes) = (path.display(), Vec::new());
    File::open(path)
        .and_then(|file| file.take(megabytes * 1_000_000 + 1).read_to_end(&mut bytes))
        .map_err(|cause| Failure::Input(format!("cannot read {name}: {cause}; check the path")))?;
    if bytes.len() as u64 > megabytes * 1_000_000 {
        refuse!("{name} is larger than the limit of {megabytes} MB; split it");
    }
    // UTF-16 without a mark shows in the zero half of its line ends and signs.
    let zeros = |half| bytes.iter().skip(half).step_by(2).filter(|byte| **byte == 0).count();
    let (encoding, mark) = Encoding::for_bom(&bytes).unwrap_or(match (zeros(0), zeros(1)) {
        (0, 0) => (UTF_8, 0),
        (even, odd) => (if even > odd { UTF_16BE } else { UTF_16LE }, 0),
    });
    let text = encoding.decode_without_bom_handling(&bytes[mark..]).0;
    let text = text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{a0}', " ");
    // A comment in some legacy code page does no harm, but a name would be misread.
    let is_unreadable = |line: &str| {
        line.split('#')
            .next()
            .is_some_and(|code| code.contains([char::REPLACEMENT_CHARACTER, '\0']))
    };
    match text.lines().position(is_unreadable) {
        Some(index) => {
            refuse!("{name}: line {} is not UTF-8 or UTF-16; save the file as UTF-8", index + 1)
        }
        None => Ok(text),
    }
}

/// Finds the option that `word` names. Letter case, and `_` for `-`, do not matter.
pub fn choose<T: Copy>(what: &str, word: &str, options: &[(&str, T)]) -> Result<T> {
    let plain = |text: &str| text.trim().to_lowercase().replace('_', "-");
    let wanted = plain(&shortened(word));
    let distance = |name: &str| strsim::damerau_levenshtein(&wanted, &plain(name));
    match options.iter().min_by_key(|(name, _)| distance(name)) {
        Some((name, option)) if distance(name) == 0 => Ok(*option),
        nearest => refuse!(
            "there is no {what} `{}`; the nearest is `{}` (all: {})",
            shortened(word),
            nearest.map_or("", |(name, _)| name),
            options.iter().map(|(name, _)| *name).collect::<Vec<_>>().join(", ")
        ),
    }
}

/// Text that is safe and short enough to quote in a message.
pub fn shortened(text: &str) -> String {
    let mut short: String = printable(text).chars().take(80).collect();
    if text.chars().count() > 80 {
        short.push('…');
    }
    short
}

pub fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), " ")
}
