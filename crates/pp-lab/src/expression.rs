//! Arithmetic as users type it: `1e6`, `10k`, `5%`, `2^20`, `4f + 2 sqrt(n ln n)`.

mod condition;
mod formula;
mod interval;
pub mod number;
mod operation;
mod parser;
mod spelling;
mod states;

use std::ops::RangeInclusive;

use crate::failure::{Failure, Result, refuse};
use crate::human;
use crate::text::shortened;
use number::Number;
use parser::{Parser, Quantity};
use spelling::{checked, left_over};
use states::States;

pub use condition::Condition;
pub use spelling::Variables;

/// The value of the quantity `what`, which is finite and not negative.
pub fn evaluate(what: &str, text: &str, variables: Variables) -> Result<Number> {
    read(what, text, variables, Quantity::Plain)
}

/// A number of nodes, in which `5%` is a share of n.
pub fn nodes(what: &str, text: &str, variables: Variables) -> Result<Number> {
    read(what, text, variables, Quantity::Count)
}

/// A share, in which `5%` is 0.05.
pub fn share(what: &str, text: &str) -> Result<f64> {
    read(what, text, &[], Quantity::Share).map(Number::real)
}

fn read(what: &str, text: &str, variables: Variables, quantity: Quantity) -> Result<Number> {
    let bad =
        |why: String| Failure::Input(format!("{what} cannot be `{}`: {why}", shortened(text)));
    let plain = checked(text).map_err(bad)?;
    let (formula, rest) =
        Parser::read(&plain, variables, &mut States::default(), quantity).map_err(bad)?;
    let value = formula.value(&[]);
    match rest.trim() {
        "" if !value.real().is_finite() => {
            Err(bad("it is not finite; give a finite number".into()))
        }
        "" if value.real() < 0.0 => Err(bad("it is negative; give a number of at least 0".into())),
        "" => Ok(value),
        rest => Err(bad(left_over(rest))),
    }
}

/// A whole number in `range`.
pub fn whole(what: &str, text: &str, range: RangeInclusive<u64>) -> Result<u64> {
    let value = nodes(what, text, &[])?.whole().and_then(|whole| u64::try_from(whole).ok());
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

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn value(text: &str) -> Option<u128> {
        nodes("x", text, &[("n", 999_999_999_999_999_999), ("f", 10)]).ok()?.whole()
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
        assert_eq!(value("mod(n, 1000) + mod(-1, f)"), Some(1008));
        assert!(
            ["mod(1, 0)", "mod(1)", "mod 3", "mod(1, 2, 3)"].iter().all(|it| value(it).is_none())
        );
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
    fn shorthand_reads_as_it_is_meant() {
        let read = |text| nodes("x", text, &[("n", 10_000), ("f", 10)]).map(Number::real);
        for (short, long) in [
            ("1M", "1e6"),
            ("1m", "1e6"),
            ("2.5k", "2500"),
            ("10 K", "1e4"),
            ("3G + 1B", "4e9"),
            ("1T", "1e12"),
            ("5%", "500"),
            ("0.5 %", "50"),
            ("5% of n", "500"),
            ("5%*n", "500"),
            ("n*5%", "500"),
            ("5%n", "500"),
            ("50% of f", "5"),
            ("2*5% + f", "1010"),
            ("min(5%, 100)", "100"),
            ("10% of (n - f)", "999"),
            ("2n", "2e4"),
            ("0.1n", "1000"),
            ("1e-3n", "10"),
            ("2f^2", "200"),
            ("2n/4", "5000"),
            ("2(f + 1)", "22"),
            ("f(f + 1)", "110"),
            ("sqrt n", "100"),
            ("√n", "100"),
            ("SQRT N / 2", "50"),
            ("2exp(0)", "2"),
            ("8f + 2 sqrt(n ln n)", "8*f + 2*sqrt(n*ln(n))"),
            ("sqrt(n) ln n", "sqrt(n)*ln(n)"),
            ("n/ln n", "n/ln(n)"),
            ("ln ln n", "ln(ln(n))"),
            ("１０", "10"),
        ] {
            assert_eq!(read(short).unwrap(), read(long).unwrap(), "{short}");
        }
        for text in [
            "n/2f",
            "2^2f",
            "sqrt 2n",
            "sqrt n ln n",
            "ln n^2",
            "f*(1 + 10%)",
            "1 000",
            "10kn",
            "5%%",
            "n%2",
            "0x10",
        ] {
            assert!(read(text).is_err(), "{text}");
        }
        assert_eq!(share("x", "90%").unwrap(), 0.9);
        // Neither minutes nor a share of n can be what a parallel time means by these.
        assert!(["10m", "5%"].iter().all(|text| evaluate("x", text, &[("n", 10)]).is_err()));
    }

    #[test]
    fn nonsense_is_refused() {
        let deep = format!("{}1{}", "(".repeat(100), ")".repeat(100));
        for text in
            ["", "-1", "1/0", "nan", "inf", "1e999", "min(1,ln(0-1))", "f 2", "(1", "log(2)", &deep]
        {
            assert!(evaluate("x", text, &[("f", 1)]).is_err(), "{text}");
        }
    }

    proptest! {
        #![proptest_config(ProptestConfig { cases: 4000, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]
        #[test]
        fn any_text_gives_a_usable_number_or_an_error(
            text in r"((-|\(|ceil\(|round\()?(0|1|2|127|1e38|1e-38|\.5|n|é|5%|3k|sqrt )\)?[-+*/^ ]?){0,5}(2|126|n)\)?"
        ) {
            if let Ok(number) = nodes("x", &text, &[("n", u64::MAX)]) {
                prop_assert!(number.real() >= 0.0 && number.real().is_finite());
            }
        }
    }
}
