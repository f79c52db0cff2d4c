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
    let (encoding, mark) =
        Encoding::for_bom(&bytes).unwrap_or_else(|| (unmarked_encoding(&bytes), 0));
    let text = encoding.decode_without_bom_handling(&bytes[mark..]).0;
    let text = text.replace("\r\n", "\n").replace('\r', "\n").replace('\u{a0}', " ");
    let text = without_fence(without_residue(text));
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

/// UTF-16 without a mark shows in the zero half of its line ends and signs.
fn unmarked_encoding(bytes: &[u8]) -> &'static Encoding {
    let zeros = |half| bytes.iter().skip(half).step_by(2).filter(|byte| **byte == 0).count();
    let (even, odd) = (zeros(0), zeros(1));
    // The zeros that pad UTF-8 are few, or else fall on both halves alike.
    let is_padding = even.abs_diff(odd) <= bytes.len() / 8 && str::from_utf8(bytes).is_ok();
    match (even, odd) {
        (0, 0) => UTF_8,
        _ if is_padding => UTF_8,
        _ if even > odd => UTF_16BE,
        _ => UTF_16LE,
    }
}

/// Drops a terminal's colour codes, and the NULs that pad the ends of lines.
fn without_residue(text: String) -> String {
    if !text.contains(['\u{1b}', '\0']) {
        return text;
    }
    let mut pieces = text.split("\u{1b}[");
    let mut plain = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        match piece
            .trim_start_matches(|c: char| c.is_ascii_digit() || c == ';')
            .strip_prefix(['m', 'K'])
        {
            Some(rest) => plain += rest,
            None => plain.extend(["\u{1b}[", piece]),
        }
    }
    Vec::from_iter(plain.split('\n').map(|line| line.trim_end_matches('\0'))).join("\n")
}

/// Blanks a Markdown code fence around the whole text. Lines keep their numbers.
fn without_fence(text: String) -> String {
    let fenced = text.trim().strip_prefix("```").and_then(|it| it.strip_suffix("\n```"));
    match fenced.and_then(|fenced| fenced.split_once('\n')) {
        Some((language, inside)) if language.trim().chars().all(char::is_alphanumeric) => {
            format!("{}\n{inside}\n", &text[..text.len() - text.trim_start().len()])
        }
        _ => text,
    }
}

/// The ASCII letter, digit or sign that an East Asian keyboard's wide form stands for.
pub fn narrowed(letter: char) -> char {
    match letter {
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(letter) - 0xfee0) as u8),
        _ => letter,
    }
}

/// Finds the option that `word` names. Letter case, what parts its words, and a full stop after it
/// do not matter.
pub fn choose<T: Copy>(what: &str, word: &str, options: &[(&str, T)]) -> Result<T> {
    choose_with_aliases(what, word, options, &[])
}

/// As [`choose`], with further names that a refusal does not list.
pub fn choose_with_aliases<T: Copy>(
    what: &str,
    word: &str,
    options: &[(&str, T)],
    aliases: &[(&str, T)],
) -> Result<T> {
    let plain = |text: &str| {
        let letters =
            text.chars().map(narrowed).filter(|c| !c.is_whitespace() && !"-_‐‑–".contains(*c));
        String::from_iter(letters).trim_end_matches('.').to_lowercase()
    };
    let wanted = plain(&shortened(word));
    let distance = |name: &str| strsim::damerau_levenshtein(&wanted, &plain(name));
    let all = || Vec::from_iter(options.iter().map(|(name, _)| *name)).join(", ");
    match options.iter().chain(aliases).min_by_key(|(name, _)| distance(name)) {
        _ if word.trim().is_empty() => refuse!("the {what} is empty; give one of {}", all()),
        Some((name, option)) if distance(name) == 0 => Ok(*option),
        nearest => refuse!(
            "there is no {what} `{}`; the nearest is `{}` (all: {})",
            shortened(word),
            nearest.map_or("", |(name, _)| name),
            all()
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

/// Text that cannot steer a terminal, or reorder what it shows.
pub fn printable(text: &str) -> String {
    let is_unseen = |c| matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}');
    text.replace(|c: char| c.is_control() || is_unseen(c), " ")
}

pub fn path(path: &Path) -> String {
    printable(&path.to_string_lossy())
}

/// `a, b and c`.
pub fn listed(names: &[&str]) -> String {
    match names {
        [others @ .., last] if !others.is_empty() => format!("{} and {last}", others.join(", ")),
        _ => names.concat(),
    }
}
