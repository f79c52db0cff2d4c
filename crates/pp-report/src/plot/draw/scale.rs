//! Where a value lies on an axis, and the axis's ticks.

use std::ops::Range;

use crate::plot::figure::{Axis, Kind};
use pp_lab::human;

const MOST_TICKS: u32 = 9;
/// The share of the values' span that is left free at each end, for markers.
const MARGIN: f64 = 0.045;

#[derive(Clone)]
pub struct Scale {
    form: Form,
    /// Of the values, or of their logarithms.
    ends: Range<f64>,
}

#[derive(Clone)]
enum Form {
    /// Whole values get whole ticks.
    Linear {
        least_step: f64,
    },
    /// A value of 0 is drawn at `zero`, beyond a break in the axis.
    Log {
        zero: f64,
        first: f64,
        last: f64,
    },
    Named(Vec<String>),
}

pub struct Tick {
    /// How far along the axis it is, from 0 to 1.
    pub share: f64,
    pub label: String,
}

impl Scale {
    pub fn new(axis: &Axis, values: impl Iterator<Item = f64> + Clone) -> Self {
        let values = values.filter(|value| value.is_finite());
        let high = values.clone().fold(0.0, f64::max);
        let low = values.clone().fold(high, f64::min);
        let least_positive = values.clone().filter(|value| *value > 0.0).fold(high, f64::min);
        let least_step =
            if values.into_iter().all(|value| value.fract() == 0.0) { 1.0 } else { 0.0 };
        match &axis.kind {
            Kind::Named(names) => {
                Self { ends: -0.5..names.len() as f64 - 0.5, form: Form::Named(names.clone()) }
            }
            Kind::Share => Self::linear(0.0, 1.0, 0.0),
            _ if high == 0.0 => Self::linear(low, 1.0, least_step),
            Kind::Linear => Self::linear(low.min(0.0), high, least_step),
            _ if high < 3.0 * least_positive => Self::linear(low, high, least_step),
            Kind::Either if high < 30.0 * least_positive || low < 0.0 => {
                Self::linear(low, high, least_step)
            }
            Kind::Log | Kind::Either => Self::log(least_positive, high, low <= 0.0),
        }
    }

    fn linear(low: f64, high: f64, least_step: f64) -> Self {
        let (low, high) =
            if high - low > 1e-9 * high { (low, high) } else { (0.9 * low, 1.1 * high) };
        let margin = (MARGIN * (high - low)).max(f64::MIN_POSITIVE);
        Self { form: Form::Linear { least_step }, ends: low - margin..high + margin }
    }

    fn log(low: f64, high: f64, has_zero: bool) -> Self {
        let (first, last) = (low.log10(), high.log10());
        let (margin, zero) = (MARGIN * (last - first), first - 0.18 * (last - first));
        let start = if has_zero { zero } else { first };
        let form = Form::Log { zero, first: first - margin, last: last + margin };
        Self { form, ends: start - margin..last + margin }
    }

    /// How far along the axis `value` is, from 0 to 1.
    pub fn share(&self, value: f64) -> f64 {
        match self.form {
            Form::Log { zero, .. } => self.along(value.log10().max(zero)),
            _ => self.along(value),
        }
    }

    fn along(&self, place: f64) -> f64 {
        ((place - self.ends.start) / (self.ends.end - self.ends.start)).clamp(0.0, 1.0)
    }

    /// Where a log axis breaks, if it shows 0.
    pub fn gap(&self) -> Option<f64> {
        let Form::Log { zero, first, .. } = self.form else { return None };
        (self.ends.start < zero).then(|| self.along((zero + first) / 2.0))
    }

