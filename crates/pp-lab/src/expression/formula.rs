//! A formula that has been read. All that does not depend on a state's count is worked out at once.

use super::interval::Interval;
use super::number::Number;
use super::operation::Operation;

#[derive(Clone, Debug)]
pub enum Formula {
    Constant(Number),
    /// A place in the counts that the formula is given.
    Count(usize),
    /// See [`Number::apply`].
    Applied(&'static str, Box<Self>),
    Combined(Operation, Box<[Self; 2]>),
}

impl From<u64> for Formula {
    fn from(whole: u64) -> Self {
        Self::Constant(whole.into())
    }
}

impl Formula {
    pub fn join(self, operation: Operation, other: Self) -> Self {
        match (self, other) {
            (Self::Constant(x), Self::Constant(y)) => Self::Constant(operation.of(x, y)),
            (x, y) => Self::Combined(operation, Box::new([x, y])),
        }
    }

    pub fn combine(self, sign: char, other: Self) -> Self {
        self.join(Operation::Sign(sign), other)
    }

    pub fn apply(self, function: &'static str) -> Self {
        match self {
            Self::Constant(x) => Self::Constant(x.apply(function).unwrap_or(x)),
            x => Self::Applied(function, Box::new(x)),
        }
    }

    pub fn negated(self) -> Self {
        self.apply("-")
    }

    pub fn value(&self, counts: &[u64]) -> Number {
        match self {
            Self::Constant(number) => *number,
            Self::Count(place) => counts[*place].into(),
            Self::Applied(function, x) => {
                let x = x.value(counts);
                x.apply(function).unwrap_or(x)
            }
            Self::Combined(operation, parts) => {
                operation.of(parts[0].value(counts), parts[1].value(counts))
            }
        }
    }

    /// Encloses its [`value`](Self::value) at all counts from `low` to `high`.
    pub fn range(&self, low: &[u64], high: &[u64]) -> Interval {
        match self {
            Self::Constant(number) => Interval::around(*number),
            Self::Count(place) => Interval::of_counts(low[*place], high[*place]),
            Self::Applied(function, x) => x.range(low, high).apply(function),
            Self::Combined(operation, parts) => {
                parts[0].range(low, high).join(*operation, parts[1].range(low, high))
            }
        }
    }
}
