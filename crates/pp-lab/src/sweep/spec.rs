//! A sweep's spec: TOML as people type it, read into grids.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::grid::{Axis, Grid, Key, Value};
use super::range::Range;
use crate::expression::whole;
use crate::failure::{Failure, Result, refuse};
use crate::request::Request;
use crate::tactic_file::TacticFile;
use crate::text::{self, choose};

const LARGEST_MB: u64 = 16;
const FORMAT: u64 = 1;

/// The settings of a sweep, as `docs/sweeps.md` describes them.
#[derive(Clone, Debug)]
pub struct Spec {
    /// What messages call it.
    pub(crate) name: String,
    pub(crate) text: String,
    /// Where its rules files and tactic files are found from.
    pub(crate) folder: PathBuf,
    /// Those that need no file, by name.
    pub(crate) tactics: BTreeMap<String, TacticFile>,
    pub(crate) seed: Option<u64>,
    pub(crate) grids: Vec<Grid>,
}

#[derive(Clone, Copy, PartialEq)]
enum Word {
    Format,
    Seed,
    Trials,
    Solve,
    Grid,
    Set,
    Field(usize),
    /// It says how to run a sweep, and not what to run.
    Flag,
}

type Item<'a> = Spanned<DeValue<'a>>;

/// Knows where the lines of the text start.
struct Reader(Vec<usize>);

impl Spec {
    /// Reads a file. Its rules files are found from its folder.
    pub fn read(path: &Path) -> Result<Self> {
        let spec = Self::parse(path.display().to_string(), text::read(path, LARGEST_MB)?)?;
        Ok(Self { folder: path.parent().unwrap_or(Path::new("")).into(), ..spec })
    }

    /// Reads TOML, which messages call `name`. Its rules files are found from the working directory.
    pub fn parse(name: impl Into<String>, text: impl Into<String>) -> Result<Self> {
        let (name, text) = (name.into(), text.into());
        let reader = Reader(text.match_indices('\n').map(|(offset, _)| offset).collect());
        let mut spec = Self {
            name,
            text: String::new(),
            folder: PathBuf::new(),
            tactics: BTreeMap::new(),
            seed: None,
            grids: Vec::new(),
        };
        let table = DeTable::parse(&text).map_err(|error| {
            Failure::Input(format!(
                "line {}: {}; write `key = value`, with names and formulas in straight quotes, as f = \"n/256\"",
                reader.line(error.span().map_or(0, |span| span.start)),
                text::shortened(error.message().trim())
            ))
        });
        let read = table.and_then(|table| reader.top(table.get_ref(), &mut spec));
        read.map_err(|cause| cause.at(&spec.name))?;
        Ok(Self { text, ..spec })
    }

    /// Gives the text of the tactic file `name`, which is then not looked for.
    #[doc(hidden)]
    pub fn with_tactic(mut self, name: &str, text: &str) -> Result<Self> {
        self.tactics.insert(name.into(), TacticFile::parse(name, text)?);
        Ok(self)
    }
}

impl Reader {
    fn line(&self, offset: usize) -> usize {
        1 + self.0.partition_point(|line_end| *line_end < offset)
    }

    /// Hands each entry of `table` to `read`, and puts the line before any error.
    fn entries<'t, 'a>(
        &self,
        table: &'t DeTable<'a>,
        mut read: impl FnMut(Word, usize, &'t Item<'a>) -> Result<()>,
    ) -> Result<()> {
        let fields = Request::FIELDS.iter().enumerate();
        let mut words: Vec<_> =
            fields.map(|(place, (name, _))| (*name, Word::Field(place))).collect();
        words.extend([("set", Word::Set), ("trials", Word::Trials), ("seed", Word::Seed)]);
        words.extend([("grid", Word::Grid), ("format", Word::Format), ("solve", Word::Solve)]);
        let flags =
            ["threads", "memory", "wall-limit", "shard", "out"].map(|name| (name, Word::Flag));
        let mut seen = Vec::new();
        for (key, item) in table {
            let (line, key) = (self.line(key.span().start), key.get_ref());
            let mut read_one = || {
                let word = choose("key", key, &flags).or_else(|_| choose("key", key, &words))?;
                if word == Word::Flag {
                    refuse!(
                        "`{key}` does not change the results; give it to `pp sweep` as --{key}"
                    );
                } else if word != Word::Grid && seen.contains(&word) {
                    refuse!("`{key}` is given twice; keep one");
                }
                seen.push(word);
                read(word, line, item)
            };
            read_one().map_err(|cause| cause.at(format!("line {line}")))?;
        }
        Ok(())
    }

