//! One pair of axes, and the series within them.

use super::marks::{self, Mark, Remedy};
use super::pens::{self, Pen, Pens, RADIUS};
use super::scale::{Scale, Tick};
use crate::plot::figure::{Axis, Band, Look, Series};
use crate::plot::font;
use crate::plot::scene::{Align, Colour, Place, Scene, Stroke};

pub const TICK_TYPE: f64 = 7.0;
/// From an axis to its ticks' labels.
pub const TICK_ROOM: f64 = 4.5;
const TICK_LENGTH: f64 = 2.5;
const AXIS: Stroke = Stroke::solid(Colour::BLACK, 0.6);
const GRID: Stroke = Stroke::solid(Colour::grey(226), 0.4);

pub struct Panel<'a> {
    pub name: &'a str,
    pub series: Vec<&'a Series>,
    pub bands: &'a [Band],
    pub y_axis: &'a Axis,
    pub y: Scale,
}

/// A panel's place on the page.
pub struct Frame<'a> {
    pub left: f64,
    pub top: f64,
    pub width: f64,
    pub height: f64,
    pub x: &'a Scale,
    pub y: &'a Scale,
}

impl Frame<'_> {
    pub fn across(&self, share: f64) -> f64 {
        self.left + share * self.width
    }

    pub fn up(&self, share: f64) -> f64 {
        self.top + (1.0 - share) * self.height
    }

    fn place(&self, x: f64, y: f64) -> Place {
        (self.across(self.x.share(x)), self.up(self.y.share(y)))
    }

    /// Shades each band, and writes its initial above it where there is room.
    pub fn bands(&self, scene: &mut Scene, bands: &[Band]) {
        let ends = |band: &Band| [band.from, band.to].map(|x| self.across(self.x.share(x)));
        let mut by_shade = Vec::from_iter(bands);
        // Dark ones go on top, and are never too thin to print.
        by_shade.sort_by_key(|band| band.shade);
        for band in by_shade {
            let [left, right] = ends(band);
            let corner = (right.max(left + 0.8), self.up(0.0));
            scene.rectangle((left, self.top), corner, pens::fill(band.shade), None);
        }
        for pair in bands.windows(2).filter(|pair| pair[0].shade == pair[1].shade) {
            let [_, x] = ends(&pair[0]);
            scene.line([(x, self.top), (x, self.up(0.0))], GRID);
        }
        for band in bands {
            let [left, right] = ends(band);
            let initial = String::from_iter(band.name.chars().take(1)).to_uppercase();
            if right - left >= font::width(&initial, TICK_TYPE) + 0.5 {
                scene.text(
                    &initial,
                    ((left + right) / 2.0, self.top - 2.0),
                    TICK_TYPE,
                    Align::Middle,
                );
            }
        }
    }

    pub fn x_grid(&self, scene: &mut Scene, ticks: &[Tick]) {
        for x in ticks.iter().map(|tick| self.across(tick.share)) {
            scene.line([(x, self.top), (x, self.up(0.0))], GRID);
        }
    }

    pub fn axes(&self, scene: &mut Scene, x_ticks: &[Tick], y_ticks: &[Tick]) {
        let (left, right, bottom) = (self.left, self.across(1.0), self.up(0.0));
        for y in y_ticks.iter().map(|tick| self.up(tick.share)) {
            scene.line([(left, y), (right, y)], GRID);
            scene.line([(left - TICK_LENGTH, y), (left, y)], AXIS);
        }
        for x in x_ticks.iter().map(|tick| self.across(tick.share)) {
            scene.line([(x, bottom), (x, bottom + TICK_LENGTH)], AXIS);
        }
        scene.line([(left, self.top), (left, bottom), (right, bottom)], AXIS);
        // Two slashes break a log axis between 0 and the rest.
        for side in [-1.0, 1.0] {
            if let Some(x) = self.x.gap().map(|share| self.across(share) + side) {
                scene.line([(x - 1.0, bottom + 2.0), (x + 1.0, bottom - 2.0)], AXIS);
            }
            if let Some(y) = self.y.gap().map(|share| self.up(share) + side) {
                scene.line([(left - 2.0, y + 1.0), (left + 2.0, y - 1.0)], AXIS);
            }
        }
    }

    /// Draws all intervals, then all lines, then all markers, so that the least is hidden.
    pub fn series(&self, scene: &mut Scene, all: &[&Series], pens: &Pens) -> Vec<Remedy> {
        let of_look = |looks: &[Look]| -> Vec<(&Series, Pen)> {
            let own = all.iter().filter(|series| looks.contains(&series.look));
            own.filter_map(|series| Some((*series, pens.of(series)?))).collect()
        };
        let places = |series: &Series| {
            Vec::from_iter(series.points.iter().map(|it| self.place(it.x, it.y.value)))
        };
        let (marked, dense) = (of_look(&[Look::Exact, Look::Modelled]), of_look(&[Look::Line]));
        let shown =
            |series| places(series).into_iter().map(|at| Mark { at, is_shown: true }).collect();
        let mut marks: Vec<Vec<Mark>> = marked.iter().map(|(series, _)| shown(series)).collect();
        let remedies = marks::separate(&mut marks, (self.left, self.across(1.0)));
        let marked = Vec::from_iter(marked.into_iter().zip(marks));

        for ((series, pen), marks) in &marked {
            self.intervals(scene, series, pen, marks);
        }
        // A solid line goes under the broken ones, which then show on it.
        let mut lines = Vec::from_iter(marked.iter().map(|(own, _)| own));
        lines.sort_by_key(|(_, pen)| !pen.stroke().dash.is_empty());
        for (series, pen) in lines {
            scene.line(places(series), pen.stroke());
        }
        let dense = Vec::from_iter(
            dense.into_iter().map(|(series, pen)| (marks::thinned(&places(series)), pen)),
        );
        for (line, pen) in &dense {
            scene.line(line.iter().copied(), pen.stroke());
        }
        for (series, pen) in of_look(&[Look::Guide]) {
            scene.line(marks::thinned(&places(series)), pen.stroke());
        }
        for ((series, _), marks) in &marked {
            let failed =
                marks.iter().zip(&series.points).filter(|(_, point)| point.failed > Some(0));
            failed.for_each(|(mark, _)| pens::cross(scene, mark.at));
        }
        for ((_, pen), marks) in &marked {
            let radius = radius(marks);
            marks.iter().filter(|it| it.is_shown).for_each(|it| pen.mark(scene, it.at, radius));
        }
        for (rank, (line, pen)) in dense.iter().enumerate() {
            let places = marks::staggered(line, rank, dense.len());
            places.into_iter().for_each(|at| pen.mark(scene, at, RADIUS));
        }
        remedies
    }

    fn intervals(&self, scene: &mut Scene, series: &Series, pen: &Pen, marks: &[Mark]) {
        let stroke = Stroke::solid(pen.colour.paler(), 0.5);
        // Where points crowd, caps would run together.
        let cap = if radius(marks) < RADIUS { 0.0 } else { 1.3 };
        for (point, Mark { at: (x, _), .. }) in series.points.iter().zip(marks) {
            let [low, high] = [point.y.low, point.y.high].map(|y| self.up(self.y.share(y)));
            if low - high > RADIUS {
                let across = |y| [(x - cap, y), (x + cap, y)];
                // An interval without an upper end has no cap there.
                let above = if point.y.high.is_finite() { across(high) } else { [(*x, high); 2] };
                let below = across(low);
                scene.line(below.into_iter().chain([(*x, low), (*x, high)]).chain(above), stroke);
            }
        }
    }
}

/// Markers shrink a little where they would touch.
fn radius(marks: &[Mark]) -> f64 {
    let (Some(first), Some(last)) = (marks.first(), marks.last()) else { return RADIUS };
    let spacing = (last.at.0 - first.at.0) / (marks.len() - 1) as f64;
    if marks.len() > 8 { (spacing / 3.2).clamp(0.65 * RADIUS, RADIUS) } else { RADIUS }
}
