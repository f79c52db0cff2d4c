//! Draws figures with `plotters`.
//!
//! Its coordinates are whole numbers, so all is drawn at twice the size at which it is shown.

use plotters::coord::Shift;
use plotters::prelude::*;
use plotters::style::text_anchor::{HPos, Pos, VPos};

use super::figure::{Figure, Look, Series};
use super::scale::Scale;
use pp_lab::text::printable;
use pp_lab::{Failure, Result};

const WIDTH: i32 = 1440;
const CHART_HEIGHT: i32 = 720;
const LINE_HEIGHT: i32 = 38;
const LEFT: i32 = 190;
/// The characters of small text that fit on a line.
const LINE_LENGTH: usize = 88;

/// Okabe and Ito's colours, which people with any colour vision tell apart, and a grey.
const COLOURS: [RGBColor; 8] = [
    RGBColor(0, 114, 178),
    RGBColor(213, 94, 0),
    RGBColor(0, 158, 115),
    RGBColor(204, 121, 167),
    RGBColor(230, 159, 0),
    RGBColor(86, 180, 233),
    RGBColor(140, 140, 140),
    RGBColor(0, 0, 0),
];

type Area<'a> = DrawingArea<SVGBackend<'a>, Shift>;
type Drawn = std::result::Result<(), DrawingAreaErrorKind<std::io::Error>>;
type Pixel = (i32, i32);

/// One picture of `panels`, from the top.
pub fn svg(panels: &[Figure]) -> Result<String> {
    let layouts: Vec<_> = panels.iter().map(Layout::new).collect();
    let height: i32 = layouts.iter().map(Layout::height).sum();
    let mut svg = String::new();
    let draw = |mut rest: Area| {
        rest.fill(&WHITE)?;
        for layout in &layouts {
            let area;
            (area, rest) = rest.split_vertically(layout.height());
            layout.draw(&area)?;
        }
        rest.present()
    };
    let canvas = SVGBackend::with_string(&mut svg, (WIDTH as u32, height as u32));
    draw(canvas.into_drawing_area()).map_err(Failure::other)?;
    let size = |scale| format!("width=\"{}\" height=\"{}\"", WIDTH / scale, height / scale);
    Ok(svg.replacen(&size(1), &size(2), 1))
}

struct Layout<'a> {
    figure: &'a Figure,
    title: Vec<String>,
    subtitle: Vec<String>,
    /// Each entry's series, or `None` for the cross, and its lines.
    legend: Vec<(Option<&'a Series>, Vec<String>)>,
    columns: usize,
}

/// Breaks text at spaces, and cuts what no figure has room for.
fn wrapped(text: &str, length: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in printable(text).split_whitespace() {
        match lines.last_mut() {
            Some(line) if line.chars().count() + word.chars().count() < length => {
                *line += &format!(" {word}")
            }
            _ => lines.push(word.chars().take(length).collect()),
        }
    }
    lines.truncate(4);
    lines
}

fn font(size: i32) -> TextStyle<'static> {
    ("sans-serif", size).into_font().color(&BLACK)
}

impl<'a> Layout<'a> {
    fn new(figure: &'a Figure) -> Self {
        let entry = |series: &'a Series| (Some(series), wrapped(&series.label, LINE_LENGTH - 6));
        let mut legend: Vec<_> = figure.series.iter().map(entry).collect();
        if figure.series.iter().flat_map(|it| &it.points).any(|point| point.failed > Some(0)) {
            legend.push((None, vec!["some trials failed or were cut".into()]));
        }
        let longest = legend.iter().flat_map(|(_, lines)| lines).map(|it| it.chars().count()).max();
        let columns = (LINE_LENGTH / (longest.unwrap_or(0) + 8)).clamp(1, 3);
        let (title, subtitle) =
            (wrapped(&figure.title, 68), wrapped(&figure.subtitle, LINE_LENGTH));
        Self { figure, title, subtitle, legend, columns }
    }

    fn head_height(&self) -> i32 {
        30 + LINE_HEIGHT * (self.title.len() + self.subtitle.len()) as i32
    }

    fn height(&self) -> i32 {
        let rows = self.legend.chunks(self.columns).map(|row| row[0].1.len().max(1));
        self.head_height() + CHART_HEIGHT + LINE_HEIGHT * rows.sum::<usize>() as i32 + 24
    }

