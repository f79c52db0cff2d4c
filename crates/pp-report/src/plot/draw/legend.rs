//! The legend. It lies below the panels, where it covers nothing.

use std::collections::BTreeSet;

use super::marks::Remedy;
use super::panel::Panel;
use super::pens::{self, Pen, Pens, RADIUS};
use crate::plot::figure::Shade;
use crate::plot::font;
use crate::plot::scene::{Align, Colour, Scene, Stroke};

const TYPE: f64 = 7.0;
const LEADING: f64 = 9.0;
/// Long enough to show every dash on both sides of a marker.
const SAMPLE: f64 = 28.0;
const INDENT: f64 = SAMPLE + 4.0;
const BETWEEN_COLUMNS: f64 = 10.0;

#[derive(Clone, Copy)]
enum Key {
    Series(Pen),
    Band(Shade),
    Cross,
}

/// Draws it from `top` down, between `left` and `right`, and returns its bottom.
pub fn draw(
    scene: &mut Scene,
    panels: &[Panel],
    pens: &Pens,
    remedies: &BTreeSet<Remedy>,
    (left, right): (f64, f64),
    top: f64,
) -> f64 {
    let lines = |(key, label)| (key, font::wrapped(label, TYPE, right - left - INDENT));
    let entries: Vec<_> = entries(panels, pens).into_iter().map(lines).collect();
    let widest = entries.iter().flat_map(|(_, lines)| lines).map(|it| font::width(it, TYPE));
    let pitch = INDENT + widest.fold(0.0, f64::max) + BETWEEN_COLUMNS;
    let columns =
        (((right - left + BETWEEN_COLUMNS) / pitch) as usize).clamp(1, entries.len().max(1));
    let left = left + (right - left + BETWEEN_COLUMNS - columns as f64 * pitch).max(0.0) / 2.0;
    let mut y = top;
    for row in entries.chunks(columns) {
        for (column, (key, lines)) in row.iter().enumerate() {
            let x = left + column as f64 * pitch;
            sample(scene, *key, x, y + LEADING / 2.0);
            for (place, line) in lines.iter().enumerate() {
                scene.text(
                    line,
                    (x + INDENT, y + TYPE + place as f64 * LEADING),
                    TYPE,
                    Align::Start,
                );
            }
        }
        y += LEADING * row.iter().map(|(_, lines)| lines.len()).fold(1, usize::max) as f64;
    }
    // A reader must know that some markers are not quite at their x.
    let note = match (remedies.contains(&Remedy::SideBySide), remedies.contains(&Remedy::InTurns)) {
        (false, false) => return y,
        (true, false) => "Points that coincide are set side by side.",
        (false, true) => "Points that coincide are marked in turns.",
        (true, true) => "Points that coincide are set side by side, or marked in turns.",
    };
    scene.text(note, (scene.width / 2.0, y + TYPE + 1.0), TYPE, Align::Middle);
    y + LEADING + 1.0
}

fn entries<'a>(panels: &'a [Panel], pens: &'a Pens) -> Vec<(Key, &'a str)> {
    let mut entries: Vec<_> =
        pens.0.iter().map(|(series, pen)| (Key::Series(*pen), series.label.as_str())).collect();
    for band in panels.iter().flat_map(|panel| panel.bands) {
        if !entries.iter().any(|(key, name)| matches!(key, Key::Band(_)) && *name == band.name) {
            entries.push((Key::Band(band.shade), band.name));
        }
    }
    let mut points =
        panels.iter().flat_map(|panel| &panel.series).flat_map(|series| &series.points);
    if points.any(|point| point.failed > Some(0)) {
        entries.push((Key::Cross, "some trials failed or were cut"));
    }
    entries
}

fn sample(scene: &mut Scene, key: Key, left: f64, y: f64) {
    let middle = left + SAMPLE / 2.0;
    match key {
        Key::Series(pen) => {
            scene.line([(left, y), (left + SAMPLE, y)], pen.stroke());
            pen.mark(scene, (middle, y), RADIUS);
        }
        Key::Band(shade) => {
            let edge = Stroke::solid(Colour::grey(150), 0.4);
            scene.rectangle(
                (middle - 7.0, y - 3.0),
                (middle + 7.0, y + 3.0),
                pens::fill(shade),
                Some(edge),
            );
        }
        Key::Cross => pens::cross(scene, (middle, y)),
    }
}
