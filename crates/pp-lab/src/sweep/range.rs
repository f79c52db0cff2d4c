//! The short form for many values of n, d or f: `{ from = 1e3, to = 1e6, factor = 10 }`.

use super::options::MOST_SETTINGS;
use crate::expression::number::Number;
use crate::expression::{Variables, evaluate, nodes, whole};
use crate::failure::{Result, refuse};
use crate::text::choose;

#[derive(Clone, Debug)]
pub struct Range {
    from: String,
    to: String,
    stride: Stride,
}

#[derive(Clone, Debug)]
enum Stride {
    Factor(String),
    Step(String),
    /// So many, evenly spaced on a log scale.
    Points(String),
}

impl Range {
    pub fn new(entries: Vec<(String, String)>) -> Result<Self> {
        let keys = [("from", 0), ("to", 1), ("factor", 2), ("step", 3), ("points", 4)];
        let mut given: [Option<String>; 5] = Default::default();
        for (key, value) in entries {
            given[choose("range key", &key, &keys)?] = Some(value);
        }
        let (from, to, stride) = match given {
            [Some(from), Some(to), Some(factor), None, None] => (from, to, Stride::Factor(factor)),
            [Some(from), Some(to), None, Some(step), None] => (from, to, Stride::Step(step)),
            [Some(from), Some(to), None, None, Some(points)] => (from, to, Stride::Points(points)),
            _ => refuse!(
                "a range needs `from`, `to` and one of `factor`, `step` and `points`; \
                 write {{ from = 1e3, to = 1e6, factor = 10 }}"
            ),
        };
        Ok(Self { from, to, stride })
    }

    /// The members, each rounded to the nearest whole number.
    pub fn members(&self, variables: Variables) -> Result<Vec<String>> {
        let (from, to) = (nodes("from", &self.from, variables)?, nodes("to", &self.to, variables)?);
        if to.is_below(from) {
            refuse!("the range runs from {} down to {}; swap its ends", from.real(), to.real());
        } else if from.real() == 0.0 && !matches!(self.stride, Stride::Step(_)) {
            refuse!("a geometric range cannot start at 0; start above it, or use `step`");
        }
        let member: Box<dyn Fn(u64) -> Option<Number>> = match &self.stride {
            Stride::Factor(text) => {
                let factor = evaluate("factor", text, variables)?;
                Box::new(move |k| Some(from.combine('*', factor.combine('^', k.into()))))
            }
            Stride::Step(text) => {
                let step = nodes("step", text, variables)?;
                Box::new(move |k| Some(from.combine('+', step.combine('*', k.into()))))
            }
            Stride::Points(text) => {
                let last = whole("points", text, 2..=MOST_SETTINGS as u64)? - 1;
                let ratio = to.combine('/', from).real();
                Box::new(move |k| match k {
                    0 => Some(from),
                    _ if k >= last => (k == last).then_some(to),
                    // Twelve digits, so that a round member comes out round.
                    _ => Number::parse(&format!(
                        "{:.11e}",
                        from.real() * libm::pow(ratio, k as f64 / last as f64)
                    )),
                })
            }
        };
        let round = |value: Number| value.apply("round")?.whole();
        let (end, mut members) = (round(to), Vec::new());
        for (k, value) in (0..).map_while(|k| round(member(k)?)).enumerate() {
            if Some(value) > end {
                break;
            } else if k == MOST_SETTINGS {
                refuse!(
                    "the range passes the limit of {MOST_SETTINGS} settings; take a `factor` further above 1, or a larger `step`"
                );
            }
            members.push(value.to_string());
        }
        members.dedup();
        if members.is_empty() {
            refuse!("the range ends above 1e18; lower `to`");
        }
        Ok(members)
    }
}
