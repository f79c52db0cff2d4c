//! Lays a figure out at the size at which a paper prints it: heading, panels, legend.

mod legend;
mod marks;
mod panel;
mod pens;
mod scale;
mod sheet;

use super::figure::{Figure, Series};
use super::options::Titles;
use super::scene::Scene;
use panel::Panel;
use scale::Scale;
use sheet::Sheet;

/// One column of a two-column paper, 3⅓ inches.
const COLUMN: f64 = 240.0;
/// Both columns, just under 7 inches.
const PAGE: f64 = 500.0;

/// A figure's panels side by side. They share both scales.
pub fn grid(figure: &Figure, titles: Titles) -> Scene {
    let mut names: Vec<&str> = Vec::new();
    for name in figure.series.iter().filter_map(|series| series.panel.as_deref()) {
        names.extend((!names.contains(&name)).then_some(name));
    }
    names.extend(names.is_empty().then_some(""));
    let (width, columns, height) = match names.len() {
        1 => (COLUMN, 1, 140.0),
        2 | 4 => (PAGE, 2, 125.0),
        _ => (PAGE, 3, 105.0),
    };
    let panels = names.into_iter().map(|name| panel(figure, name)).collect();
    Sheet { figure, panels, width, columns, height }.draw(titles)
}

/// Figures one above the other. They share the scale of x.
pub fn stack(first: &Figure, others: &[Figure], titles: Titles) -> Scene {
    let panels = [first].into_iter().chain(others).map(|figure| panel(figure, "")).collect();
    Sheet { figure: first, panels, width: PAGE, columns: 1, height: 95.0 }.draw(titles)
}

fn panel<'a>(figure: &'a Figure, name: &'a str) -> Panel<'a> {
    let belongs =
        |series: &&Series| name.is_empty() || series.panel.as_ref().is_none_or(|own| own == name);
    let points = figure.series.iter().flat_map(|series| &series.points);
    Panel {
        name,
        series: figure.series.iter().filter(belongs).collect(),
        bands: &figure.bands,
        y_axis: &figure.y,
        y: Scale::new(&figure.y, points.flat_map(|it| [it.y.low, it.y.value, it.y.high])),
    }
}
