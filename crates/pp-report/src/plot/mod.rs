//! Figures, and their drawing.

mod draw;
mod figure;
mod scale;

pub use draw::svg;
pub use figure::{Axis, Figure, Look, Point, Series};