    fn top(&self, table: &DeTable, spec: &mut Spec) -> Result<()> {
        let (mut shared, mut items) =
            (Grid { line: 1, trials: 1, is_solved: false, axes: Vec::new() }, Vec::new());
        self.entries(table, |word, line, item| {
            match word {
                Word::Format => match whole("format", &scalar(item)?, 1..=u64::MAX)? {
                    FORMAT => {}
                    _ => refuse!("this pp reads specs of format {FORMAT}; use a newer pp"),
                },
                Word::Seed => spec.seed = Some(whole("seed", &scalar(item)?, 0..=u64::MAX)?),
                Word::Grid => items.extend(members(item)),
                _ => extend(&mut shared, word, line, item)?,
            }
            Ok(())
        })?;
        items.sort_by_key(|item| item.span().start);
        for item in items {
            let mut grid = Grid { line: self.line(item.span().start), ..shared.clone() };
            let DeValue::Table(table) = item.get_ref() else {
                refuse!("line {}: `grid` is not a table; start each grid with [[grid]]", grid.line);
            };
            self.entries(table, |word, line, item| extend(&mut grid, word, line, item))?;
            spec.grids.push(grid);
        }
        if spec.grids.is_empty() {
            if shared.axes.is_empty() {
                refuse!("there are no settings; add [[grid]] and, below it, at least `n = 1000`");
            }
            spec.grids.push(shared);
        }
        Ok(())
    }
}

fn extend(grid: &mut Grid, word: Word, line: usize, item: &Item) -> Result<()> {
    match word {
        Word::Trials => {
            grid.trials = whole("trials", &scalar(item)?, 1..=super::options::MOST_TRIALS)?
        }
        Word::Solve => {
            grid.is_solved = match scalar(item)?.to_lowercase().as_str() {
                "true" | "yes" | "1" => true,
                "false" | "no" | "0" => false,
                other => {
                    refuse!("solve cannot be `{}`; write solve = true", text::shortened(other))
                }
            }
        }
        Word::Field(place) => {
            let values = values(Request::FIELDS[place].0, item)?;
            grid.put(Axis { key: Key::Field(place), line, values });
        }
        Word::Set => {
            for (name, values) in constants(item)? {
                grid.put(Axis { key: Key::Constant(name), line, values });
            }
        }
        _ => refuse!("this key is for the whole sweep; move it above the first [[grid]]"),
    }
    Ok(())
}

fn members<'t, 'a>(item: &'t Item<'a>) -> &'t [Item<'a>] {
    match item.get_ref() {
        DeValue::Array(items) => items,
        _ => std::slice::from_ref(item),
    }
}

fn scalar(item: &Item) -> Result<String> {
    Ok(match item.get_ref() {
        DeValue::String(text) => text.trim().into(),
        DeValue::Integer(whole) => i128::from_str_radix(whole.as_str(), whole.radix())
            .map_or_else(|_| whole.as_str().into(), |whole| whole.to_string()),
        DeValue::Float(real) => real.as_str().into(),
        DeValue::Boolean(truth) => truth.to_string(),
        other => {
            refuse!("one number or name is due here, not a TOML {}; give one", other.type_str())
        }
    })
}

fn pairs(table: &DeTable) -> Result<Vec<(String, String)>> {
    table.iter().map(|(key, item)| Ok((key.get_ref().to_string(), scalar(item)?))).collect()
}

fn values(name: &str, item: &Item) -> Result<Vec<Value>> {
    if members(item).is_empty() {
        refuse!(
            "the list for `{name}` is empty, and so is its grid; give a value, or drop the key"
        );
    }
    let value = |item: &Item| match item.get_ref() {
        DeValue::Table(table) if name == "init" => {
            let groups = pairs(table)?.into_iter().map(|(state, nodes)| format!("{state}={nodes}"));
            Ok(Value::Text(groups.collect::<Vec<_>>().join(",")))
        }
        DeValue::Table(table) if ["n", "d", "f"].contains(&name) => {
            Range::new(pairs(table)?).map(Value::Range)
        }
        _ => scalar(item).map(Value::Text),
    };
    members(item).iter().map(value).collect()
}

/// Reads `set = { gamma = [2, 4], c = 3 }`, or the same as `["gamma=2", "gamma=4", "c=3"]`.
fn constants(item: &Item) -> Result<Vec<(String, Vec<Value>)>> {
    let mut constants: Vec<(String, Vec<Value>)> = Vec::new();
    let mut add = |name: &str, values: Vec<Value>| {
        let name = name.trim().to_lowercase().replace('-', "_");
        match constants.iter_mut().find(|(known, _)| *known == name) {
            Some((_, known)) => known.extend(values),
            None => constants.push((name, values)),
        }
    };
    if let DeValue::Table(table) = item.get_ref() {
        for (name, item) in table {
            add(name.get_ref(), values("set", item)?);
        }
        return Ok(constants);
    }
    for item in members(item) {
        match scalar(item).as_ref().ok().and_then(|change| change.split_once('=')) {
            Some((name, value)) => add(name, vec![Value::Text(value.trim().into())]),
            None => refuse!("write constants as set = {{ gamma = [2, 4], c = 3 }}"),
        }
    }
    Ok(constants)
}
