//! The checksum that closes a stored JSON object, as its last field.
//!
//! It is the XXH3 hash of a context and of all that comes before the field. White space is left
//! out, so a file survives other line ends and another indentation.

use xxhash_rust::xxh3::xxh3_64;

use crate::canonical::hexadecimal;

const OPENING: &[u8] = br#","checksum":""#;
const CLOSING: &[u8] = br#""}"#;
const DIGITS: usize = 17;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Seal {
    Intact,
    Broken,
    /// Format 1 has none.
    Absent,
}

fn dense(context: &str, json: &[u8]) -> Vec<u8> {
    let mut bytes = [context.as_bytes(), json].concat();
    bytes.retain(|byte| !byte.is_ascii_whitespace());
    bytes
}

/// Adds the checksum to `json`, an object with at least one field, and ends its line.
pub fn close(context: &str, json: &[u8]) -> Vec<u8> {
    let fields = json.strip_suffix(b"}").unwrap_or(json).trim_ascii_end();
    let checksum = hexadecimal(xxh3_64(&dense(context, fields)));
    let field = match json.ends_with(b"\n}") {
        true => format!(",\n  \"checksum\": \"{checksum}\"\n}}\n"),
        false => format!(",\"checksum\":\"{checksum}\"}}\n"),
    };
    [fields, field.as_bytes()].concat()
}

pub fn check(context: &str, json: &[u8]) -> Seal {
    let bytes = dense(context, json);
    let parts = bytes.strip_suffix(CLOSING).and_then(<[u8]>::split_last_chunk::<DIGITS>);
    match parts.and_then(|(before, checksum)| Some((before.strip_suffix(OPENING)?, checksum))) {
        Some((fields, checksum)) if hexadecimal(xxh3_64(fields)).as_bytes() == checksum => {
            Seal::Intact
        }
        Some(_) => Seal::Broken,
        None => Seal::Absent,
    }
}
