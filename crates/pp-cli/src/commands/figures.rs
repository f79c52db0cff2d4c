//! The flags that say how a report's figures are written.

use pp_lab::Result;
use pp_report::{FigureFormat, FigureOptions, Titles};

#[derive(Debug, clap::Args)]
pub struct FigureArgs {
    /// The formats of the figures' files: any of svg, pdf and png, with commas between
    #[arg(long, value_name = "FORMATS", default_value = "svg")]
    figures: Vec<String>,
    #[command(flatten)]
    titles: TitleArgs,
}

#[derive(Debug, clap::Args)]
pub struct TitleArgs {
    /// Draw no title or subtitle, for a figure that will have a caption
    #[arg(long)]
    no_titles: bool,
}

impl FigureArgs {
    pub fn options(&self) -> Result<FigureOptions> {
        let mut options = FigureOptions::default();
        options.formats = FigureFormat::parse_list(&self.figures.join(","))?;
        options.titles = self.titles.titles();
        Ok(options)
    }
}

impl TitleArgs {
    pub fn titles(&self) -> Titles {
        if self.no_titles { Titles::Omitted } else { Titles::Shown }
    }
}
