//! A figure that is laid out, and ready for any format.

use std::collections::BTreeSet;

use super::figure::Figure;
use super::options::{FigureFormat, Titles};
use super::scene::Scene;
use super::{draw, font, write};
use pp_lab::Result;

pub struct Picture(pub(super) Scene);

impl Picture {
    pub fn new(figure: &Figure, titles: Titles) -> Self {
        Self(draw::grid(figure, titles))
    }

    /// Figures one above the other, with the first one's title and x axis, and one legend.
    pub fn stacked(first: &Figure, others: &[Figure], titles: Titles) -> Self {
        Self(draw::stack(first, others, titles))
    }

    pub fn svg(&self) -> String {
        write::svg(&self.0)
    }

    pub fn bytes(&self, format: FigureFormat) -> Result<Vec<u8>> {
        match format {
            FigureFormat::Svg => Ok(self.svg().into_bytes()),
            FigureFormat::Pdf => write::pdf(&self.0),
            FigureFormat::Png => write::png(&self.0),
        }
    }

    /// What to tell the user, if `format` cannot show some of its characters.
    pub fn warning(&self, format: FigureFormat) -> Option<String> {
        let letters = self.0.texts().flat_map(|text| text.words.chars());
        let lacking: BTreeSet<_> = letters.filter(|letter| !font::has(*letter)).collect();
        let first = lacking.first().filter(|_| format != FigureFormat::Svg)?;
        Some(format!(
            "the figures' font lacks {first}{}, so PDF and PNG show codes such as {}; SVG leaves such text to the viewer's fonts",
            if lacking.len() > 1 {
                format!(" and {} more", lacking.len() - 1)
            } else {
                String::new()
            },
            font::code(*first)
        ))
    }
}
