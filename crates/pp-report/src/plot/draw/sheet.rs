//! Panels in rows, with the words around them. Each margin is as wide as its words need.

use std::collections::BTreeSet;

use super::legend;
use super::marks::Remedy;
use super::panel::{Frame, Panel, TICK_ROOM, TICK_TYPE};
use super::pens::Pens;
use super::scale::{Scale, Tick};
use crate::plot::figure::Figure;
use crate::plot::font;
use crate::plot::options::Titles;
use crate::plot::scene::{Align, Scene};

const TITLE_TYPE: f64 = 9.0;
const LABEL_TYPE: f64 = 8.0;
/// From one baseline to the next, for each point of type.
const LEADING: f64 = 1.25;
const EDGE: f64 = 3.0;
const BETWEEN_PANELS: f64 = 14.0;

pub struct Sheet<'a> {
    /// For the titles and the x axis.
    pub figure: &'a Figure,
    pub panels: Vec<Panel<'a>>,
    pub width: f64,
    pub columns: usize,
    /// Of one panel.
    pub height: f64,
}

/// What all panels share.
struct Across {
    scale: Scale,
    ticks: Vec<Tick>,
    /// Of the first column.
    left: f64,
    /// Of one panel.
    width: f64,
}

/// Writes lines from `top` down, and returns their bottom.
fn paragraph(
    scene: &mut Scene,
    lines: &[String],
    size: f64,
    (x, top): (f64, f64),
    align: Align,
) -> f64 {
    for (place, line) in lines.iter().enumerate() {
        scene.text(line, (x, top + size * (0.95 + LEADING * place as f64)), size, align);
    }
    top + size * LEADING * lines.len() as f64
}

impl Sheet<'_> {
    pub fn draw(&self, titles: Titles) -> Scene {
        let mut scene = Scene { width: self.width, ..Scene::default() };
        let mut y = EDGE;
        if titles == Titles::Shown {
            for (text, size) in
                [(&self.figure.title, TITLE_TYPE), (&self.figure.subtitle, TICK_TYPE)]
            {
                let lines = font::wrapped(text, size, self.width - 2.0 * EDGE);
                y = paragraph(&mut scene, &lines, size, (EDGE, y), Align::Start);
            }
            y += 4.0;
        }
        let (across, mut remedies) = (self.across(), BTreeSet::new());
        let pens = Pens::new(self.panels.iter().flat_map(|panel| panel.series.iter().copied()));
        for row in self.panels.chunks(self.columns) {
            y = self.row(&mut scene, row, y, &across, &pens, &mut remedies);
        }
        let room =
            (self.width - EDGE - across.left).min(2.0 * (self.width - EDGE - self.middle(&across)));
        let label = font::wrapped(&self.figure.x.label, LABEL_TYPE, room);
        y = paragraph(
            &mut scene,
            &label,
            LABEL_TYPE,
            (self.middle(&across), y - 2.0),
            Align::Middle,
        );
        let sides = (EDGE, self.width - EDGE);
        y = legend::draw(&mut scene, &self.panels, &pens, &remedies, sides, y + 4.0);
        scene.height = (y + EDGE).ceil();
        scene
    }

    fn middle(&self, across: &Across) -> f64 {
        across.left + (self.columns as f64 * (across.width + BETWEEN_PANELS) - BETWEEN_PANELS) / 2.0
    }

    fn y_ticks(&self, panel: &Panel) -> Vec<Tick> {
        panel.y.ticks(self.height, |_| 1.8 * TICK_TYPE)
    }

    fn y_label(&self, panel: &Panel) -> Vec<String> {
        font::wrapped(&panel.y_axis.label, LABEL_TYPE, self.height + 4.0)
    }

    fn across(&self) -> Across {
        let margin = |panel| {
            let widths =
                self.y_ticks(panel).into_iter().map(|it| font::width(&it.label, TICK_TYPE));
            LABEL_TYPE * LEADING * self.y_label(panel).len() as f64
                + 3.0
                + widths.fold(0.0, f64::max)
        };
        let left = EDGE + self.panels.iter().map(margin).fold(0.0, f64::max) + TICK_ROOM;
        let points = self.panels.iter().flat_map(|panel| &panel.series).flat_map(|it| &it.points);
        let scale = Scale::new(&self.figure.x, points.map(|point| point.x));
        let columns = self.columns as f64;
        let width = (self.width - EDGE - left - BETWEEN_PANELS * (columns - 1.0)) / columns;
        let ticks = scale.ticks(width, |label| font::width(label, TICK_TYPE) + 7.0);
        // The last label may reach beyond its axis, but not beyond the page.
        let beyond =
            |tick: &Tick| font::width(&tick.label, TICK_TYPE) / 2.0 - (1.0 - tick.share) * width;
        let width = width - ticks.last().map_or(0.0, beyond).max(0.0) / columns;
        Across { scale, ticks, left, width }
    }

    /// Draws a row of panels from `top` down, and returns its bottom.
    fn row(
        &self,
        scene: &mut Scene,
        row: &[Panel],
        top: f64,
        across: &Across,
        pens: &Pens,
        remedies: &mut BTreeSet<Remedy>,
    ) -> f64 {
        let Across { scale, ticks: x_ticks, width, .. } = across;
        let left = |column: usize| across.left + column as f64 * (width + BETWEEN_PANELS);
        let mut below_names = top;
        for (column, panel) in row.iter().enumerate() {
            let (name, at) =
                (font::wrapped(panel.name, LABEL_TYPE, *width), (left(column) + width / 2.0, top));
            below_names = below_names.max(paragraph(scene, &name, LABEL_TYPE, at, Align::Middle));
        }
        let has_bands = row.iter().any(|panel| !panel.bands.is_empty());
        let top = below_names + if has_bands { TICK_TYPE + 2.0 } else { 2.0 };
        let baseline = top + self.height + TICK_ROOM + 0.8 * TICK_TYPE;
        for (column, panel) in row.iter().enumerate() {
            let frame = Frame {
                left: left(column),
                top,
                width: *width,
                height: self.height,
                x: scale,
                y: &panel.y,
            };
            let y_ticks = self.y_ticks(panel);
            if has_bands {
                frame.bands(scene, panel.bands)
            } else {
                frame.x_grid(scene, x_ticks)
            }
            frame.axes(scene, x_ticks, &y_ticks);
            remedies.extend(frame.series(scene, &panel.series, pens));
            for tick in x_ticks {
                scene.text(
                    &tick.label,
                    (frame.across(tick.share), baseline),
                    TICK_TYPE,
                    Align::Middle,
                );
            }
            if column == 0 {
                self.name_y_axis(scene, panel, &frame, &y_ticks);
            }
        }
        baseline + 5.0
    }

    fn name_y_axis(&self, scene: &mut Scene, panel: &Panel, frame: &Frame, ticks: &[Tick]) {
        for tick in ticks {
            let at = (frame.left - TICK_ROOM, frame.up(tick.share) + 0.36 * TICK_TYPE);
            scene.text(&tick.label, at, TICK_TYPE, Align::End);
        }
        for (place, line) in self.y_label(panel).iter().enumerate() {
            let x = EDGE + LABEL_TYPE * (0.8 + LEADING * place as f64);
            scene.text(line, (x, frame.up(0.5)), LABEL_TYPE, Align::Upwards);
        }
    }
}
