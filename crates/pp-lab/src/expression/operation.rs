//! What joins two formulas.

use super::number::Number;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Operation {
    /// One of `+ * / ^`.
    Sign(char),
    Min,
    Max,
    Mod,
}

impl Operation {
    pub fn of(self, x: Number, y: Number) -> Number {
        match self {
            Self::Sign(sign) => x.combine(sign, y),
            Self::Mod => x.combine('+', y.combine('*', x.combine('/', y).floor()).negated()),
            Self::Min | Self::Max => match y.compare(x) {
                None => Number::Real(f64::NAN),
                Some(order) if order.is_lt() == (self == Self::Min) => y,
                Some(_) => x,
            },
        }
    }
}
