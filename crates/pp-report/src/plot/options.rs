//! In which formats figures are written, and whether with their titles.

use std::path::Path;

use pp_lab::failure::refuse;
use pp_lab::{Result, text};

/// A kind of picture file.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum FigureFormat {
    /// For screens and web pages.
    Svg,
    /// For papers, at the size at which it is to be printed.
    Pdf,
    /// At 300 dots an inch.
    Png,
}

/// Whether a figure has its title and subtitle above it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Titles {
    /// The figure explains itself.
    #[default]
    Shown,
    /// A caption will explain it. Its panels keep their names.
    Omitted,
}

/// How a report writes its figures. The default is SVG with titles.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct FigureOptions {
    /// Each figure is written in each of these, and as CSV.
    pub formats: Vec<FigureFormat>,
    /// Whether they have titles.
    pub titles: Titles,
}

impl Default for FigureOptions {
    fn default() -> Self {
        Self { formats: vec![FigureFormat::Svg], titles: Titles::Shown }
    }
}

impl FigureFormat {
    pub(crate) const ALL: [Self; 3] = [Self::Svg, Self::Pdf, Self::Png];

    /// Without the dot.
    pub fn extension(self) -> &'static str {
        match self {
            Self::Svg => "svg",
            Self::Pdf => "pdf",
            Self::Png => "png",
        }
    }

    /// Reads a list such as `svg,pdf,png`.
    pub fn parse_list(list: &str) -> Result<Vec<Self>> {
        let names = Self::ALL.map(|format| (format.extension(), format));
        let list: String = list.chars().map(text::narrowed).collect();
        let mut formats = Vec::new();
        for word in list.split([',', ' ']).filter(|word| !word.is_empty()) {
            let format = text::choose("figure format", word.trim_start_matches('.'), &names)?;
            formats.extend((!formats.contains(&format)).then_some(format));
        }
        if formats.is_empty() {
            refuse!("--figures names no format; give some of svg,pdf,png");
        }
        Ok(formats)
    }

    pub(crate) fn named_by(path: &Path) -> Option<Self> {
        let extension = path.extension()?;
        Self::ALL.into_iter().find(|it| extension.eq_ignore_ascii_case(it.extension()))
    }

    /// The format that `--plot` names by its extension. Without one, as for a pipe, it is SVG.
    #[doc(hidden)]
    pub fn of_plot(path: &Path) -> Result<Self> {
        match Self::named_by(path) {
            Some(format) => Ok(format),
            None if path.extension().is_none() => Ok(Self::Svg),
            None => refuse!(
                "--plot writes SVG, PDF or PNG; name the file {}, or end it in .pdf or .png",
                path.with_extension("svg").display()
            ),
        }
    }
}
