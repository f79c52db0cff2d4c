//! With `PP_GALLERY=DIR`, the awkward figures are also written to that folder, to be looked at.

use std::collections::HashSet;

use super::scene::{Colour, Item, Place, Scene, Text};
use super::*;
use crate::stats::{Estimate, wilson};

fn series(label: &str, colour: usize, points: &[(f64, f64)]) -> Series {
    Series::new(label, Look::Exact, colour, points.iter().map(|(x, y)| Point::at(*x, *y)))
}

fn figure(x: Axis, y: Axis, series: Vec<Series>) -> Figure {
    Figure::new("The title", x, y, series).subtitled("The subtitle")
}

fn linear(series: Vec<Series>) -> Figure {
    figure(Axis::linear("x"), Axis::linear("y"), series)
}

/// `count` series through the same `points` points.
fn coinciding(count: usize, points: u32) -> Figure {
    let points = Vec::from_iter((1..=points).map(|x| (f64::from(x), f64::from(x).sqrt())));
    linear((0..count).map(|it| series(&format!("series {it}"), it, &points)).collect())
}

fn awkward() -> Vec<(&'static str, Figure)> {
    let long = "a label that goes on and on, with ψ ≥ 32·ln³ n and Anunbrokenwordthatiswiderthananycolumnofanypaperthatwaseverprinted ";
    let chance =
        |x: i32| (f64::from(x), if x > 30 { 0.0 } else { 10f64.powf(-f64::from(x * x) / 3.0) });
    let rising = |it: usize| {
        Vec::from_iter(
            (1..9).map(|x| (10f64.powi(2 * x), f64::from(x).powf(1.0 + it as f64 / 9.0))),
        )
    };
    let success = |it: usize| {
        let point = |x: u64| {
            Point::measured(x as f64, wilson((4 * x).saturating_sub(3 * it as u64).min(20), 20), 20)
        };
        let own = Series::new(
            &format!("attack {}", it % 3),
            Look::of(it % 3 < 2),
            it % 3,
            (0..14).map(point),
        );
        own.in_panel(format!("n = 1e{}", 3 + it / 3))
    };
    let endless = Point {
        failed: Some(1),
        ..Point::measured(2.0, Estimate { value: 1.0, low: 0.0, high: f64::INFINITY }, 1)
    };
    let names = Axis::named(
        "rule",
        ["repaired", "literal", "a third, longer one"].map(String::from).into(),
    );
    let logs = |series| figure(Axis::log("x"), Axis::log("y"), series);
    vec![
        ("empty", logs(Vec::new())),
        ("one-point", logs(vec![series("one", 0, &[(1e18, 3e-7)])])),
        ("only-zeros", logs(vec![series("zeros", 0, &[(0.0, 0.0)])])),
        (
            "zeros",
            logs(vec![series("some", 0, &[(0.0, 5.0), (1.0, 0.0), (10.0, 20.0), (1e3, 400.0)])]),
        ),
        (
            "tiny",
            figure(
                Axis::linear("lead, d"),
                Axis::log("failure"),
                vec![series("solved", 0, &Vec::from_iter((0..34).map(chance)))],
            ),
        ),
        ("extremes", logs(vec![series("all doubles", 0, &[(5e-324, 1e308), (1e308, 5e-324)])])),
        ("narrow", logs(vec![series("close", 0, &[(1e12, 1.0 - 1e-7), (1e12 + 5e4, 1.0)])])),
        (
            "negative",
            figure(
                Axis::either("x"),
                Axis::either("y"),
                vec![series("below", 0, &[(-2.0, -500.0), (3.0, -499.0)])],
            ),
        ),
        (
            "endless",
            logs(vec![Series::new(
                "unbounded",
                Look::Modelled,
                0,
                [endless, Point::at(30.0, 9.0)],
            )]),
        ),
        ("many", logs((0..14).map(|it| series(&format!("k = {it}"), it, &rising(it))).collect())),
        ("coinciding", coinciding(4, 5)),
        ("coinciding-densely", coinciding(4, 40)),
        (
            "panels",
            figure(
                Axis::either("lead, d"),
                Axis::share("share of correct trials"),
                (0..15).map(success).collect(),
            ),
        ),
        (
            "named",
            figure(
                names,
                Axis::share("y"),
                vec![series("words", 0, &[(0.0, 1.0), (1.0, 0.0), (2.0, 0.5)])],
            ),
        ),
        (
            "long",
            Figure::new(
                &long.repeat(4),
                Axis::log(long),
                Axis::log(long),
                vec![
                    series(long, 0, &rising(0)).in_panel(long),
                    series("</svg> ) Tj \\ & 状態", 1, &rising(4)),
                ],
            )
            .subtitled(long),
        ),
    ]
}

