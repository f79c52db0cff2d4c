//! One line of a table: the victims that it matches, and what they are shown.

use super::situation::{Column, Situation};

/// The cell `*`. Any other has one bit for each of its words.
pub(super) const ANY: u8 = u8::MAX;

/// A reply, in words that hold for either majority.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Answer {
    /// Show the majority's value.
    Majority,
    /// Show the other value.
    Minority,
    /// Show an empty value.
    Empty,
    /// Show the faulty node's own state.
    Honest,
}

impl Answer {
    /// In the order of their words.
    pub const ALL: [Self; 4] = [Self::Majority, Self::Minority, Self::Empty, Self::Honest];
    pub(super) const WORDS: [&str; 4] = ["majority", "minority", "empty", "honest"];
}

/// One line of a table.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Line {
    pub(super) cells: [u8; 5],
    /// The first and the last cycle, from 1. `None` is `*`, and a last of `u32::MAX` is no end.
    pub cycles: Option<[u32; 2]>,
    /// What its victims are shown.
    pub answer: Answer,
}

impl Line {
    /// The line that matches every victim.
    pub fn always(answer: Answer) -> Self {
        Self { cells: [ANY; 5], cycles: None, answer }
    }

    /// With these of the column's [words](Column::words) in its cell. None of them is `*`.
    #[must_use]
    pub fn with(mut self, column: Column, words: &[&str]) -> Self {
        let listed = (0..).zip(column.words()).filter(|(_, word)| words.contains(word));
        let bits = listed.fold(0, |bits, (place, _)| bits | 1 << place);
        self.cells[column as usize] = if bits == 0 { ANY } else { bits };
        self
    }

    pub(super) fn matches(&self, situation: Situation, cycle: u32) -> bool {
        let has_cycle = |[first, last]: [u32; 2]| (first..=last).contains(&cycle);
        self.cells.iter().zip(situation.0).all(|(cell, place)| cell >> place & 1 == 1)
            && self.cycles.is_none_or(|cycles| situation.has_cycles() && has_cycle(cycles))
    }

    /// Its cells as they are written, each with its column's name.
    fn written(&self) -> [(&'static str, String); 7] {
        let [part, round, stage, value, leaning] = Column::ALL.map(|column| {
            let cell = self.cells[column as usize];
            let words = (0..).zip(column.words()).filter(|(place, _)| cell >> place & 1 == 1);
            let words = Vec::from_iter(words.map(|(_, word)| *word)).join("/");
            (column.name(), if cell == ANY { "*".into() } else { words })
        });
        let cycles = match self.cycles {
            None => "*".into(),
            Some([first, u32::MAX]) => format!("{first}-"),
            Some([first, last]) if first == last => first.to_string(),
            Some([first, last]) => format!("{first}-{last}"),
        };
        let reply = Answer::WORDS[self.answer as usize].into();
        [part, round, ("cycle", cycles), stage, value, leaning, ("reply", reply)]
    }
}

/// The lines under a header, aligned, without the columns that hold only `*`.
pub(super) fn write(lines: &[Line]) -> String {
    let header = Line::always(Answer::Empty).written().map(|(name, _)| name.to_owned());
    let rows = lines.iter().map(|line| line.written().map(|(_, cell)| cell));
    let rows = Vec::from_iter([header].into_iter().chain(rows));
    let mut texts = vec![String::new(); rows.len()];
    for column in (0..7).filter(|column| rows[1..].iter().any(|row| row[*column] != "*")) {
        let width = 2 + rows.iter().map(|row| row[column].len()).max().unwrap_or(0);
        for (text, row) in texts.iter_mut().zip(&rows) {
            *text += &format!("{:width$}", row[column]);
        }
    }
    texts.iter().flat_map(|text| [text.trim_end(), "\n"]).collect()
}
