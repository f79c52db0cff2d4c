//! The colour, marker and dash of each series. Marker and dash alone tell them apart.

use std::f64::consts::TAU;

use crate::plot::figure::{Look, Series, Shade};
use crate::plot::scene::{Colour, Place, Scene, Stroke};

/// From the palettes of Tol and of Okabe and Ito, which suit any colour vision, with a grey and a
/// black. Neighbours differ in lightness too.
const COLOURS: [Colour; 8] = [
    Colour(0, 68, 136),
    Colour(213, 94, 0),
    Colour(68, 187, 153),
    Colour(136, 34, 85),
    Colour(230, 159, 0),
    Colour(0, 119, 187),
    Colour::grey(125),
    Colour::BLACK,
];

const SOLID: usize = 0;
const DOTTED: usize = 9;
const DASHES: [&[f32]; 10] = [
    &[],
    &[4.0, 1.6],
    &[5.0, 1.4, 1.0, 1.4],
    &[2.0, 1.4],
    &[8.0, 2.0],
    &[4.0, 1.2, 1.0, 1.2, 1.0, 1.2],
    &[3.0, 3.5],
    &[7.0, 1.4, 2.6, 1.4],
    &[1.0, 1.2, 1.0, 3.6],
    &[1.0, 1.6],
];

/// A regular polygon or star.
struct Marker {
    corners: u32,
    /// Of a full turn, from the top to its first corner.
    turn: f64,
    /// Of its corners, in turn. They give all markers about the same weight.
    radii: &'static [f64],
}

const MARKERS: [Marker; 10] = [
    Marker { corners: 20, turn: 0.0, radii: &[1.0] },
    Marker { corners: 4, turn: 0.125, radii: &[1.25] },
    Marker { corners: 3, turn: 0.0, radii: &[1.4] },
    Marker { corners: 4, turn: 0.0, radii: &[1.4, 1.0] },
    Marker { corners: 3, turn: 0.5, radii: &[1.4] },
    Marker { corners: 10, turn: 0.0, radii: &[1.5, 0.62] },
    Marker { corners: 3, turn: 0.75, radii: &[1.4] },
    Marker { corners: 3, turn: 0.25, radii: &[1.4] },
    Marker { corners: 8, turn: 0.0, radii: &[1.5, 0.55] },
    Marker { corners: 4, turn: 0.0, radii: &[0.65, 1.5] },
];

/// Of a disc.
pub const RADIUS: f64 = 1.8;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Pen {
    pub colour: Colour,
    look: Look,
    /// A guide has none.
    pub marker: Option<usize>,
    pub dash: usize,
}

/// The entries of a legend: the first series of each label, look and colour, and its pen.
pub struct Pens<'a>(pub Vec<(&'a Series, Pen)>);

fn are_alike(one: &Series, other: &Series) -> bool {
    (&one.label, one.look, one.colour) == (&other.label, other.look, other.colour)
}

/// The first of `0..count`, from `wanted` round, that has the least `cost`.
fn cheapest<Cost: Ord>(count: usize, wanted: usize, cost: impl Fn(usize) -> Cost) -> usize {
    (0..count).map(|step| (wanted + step) % count).min_by_key(|it| cost(*it)).unwrap_or(0)
}

impl<'a> Pens<'a> {
    /// A series gets the marker and the dash of its colour's number, unless another has them.
    pub fn new(all: impl IntoIterator<Item = &'a Series>) -> Self {
        let mut entries: Vec<(usize, &Series)> = Vec::new();
        for series in all {
            if !entries.iter().any(|(_, known)| are_alike(known, series)) {
                entries.push((entries.len(), series));
            }
        }
        // Exact runs choose first, so that they look the same with a model beside them as without.
        entries
            .sort_by_key(|(_, series)| (series.look == Look::Modelled, series.look == Look::Guide));
        let mut chosen: Vec<(usize, &Series, Pen)> = Vec::new();
        for (place, series) in entries {
            let pen = Pen::choose(series, &Vec::from_iter(chosen.iter().map(|it| it.2)));
            chosen.push((place, series, pen));
        }
        chosen.sort_by_key(|(place, series, _)| (series.look == Look::Guide, *place));
        Self(chosen.into_iter().map(|(_, series, pen)| (series, pen)).collect())
    }

    pub fn of(&self, series: &Series) -> Option<Pen> {
        self.0.iter().find(|(known, _)| are_alike(known, series)).map(|(_, pen)| *pen)
    }
}

impl Pen {
    fn choose(series: &Series, taken: &[Self]) -> Self {
        let Series { look, colour, .. } = *series;
        let same_fill =
            || taken.iter().filter(|it| (it.look == Look::Modelled) == (look == Look::Modelled));
        let uses = |marker| same_fill().filter(|it| it.marker == Some(marker)).count();
        let marker = (look != Look::Guide).then(|| cheapest(MARKERS.len(), colour, uses));
        let dash =
            cheapest(DASHES.len(), if look == Look::Guide { DOTTED } else { colour }, |dash| {
                let looks_exact = dash == SOLID && matches!(look, Look::Modelled | Look::Guide);
                let is_twin = same_fill().any(|it| (it.marker, it.dash) == (marker, dash));
                (looks_exact, is_twin, taken.iter().filter(|it| it.dash == dash).count())
            });
        Self { colour: COLOURS[colour % COLOURS.len()], look, marker, dash }
    }

    pub fn stroke(&self) -> Stroke {
        let width = if self.look == Look::Guide { 0.7 } else { 0.9 };
        Stroke { colour: self.colour, width, dash: DASHES[self.dash] }
    }

    pub fn mark(&self, scene: &mut Scene, (x, y): Place, radius: f64) {
        let Some(Marker { corners, turn, radii }) = self.marker.map(|it| &MARKERS[it]) else {
            return;
        };
        let corners = (0..*corners).zip(radii.iter().cycle()).map(|(corner, reach)| {
            let (across, up) = (TAU * (turn + f64::from(corner) / f64::from(*corners))).sin_cos();
            (x + radius * reach * across, y - radius * reach * up)
        });
        let fill = if self.look == Look::Modelled { Colour::WHITE } else { self.colour };
        scene.shape(corners, fill, Some(Stroke::solid(self.colour, 0.6)));
    }
}

/// The sign of failed trials. It goes under a marker, and reaches beyond it.
pub fn cross(scene: &mut Scene, (x, y): Place) {
    for arm in [-3.2, 3.2] {
        scene.line([(x - 3.2, y - arm), (x + 3.2, y + arm)], Stroke::solid(Colour::BLACK, 0.5));
    }
}

pub fn fill(shade: Shade) -> Colour {
    match shade {
        Shade::Clear => Colour::WHITE,
        Shade::Light => Colour::grey(241),
        Shade::Medium => Colour(214, 222, 232),
        Shade::Dark => Colour(214, 196, 160),
    }
}