fn scene(figure: &Figure) -> Scene {
    Picture::new(figure, Titles::Shown).0
}

fn words(scene: &Scene) -> Vec<&str> {
    scene.texts().map(|text| text.words.as_str()).collect()
}

/// Its top left and bottom right.
fn corners(text: &Text) -> [Place; 2] {
    let (((x, y), (dx, _)), width) = (text.baseline(), text.width());
    let (above, below) = (0.76 * text.size, 0.2 * text.size);
    if dx > 0.0 {
        [(x, y - above), (x + width, y + below)]
    } else {
        [(x - above, y - width), (x + below, y)]
    }
}

#[test]
fn awkward_figures_stay_on_their_page_and_no_text_covers_another() {
    for (name, figure) in awkward() {
        let picture = Picture::new(&figure, Titles::Shown);
        if let Some(folder) = std::env::var_os("PP_GALLERY") {
            for format in FigureFormat::ALL {
                let path =
                    std::path::Path::new(&folder).join(name).with_extension(format.extension());
                std::fs::write(path, picture.bytes(format).unwrap()).unwrap();
            }
        }
        let Scene { width, height, items } = &picture.0;
        for item in items {
            let places = match item {
                Item::Line(places, _) | Item::Shape(places, ..) => places.clone(),
                Item::Text(text) => corners(text).into(),
            };
            let is_within =
                |(x, y): &Place| (0.0..=*width).contains(x) && (0.0..=*height).contains(y);
            assert!(places.iter().all(is_within), "{name}: {item:?}");
        }
        let texts = Vec::from_iter(picture.0.texts());
        for (place, one) in texts.iter().enumerate() {
            for other in &texts[..place] {
                let ([p, q], [r, s]) = (corners(one), corners(other));
                let are_apart = q.0 <= r.0 || s.0 <= p.0 || q.1 <= r.1 || s.1 <= p.1;
                assert!(are_apart, "{name}: {one:?} and {other:?}");
            }
        }
    }
}

#[test]
fn ticks_name_the_values_at_them() {
    let figures = awkward();
    for (name, due) in [
        ("tiny", &["0", "10⁻³⁰⁰", "1"][..]),
        ("zeros", &["0", "10", "1,000"]),
        ("negative", &["−2", "−500", "0"]),
        ("named", &["repaired", "literal"]),
    ] {
        let scene = scene(&figures.iter().find(|(own, _)| *own == name).unwrap().1);
        assert!(due.iter().all(|it| words(&scene).contains(it)), "{:?}", words(&scene));
    }

    let scene = scene(&figure(
        Axis::linear("x"),
        Axis::log("y"),
        vec![series("s", 0, &[(0.0, 0.01), (60.0, 1e-3), (80.0, 1.0)])],
    ));
    let tick = |label: &str| scene.texts().find(|text| text.words == label).unwrap();
    let (x, y) = markers(&scene)[1].0;
    let label = tick("0.001");
    assert!((x - tick("60").at.0).abs() < 0.1 && (y - label.at.1).abs() < label.size / 2.0);
}

/// The centre and the colour of each marker, the legend's last.
fn markers(scene: &Scene) -> Vec<(Place, Colour)> {
    let marker = |item: &Item| {
        let Item::Shape(places, _, Some(edge)) = item else { return None };
        let mean =
            |part: fn(&Place) -> f64| places.iter().map(part).sum::<f64>() / places.len() as f64;
        Some(((mean(|it| it.0), mean(|it| it.1)), edge.colour))
    };
    scene.items.iter().filter_map(marker).collect()
}

#[test]
fn ten_series_differ_in_marker_and_in_dash_even_if_they_share_a_colour() {
    let scene = scene(&linear(
        (0..10).map(|it| series(&it.to_string(), 0, &[(1.0, f64::from(it))])).collect(),
    ));
    let (mut dashes, mut shapes) = (HashSet::new(), HashSet::new());
    // Series of one point have lines only in the legend, each with its marker after it.
    for pair in scene.items.windows(2) {
        if let [Item::Line(line, stroke), Item::Shape(corners, ..)] = pair
            && stroke.colour != Colour::BLACK
        {
            dashes.insert(format!("{:?}", stroke.dash));
            let offset =
                |(x, y): &Place| [x - line[0].0, y - line[0].1].map(|it| (2.0 * it).round() as i32);
            shapes.insert(Vec::from_iter(corners.iter().map(offset)));
        }
    }
    assert_eq!((dashes.len(), shapes.len()), (10, 10));
}

