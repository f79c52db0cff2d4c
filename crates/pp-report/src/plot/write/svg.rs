//! SVG. It carries the outlines of its glyphs, since many viewers ignore a font in an SVG file.

use std::collections::BTreeSet;

use ttf_parser::{GlyphId, OutlineBuilder};
use xxhash_rust::xxh3::xxh3_64;

use crate::plot::font::{self, FACE};
use crate::plot::scene::{Align, Colour, Item, Place, Scene, Stroke, Text, rounded};

/// Type that suits print is too small on a screen at its true size.
const PIXELS_A_POINT: f64 = 2.25;

pub fn svg(scene: &Scene) -> String {
    // A page holds many figures, and their ids must differ.
    let words: String =
        scene.texts().map(|text| format!("{}{:.2?}", text.words, text.at)).collect();
    let prefix =
        format!("g{:05x}-", xxh3_64(format!("{words}{}", scene.items.len()).as_bytes()) >> 44);
    let (width, height) = (rounded(scene.width), rounded(scene.height));
    let mut svg = format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" xmlns:xlink=\"http://www.w3.org/1999/xlink\" \
         width=\"{:.0}\" height=\"{:.0}\" viewBox=\"0 0 {width} {height}\" stroke-linejoin=\"round\" \
         font-family=\"DejaVu Sans Condensed, sans-serif\">\n<defs>\n",
        width * PIXELS_A_POINT,
        height * PIXELS_A_POINT,
    );
    let glyphs = scene.texts().flat_map(|text| font::glyphs(&text.words));
    for id in glyphs.map(|glyph| glyph.id.0).collect::<BTreeSet<_>>() {
        let mut outline = Outline(String::new());
        if FACE.outline_glyph(GlyphId(id), &mut outline).is_some() {
            svg += &format!("<path id=\"{prefix}{id}\" d=\"{}\"/>\n", outline.0);
        }
    }
    svg += &format!("</defs>\n<rect width=\"{width}\" height=\"{height}\" fill=\"#ffffff\"/>\n");
    for item in &scene.items {
        svg += &match item {
            Item::Line(path, line) => {
                format!("<polyline points=\"{}\" fill=\"none\"{}/>\n", points(path), stroke(line))
            }
            Item::Shape(path, fill, edge) => {
                let edge = edge.as_ref().map(stroke).unwrap_or_default();
                format!("<polygon points=\"{}\" fill=\"{}\"{edge}/>\n", points(path), colour(*fill))
            }
            Item::Text(words) => text(words, &prefix),
        };
    }
    svg + "</svg>\n"
}

fn points(path: &[Place]) -> String {
    Vec::from_iter(path.iter().map(|(x, y)| format!("{x},{y}"))).join(" ")
}

fn colour(Colour(red, green, blue): Colour) -> String {
    format!("#{red:02x}{green:02x}{blue:02x}")
}

fn stroke(stroke: &Stroke) -> String {
    let mut text =
        format!(" stroke=\"{}\" stroke-width=\"{}\"", colour(stroke.colour), stroke.width);
    if !stroke.dash.is_empty() {
        let lengths = Vec::from_iter(stroke.dash.iter().map(f32::to_string));
        text += &format!(" stroke-dasharray=\"{}\"", lengths.join(" "));
    }
    text
}

fn text(text: &Text, prefix: &str) -> String {
    let words = text.words.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    let turn = if text.align == Align::Upwards { " rotate(-90)" } else { "" };
    let moved =
        |(x, y): Place| format!("transform=\"translate({} {}){turn}\"", rounded(x), rounded(y));
    let size = text.size;
    if !text.words.chars().all(font::has) {
        // The viewer may have a font for it.
        let anchor = match text.align {
            Align::Start => "start",
            Align::Middle | Align::Upwards => "middle",
            Align::End => "end",
        };
        let place = moved(text.at);
        return format!(
            "<text {place} font-size=\"{size}\" text-anchor=\"{anchor}\">{words}</text>\n"
        );
    }
    let (mut uses, mut x) = (String::new(), 0);
    for glyph in font::glyphs(&text.words) {
        if FACE.glyph_bounding_box(glyph.id).is_some() {
            uses += &format!("<use xlink:href=\"#{prefix}{}\" x=\"{x}\"/>", glyph.id.0);
        }
        x += u32::from(glyph.advance);
    }
    // Unseen text lies over the outlines, so that it can be searched and copied.
    format!(
        "<g {}><g transform=\"scale({unit} -{unit})\">{uses}</g>\
         <text font-size=\"{size}\" textLength=\"{}\" fill-opacity=\"0\">{words}</text></g>\n",
        moved(text.baseline().0),
        rounded(text.width()),
        unit = font::unit(size),
    )
}

struct Outline(String);

impl OutlineBuilder for Outline {
    fn move_to(&mut self, x: f32, y: f32) {
        self.0 += &format!("M{x} {y}");
    }

    fn line_to(&mut self, x: f32, y: f32) {
        self.0 += &format!("L{x} {y}");
    }

    fn quad_to(&mut self, x1: f32, y1: f32, x: f32, y: f32) {
        self.0 += &format!("Q{x1} {y1} {x} {y}");
    }

    fn curve_to(&mut self, x1: f32, y1: f32, x2: f32, y2: f32, x: f32, y: f32) {
        self.0 += &format!("C{x1} {y1} {x2} {y2} {x} {y}");
    }

    fn close(&mut self) {
        self.0.push('Z');
    }
}
