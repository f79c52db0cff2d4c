//! Figures, and their drawing.
//!
//! A [`Figure`] is data. `draw` lays it out once, as a scene of lines and text, and `write` turns
//! that scene into each format, so that all formats show the same picture.

mod draw;
mod figure;
mod font;
mod options;
mod picture;
mod scene;
mod source;
mod table;
#[cfg(test)]
mod tests;
mod write;

pub use figure::{Axis, Band, Figure, Look, Point, Series, Shade};
pub use options::{FigureFormat, FigureOptions, Titles};
pub use picture::Picture;
pub use source::Source;
pub use table::csv;
pub use write::is_signed;
