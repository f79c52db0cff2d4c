//! When a trial is cut.

use crate::expression::{self, number::Number};
use crate::failure::{Result, refuse};
use crate::population::Population;
use crate::protocols::Model;
use crate::request::Request;

/// The parallel time at which a trial is cut, and the same in exchanges.
pub fn time_limit(
    request: &Request,
    model: &Model,
    population: &Population,
) -> Result<(Option<f64>, u128)> {
    let Population { n, f, .. } = *population;
    let time = match &request.max_time {
        Some(text) => expression::evaluate("--max-time", text, &[("n", n)])?.real(),
        None if f == 0 || model.clock().is_some() => return Ok((None, u128::MAX)),
        None => match (model.facts.horizon)(population) {
            time if time.is_finite() && time >= 0.0 => time,
            time => refuse!("`judged_at` gives the time {time} here; mend it, or give --max-time"),
        },
    };
    // Going through the decimal form makes the record's `max_time` give the same limit again.
    let exchanges = Number::parse(&format!("{:e}", time.abs()))
        .and_then(|time| time.combine('*', n.into()).floor().whole());
    Ok((Some(time.abs()), exchanges.unwrap_or(u128::MAX)))
}
