//! The one font of all figures, DejaVu Sans Condensed, which is part of the program.

use std::sync::LazyLock;

use ttf_parser::{Face, GlyphId};

use pp_lab::text::printable;

/// No figure has room for more of one text.
const MOST_LINES: usize = 5;
const MOST_LETTERS: usize = 1000;

pub static FACE: LazyLock<Face<'static>> =
    LazyLock::new(|| Face::parse(file(), 0).expect("the built-in font is valid"));

pub fn file() -> &'static [u8] {
    dejavu::sans_condensed::regular()
}

#[derive(Clone, Copy)]
pub struct Glyph {
    pub id: GlyphId,
    pub letter: char,
    /// In the font's units.
    pub advance: u16,
}

fn glyph(letter: char) -> Option<Glyph> {
    // Glyphs are set from left to right and unjoined, which would garble Hebrew, Arabic and N'Ko.
    if matches!(letter, '\u{590}'..='\u{8ff}' | '\u{fb1d}'..='\u{fdff}' | '\u{fe70}'..='\u{fefe}') {
        return None;
    }
    let id = FACE.glyph_index(letter)?;
    Some(Glyph { id, letter, advance: FACE.glyph_hor_advance(id)? })
}

pub fn has(letter: char) -> bool {
    glyph(letter).is_some()
}

/// What stands for a character that the font lacks. Unlike a box, it keeps two names apart.
pub fn code(letter: char) -> String {
    format!("[U+{:04X}]", u32::from(letter))
}

pub fn glyphs(words: &str) -> Vec<Glyph> {
    let mut glyphs = Vec::new();
    for letter in words.chars() {
        match glyph(letter) {
            Some(own) => glyphs.push(own),
            None => glyphs.extend(code(letter).chars().filter_map(glyph)),
        }
    }
    glyphs
}

/// The points in one of the font's units, for type of this size.
pub fn unit(size: f64) -> f64 {
    size / f64::from(FACE.units_per_em())
}

pub fn width(words: &str, size: f64) -> f64 {
    glyphs(words).iter().map(|glyph| f64::from(glyph.advance)).sum::<f64>() * unit(size)
}

/// Breaks text into lines that fit in `room`: at spaces, or within a word that is too long.
pub fn wrapped(text: &str, size: f64, room: f64) -> Vec<String> {
    let text = printable(&String::from_iter(text.chars().take(MOST_LETTERS)));
    let fits = |line: &str| width(line, size) <= room;
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        if let Some(line) = lines.last_mut().filter(|line| fits(&format!("{line} {word}"))) {
            *line += &format!(" {word}");
            continue;
        }
        let mut line = String::new();
        for letter in word.chars() {
            if !line.is_empty() && !fits(&format!("{line}{letter}")) {
                lines.push(std::mem::take(&mut line));
            }
            line.push(letter);
        }
        lines.push(line);
    }
    if lines.len() > MOST_LINES {
        lines.truncate(MOST_LINES);
        let last = &mut lines[MOST_LINES - 1];
        while !fits(&format!("{last}…")) && last.pop().is_some() {}
        last.push('…');
    }
    lines
}
