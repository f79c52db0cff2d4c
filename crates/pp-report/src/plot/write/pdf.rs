//! PDF of one page, with real text in an embedded subset of the font, and no transparency.

use std::collections::BTreeMap;

use pdf_writer::types::{CidFontType, FontFlags, LineJoinStyle, SystemInfo, UnicodeCmap};
use pdf_writer::{Content, Filter, Finish, Name, Pdf, Rect, Ref, Str, TextStr};
use subsetter::GlyphRemapper;
use xxhash_rust::xxh3::xxh3_64;

use super::SIGNATURE;
use crate::plot::font::{self, FACE, Glyph};
use crate::plot::scene::{Colour, Item, Place, Scene, Stroke, rounded};
use pp_lab::{Failure, Result};

const FONT_NAME: Name = Name(b"F");
const IDENTITY: SystemInfo =
    SystemInfo { registry: Str(b"Adobe"), ordering: Str(b"Identity"), supplement: 0 };

/// The glyphs in use, by their numbers in the subset.
struct Subset {
    numbers: GlyphRemapper,
    glyphs: BTreeMap<u16, Glyph>,
}

pub fn pdf(scene: &Scene) -> Result<Vec<u8>> {
    let mut next = Ref::new(1);
    let [catalog, pages, page, contents, font, about] = [(); 6].map(|()| next.bump());
    let mut pdf = Pdf::new();
    // pdfTeX warns of any figure newer than its own 1.5.
    pdf.set_version(1, 4);
    pdf.catalog(catalog).pages(pages);
    pdf.pages(pages).kids([page]).count(1);
    let mut sheet = pdf.page(page);
    sheet.parent(pages).contents(contents);
    sheet.media_box(Rect::new(0.0, 0.0, scene.width as f32, scene.height as f32));
    sheet.resources().fonts().pair(FONT_NAME, font);
    sheet.finish();

    let mut subset = Subset { numbers: GlyphRemapper::new(), glyphs: BTreeMap::new() };
    pdf.stream(contents, &deflated(&content(scene, &mut subset))).filter(Filter::FlateDecode);
    embed(&mut pdf, font, next, &subset)?;
    pdf.document_info(about).producer(TextStr(SIGNATURE));
    Ok(pdf.finish())
}

fn deflated(bytes: &[u8]) -> Vec<u8> {
    // 6 is zlib's own default.
    miniz_oxide::deflate::compress_to_vec_zlib(bytes, 6)
}

fn content(scene: &Scene, subset: &mut Subset) -> Vec<u8> {
    let mut content = Content::new();
    // PDF counts from the bottom.
    content.transform([1.0, 0.0, 0.0, -1.0, 0.0, scene.height as f32]);
    content.set_line_join(LineJoinStyle::RoundJoin);
    for item in &scene.items {
        match item {
            Item::Line(path, stroke) => {
                set_stroke(&mut content, stroke);
                trace(&mut content, path).stroke();
            }
            Item::Shape(path, fill, edge) => {
                let [red, green, blue] = shares(*fill);
                content.set_fill_rgb(red, green, blue);
                if let Some(edge) = edge {
                    set_stroke(&mut content, edge);
                    trace(&mut content, path).close_fill_nonzero_and_stroke();
                } else {
                    trace(&mut content, path).fill_nonzero();
                }
            }
            Item::Text(text) => {
                let mut codes = Vec::new();
                for glyph in font::glyphs(&text.words) {
                    let number = subset.numbers.remap(glyph.id.0);
                    subset.glyphs.insert(number, glyph);
                    codes.extend(number.to_be_bytes());
                }
                let ((x, y), (dx, dy)) = text.baseline();
                let matrix = [dx, dy, dy, -dx, x, y].map(|it| rounded(it) as f32);
                content.set_fill_gray(0.0).begin_text().set_font(FONT_NAME, text.size as f32);
                content.set_text_matrix(matrix).show(Str(&codes)).end_text();
            }
        }
    }
    content.finish().to_vec()
}

fn shares(Colour(red, green, blue): Colour) -> [f32; 3] {
    [red, green, blue].map(|part| f32::from(part) / 255.0)
}

fn set_stroke(content: &mut Content, stroke: &Stroke) {
    let [red, green, blue] = shares(stroke.colour);
    content.set_stroke_rgb(red, green, blue).set_line_width(stroke.width as f32);
    content.set_dash_pattern(stroke.dash.iter().copied(), 0.0);
}

fn trace<'a>(content: &'a mut Content, path: &[Place]) -> &'a mut Content {
    for (place, (x, y)) in path.iter().enumerate() {
        let step = if place == 0 { Content::move_to } else { Content::line_to };
        step(content, *x as f32, *y as f32);
    }
    content
}

/// Writes a composite TrueType font (ISO 32000-1, 9.7), with objects numbered from `next`.
fn embed(pdf: &mut Pdf, font: Ref, mut next: Ref, subset: &Subset) -> Result<()> {
    let [descendant, descriptor, letters, program] = [(); 4].map(|()| next.bump());
    let file = subsetter::subset(font::file(), 0, &subset.numbers).map_err(Failure::other)?;
    // Six capitals tell subsets apart when a paper holds several figures (9.6.4).
    let tag = xxh3_64(&file).to_le_bytes().map(|byte| b'A' + byte % 26);
    let name = [&tag[..6], b"+DejaVuSansCondensed"].concat();
    let thousandths = |units: f64| (units * font::unit(1000.0)) as f32;

    pdf.type0_font(font)
        .base_font(Name(&name))
        .encoding_predefined(Name(b"Identity-H"))
        .descendant_font(descendant)
        .to_unicode(letters);
    let mut glyphs = pdf.cid_font(descendant);
    glyphs.subtype(CidFontType::Type2).base_font(Name(&name)).system_info(IDENTITY);
    glyphs.font_descriptor(descriptor).cid_to_gid_map_predefined(Name(b"Identity"));
    // Number 0 is the font's own sign for a missing glyph, and the others follow without gaps.
    glyphs.widths().consecutive(1, subset.glyphs.values().map(|it| thousandths(it.advance.into())));
    glyphs.finish();

    let bounds = FACE.global_bounding_box();
    let [left, bottom, right, top, ascent, descent] =
        [bounds.x_min, bounds.y_min, bounds.x_max, bounds.y_max, FACE.ascender(), FACE.descender()]
            .map(|units| thousandths(units.into()));
    // The font states neither of the last two, which only serve to pick a stand-in for it.
    pdf.font_descriptor(descriptor)
        .name(Name(&name))
        .font_file2(program)
        .flags(FontFlags::SYMBOLIC)
        .bbox(Rect::new(left, bottom, right, top))
        .italic_angle(0.0)
        .ascent(ascent)
        .descent(descent)
        .cap_height(ascent)
        .stem_v(80.0);

    let mut map = UnicodeCmap::new(Name(b"Custom"), IDENTITY);
    subset.glyphs.iter().for_each(|(number, glyph)| map.pair(*number, glyph.letter));
    pdf.stream(letters, &deflated(&map.finish())).filter(Filter::FlateDecode);
    pdf.stream(program, &deflated(&file))
        .filter(Filter::FlateDecode)
        .pair(Name(b"Length1"), file.len() as i32);
    Ok(())
}