    fn draw(&self, area: &Area) -> Drawn {
        let text = |line: &str, size, at| {
            area.draw_text(line, &font(size).pos(Pos::new(HPos::Left, VPos::Center)), at)
        };
        let head =
            self.title.iter().map(|it| (it, 38)).chain(self.subtitle.iter().map(|it| (it, 30)));
        for (row, (line, size)) in (0..).zip(head) {
            text(line, size, (LEFT, 34 + row * LINE_HEIGHT))?;
        }
        self.chart(&area.clone().shrink((0, self.head_height()), (WIDTH, CHART_HEIGHT)))?;

        let mut y = self.head_height() + CHART_HEIGHT + LINE_HEIGHT / 2;
        for row in self.legend.chunks(self.columns) {
            for (column, (series, lines)) in (0..).zip(row) {
                let x = LEFT + column * (WIDTH - LEFT) / self.columns as i32;
                if let Some(series) = series {
                    line(area, series, vec![(x, y), (x + 72, y)])?;
                    marker(area, series, (x + 36, y))?;
                } else {
                    area.draw(&cross((x + 36, y)))?;
                }
                (0..)
                    .zip(lines)
                    .try_for_each(|(k, it)| text(it, 30, (x + 86, y + k * LINE_HEIGHT)))?;
            }
            y += LINE_HEIGHT * row[0].1.len().max(1) as i32;
        }
        Ok(())
    }

    fn chart(&self, area: &Area) -> Drawn {
        let Figure { x, y, series, .. } = self.figure;
        let points = series.iter().flat_map(|series| &series.points);
        let x_scale = Scale::new(x.kind, points.clone().map(|point| point.x));
        let y_scale = Scale::new(y.kind, points.flat_map(|it| [it.y.low, it.y.value, it.y.high]));
        let mut chart = ChartBuilder::on(area)
            .margin_left(14)
            .margin_right(60)
            .margin_bottom(10)
            .x_label_area_size(96)
            .y_label_area_size(LEFT - 14)
            .build_cartesian_2d(x_scale, y_scale)?;
        chart
            .configure_mesh()
            .bold_line_style(RGBColor(228, 228, 228).stroke_width(2))
            .axis_style(BLACK.stroke_width(2))
            .set_all_tick_mark_size(9)
            .label_style(font(30))
            .axis_desc_style(font(33))
            .x_desc(&x.label)
            .y_desc(&y.label)
            .draw()?;

        let (left, top) = area.get_base_pixel();
        let pixel = |x: f64, y: f64| {
            let (x, y) = chart.backend_coord(&(x, y));
            (x - left, y - top)
        };
        for series in series {
            let mut path: Vec<_> = series.points.iter().map(|it| pixel(it.x, it.y.value)).collect();
            path.dedup();
            line(area, series, path)?;
            for point in &series.points {
                let ((x, low), (_, high)) =
                    (pixel(point.x, point.y.low), pixel(point.x, point.y.high));
                if low != high {
                    let bar = [
                        (x - 6, low),
                        (x + 6, low),
                        (x, low),
                        (x, high),
                        (x - 6, high),
                        (x + 6, high),
                    ];
                    area.draw(&PathElement::new(bar, colour(series).mix(0.7).stroke_width(2)))?;
                }
                marker(area, series, pixel(point.x, point.y.value))?;
                if point.failed > Some(0) {
                    area.draw(&cross(pixel(point.x, point.y.value)))?;
                }
            }
        }
        Ok(())
    }
}

fn colour(series: &Series) -> RGBColor {
    COLOURS[series.colour % COLOURS.len()]
}

fn line(area: &Area, series: &Series, path: Vec<Pixel>) -> Drawn {
    let style = colour(series).stroke_width(3);
    match series.look {
        Look::Exact | Look::Line => area.draw(&PathElement::new(path, style)),
        Look::Modelled => area.draw(&plotters::element::DashedPathElement::new(path, 14, 9, style)),
        Look::Guide => area.draw(&plotters::element::DashedPathElement::new(path, 4, 7, style)),
    }
}

fn marker(area: &Area, series: &Series, (x, y): Pixel) -> Drawn {
    let square =
        |style: ShapeStyle| area.draw(&Rectangle::new([(x - 8, y - 8), (x + 8, y + 8)], style));
    match series.look {
        Look::Exact => area.draw(&Circle::new((x, y), 7, colour(series).filled())),
        Look::Modelled => square(colour(series).stroke_width(3)),
        Look::Line | Look::Guide => Ok(()),
    }
}

fn cross(at: Pixel) -> Cross<Pixel, i32> {
    Cross::new(at, 13, BLACK.stroke_width(3))
}
