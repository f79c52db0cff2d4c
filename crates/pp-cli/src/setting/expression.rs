//! Arithmetic as users type it: `1e6`, `2^20`, `4*f + 2*sqrt(n*ln(n))`.

use std::ops::RangeInclusive;

use super::number::Number;
use crate::failure::{Failure, Result, refuse};
use crate::human;
use crate::text::shortened;

const LONGEST: usize = 4096;
const DEEPEST: usize = 64;
const FUNCTIONS: &str = "sqrt, ln, log2, log10, exp, abs, floor, ceil, round, min, max";

pub type Variables<'a> = &'a [(&'a str, u64)];

/// The value of the quantity `what`, which is finite and not negative.
pub fn evaluate(what: &str, text: &str, variables: Variables) -> Result<Number> {
    let bad =
        |why: String| Failure::Input(format!("{what} cannot be `{}`: {why}", shortened(text)));
    if text.len() > LONGEST {
        return Err(bad(format!("it passes the limit of {LONGEST} characters; shorten it")));
    }
    let plain = text.to_lowercase().replace("**", "^").replace(['×', '·'], "*").replace('−', "-");
    let mut parser = Parser { rest: &plain, variables, depth: 0 };
    let value = parser.sum().map_err(bad)?;
    match parser.rest.trim() {
        "" if !value.real().is_finite() => {
            Err(bad("it is not finite; give a finite number".into()))
        }
        "" if value.real() < 0.0 => Err(bad("it is negative; give a number of at least 0".into())),
        "" => Ok(value),
        rest if rest.starts_with(',') => Err(bad("write one number, as 1000 or 1_000".into())),
        rest => {
            Err(bad(format!("`{}` is left over; put one of + - * / ^ before it", shortened(rest))))
        }
    }
}

/// A whole number in `range`.
pub fn whole(what: &str, text: &str, range: RangeInclusive<u64>) -> Result<u64> {
    let value = evaluate(what, text, &[])?.whole().and_then(|whole| u64::try_from(whole).ok());
    match value.filter(|whole| range.contains(whole)) {
        Some(whole) => Ok(whole),
        None => refuse!(
            "{what} cannot be `{}`; give a whole number from {} to {}",
            shortened(text),
            range.start(),
            human::compact(*range.end())
        ),
    }
}

type Parsed = std::result::Result<Number, String>;

struct Parser<'a> {
    rest: &'a str,
    variables: Variables<'a>,
    depth: usize,
}

impl<'a> Parser<'a> {
    fn take(&mut self, signs: &str) -> Option<char> {
        self.rest = self.rest.trim_start();
        let sign = self.rest.chars().next().filter(|next| signs.contains(*next))?;
        self.rest = &self.rest[1..];
        Some(sign)
    }

    fn take_while(&mut self, mut wanted: impl FnMut(char) -> bool) -> &'a str {
        let length = self.rest.find(|c| !wanted(c)).unwrap_or(self.rest.len());
        let taken;
        (taken, self.rest) = self.rest.split_at(length);
        taken
    }

    fn sum(&mut self) -> Parsed {
        let mut sum = self.product()?;
        while let Some(sign) = self.take("+-") {
            let term = self.product()?;
            sum = sum.combine('+', if sign == '-' { term.negated() } else { term });
        }
        Ok(sum)
    }

    fn product(&mut self) -> Parsed {
        let mut product = self.signed()?;
        while let Some(sign) = self.take("*/") {
            product = product.combine(sign, self.signed()?);
        }
        Ok(product)
    }

    fn signed(&mut self) -> Parsed {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(format!("it nests deeper than the limit of {DEEPEST}; flatten it"));
        }
        let value = match self.take("+-") {
            Some('-') => self.signed()?.negated(),
            Some(_) => self.signed()?,
            None => match (self.atom()?, self.take("^")) {
                (base, Some(sign)) => base.combine(sign, self.signed()?),
                (value, None) => value,
            },
        };
        self.depth -= 1;
        match value.real().is_finite() {
            true => Ok(value),
            false => Err("it is not finite; give a finite number".into()),
        }
    }

    fn atom(&mut self) -> Parsed {
        if self.take("(").is_some() {
            let value = self.sum()?;
            return self.close(value);
        }
        if self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            let mut previous = ' ';
            let digits = self.take_while(|c| {
                let in_exponent = std::mem::replace(&mut previous, c) == 'e';
                c.is_ascii_digit() || "._e".contains(c) || (in_exponent && "+-".contains(c))
            });
            return Number::parse(&digits.replace('_', ""))
                .ok_or_else(|| format!("`{digits}` is no number; write it as 1000, 1e3 or 10^3"));
        }
        let name = self.take_while(char::is_alphanumeric);
        if name.is_empty() {
            return Err("a number is missing; write one as 1000, 1e3 or 10^3".into());
        } else if self.take("(").is_some() {
            return self.call(name);
        }
        let known = self.variables.iter().find(|(known, _)| *known == name);
        known.map(|(_, value)| (*value).into()).ok_or_else(|| {
            let names: String =
                self.variables.iter().map(|(name, _)| format!(" or {name}")).collect();
            format!("`{}` has no value here; use finite numbers{names}", shortened(name))
        })
    }

    fn call(&mut self, function: &str) -> Parsed {
        let mut value = self.sum()?;
        if matches!(function, "min" | "max") {
            while self.take(",").is_some() {
                let other = self.sum()?;
                if other.is_below(value) == (function == "min") {
                    value = other;
                }
            }
            return self.close(value);
        }
        let unknown = || format!("there is no function `{}`; use {FUNCTIONS}", shortened(function));
        self.close(value.apply(function).ok_or_else(unknown)?)
    }

    fn close(&mut self, value: Number) -> Parsed {
        self.take(")").map(|_| value).ok_or_else(|| "a bracket is left open; add `)`".into())
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn value(text: &str) -> Option<u128> {
        evaluate("x", text, &[("n", 999_999_999_999_999_999), ("f", 10)]).ok()?.whole()
    }

    #[test]
    fn whole_numbers_stay_exact() {
        for text in ["1000000", "1e6", "1_000_000", "10^6", "1E+6", "0.1e7", " 10**6 ", "1e12/1e6"]
        {
            assert_eq!(value(text), Some(1_000_000), "{text}");
        }
        assert_eq!(value("1e18 - 1"), Some(999_999_999_999_999_999));
        assert_eq!(value("N/3"), Some(333_333_333_333_333_333));
        assert_eq!(value("ceil(1.1*f)"), Some(11));
        assert_eq!(value("min(n, n - 1, 2e18)"), Some(999_999_999_999_999_998));
    }

    #[test]
    fn signs_bind_as_in_mathematics() {
        for (text, due) in
            [("2^3^2", 512), ("10 + -2^2", 6), ("8*2^-1", 4), ("9-4-3", 2), ("8/4/2", 1)]
        {
            assert_eq!(value(text), Some(due), "{text}");
        }
    }

    #[test]
    fn nonsense_is_refused() {
        let deep = format!("{}1{}", "(".repeat(100), ")".repeat(100));
        for text in
            ["", "-1", "1/0", "nan", "inf", "1e999", "min(1,ln(0-1))", "2f", "(1", "log(2)", &deep]
        {
            assert!(evaluate("x", text, &[("f", 1)]).is_err(), "{text}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]
        #[test]
        fn any_text_gives_a_usable_number_or_an_error(
            text in r"((-|\(|ceil\(|round\()?(0|1|2|127|1e38|1e-38|\.5|n|é)\)?[-+*/^]){0,5}(2|126|n)\)?"
        ) {
            if let Ok(number) = evaluate("x", &text, &[("n", u64::MAX)]) {
                prop_assert!(number.real() >= 0.0 && number.real().is_finite());
            }
        }
    }
}
