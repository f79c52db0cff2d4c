//! A grid: every combination of some values.

use super::range::Range;
use crate::failure::Result;
use crate::population;
use crate::request::Request;

#[derive(Clone, Debug, PartialEq)]
pub enum Key {
    /// A place in [`Request::FIELDS`].
    Field(usize),
    Constant(String),
}

#[derive(Clone, Debug)]
pub enum Value {
    Text(String),
    Range(Range),
}

#[derive(Clone, Debug)]
pub struct Axis {
    pub key: Key,
    pub line: usize,
    pub values: Vec<Value>,
}

#[derive(Clone, Debug)]
pub struct Grid {
    pub line: usize,
    pub trials: u64,
    /// Whether its settings are solved, in place of sampled.
    pub is_solved: bool,
    /// The first varies slowest.
    pub axes: Vec<Axis>,
}

impl Axis {
    pub fn name(&self) -> &str {
        match &self.key {
            Key::Field(place) => Request::FIELDS[*place].0,
            Key::Constant(name) => name,
        }
    }

    /// Whether it has a range whose members depend on n or f.
    fn is_dependent(&self) -> bool {
        let depends = |value: &Value| matches!(value, Value::Range(it) if it.members(&[]).is_err());
        self.name() != "n" && self.values.iter().any(depends)
    }

    fn texts(&self, request: &Request) -> Result<Vec<String>> {
        let mut variables = Vec::new();
        if let Ok(n) = population::size(request) {
            variables.push(("n", n));
            variables.extend(population::faults(request, &variables).map(|f| ("f", f)));
        }
        let mut texts = Vec::new();
        for value in &self.values {
            match value {
                Value::Text(text) => texts.push(text.clone()),
                Value::Range(range) => texts.extend(
                    range
                        .members(&variables)
                        .map_err(|cause| cause.at(format!("line {}", self.line)))?,
                ),
            }
            if texts.len() > super::options::MOST_SETTINGS {
                break;
            }
        }
        Ok(texts)
    }
}

impl Grid {
    /// Adds an axis, in place of any for the same key.
    pub fn put(&mut self, axis: Axis) {
        self.axes.retain(|known| known.key != axis.key);
        self.axes.push(axis);
    }

    /// Appends its requests to `requests`, but stops once that holds more than `most`.
    pub fn expand(&self, requests: &mut Vec<Request>, most: usize) -> Result<()> {
        let mut axes: Vec<_> = self.axes.iter().collect();
        if self.axes.iter().any(Axis::is_dependent) {
            axes.sort_by_key(|axis| ["f", "d"].iter().position(|name| *name == axis.name()));
        }
        let mut partial = vec![Request::default()];
        for axis in axes {
            let mut longer = Vec::new();
            for request in &partial {
                for text in axis.texts(request)? {
                    let mut request = request.clone();
                    match &axis.key {
                        Key::Field(place) => *Request::FIELDS[*place].1(&mut request) = Some(text),
                        Key::Constant(name) => request.set.push(format!("{name}={text}")),
                    }
                    longer.push(request);
                }
                if requests.len() + longer.len() > most {
                    requests.extend(longer);
                    return Ok(());
                }
            }
            partial = longer;
        }
        requests.extend(partial);
        Ok(())
    }

    /// The line of the key that a refusal is most likely about, or else the grid's own.
    pub fn line_of(&self, refusal: &str) -> usize {
        let is_named = |axis: &&Axis| {
            let quotes = |value: &Value| matches!(value, Value::Text(it) if refusal.contains(&format!("`{it}`")));
            let name = axis.name();
            refusal.trim_start_matches('-').starts_with(&format!("{name} "))
                || refusal.contains(&format!("constant `{name}`"))
                || axis.values.iter().any(quotes)
        };
        self.axes.iter().find(is_named).map_or(self.line, |axis| axis.line)
    }
}