#[test]
fn every_series_keeps_a_marker_that_no_other_covers() {
    let mut lone = coinciding(1, 60);
    lone.series.extend([1, 2].map(|it| series(&format!("lone {it}"), it, &[(25.0, 5.0)])));
    for figure in [coinciding(2, 1), coinciding(7, 4), coinciding(4, 40), lone] {
        let (scene, count) = (scene(&figure), figure.series.len());
        let mut markers = markers(&scene);
        let legend = markers.split_off(markers.len() - count);
        for (_, colour) in legend {
            let is_seen = |place: usize| {
                let ((x, y), own) = markers[place];
                let covers =
                    |((u, v), other): &(Place, Colour)| *other != own && (x - u).hypot(y - v) < 2.0;
                own == colour && !markers[place..].iter().any(covers)
            };
            assert!((0..markers.len()).any(is_seen), "{colour:?} of {count}");
        }
        assert!(words(&scene).iter().any(|it| it.starts_with("Points that coincide")));
    }
    assert!(!words(&scene(&coinciding(1, 40))).iter().any(|it| it.contains("coincide")));
}

#[test]
fn panels_share_a_legend_and_keep_their_names_without_titles() {
    let own = |panel: &str| series("attack", 0, &[(1.0, 1.0)]).in_panel(panel);
    let figure = linear(vec![own("acpd"), own("scfd")]);
    for (titles, due) in [(Titles::Shown, 1), (Titles::Omitted, 0)] {
        let scene = Picture::new(&figure, titles).0;
        let count = |text| words(&scene).into_iter().filter(|it| *it == text).count();
        assert_eq!(
            ["The title", "The subtitle", "acpd", "scfd", "attack"].map(count),
            [due, due, 1, 1, 1]
        );
    }
}

#[test]
fn the_font_has_our_symbols_and_others_are_named() {
    assert!("ψσγΘΩ√≤≥≠×·−–…½⌈⌉₀₁₂₃⁻⁰¹²³⁴⁵⁶⁷⁸⁹ᵏ∝→éЖ".chars().all(font::has));
    let picture = Picture::new(&linear(vec![series("状", 0, &[(1.0, 1.0)])]), Titles::Shown);
    assert!(picture.warning(FigureFormat::Pdf).unwrap().contains("[U+72B6]"));
    assert!(picture.warning(FigureFormat::Svg).is_none() && picture.svg().contains(">状</text>"));
}

#[test]
fn a_png_has_each_marker_in_its_place_and_colour() {
    let picture = Picture::new(&coinciding(3, 2), Titles::Shown);
    let file = picture.bytes(FigureFormat::Png).unwrap();
    let mut reader = png::Decoder::new(std::io::Cursor::new(&file)).read_info().unwrap();
    let mut dots = vec![0; reader.output_buffer_size().unwrap()];
    let width = reader.next_frame(&mut dots).unwrap().width as usize;
    assert_eq!(markers(&picture.0).len(), 9);
    for ((x, y), Colour(red, green, blue)) in markers(&picture.0) {
        let [x, y] = [x, y].map(|it| (it * 300.0 / 72.0) as usize);
        assert_eq!(dots[3 * (y * width + x)..][..3], [red, green, blue]);
    }
    assert!(is_signed(&file));
}

#[test]
fn a_pdf_embeds_its_glyphs_and_holds_no_text_of_the_user_as_syntax() {
    let figure = linear(vec![series(") Tj /JavaScript ψ", 0, &[(1.0, 1.0)])]);
    let write = || Picture::new(&figure, Titles::Shown).bytes(FigureFormat::Pdf).unwrap();
    let file = write();
    let starts = (0..file.len()).filter_map(|it| file[it..].strip_prefix(b">>\nstream\n"));
    let streams =
        Vec::from_iter(starts.map(|it| miniz_oxide::inflate::decompress_to_vec_zlib(it).unwrap()));
    let [contents, letters, program] = &streams[..] else { panic!("{} streams", streams.len()) };
    assert!([&file, contents].iter().all(|it| !String::from_utf8_lossy(it).contains("JavaScript")));
    assert!(String::from_utf8_lossy(letters).contains("<03C8>"));
    let glyphs = ttf_parser::Face::parse(program, 0).unwrap().number_of_glyphs();
    assert!((15..60).contains(&glyphs) && is_signed(&file) && file == write());
}
