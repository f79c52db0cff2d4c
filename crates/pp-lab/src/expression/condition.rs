//! Two formulas around a comparison: `L <= 1`, `mod(a, 2) = 1`.

use std::cmp::Ordering::{self, Equal, Greater, Less};

use super::formula::Formula;
use super::parser::{Parser, Quantity};
use super::spelling::{Variables, checked, left_over};
use super::states::States;
use crate::failure::{Failure, Result};
use crate::text::shortened;

/// Each sign, with the orders of the two sides under which it holds. Longer signs come first.
const SIGNS: [(&str, &[Ordering]); 6] = [
    ("<=", &[Less, Equal]),
    (">=", &[Greater, Equal]),
    ("!=", &[Less, Greater]),
    ("<", &[Less]),
    (">", &[Greater]),
    ("=", &[Equal]),
];

#[derive(Clone, Debug)]
pub struct Condition {
    /// As it was typed, but with one spelling of the sign and single spaces.
    pub text: String,
    /// The states whose counts it must be given, as places in the names that it was read with.
    pub states: Vec<usize>,
    sides: [Formula; 2],
    orders: &'static [Ordering],
}

impl Condition {
    pub fn read(what: &str, text: &str, variables: Variables, states: &[String]) -> Result<Self> {
        Self::parse(text, variables, States::new(states))
            .map_err(|why| Failure::Input(format!("{what} cannot be `{}`: {why}", shortened(text))))
    }

    fn parse(
        text: &str,
        variables: Variables,
        mut states: States,
    ) -> std::result::Result<Self, String> {
        let respellings = [("==", "="), ("≤", "<="), ("≥", ">="), ("≠", "!=")];
        let text =
            respellings.iter().fold(checked(text)?, |text, (from, to)| text.replace(from, to));
        let (left, rest) = Parser::read(&text, variables, &mut states, Quantity::Count)?;
        let (left_text, rest) = (&text[..text.len() - rest.len()], rest.trim_start());
        let Some((sign, orders)) = SIGNS.into_iter().find(|(sign, _)| rest.starts_with(sign))
        else {
            return Err(match rest {
                "" => "it compares nothing; put one of < <= = != >= > between two formulas".into(),
                rest => left_over(rest),
            });
        };
        let right_text = &rest[sign.len()..];
        let one_only = || "a condition is one comparison; keep one of < <= = != >= >".to_owned();
        let joins =
            |word: &str| ["and", "or", "&&", "||"].contains(&word) && states.at(word).is_none();
        if right_text.starts_with(['<', '>', '=']) || right_text.split_whitespace().any(joins) {
            return Err(one_only());
        }
        let (right, rest) = Parser::read(right_text, variables, &mut states, Quantity::Count)?;
        match rest.trim() {
            "" => {}
            rest if rest.starts_with(['<', '>', '=', '!', '&', '|']) => return Err(one_only()),
            rest => return Err(left_over(rest)),
        }
        let words = left_text.split_whitespace().chain([sign]).chain(right_text.split_whitespace());
        let text = Vec::from_iter(words).join(" ");
        Ok(Self { text, states: states.used, sides: [left, right], orders })
    }

    /// It does not hold where a side has no value, as 0/0 has none.
    pub fn holds(&self, counts: &[u64]) -> bool {
        // Fractions are slow, and a trial asks this of many counts at which it plainly fails.
        self.may_hold(counts, counts) && self.holds_exactly(counts)
    }

    fn holds_exactly(&self, counts: &[u64]) -> bool {
        let [left, right] = self.sides.each_ref().map(|side| side.value(counts));
        left.compare(right).is_some_and(|order| self.orders.contains(&order))
    }

    /// True if it holds at any counts from `low` to `high`, and at times when it does not.
    pub fn may_hold(&self, low: &[u64], high: &[u64]) -> bool {
        let [left, right] = self.sides.each_ref().map(|side| side.range(low, high));
        self.orders.iter().any(|order| match order {
            Less => left.low < right.high,
            Greater => left.high > right.low,
            Equal => left.low <= right.high && right.low <= left.high,
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str, names: &str) -> Result<Condition> {
        let names = Vec::from_iter(names.split(' ').map(String::from));
        Condition::read("it", text, &[("n", 100), ("f", 2)], &names)
    }

    #[test]
    fn states_are_told_from_numbers_variables_and_each_other() {
        let names = "A a B F n 0 E x-y L' min";
        for (text, states, counts) in [
            ("A - a = 1", &[0, 1][..], &[3, 2][..]),
            ("A == 2B", &[0, 2], &[6, 3]),
            ("F = f + 1", &[3], &[3]),
            ("#n = N - 1", &[4], &[99]),
            ("2#0 + 0 = 50%", &[5], &[25]),
            ("#x-y - L' = 1e1", &[7, 8], &[11, 1]),
            ("min(min, 7) = 2 E", &[9, 6], &[4, 2]),
            ("A + A = 2e18 - 2", &[0], &[999_999_999_999_999_999]),
        ] {
            let condition = read(text, names).unwrap();
            assert_eq!(condition.states, states, "{text}");
            assert!(condition.holds(counts), "{text}");
            let mut other = counts.to_vec();
            other[0] += 1;
            assert!(!condition.holds(&other), "{text}");
        }
        for text in ["n = 1", "x-y = 1", "A = 2E-1", "A = 2b", "#1 = 1", "0 < A < 2", "A", "A => 1"]
        {
            assert!(read(text, names).is_err(), "{text}");
        }
    }

    #[test]
    fn the_bound_never_hides_a_count_at_which_it_holds() {
        let sides = [
            "A - B",
            "A/B",
            "A/3 + B/7",
            "(A - B)^2",
            "(A - B)^3",
            "A^B",
            "(A - 2)^-1",
            "2^(A - B)",
            "sqrt(A - B)",
            "ln(A) + exp(-B)",
            "abs(A - 2B)",
            "mod(A, B)",
            "mod(A - B, 3)",
            "round(A/2) - ceil(B/3)",
            "floor(0.1A*10)",
            "min(A, B/A)",
            "max(A, 2 - B)*(A - B)",
        ];
        let (mut held, mut excluded) = (0, 0);
        for (side, (sign, _)) in sides.iter().flat_map(|side| SIGNS.map(|sign| (side, sign))) {
            for (base, value) in [(0, "0"), (0, "1"), (0, "10/21"), (0, "4"), (1 << 59, "1")] {
                let condition = read(&format!("{side} {sign} {value}"), "A B").unwrap();
                let spans =
                    || (0..5).flat_map(|low| (low..5).map(move |high| (base + low, base + high)));
                for ((a, b), (c, d)) in spans().flat_map(|x| spans().map(move |y| (x, y))) {
                    let holds = (a..=b).any(|x| (c..=d).any(|y| condition.holds_exactly(&[x, y])));
                    let may_hold = condition.may_hold(&[a, c], &[b, d]);
                    assert!(may_hold || !holds, "{} in {a}..={b}, {c}..={d}", condition.text);
                    held += u32::from(holds);
                    excluded += u32::from(!may_hold);
                }
            }
        }
        assert!(held > 10_000 && excluded > 10_000, "{held} {excluded}");
    }
}
