//! How a condition names states. Unlike all else in a formula, their letter case matters.
//!
//! `#NAME` is always a state's count. The `#`, which no name can have, may be left out where the
//! name cannot be taken for a number, a variable or a formula.

use super::spelling::{Variables, plain};
use crate::text::shortened;

#[derive(Default)]
pub struct States {
    names: Vec<String>,
    /// The states that have been read, each once, by their places in `names`.
    pub used: Vec<usize>,
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || "_'".contains(letter)
}

impl States {
    pub fn new(names: &[impl AsRef<str>]) -> Self {
        Self { names: names.iter().map(|name| plain(name.as_ref())).collect(), used: Vec::new() }
    }

    pub fn is_empty(&self) -> bool {
        self.names.is_empty()
    }

    /// The longest name that `text` starts with, and that does not end inside a word.
    pub fn at(&self, text: &str) -> Option<(usize, &str)> {
        let fits = |(_, name): &(usize, &str)| {
            text.strip_prefix(name).is_some_and(|rest| !rest.starts_with(is_in_word))
        };
        let names = self.names.iter().map(String::as_str).enumerate();
        names.filter(fits).max_by_key(|(_, name)| name.len())
    }

    pub fn has_in_any_case(&self, word: &str) -> bool {
        self.names.iter().any(|name| name.eq_ignore_ascii_case(word))
    }

    /// If `text` starts with a state: its place in `used`, and the rest of the text.
    pub fn take<'t>(
        &mut self,
        text: &'t str,
        variables: Variables,
    ) -> Result<Option<(usize, &'t str)>, String> {
        let marked = text.strip_prefix('#').filter(|_| !self.is_empty());
        let text = marked.unwrap_or(text);
        let Some((state, name)) = self.at(text) else {
            return marked.map_or(Ok(None), |text| Err(self.unknown(text)));
        };
        if marked.is_none() {
            if name.contains(|letter| "-*/^()<>!%".contains(letter)) {
                return Err(format!(
                    "`{name}` can be read as a state or as a formula; write #{name} for the state, \
                     or put spaces around the signs"
                ));
            } else if variables.iter().any(|(variable, _)| *variable == name) {
                let capital = name.to_uppercase();
                let number = if self.names.contains(&capital) { "its value" } else { &capital };
                return Err(format!(
                    "`{name}` is both a state and a number of nodes; write #{name} for the state, \
                     or {number} for the number"
                ));
            }
        }
        let rest = &text[name.len()..];
        let place = self.used.iter().position(|used| *used == state).unwrap_or(self.used.len());
        self.used.extend((place == self.used.len()).then_some(state));
        Ok(Some((place, rest)))
    }

    /// The error for a text that should start with a state.
    pub fn unknown(&self, text: &str) -> String {
        let word = shortened(text.split(|letter| !is_in_word(letter)).next().unwrap_or_default());
        let distance = |name: &&String| {
            strsim::damerau_levenshtein(&word.to_lowercase(), &name.to_lowercase())
        };
        let nearest = self.names.iter().min_by_key(distance).map_or("", String::as_str);
        let all = match self.names.len() {
            ..=8 => format!("the states are {}, and ", self.names.join(", ")),
            _ => String::new(),
        };
        format!("there is no state `{word}`; {all}the nearest is `{nearest}`")
    }
}
