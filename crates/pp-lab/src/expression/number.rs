//! Numbers that stay exact for as long as they can.

use std::cmp::Ordering;

use num_rational::Ratio;
use num_traits::{CheckedAdd, CheckedDiv, CheckedMul, Signed, ToPrimitive};

type Exact = Ratio<i128>;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Exact(Exact),
    Real(f64),
}

impl From<u64> for Number {
    fn from(whole: u64) -> Self {
        Self::Exact(i128::from(whole).into())
    }
}

impl Number {
    /// Digits, with perhaps a point and an exponent.
    pub fn parse(text: &str) -> Option<Self> {
        let real = text.parse().ok()?;
        let exact = || {
            let (mantissa, exponent) = text.split_once('e').unwrap_or((text, "0"));
            let (whole, fraction) = mantissa.split_once('.').unwrap_or((mantissa, ""));
            let digits = Exact::from(format!("{whole}{fraction}").parse::<i128>().ok()?);
            let shift = i128::from(exponent.parse::<i32>().ok()?) - fraction.len() as i128;
            digits.checked_mul(&power(10.into(), shift)?)
        };
        Some(Self::either(exact(), real))
    }

    /// The least `i128` has no negation, so it counts as out of range.
    fn either(exact: Option<Exact>, real: f64) -> Self {
        exact.filter(|exact| *exact.numer() != i128::MIN).map_or(Self::Real(real), Self::Exact)
    }

    fn exact(self) -> Option<Exact> {
        match self {
            Self::Exact(exact) => Some(exact),
            Self::Real(_) => None,
        }
    }

    pub fn real(self) -> f64 {
        match self {
            Self::Exact(exact) => exact.to_f64().unwrap_or(f64::NAN),
            Self::Real(real) => real,
        }
    }

    /// The number itself, if it is whole and not negative.
    pub fn whole(self) -> Option<u128> {
        match self {
            Self::Exact(exact) => exact.is_integer().then(|| exact.to_integer().to_u128())?,
            Self::Real(real) => (real.fract() == 0.0).then(|| real.to_u128())?,
        }
    }

    pub fn negated(self) -> Self {
        Self::either(self.exact().map(|exact| -exact), -self.real())
    }

    pub fn floor(self) -> Self {
        let exact = self.exact().map(|exact| exact.numer().div_euclid(*exact.denom()));
        let floor = self.real().floor();
        Self::either(exact.or(floor.to_i128()).map(Exact::from), floor)
    }

    pub fn ceil(self) -> Self {
        self.negated().floor().negated()
    }

    /// `None` if either is not a number.
    pub fn compare(self, other: Self) -> Option<Ordering> {
        match (self, other) {
            (Self::Exact(x), Self::Exact(y)) => Some(x.cmp(&y)),
            _ => self.real().partial_cmp(&other.real()),
        }
    }

    pub fn is_below(self, other: Self) -> bool {
        self.compare(other) == Some(Ordering::Less)
    }

    /// Applies one of `+ * / ^`.
    pub fn combine(self, sign: char, other: Self) -> Self {
        let (x, y) = (self.real(), other.real());
        let exactly = |operation: fn(&Exact, &Exact) -> Option<Exact>| {
            operation(&self.exact()?, &other.exact()?)
        };
        match sign {
            '+' => Self::either(exactly(Exact::checked_add), x + y),
            '*' => Self::either(exactly(Exact::checked_mul), x * y),
            '/' => Self::either(exactly(Exact::checked_div), x / y),
            _ => Self::either(
                exactly(|base, times| times.is_integer().then(|| power(*base, *times.numer()))?),
                libm::pow(x, y),
            ),
        }
    }

    /// Applies a function of one argument, or the sign `-`.
    pub fn apply(self, function: &str) -> Option<Self> {
        let x = self.real();
        Some(match function {
            "-" => self.negated(),
            "sqrt" => Self::Real(x.sqrt()),
            "ln" => Self::Real(libm::log(x)),
            "log2" => Self::Real(libm::log2(x)),
            "log10" => Self::Real(libm::log10(x)),
            "exp" => Self::Real(libm::exp(x)),
            "abs" => Self::either(self.exact().map(|exact| exact.abs()), x.abs()),
            "floor" => self.floor(),
            "ceil" => self.ceil(),
            "round" => self.combine('+', Self::Exact(Exact::new(1, 2))).floor(),
            _ => return None,
        })
    }
}

fn power(base: Exact, times: i128) -> Option<Exact> {
    let size = u32::try_from(times.unsigned_abs()).ok()?;
    let [top, bottom] = [base.numer(), base.denom()]
        .map(|part| part.checked_pow(size).filter(|part| *part != i128::MIN).map(Exact::from));
    if times < 0 { bottom?.checked_div(&top?) } else { top?.checked_div(&bottom?) }
}
