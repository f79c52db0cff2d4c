//! A tactic file's text, read into lines.

use super::line::{Answer, Line};
use super::situation::Column;

/// Far more than a person reads, and few enough that a table is laid out in a moment.
const MOST_LINES: usize = 1000;
const EXAMPLE: &str = "as `stage value reply`, and below it `duplication majority empty`";

/// Why a tactic file cannot be read. The text has the line, the cause and the mend.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct TableError(String);

#[derive(Default)]
pub(super) struct Parsed {
    /// Each with its number in the file.
    pub lines: Vec<(usize, Line)>,
    /// What `input:` names, and its number.
    pub input: Option<(usize, Answer)>,
    header: Vec<Heading>,
}

#[derive(Clone, Copy, PartialEq)]
enum Heading {
    Worded(Column),
    Cycle,
    Reply,
}

pub(super) fn parse(text: &str) -> Result<Parsed, TableError> {
    let mut parsed = Parsed::default();
    for (number, line) in (1..).zip(text.lines()) {
        let code = plain(line.split('#').next().unwrap_or_default());
        let read = parsed.read(number, &code);
        read.map_err(|cause| TableError(format!("line {number}: {cause}")))?;
    }
    if parsed.lines.is_empty() {
        return Err(TableError(format!("the table has no lines; name the columns, {EXAMPLE}")));
    }
    Ok(parsed)
}

/// In lower case, with spaces for what parts cells in CSV and Markdown, and with ASCII for the
/// dashes of a word processor and the wide forms of an East Asian keyboard.
fn plain(code: &str) -> String {
    let narrowed = code.chars().map(|letter| match letter {
        '\u{ff01}'..='\u{ff5e}' => char::from((u32::from(letter) - 0xfee0) as u8),
        '\u{2010}'..='\u{2015}' | '\u{2212}' => '-',
        _ => letter,
    });
    String::from_iter(narrowed).replace(['|', ',', ';', '"', '`', '\u{feff}'], " ").to_lowercase()
}

impl Parsed {
    fn read(&mut self, number: usize, code: &str) -> Result<(), String> {
        let cells = Vec::from_iter(code.split_whitespace());
        // A blank line, or a rule under the header.
        if cells.iter().all(|cell| cell.chars().all(|letter| "-=:+".contains(letter))) {
            return Ok(());
        }
        if let Some(rest) = code.trim().strip_prefix("input") {
            let word = rest.trim_start_matches([' ', '\t', ':', '=']);
            let input = Answer::ALL[place("input", word, &Answer::WORDS[..2])?];
            if self.input.replace((number, input)).is_some() {
                return Err("the input is given twice; keep one".into());
            }
        } else if self.header.is_empty() {
            self.header = header(&cells)?;
        } else if self.lines.len() == MOST_LINES {
            return Err(format!("a table has at most {MOST_LINES} lines; join some with ranges"));
        } else {
            self.lines.push((number, self.line(&cells)?));
        }
        Ok(())
    }

    fn line(&self, cells: &[&str]) -> Result<Line, String> {
        if cells.len() != self.header.len() {
            return Err(format!(
                "the header has {} columns, and this line has {}; write * where anything will do, \
                 and no space inside a cell",
                self.header.len(),
                cells.len()
            ));
        }
        let mut line = Line::always(Answer::Empty);
        for (heading, &cell) in self.header.iter().zip(cells) {
            match *heading {
                Heading::Reply => line.answer = Answer::ALL[place("reply", cell, &Answer::WORDS)?],
                _ if ["*", "any"].contains(&cell) => {}
                Heading::Cycle => line.cycles = Some(cycles(cell)?),
                Heading::Worded(column) => {
                    let words = Vec::from_iter(cell.split('/'));
                    for word in &words {
                        place(column.name(), word, column.words())?;
                    }
                    line = line.with(column, &words);
                }
            }
        }
        Ok(line)
    }
}

fn header(cells: &[&str]) -> Result<Vec<Heading>, String> {
    let worded = Column::ALL.map(|column| (column.name(), Heading::Worded(column)));
    let others = [("cycle", Heading::Cycle), ("reply", Heading::Reply)];
    let (names, headings): (Vec<_>, Vec<_>) = worded.into_iter().chain(others).unzip();
    if !cells.iter().any(|cell| names.contains(cell)) {
        return Err(format!("the header is missing; first name the columns, {EXAMPLE}"));
    }
    let mut header = Vec::new();
    for cell in cells {
        let heading = headings[place("column", cell, &names)?];
        if header.contains(&heading) {
            return Err(format!("the column `{cell}` is given twice; keep one"));
        }
        header.push(heading);
    }
    if !header.contains(&Heading::Reply) {
        return Err("the header has no `reply`; add that column, for what is shown".into());
    }
    Ok(header)
}

fn place(what: &str, word: &str, words: &[&str]) -> Result<usize, String> {
    words.iter().position(|known| *known == word).ok_or_else(|| {
        let hint = match (what, word) {
            ("round", "2" | "3") => ", since rounds 2 and 3 go by the value that they favour",
            (_, "a" | "b") => ", since a file holds whichever of A and B is the majority",
            ("round", "0") | ("stage", "poll") => ", or poll under `part`",
            _ => "",
        };
        format!("there is no {what} `{}`; write one of {}{hint}", quoted(word), words.join(", "))
    })
}

fn cycles(cell: &str) -> Result<[u32; 2], String> {
    let range = cell.replace("..", "-");
    let (first, last) = range.split_once('-').unwrap_or((&range, &range));
    let end = if last.is_empty() { Ok(u32::MAX) } else { last.parse() };
    let is_plain = range.chars().all(|letter| letter.is_ascii_digit() || letter == '-');
    match (first.parse(), end) {
        (Ok(0), _) => Err("cycles are counted from 1; write 1 for the first".into()),
        (Ok(first), Ok(last)) if first > last => {
            Err(format!("the cycles {first}-{last} run backwards; write {last}-{first}"))
        }
        (Ok(first), Ok(last)) if is_plain => Ok([first, last]),
        _ => Err(format!(
            "there is no cycle `{}`; write 3, 2-5, 4- for the fourth and all later ones, or *",
            quoted(cell)
        )),
    }
}

/// Short and safe enough for a message.
fn quoted(word: &str) -> String {
    word.chars().take(40).flat_map(char::escape_debug).collect()
}
