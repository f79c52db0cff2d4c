//! Flat records as JSON Lines or as CSV.

use std::io::{self, Write};

use serde::{Serialize, Serializer};
use serde_json::Value;

/// Named values, in order.
pub type Fields = serde_json::Map<String, Value>;

/// The fields of a struct.
pub fn fields(object: impl Serialize) -> Fields {
    match serde_json::json!(object) {
        Value::Object(fields) => fields,
        _ => Fields::new(),
    }
}

/// Writes records, each given in parts so that many can share their setting.
pub enum Rows<W: Write> {
    Jsonl(W),
    Csv { out: Box<csv::Writer<W>>, columns: Vec<String>, has_header: bool },
}

impl<W: Write> Rows<W> {
    /// Without `columns`, it takes them from the first record.
    pub fn csv(out: W, columns: Vec<String>) -> Self {
        Self::Csv { out: Box::new(csv::Writer::from_writer(out)), columns, has_header: false }
    }

    pub fn write(&mut self, parts: &[&Fields]) -> io::Result<()> {
        let all = parts.iter().copied().flatten();
        match self {
            Self::Jsonl(out) => {
                serde_json::Serializer::new(&mut *out).collect_map(all)?;
                out.write_all(b"\n")
            }
            Self::Csv { out, columns, has_header } => {
                if columns.is_empty() {
                    *columns = all.map(|(name, _)| name.clone()).collect();
                }
                if !std::mem::replace(has_header, true) {
                    out.write_record(columns.iter().map(|name| as_text(name))).map_err(plain)?;
                }
                let find = |name: &String| parts.iter().find_map(|part| part.get(name));
                out.write_record(columns.iter().map(|name| cell(find(name)))).map_err(plain)
            }
        }
    }

    pub fn flush(&mut self) -> io::Result<()> {
        match self {
            Self::Jsonl(out) => out.flush(),
            Self::Csv { out, .. } => out.flush(),
        }
    }
}

/// Keeps the kind of an error, which tells a closed pipe from a full disk.
fn plain(error: csv::Error) -> io::Error {
    match error.into_kind() {
        csv::ErrorKind::Io(cause) => cause,
        other => io::Error::other(format!("{other:?}")),
    }
}

fn cell(value: Option<&Value>) -> String {
    match value {
        None | Some(Value::Null) => String::new(),
        Some(Value::String(text)) => as_text(text),
        Some(other) => other.to_string(),
    }
}

/// Keeps a spreadsheet from running text as a formula, and a terminal from obeying it.
fn as_text(text: &str) -> String {
    let text = text.replace(|c: char| c.is_control() && !c.is_ascii_whitespace(), " ");
    let is_formula = text.starts_with(['=', '+', '-', '@', '\t', '\r']);
    if is_formula { format!("'{text}") } else { text }
}
