//! Figures, and their drawing.

mod draw;
mod figure;
mod options;
mod scale;
mod source;
mod table;

pub use draw::svg;
pub use figure::{Axis, Figure, Look, Point, Series};
pub use options::{FigureFormat, FigureOptions, Titles};
pub use source::Source;
pub use table::csv;