    /// As many ticks as have room on an axis of this `length`, where a label takes `room` of it.
    pub fn ticks(&self, length: f64, room: impl Fn(&str) -> f64) -> Vec<Tick> {
        let are_apart = |pair: &[Tick]| {
            (pair[1].share - pair[0].share) * length
                >= (room(&pair[0].label) + room(&pair[1].label)) / 2.0
        };
        let mut ticks = Vec::new();
        for most in (2..=MOST_TICKS).rev() {
            let mut fewer = self.at_most(most);
            // The tick beyond a break is no reason to thin out the others.
            if self.gap().is_some() && fewer.len() > 2 && !are_apart(&fewer[..2]) {
                fewer.remove(1);
            }
            if fewer.len() >= 2 || ticks.is_empty() {
                ticks = fewer;
            }
            if ticks.windows(2).all(are_apart) {
                return ticks;
            }
        }
        // Even the fewest round ones collide.
        while let Some(place) = ticks.windows(2).position(|pair| !are_apart(pair)) {
            ticks.remove(place + 1);
        }
        ticks
    }

    fn at_most(&self, most: u32) -> Vec<Tick> {
        let (values, plain) = match &self.form {
            Form::Named(names) => {
                let tick = |(place, name): (u32, &String)| Tick {
                    share: self.share(place.into()),
                    label: name.clone(),
                };
                return (0..).zip(names).map(tick).collect();
            }
            Form::Linear { least_step } => {
                let Range { start, end } = self.ends;
                let step = round_step(((end - start) / f64::from(most)).max(*least_step));
                let multiples = (start / step).ceil() as i64..=(end / step).floor() as i64;
                (multiples.map(|multiple| multiple as f64 * step).collect(), 1e-4..1e7)
            }
            Form::Log { first, last, .. } => {
                let zero = self.gap().map(|_| 0.0);
                (Vec::from_iter(zero.into_iter().chain(powers(*first, *last, most))), 1e-3..1e5)
            }
        };
        let is_plain = values.iter().all(|it: &f64| *it == 0.0 || plain.contains(&it.abs()));
        let tick = |value: f64| {
            // Drops what the multiplication added in the last bits.
            let tidy = format!("{value:.10e}").parse().unwrap_or(value);
            let label = if is_plain || tidy == 0.0 { decimal(tidy) } else { scientific(tidy) };
            Tick { share: self.share(value), label: label.replace('-', "−") }
        };
        values.into_iter().map(tick).collect()
    }
}

/// digit × 10^decade. Unlike `powi`, it is right down to the least doubles.
fn times_ten_to(digit: u32, decade: i32) -> f64 {
    format!("{digit}e{decade}").parse().unwrap_or(f64::NAN)
}

/// The least of 1, 2 and 5 times a power of ten that is at least `least`.
fn round_step(least: f64) -> f64 {
    let steps = [1, 2, 5, 10].map(|digit| times_ten_to(digit, least.log10().floor() as i32));
    steps.into_iter().find(|step| *step >= least).unwrap_or(least)
}

/// About `most` round values whose logarithms are from `first` to `last`.
fn powers(first: f64, last: f64, most: u32) -> impl Iterator<Item = f64> {
    let a_decade = f64::from(most) / (last - first);
    let digits: &[u32] = match a_decade {
        7.0.. => &[1, 2, 3, 5, 7],
        3.0.. => &[1, 2, 5],
        2.5.. => &[1, 3],
        _ => &[1],
    };
    let least = 1.0 / a_decade;
    let stride = if least <= 3.0 { least.ceil() } else { round_step(least) } as i32;
    let decades =
        (first.floor() as i32..=last.ceil() as i32).filter(move |decade| decade % stride == 0);
    let values = decades
        .flat_map(move |decade| digits.iter().map(move |digit| times_ten_to(*digit, decade)));
    values.filter(move |value| (first..last).contains(&value.log10()))
}

fn decimal(value: f64) -> String {
    if value >= 0.0 && value.fract() == 0.0 {
        human::count(value as u64)
    } else {
        value.to_string()
    }
}

fn scientific(value: f64) -> String {
    let text = format!("{value:e}");
    let (digits, exponent) = text.split_once('e').unwrap_or_default();
    let raise = |c: char| c.to_digit(10).and_then(|it| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(it as usize));
    let power: String = exponent.chars().map(|c| raise(c).unwrap_or('⁻')).collect();
    match (digits, exponent) {
        (_, "0") => digits.into(),
        ("1", _) => format!("10{power}"),
        _ => format!("{digits}×10{power}"),
    }
}
