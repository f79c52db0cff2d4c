//! PNG, which states its resolution so that it prints at the size of the PDF.

use ttf_parser::OutlineBuilder;
use zeno::{Command, Fill, Join, Mask, PathBuilder, Style, Transform};

use super::SIGNATURE;
use crate::plot::font::{self, FACE};
use crate::plot::scene::{Colour, Item, Place, Scene, Stroke, Text, rounded};
use pp_lab::{Failure, Result};

const DOTS_AN_INCH: f64 = 300.0;
const DOTS_A_POINT: f32 = DOTS_AN_INCH as f32 / 72.0;

struct Canvas {
    width: usize,
    height: usize,
    /// Row by row, from the top.
    dots: Vec<[u8; 3]>,
}

pub fn png(scene: &Scene) -> Result<Vec<u8>> {
    let [width, height] =
        [scene.width, scene.height].map(|it| (it as f32 * DOTS_A_POINT).round() as usize);
    let mut canvas = Canvas { width, height, dots: vec![[255; 3]; width * height] };
    for item in &scene.items {
        match item {
            Item::Line(places, stroke) => canvas.stroke(&path(places), stroke),
            Item::Shape(places, fill, edge) => {
                let mut path = path(places);
                path.close();
                canvas.paint(&path, Fill::NonZero.into(), *fill);
                edge.iter().for_each(|edge| canvas.stroke(&path, edge));
            }
            Item::Text(text) => canvas.paint(&outlines(text), Fill::NonZero.into(), Colour::BLACK),
        }
    }
    canvas.encoded().map_err(Failure::other)
}

impl Canvas {
    fn stroke(&mut self, path: &[Command], stroke: &Stroke) {
        let dash = Vec::from_iter(stroke.dash.iter().map(|length| length * DOTS_A_POINT));
        let mut style = zeno::Stroke::new(stroke.width as f32 * DOTS_A_POINT);
        style.join(Join::Round).dash(&dash, 0.0);
        self.paint(path, style.into(), stroke.colour);
    }

    fn paint(&mut self, path: &[Command], style: Style, Colour(red, green, blue): Colour) {
        let (mask, place) = Mask::new(path).style(style).render();
        let rows = (place.top..).zip(mask.chunks((place.width as usize).max(1)));
        for (y, row) in rows.filter(|(y, _)| (0..self.height as i32).contains(y)) {
            for (x, &cover) in (place.left..).zip(row) {
                if cover > 0 && (0..self.width as i32).contains(&x) {
                    let dot = &mut self.dots[y as usize * self.width + x as usize];
                    for (part, ink) in dot.iter_mut().zip([red, green, blue]) {
                        let [old, ink, cover] = [*part, ink, cover].map(u32::from);
                        *part = ((old * (255 - cover) + ink * cover + 127) / 255) as u8;
                    }
                }
            }
        }
    }

    fn encoded(&self) -> std::result::Result<Vec<u8>, png::EncodingError> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.width as u32, self.height as u32);
        encoder.set_color(png::ColorType::Rgb);
        encoder.set_filter(png::Filter::NoFilter);
        let a_metre = (DOTS_AN_INCH / 0.0254).round() as u32;
        encoder.set_pixel_dims(Some(png::PixelDimensions {
            xppu: a_metre,
            yppu: a_metre,
            unit: png::Unit::Meter,
        }));
        encoder.add_text_chunk("Software".into(), SIGNATURE.into())?;
        let mut writer = encoder.write_header()?;
        writer.write_image_data(self.dots.as_flattened())?;
        writer.finish()?;
        Ok(bytes)
    }
}

fn path(places: &[Place]) -> Vec<Command> {
    let command = |(step, (x, y)): (usize, &Place)| {
        let to = [*x as f32 * DOTS_A_POINT, *y as f32 * DOTS_A_POINT].into();
        if step == 0 { Command::MoveTo(to) } else { Command::LineTo(to) }
    };
    places.iter().enumerate().map(command).collect()
}

fn outlines(text: &Text) -> Vec<Command> {
    let (((x, y), (dx, dy)), unit) = (text.baseline(), font::unit(text.size));
    let [x, y, dx, dy] =
        [rounded(x), rounded(y), dx * unit, dy * unit].map(|it| it as f32 * DOTS_A_POINT);
    let mut pen = Outline { path: Vec::new(), to_dots: Transform::new(dx, dy, dy, -dx, x, y) };
    for glyph in font::glyphs(&text.words) {
        FACE.outline_glyph(glyph.id, &mut pen);
        pen.to_dots.x += dx * f32::from(glyph.advance);
        pen.to_dots.y += dy * f32::from(glyph.advance);
    }
    pen.path
}

struct Outline {
    path: Vec<Command>,
    /// From the units of the next glyph.
    to_dots: Transform,
}

impl Outline {
    fn add(&mut self, command: Command) {
        self.path.push(command.transform(&self.to_dots));
    }
}

impl OutlineBuilder for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.add(Command::MoveTo([x, y].into()));
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.add(Command::LineTo([x, y].into()));
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.add(Command::QuadTo([x1, y1].into(), [x, y].into()));
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.add(Command::CurveTo([x1, y1].into(), [x2, y2].into(), [x, y].into()));
    }

    fn close(&mut self) {
        self.add(Command::Close);
    }
}
