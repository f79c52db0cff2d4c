//! The grammar of a formula, by recursive descent. What can be read in two ways is refused.

use super::formula::Formula;
use super::number::Number;
use super::operation::Operation;
use super::spelling::Variables;
use super::states::States;
use crate::text::shortened;

const DEEPEST: usize = 64;
const FUNCTIONS: [&str; 12] =
    ["sqrt", "ln", "log2", "log10", "exp", "abs", "floor", "ceil", "round", "min", "max", "mod"];
const MULTIPLES: [(&str, u64); 5] = [
    ("k", 1_000),
    ("m", 1_000_000),
    ("g", 1_000_000_000),
    ("b", 1_000_000_000),
    ("t", 1_000_000_000_000),
];

/// What a formula gives, which settles what `5%` and `5m` mean in it.
#[derive(Clone, Copy, PartialEq)]
pub enum Quantity {
    Plain,
    Count,
    Share,
}

type Parsed<T = Formula> = Result<T, String>;

pub struct Parser<'a, 's> {
    states: &'s mut States,
    rest: &'a str,
    variables: Variables<'a>,
    quantity: Quantity,
    depth: usize,
    /// The open brackets that belong to no function.
    brackets: usize,
    /// How many variables have been read, and whether the current product has a percentage with no `of`.
    variables_read: usize,
    has_percent: bool,
}

fn ambiguous(example: &str, one: &str, other: &str) -> String {
    format!("a form like `{example}` can be read in two ways; write {one} or {other}")
}

impl<'a, 's> Parser<'a, 's> {
    /// The longest formula that `text` starts with, and what is left.
    pub fn read(
        text: &'a str,
        variables: Variables<'a>,
        states: &'s mut States,
        quantity: Quantity,
    ) -> Parsed<(Formula, &'a str)> {
        let mut parser = Self {
            states,
            rest: text,
            variables,
            quantity,
            depth: 0,
            brackets: 0,
            variables_read: 0,
            has_percent: false,
        };
        Ok((parser.sum()?, parser.rest))
    }

    fn peek(&mut self) -> Option<char> {
        self.rest = self.rest.trim_start();
        self.rest.chars().next()
    }

    fn take(&mut self, signs: &str) -> Option<char> {
        let sign = self.peek().filter(|next| signs.contains(*next))?;
        self.rest = &self.rest[1..];
        Some(sign)
    }

