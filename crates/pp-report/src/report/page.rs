//! A self-contained HTML page. All its text is escaped here.

use std::fs;
use std::path::{Path, PathBuf};

use crate::plot::{self, Figure, FigureOptions, Picture, Titles};
use pp_lab::destination::{self, Destination, PAGE};
use pp_lab::files;
use pp_lab::{Cancel, Failure, Lab, Result};

const STYLE: &str = "
body { font: 16px/1.5 system-ui, sans-serif; color: #1a1a1a; background: #fff; max-width: 62rem;
  margin: 2rem auto; padding: 0 1rem; overflow-wrap: break-word }
h2 { margin-top: 2.5rem; border-bottom: 1px solid #ccc }
h3 { margin: 2.2rem 0 .4rem }
p { margin: .5rem 0 }
figure { margin: 1.2rem 0 }
svg { max-width: 100%; height: auto }
figcaption { color: #555; font-size: .9rem }
.table { overflow-x: auto; margin: .8rem 0 }
table { border-collapse: collapse; font-size: .88rem; font-variant-numeric: tabular-nums }
th, td { padding: .25rem .6rem; text-align: left; vertical-align: top; border-bottom: 1px solid #ddd }
pre { background: #f4f4f4; padding: .6rem; font-size: .85rem; white-space: pre-wrap }
summary { cursor: pointer }
a { color: #0060a0 }
mark { padding: .1rem .5rem; border-radius: .3rem; font-weight: 600; white-space: nowrap }
.good { background: #cfe8f7 } .mended { background: #fdeec2 } .bad { background: #f7d3bd }
.open { background: #e6e6e6 }
";

pub struct Page {
    path: PathBuf,
    /// The name of the folder beside the page that takes the figures.
    folder: String,
    html: String,
    cancel: Cancel,
    options: FigureOptions,
    /// The names of its figures' files.
    files: Vec<String>,
}

/// A piece of a line.
#[derive(Clone)]
pub enum Span {
    Text(String),
    Strong(String),
    /// Text, and the id that it links to.
    Link(String, String),
    /// Text, and the class that colours it.
    Mark(String, &'static str),
}

impl From<String> for Span {
    fn from(text: String) -> Self {
        Self::Text(text)
    }
}

fn escaped(text: &str) -> String {
    let text = text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;");
    text.replace('"', "&quot;").replace('\'', "&#39;")
}

impl Span {
    fn html(&self) -> String {
        match self {
            Self::Text(text) => escaped(text),
            Self::Strong(text) => format!("<strong>{}</strong>", escaped(text)),
            Self::Link(text, id) => format!("<a href=\"#{}\">{}</a>", escaped(id), escaped(text)),
            Self::Mark(text, class) => format!("<mark class=\"{class}\">{}</mark>", escaped(text)),
        }
    }
}

impl Page {
    /// Refuses a path that a page cannot or must not take.
    pub fn check_path(path: &Path) -> Result<()> {
        let is_new = path.symlink_metadata().is_err();
        destination::reserve(&[Destination { flag: "--out", path, kind: PAGE }], &[])?;
        // An empty page would pass for a finished one if the work were stopped.
        if is_new { fs::remove_file(path).map_err(Failure::creating(path)) } else { Ok(()) }
    }

    pub fn new(lab: &Lab, path: &Path, title: &str) -> Result<Self> {
        Self::check_path(path)?;
        let title = escaped(title);
        let html = format!(
            "<!DOCTYPE html>\n<html lang=\"en\">\n<meta charset=\"utf-8\">\n\
             <meta name=\"viewport\" content=\"width=device-width, initial-scale=1\">\n\
             <title>{title}</title>\n<style>{STYLE}</style>\n<h1>{title}</h1>\n"
        );
        let folder = format!("{}-figures", path.file_stem().unwrap_or_default().to_string_lossy());
        Ok(Self {
            path: path.into(),
            folder,
            html,
            cancel: lab.cancel.clone(),
            options: FigureOptions::default(),
            files: Vec::new(),
        })
    }

    #[must_use]
    pub fn with_figures(self, options: &FigureOptions) -> Self {
        Self { options: options.clone(), ..self }
    }

    pub fn section(&mut self, title: &str) {
        self.html += &format!("<h2>{}</h2>\n", escaped(title));
    }

    pub fn subsection(&mut self, id: &str, title: &str) {
        self.html += &format!("<h3 id=\"{}\">{}</h3>\n", escaped(id), escaped(title));
    }

    pub fn paragraph(&mut self, text: &str) {
        self.line(&[Span::Text(text.into())]);
    }

    pub fn line(&mut self, spans: &[Span]) {
        self.html +=
            &format!("<p>{}</p>\n", spans.iter().map(Span::html).collect::<Vec<_>>().join(" "));
    }

    pub fn code(&mut self, text: &str) {
        self.html += &format!("<pre>{}</pre>\n", escaped(text));
    }

    /// Puts what `fill` adds behind a line that opens on a click.
    pub fn folded(&mut self, summary: &str, fill: impl FnOnce(&mut Self)) {
        self.html += &format!("<details><summary>{}</summary>\n", escaped(summary));
        fill(self);
        self.html += "</details>\n";
    }

    /// The first row is the heading.
    pub fn table<Cell: Clone + Into<Span>>(&mut self, rows: &[Vec<Cell>]) {
        self.html += "<div class=\"table\"><table>\n";
        for (place, row) in rows.iter().enumerate() {
            let tag = if place == 0 { "th" } else { "td" };
            let cell = |cell: &Cell| format!("<{tag}>{}</{tag}>", cell.clone().into().html());
            self.html += &format!("<tr>{}</tr>\n", row.iter().map(cell).collect::<String>());
        }
        self.html += "</table></div>\n";
    }

    /// Shows a figure, and writes it as `name.csv` and in each format.
    pub fn figure(&mut self, name: &str, figure: &Figure) -> Result<()> {
        self.cancel.check()?;
        let folder = self.path.with_file_name(&self.folder);
        files::make_folder(&folder)?;
        let FigureOptions { formats, titles } = &self.options;
        let picture = Picture::new(figure, *titles);
        let mut contents = Vec::new();
        for format in formats {
            contents.push((format.extension(), picture.bytes(*format)?));
        }
        contents.push(("csv", plot::csv(figure).map_err(Failure::other)?));
        let others = String::from_iter(contents[1..].iter().map(|(it, _)| format!(", .{it}")));
        for (extension, bytes) in contents {
            let file = format!("{name}.{extension}");
            files::write(&folder.join(&file), bytes)?;
            self.files.push(file);
        }
        let mut caption = Vec::new();
        if *titles == Titles::Omitted {
            caption.extend([format!("{}.", figure.title), figure.subtitle.clone()]);
        }
        caption.push(self.figure_file(name) + &others);
        caption
            .extend(formats.iter().find_map(|it| picture.warning(*it)).map(|it| format!("({it})")));
        self.html += &format!(
            "<figure aria-label=\"{}\">{}<figcaption>{}</figcaption></figure>\n",
            escaped(&figure.title),
            picture.svg(),
            escaped(&caption.join(" ")),
        );
        Ok(())
    }

    /// From the page's folder, without an extension.
    pub fn figure_path(&self, name: &str) -> String {
        format!("{}/{name}", self.folder)
    }

    /// From the page's folder, in the first format that was asked for.
    pub fn figure_file(&self, name: &str) -> String {
        let extension = self.options.formats.first().map_or("csv", |it| it.extension());
        format!("{}.{extension}", self.figure_path(name))
    }

    /// Writes the page. Figures are named `KIND-NUMBER`; any of these `kinds` that an earlier page
    /// left in the folder would pass for this one's, and is removed.
    pub fn finish(self, kinds: &[impl AsRef<str>]) -> Result<()> {
        let is_stale = |path: &Path| {
            let (name, extension) = path.file_name()?.to_str()?.rsplit_once('.')?;
            let (kind, number) = name.rsplit_once('-')?;
            let is_figure =
                number.parse::<u32>().is_ok() && kinds.iter().any(|it| it.as_ref() == kind);
            let is_ours = || match extension {
                "svg" | "csv" => true,
                // The user may have made one of this name from an SVG.
                "pdf" | "png" => {
                    path.is_file() && fs::read(path).is_ok_and(|it| plot::is_signed(&it))
                }
                _ => false,
            };
            Some(is_figure && !self.files.iter().any(|own| path.ends_with(own)) && is_ours())
        };
        let folder = self.path.with_file_name(&self.folder);
        for path in fs::read_dir(folder).into_iter().flatten().flatten().map(|it| it.path()) {
            if is_stale(&path) == Some(true) {
                fs::remove_file(&path).map_err(Failure::writing(&path))?;
            }
        }
        files::write(&self.path, self.html + "</html>\n")
    }
}
