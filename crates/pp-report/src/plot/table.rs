//! A figure's data as CSV.

use std::io;

use serde_json::json;

use super::figure::{Figure, Point};
use pp_lab::output::{Rows, fields};

/// Every figure has these, in this order. The rest of its settings' fields follow.
const COLUMNS: [&str; 17] = [
    "series", "kind", "x", "y", "low", "high", "trials", "failed", "panel", "x_label", "y_label",
    "protocol", "profile", "n", "d", "f", "strategy",
];

/// A row for each point.
pub fn csv(figure: &Figure) -> io::Result<Vec<u8>> {
    let mut columns = Vec::from(COLUMNS.map(String::from));
    let sources = figure.series.iter().flat_map(|series| {
        [&series.source].into_iter().chain(series.sources.iter().map(|(_, source)| source))
    });
    for (name, _) in sources.flat_map(|source| source.columns()) {
        if !columns.contains(name) {
            columns.push(name.clone());
        }
    }
    let mut bytes = Vec::new();
    let mut rows = Rows::csv(&mut bytes, columns);
    for series in &figure.series {
        for Point { x, y, trials, failed } in &series.points {
            let data = fields(json!({
                "series": series.label, "kind": series.look, "x": x, "y": y.value,
                "low": y.low, "high": y.high, "trials": trials, "failed": failed,
                "panel": series.panel, "x_label": figure.x.label, "y_label": figure.y.label,
            }));
            let own = series.sources.iter().find(|(at, _)| at == x);
            let setting = own.map_or(&series.source, |(_, source)| source).columns();
            let setting = setting.map(|(name, value)| (name.clone(), value.clone())).collect();
            rows.write(&[&data, &setting])?;
        }
    }
    rows.flush()?;
    drop(rows);
    Ok(bytes)
}
