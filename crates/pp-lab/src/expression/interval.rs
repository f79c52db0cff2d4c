//! Interval arithmetic, rounded outward, so that it encloses exact and rounded values alike.

use super::number::Number;
use super::operation::Operation;

/// Below this every whole number is a float.
const EXACT_BELOW: f64 = (1u64 << f64::MANTISSA_DIGITS) as f64;
/// `libm` errs by under one unit in the last place, at an end and at a point inside.
const SLACK: f64 = 4.0 * f64::EPSILON;

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    pub low: f64,
    pub high: f64,
}

impl Interval {
    /// Any value, or none.
    const UNKNOWN: Self = Self { low: f64::NEG_INFINITY, high: f64::INFINITY };

    pub fn around(number: Number) -> Self {
        match number {
            Number::Exact(exact) if exact.is_integer() => Self::whole([*exact.numer() as f64]),
            _ => Self::rounded([number.real()]),
        }
    }

    pub fn of_counts(low: u64, high: u64) -> Self {
        Self::whole([low as f64, high as f64])
    }

    fn hull<const N: usize>(values: [f64; N]) -> Self {
        if !values.iter().all(|value| value.is_finite()) {
            return Self::UNKNOWN;
        }
        let low = values.into_iter().fold(f64::INFINITY, f64::min);
        Self { low, high: values.into_iter().fold(low, f64::max) }
    }

    fn rounded<const N: usize>(values: [f64; N]) -> Self {
        let Self { low, high } = Self::hull(values);
        let margin = |end: f64| end.abs() * SLACK + f64::MIN_POSITIVE;
        Self::hull([low - margin(low), high + margin(high)])
    }

    /// For values that would be whole numbers if nothing had been rounded.
    fn whole<const N: usize>(values: [f64; N]) -> Self {
        match values.iter().all(|value| value.abs() < EXACT_BELOW) {
            true => Self::hull(values),
            false => Self::rounded(values),
        }
    }

    fn ends(self) -> [f64; 2] {
        [self.low, self.high]
    }

    fn has_whole_ends(self) -> bool {
        self.ends().iter().all(|end| *end as i64 as f64 == *end)
    }

    fn has_zero(self) -> bool {
        self.low <= 0.0 && 0.0 <= self.high
    }

    pub fn apply(self, function: &str) -> Self {
        let ends = self.ends();
        match function {
            "-" => Self::hull(ends.map(|end| -end)),
            "abs" if self.has_zero() => Self::hull([0.0, -self.low, self.high]),
            "abs" => Self::hull(ends.map(f64::abs)),
            "floor" => Self::hull(ends.map(f64::floor)),
            "ceil" => Self::hull(ends.map(f64::ceil)),
            "round" => self.combine('+', Self::hull([0.5])).apply("floor"),
            // These never fall, so their extremes are at the ends.
            "sqrt" | "ln" | "log2" | "log10" | "exp" => Self::rounded(
                ends.map(|end| Number::Real(end).apply(function).map_or(f64::NAN, Number::real)),
            ),
            _ => Self::UNKNOWN,
        }
    }

    pub fn join(self, operation: Operation, other: Self) -> Self {
        match operation {
            _ if self == Self::UNKNOWN || other == Self::UNKNOWN => Self::UNKNOWN,
            Operation::Sign(sign) => self.combine(sign, other),
            Operation::Min => Self::hull([self.low.min(other.low), self.high.min(other.high)]),
            Operation::Max => Self::hull([self.low.max(other.low), self.high.max(other.high)]),
            Operation::Mod => {
                let multiple = other.combine('*', self.combine('/', other).apply("floor"));
                self.combine('+', multiple.apply("-"))
            }
        }
    }

    fn combine(self, sign: char, other: Self) -> Self {
        let ([a, b], [c, d]) = (self.ends(), other.ends());
        let corners = |of: fn(f64, f64) -> f64| [of(a, c), of(a, d), of(b, c), of(b, d)];
        let is_whole = self.has_whole_ends() && other.has_whole_ends();
        match sign {
            '+' if is_whole => Self::whole([a + c, b + d]),
            '+' => Self::rounded([a + c, b + d]),
            '*' if is_whole => Self::whole(corners(|x, y| x * y)),
            '*' => Self::rounded(corners(|x, y| x * y)),
            '/' if !other.has_zero() => Self::rounded(corners(|x, y| x / y)),
            '^' if a > 0.0 || a == 0.0 && c > 0.0 => Self::rounded(corners(libm::pow)),
            // A whole power of a base of either sign turns only at 0.
            '^' if c == d && c > 0.0 && other.has_whole_ends() => {
                Self::rounded([a, b, 0f64.max(a).min(b)].map(|base| libm::pow(base, c)))
            }
            _ => Self::UNKNOWN,
        }
    }
}
