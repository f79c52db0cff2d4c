//! A scene in each format. None holds a date, so one scene always gives the same bytes.

mod pdf;
mod png;
mod svg;

pub use pdf::pdf;
pub use png::png;
pub use svg::svg;

/// What a PDF or a PNG names as its maker.
const SIGNATURE: &str = "pp-report figure";

/// Whether a PDF or a PNG was written here.
pub fn is_signed(file: &[u8]) -> bool {
    file.windows(SIGNATURE.len()).any(|bytes| bytes == SIGNATURE.as_bytes())
}
