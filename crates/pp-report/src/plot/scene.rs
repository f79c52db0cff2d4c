//! Lines and text on a white page. Lengths are in points, from the top left.

use super::font;

pub type Place = (f64, f64);

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Colour(pub u8, pub u8, pub u8);

impl Colour {
    pub const BLACK: Self = Self::grey(0);
    pub const WHITE: Self = Self::grey(255);

    pub const fn grey(level: u8) -> Self {
        Self(level, level, level)
    }

    /// A third of the way to white.
    pub fn paler(self) -> Self {
        let pale = |part: u8| part + (255 - part) / 3;
        Self(pale(self.0), pale(self.1), pale(self.2))
    }
}

/// Its ends are square-cut and its corners round.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Stroke {
    pub colour: Colour,
    pub width: f64,
    /// Lengths that are drawn and skipped in turn. A solid line has none.
    pub dash: &'static [f32],
}

impl Stroke {
    pub const fn solid(colour: Colour, width: f64) -> Self {
        Self { colour, width, dash: &[] }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Align {
    Start,
    Middle,
    End,
    /// About its middle, reading upwards.
    Upwards,
}

#[derive(Clone, Debug)]
pub struct Text {
    pub words: String,
    /// On the baseline.
    pub at: Place,
    pub size: f64,
    pub align: Align,
}

impl Text {
    pub fn width(&self) -> f64 {
        font::width(&self.words, self.size)
    }

    /// Where its baseline starts, and the direction in which it runs.
    pub fn baseline(&self) -> (Place, Place) {
        let ((x, y), width) = (self.at, self.width());
        match self.align {
            Align::Start => ((x, y), (1.0, 0.0)),
            Align::Middle => ((x - width / 2.0, y), (1.0, 0.0)),
            Align::End => ((x - width, y), (1.0, 0.0)),
            Align::Upwards => ((x, y + width / 2.0), (0.0, -1.0)),
        }
    }
}

#[derive(Clone, Debug)]
pub enum Item {
    Line(Vec<Place>, Stroke),
    /// A filled polygon, and its outline.
    Shape(Vec<Place>, Colour, Option<Stroke>),
    Text(Text),
}

#[derive(Clone, Debug, Default)]
pub struct Scene {
    pub width: f64,
    pub height: f64,
    /// Later ones cover earlier ones.
    pub items: Vec<Item>,
}

/// To a hundredth of a point. That keeps files small, and the last bits of a logarithm out of them.
pub fn rounded(length: f64) -> f64 {
    (length * 100.0).round() / 100.0 + 0.0
}

fn path(places: impl IntoIterator<Item = Place>) -> Vec<Place> {
    let mut path: Vec<_> = places.into_iter().map(|(x, y)| (rounded(x), rounded(y))).collect();
    path.dedup();
    path
}

impl Scene {
    pub fn line(&mut self, places: impl IntoIterator<Item = Place>, stroke: Stroke) {
        let path = path(places);
        if path.len() > 1 {
            self.items.push(Item::Line(path, stroke));
        }
    }

    pub fn shape(
        &mut self,
        places: impl IntoIterator<Item = Place>,
        fill: Colour,
        edge: Option<Stroke>,
    ) {
        self.items.push(Item::Shape(path(places), fill, edge));
    }

    pub fn rectangle(
        &mut self,
        (left, top): Place,
        (right, bottom): Place,
        fill: Colour,
        edge: Option<Stroke>,
    ) {
        self.shape([(left, top), (right, top), (right, bottom), (left, bottom)], fill, edge);
    }

    pub fn text(&mut self, words: &str, at: Place, size: f64, align: Align) {
        self.items.push(Item::Text(Text { words: words.into(), at, size, align }));
    }

    pub fn texts(&self) -> impl Iterator<Item = &Text> {
        self.items
            .iter()
            .filter_map(|item| if let Item::Text(text) = item { Some(text) } else { None })
    }
}
