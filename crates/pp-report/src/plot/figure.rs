//! Figures as data, which become SVG and CSV.

use serde_json::json;

use crate::stats::Estimate;
use pp_lab::output::{Rows, fields};

#[derive(Clone, Debug)]
pub struct Figure {
    pub title: String,
    pub subtitle: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
}

#[derive(Clone, Debug)]
pub struct Axis {
    pub label: String,
    pub(super) kind: Kind,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// From zero.
    Linear,
    Log,
    /// Log if the values span a wide range, and else linear about them.
    Either,
    /// From 0 to 1.
    Share,
}

#[derive(Clone, Debug)]
pub struct Series {
    pub label: String,
    pub look: Look,
    pub colour: usize,
    pub points: Vec<Point>,
}

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Look {
    /// Filled discs on a solid line.
    Exact,
    /// Open squares on a dashed line.
    Modelled,
    /// A solid line alone.
    Line,
    /// A dotted line, for a bound.
    Guide,
}

#[derive(Clone, Copy, Debug)]
pub struct Point {
    pub x: f64,
    pub y: Estimate,
    pub trials: Option<u64>,
    /// The trials that failed or did not finish. If there are any, the point is crossed.
    pub failed: Option<u64>,
}

impl Axis {
    pub fn linear(label: &str) -> Self {
        Self { label: label.into(), kind: Kind::Linear }
    }

    pub fn log(label: &str) -> Self {
        Self { label: label.into(), kind: Kind::Log }
    }

    pub fn either(label: &str) -> Self {
        Self { label: label.into(), kind: Kind::Either }
    }

    pub fn share(label: &str) -> Self {
        Self { label: label.into(), kind: Kind::Share }
    }
}

impl Look {
    pub fn of(is_exact: bool) -> Self {
        if is_exact { Self::Exact } else { Self::Modelled }
    }
}

impl Point {
    pub fn at(x: f64, y: f64) -> Self {
        Self { x, y: Estimate::exactly(y), trials: None, failed: None }
    }

    pub fn measured(x: f64, y: Estimate, trials: u64) -> Self {
        Self { x, y, trials: Some(trials), failed: None }
    }
}

impl Series {
    pub fn new(
        label: &str,
        look: Look,
        colour: usize,
        points: impl IntoIterator<Item = Point>,
    ) -> Self {
        let is_finite = |point: &Point| point.x.is_finite() && point.y.value.is_finite();
        let mut points: Vec<_> = points.into_iter().filter(is_finite).collect();
        points.sort_by(|p, q| p.x.total_cmp(&q.x));
        Self { label: label.into(), look, colour, points }
    }
}

impl Figure {
    pub fn new(title: &str, x: Axis, y: Axis, mut series: Vec<Series>) -> Self {
        series.retain(|series| !series.points.is_empty());
        Self { title: title.into(), subtitle: String::new(), x, y, series }
    }

    #[must_use]
    pub fn subtitled(self, subtitle: impl Into<String>) -> Self {
        Self { subtitle: subtitle.into(), ..self }
    }

    pub fn csv(&self) -> std::io::Result<Vec<u8>> {
        let mut bytes = Vec::new();
        let mut rows = Rows::csv(&mut bytes, Vec::new());
        for Series { label, look, points, .. } in &self.series {
            for Point { x, y, trials, failed } in points {
                rows.write(&[&fields(json!({
                    "series": label, "kind": look, "x": x, "y": y.value, "low": y.low, "high": y.high,
                    "trials": trials, "failed": failed,
                }))])?;
            }
        }
        rows.flush()?;
        drop(rows);
        Ok(bytes)
    }
}
