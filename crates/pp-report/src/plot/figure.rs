//! Figures as data, which become pictures and CSV.

use super::source::Source;
use crate::stats::Estimate;
use pp_lab::Sample;

#[derive(Clone, Debug)]
pub struct Figure {
    pub title: String,
    pub subtitle: String,
    pub x: Axis,
    pub y: Axis,
    pub series: Vec<Series>,
    pub bands: Vec<Band>,
}

/// A shaded stretch of x, behind the series.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Band {
    pub from: f64,
    pub to: f64,
    pub name: &'static str,
    pub shade: Shade,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Shade {
    Clear,
    Light,
    Medium,
    Dark,
}

#[derive(Clone, Debug)]
pub struct Axis {
    pub label: String,
    pub(super) kind: Kind,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Kind {
    /// From zero.
    Linear,
    Log,
    /// Log if the values span a wide range, and else linear about them.
    Either,
    /// From 0 to 1.
    Share,
    /// The values 0, 1 and so on stand for these words.
    Named(Vec<String>),
}

#[derive(Clone, Debug)]
pub struct Series {
    pub label: String,
    pub look: Look,
    /// It also picks the marker and the dash, so give one thing one number in every figure.
    pub colour: usize,
    pub points: Vec<Point>,
    /// The name of its panel. Without one, it is in every panel.
    pub panel: Option<String>,
    /// What all its points come from.
    pub(super) source: Source,
    /// What the points at each x come from.
    pub(super) sources: Vec<(f64, Source)>,
}

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Look {
    /// A filled marker at each point.
    Exact,
    /// An open marker at each point, on a line that is never solid.
    Modelled,
    /// A line with a marker now and then, for many points.
    Line,
    /// A thin broken line without markers, for a bound.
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

    pub fn named(label: &str, names: Vec<String>) -> Self {
        Self { label: label.into(), kind: Kind::Named(names) }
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
        Self {
            label: label.into(),
            look,
            colour,
            points,
            panel: None,
            source: Source::default(),
            sources: Vec::new(),
        }
    }

    /// Puts it in a panel of this name. A figure's panels share their axes and one legend, in
    /// which series of one label, look and colour are one entry.
    #[must_use]
    pub fn in_panel(self, name: impl Into<String>) -> Self {
        Self { panel: Some(name.into()), ..self }
    }

    /// Names in the CSV what all its points come from.
    #[must_use]
    pub fn of(self, source: impl Into<Source>) -> Self {
        Self { source: source.into(), ..self }
    }

    /// Names in the CSV what each point comes from: the samples whose `x` is the point's, or else
    /// all of them.
    #[must_use]
    pub fn of_samples(self, samples: &[&Sample], x: impl Fn(&Sample) -> f64) -> Self {
        let source = |point: &Point| {
            let mut own = samples.iter().filter(|sample| x(sample) == point.x).peekable();
            own.peek().is_some().then(|| (point.x, Source::pooled(own)))
        };
        let sources = self.points.iter().filter_map(source).collect();
        Self { sources, source: Source::pooled(samples), ..self }
    }
}

impl Figure {
    pub fn new(title: &str, x: Axis, y: Axis, mut series: Vec<Series>) -> Self {
        series.retain(|series| !series.points.is_empty());
        Self { title: title.into(), subtitle: String::new(), x, y, series, bands: Vec::new() }
    }

    #[must_use]
    pub fn subtitled(self, subtitle: impl Into<String>) -> Self {
        Self { subtitle: subtitle.into(), ..self }
    }
}
