//! Records, turned into a JSON object with a list for each field.

use std::collections::HashMap;
use std::fmt::Write;

use pp_lab::Fields;
use serde_json::Value;

/// What a record takes here and in a DataFrame, about.
pub const RECORD_BYTES: f64 = 2000.0;

struct Column {
    name: String,
    /// Each value, with a comma after it.
    values: String,
    rows: usize,
}

impl Column {
    fn pad(&mut self, rows: usize) {
        self.values.extend(std::iter::repeat_n("null,", rows.saturating_sub(self.rows)));
        self.rows = self.rows.max(rows);
    }
}

#[derive(Default)]
pub struct Columns {
    columns: Vec<Column>,
    places: HashMap<String, usize>,
    rows: usize,
}

impl Columns {
    /// These come first, in this order.
    pub fn named(names: &[String]) -> Self {
        let mut columns = Self::default();
        names.iter().for_each(|name| _ = columns.column(name));
        columns
    }

    fn column(&mut self, name: &str) -> &mut Column {
        let place = self.places.get(name).copied().unwrap_or_else(|| {
            self.columns.push(Column { name: name.into(), values: String::new(), rows: 0 });
            self.places.insert(name.into(), self.columns.len() - 1);
            self.columns.len() - 1
        });
        &mut self.columns[place]
    }

    /// Adds a record that is given in parts.
    pub fn push(&mut self, parts: &[&Fields]) {
        let row = self.rows;
        for (name, value) in parts.iter().copied().flatten() {
            let column = self.column(name);
            column.pad(row);
            // Writing to a string cannot fail.
            let _ = write!(column.values, "{value},");
            column.rows += 1;
        }
        self.rows += 1;
    }

    pub fn json(self) -> String {
        let members = self.columns.into_iter().map(|mut column| {
            column.pad(self.rows);
            format!("{}:[{}]", Value::from(column.name), column.values.trim_end_matches(','))
        });
        format!("{{{}}}", Vec::from_iter(members).join(","))
    }
}