    /// The letters and digits that come next.
    fn peek_word(&mut self) -> &'a str {
        self.peek();
        self.rest.split(|c: char| !c.is_alphanumeric()).next().unwrap_or_default()
    }

    fn skip(&mut self, word: &str) {
        self.rest = &self.rest[word.len()..];
    }

    fn variable(&self, name: &str) -> Option<u64> {
        self.variables
            .iter()
            .find(|(known, _)| known.eq_ignore_ascii_case(name))
            .map(|(_, value)| *value)
    }

    /// Whether a factor follows with no sign before it. A number cannot, or `1 000` would be 0.
    fn has_unsigned_factor(&mut self) -> bool {
        self.peek().is_some_and(|next| next.is_alphabetic() || "(#".contains(next))
    }

    fn sum(&mut self) -> Parsed {
        let mut sum = self.term()?;
        while let Some(sign) = self.take("+-") {
            let term = self.term()?;
            sum = sum.combine('+', if sign == '-' { term.negated() } else { term });
        }
        Ok(sum)
    }

    /// A product. If it is a percentage and does not say of what, it is one of n.
    fn term(&mut self) -> Parsed {
        let (outer, read_before) = (std::mem::take(&mut self.has_percent), self.variables_read);
        let text = self.rest;
        let product = self.product()?;
        let is_bare = std::mem::replace(&mut self.has_percent, outer);
        if is_bare && self.variables_read > read_before {
            // `5% n` and `f * 5%` say it too, but `1% ln n` may be of n or of ln n.
            let factors = text[..text.len() - self.rest.len()].split([' ', '*', '%']);
            let mut names = factors.filter(|it| {
                !it.is_empty() && !it.starts_with(|c: char| c.is_ascii_digit() || c == '.')
                    || it.contains(['/', '(', '^'])
            });
            let is_name = |name: &str| !name.contains(['(', '/', '^', '√']);
            return match (names.next().is_some_and(is_name), names.next()) {
                (true, None) => Ok(product),
                _ => Err("it does not say what the percentage is of; write `5% of n`".into()),
            };
        }
        match self.variable("n") {
            _ if !is_bare || self.quantity == Quantity::Share => Ok(product),
            // In `f*(1 + 10%)` it is not meant as one of n.
            Some(n) if self.quantity == Quantity::Count && self.brackets == 0 => {
                Ok(product.combine('*', n.into()))
            }
            Some(_) => {
                Err("it does not say what the percentage is of; write it as 0.05 or 0.05n".into())
            }
            None => {
                Err("a percentage is of n, which has no value here; give the number itself".into())
            }
        }
    }

    fn product(&mut self) -> Parsed {
        let (mut product, mut sign) = (self.signed()?, '*');
        loop {
            sign = match self.take("*/") {
                Some(written) => written,
                None if !self.has_unsigned_factor() => return Ok(product),
                None if sign == '/' => return Err(ambiguous("n/2f", "n/(2f)", "(n/2)*f")),
                None => '*',
            };
            product = product.combine(sign, self.signed()?);
        }
    }

    /// Runs `read` one level deeper.
    fn nested(&mut self, read: impl FnOnce(&mut Self) -> Parsed) -> Parsed {
        self.depth += 1;
        if self.depth > DEEPEST {
            return Err(format!("it nests deeper than the limit of {DEEPEST}; flatten it"));
        }
        let value = read(self)?;
        self.depth -= 1;
        match value {
            Formula::Constant(number) if !number.real().is_finite() => {
                Err("it is not finite; give a finite number".into())
            }
            value => Ok(value),
        }
    }

    fn signed(&mut self) -> Parsed {
        self.nested(|parser| match parser.take("+-") {
            Some('-') => Ok(parser.signed()?.negated()),
            Some(_) => parser.signed(),
            None => parser.power(),
        })
    }

    fn power(&mut self) -> Parsed {
        let base = self.atom()?;
        let Some(sign) = self.take("^") else { return Ok(base) };
        let exponent = self.signed()?;
        if self.has_unsigned_factor() && self.peek_function().is_none() {
            return Err(ambiguous("2^3f", "2^(3f)", "2^3*f"));
        }
        Ok(base.combine(sign, exponent))
    }

    /// A state with a function's name is that function only before a bracket.
    fn peek_function(&mut self) -> Option<&'static str> {
        let word = self.peek_word();
        let is_called = self.rest[word.len()..].trim_start().starts_with('(');
        let function = FUNCTIONS.into_iter().find(|name| name.eq_ignore_ascii_case(word))?;
        (is_called || self.states.at(self.rest).is_none()).then_some(function)
    }

    fn atom(&mut self) -> Parsed {
        if self.take("(").is_some() {
            self.brackets += 1;
            let value = self.sum()?;
            self.brackets -= 1;
            return self.close(value);
        } else if self.rest.starts_with(|c: char| c.is_ascii_digit() || c == '.') {
            let number = self.digits()?;
            return self.with_suffix(number);
        }
        let (function, name, text) = (self.peek_function(), self.peek_word(), self.rest);
        let state = match function {
            Some(_) => None,
            None => self.states.take(text, self.variables)?,
        };
        if let Some((place, rest)) = state {
            self.rest = rest;
            self.variables_read += 1;
            return Ok(Formula::Count(place));
        }
        self.skip(name);
        if name.is_empty() {
            Err("a number is missing; write one as 1000, 1e3 or 10^3".into())
        } else if let Some(value) = self.variable(name) {
            self.variables_read += 1;
            Ok(value.into())
        } else if let Some(function) = function {
            self.call(function)
        } else if self.peek() == Some('(') || name.eq_ignore_ascii_case("log") {
            Err(format!("there is no function `{}`; use {}", shortened(name), FUNCTIONS.join(", ")))
        } else if !self.states.is_empty() {
            Err(self.states.unknown(text))
        } else {
            let names: String =
                self.variables.iter().map(|(name, _)| format!(" or {name}")).collect();
            Err(format!("`{}` has no value here; use finite numbers{names}", shortened(name)))
        }
    }

    fn digits(&mut self) -> Parsed {
        let mut previous = ' ';
        let ends_it = |(place, c): &(usize, char)| {
            let in_exponent = "eE".contains(std::mem::replace(&mut previous, *c));
            let opens_exponent =
                "eE".contains(*c) && !self.rest[place + 1..].starts_with(['x', 'X']);
            !(c.is_ascii_digit()
                || "._".contains(*c)
                || opens_exponent
                || in_exponent && "+-".contains(*c))
        };
        let length =
            self.rest.char_indices().find(ends_it).map_or(self.rest.len(), |(place, _)| place);
        let digits = &self.rest[..length];
        let exponent = digits.find(['e', 'E']);
        if let Some((_, state)) = exponent.and_then(|place| self.states.at(&self.rest[place..])) {
            return Err(format!(
                "`{}` may have an exponent or the state `{state}`; write a power of 10, or put * before the state",
                shortened(digits)
            ));
        }
        self.skip(digits);
        Number::parse(&digits.replace('_', "").to_lowercase()).map(Formula::Constant).ok_or_else(
            || format!("`{}` is no number; write it as 1000, 1e3 or 10^3", shortened(digits)),
        )
    }

    /// Applies the `%` of `5%` or of `5% of`, or the `k` of `10k`.
    fn with_suffix(&mut self, number: Formula) -> Parsed {
        if self.take("%").is_some() {
            match self.peek_word().eq_ignore_ascii_case("of") {
                true => self.skip("of"),
                false => self.has_percent = true,
            }
            return Ok(number.combine('/', 100.into()));
        }
        let word = self.peek_word();
        let multiple = MULTIPLES.iter().find(|(suffix, _)| suffix.eq_ignore_ascii_case(word));
        // `2B` is twice a state's count if there is such a state, and `2b` is then a slip.
        let is_named = self.variable(word).is_some()
            || self.states.has_in_any_case(word)
            || self.states.at(self.rest).is_some();
        let Some((_, multiple)) = multiple.filter(|_| !is_named) else {
            return Ok(number);
        };
        if word == "m" && self.quantity != Quantity::Count {
            return Err("`m` could be minutes, thousandths or millions; give a plain number, or M for millions".into());
        }
        self.skip(word);
        Ok(number.combine('*', (*multiple).into()))
    }

    fn call(&mut self, function: &'static str) -> Parsed {
        let has_brackets = self.take("(").is_some();
        let mut value = if has_brackets { self.sum()? } else { self.bare_argument()? };
        match function {
            "mod" if has_brackets && self.take(",").is_some() => {
                value = value.join(Operation::Mod, self.sum()?);
            }
            "mod" => return Err("`mod` takes two numbers; write mod(x, y)".into()),
            "min" | "max" => {
                let operation = if function == "min" { Operation::Min } else { Operation::Max };
                while has_brackets && self.take(",").is_some() {
                    value = value.join(operation, self.sum()?);
                }
            }
            _ => value = value.apply(function),
        }
        if has_brackets { self.close(value) } else { Ok(value) }
    }

    /// The `n` of `sqrt n`.
    fn bare_argument(&mut self) -> Parsed {
        let value = self.nested(Self::atom)?;
        if self.peek() == Some('^') {
            Err(ambiguous("ln n^2", "ln(n^2)", "ln(n)^2"))
        } else if self.has_unsigned_factor() {
            Err(ambiguous("sqrt n ln n", "sqrt(n ln n)", "sqrt(n) ln n"))
        } else {
            Ok(value)
        }
    }

    fn close(&mut self, value: Formula) -> Parsed {
        self.take(")").map(|_| value).ok_or_else(|| "a bracket is left open; add `)`".into())
    }
}
