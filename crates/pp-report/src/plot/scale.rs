//! Where a value lies on an axis, and the axis's ticks.

use std::ops::Range;

use plotters::coord::ranged1d::{KeyPointHint, NoDefaultFormatting, Ranged, ValueFormatter};

use super::figure::Kind;
use pp_lab::human;

const MOST_TICKS: f64 = 9.0;

#[derive(Clone)]
pub struct Scale {
    /// For a log scale: the place at which a value of 0 is drawn.
    log_zero: Option<f64>,
    ends: Range<f64>,
    ticks: Vec<f64>,
}

impl Scale {
    pub(super) fn new(kind: Kind, values: impl Iterator<Item = f64> + Clone) -> Self {
        let values = values.filter(|value| value.is_finite());
        let high = values.clone().fold(f64::MIN_POSITIVE, f64::max);
        let low = values.clone().fold(high, f64::min);
        let least_positive = values.filter(|value| *value > 0.0).fold(high, f64::min);
        match kind {
            Kind::Share => Self::linear(0.0, 1.0),
            _ if high == f64::MIN_POSITIVE && low >= 0.0 => Self::linear(0.0, 1.0),
            Kind::Linear => Self::linear(low.min(0.0), high),
            _ if high < 3.0 * least_positive => Self::linear(low, high),
            Kind::Either if high < 30.0 * least_positive => Self::linear(low, high),
            Kind::Log | Kind::Either => Self::log(least_positive, high, low <= 0.0),
        }
    }

    fn linear(low: f64, high: f64) -> Self {
        let (low, high) =
            if high - low > 1e-9 * high { (low, high) } else { (0.9 * low, 1.1 * high) };
        let least_step = (high - low) / (MOST_TICKS - 2.0);
        let decade = 10f64.powf(least_step.log10().floor());
        let step = [1.0, 2.0, 5.0].map(|it| it * decade).into_iter().find(|it| *it >= least_step);
        let (step, margin) = (step.unwrap_or(10.0 * decade), 0.04 * (high - low));
        let multiples =
            ((low - margin) / step).ceil() as i64..=((high + margin) / step).floor() as i64;
        let ticks = multiples.map(|multiple| multiple as f64 * step).collect();
        Self { log_zero: None, ends: low - margin..high + margin, ticks }
    }

    fn log(low: f64, high: f64, has_zero: bool) -> Self {
        let (first, last) = (low.log10(), high.log10());
        let (span, zero) = (last - first, first - 0.15 * (last - first));
        let stride = (span / MOST_TICKS).ceil() as i32;
        let digits: &[f64] = if span < 1.0 {
            &[1.0, 2.0, 3.0, 5.0, 7.0]
        } else if span < 2.5 {
            &[1.0, 2.0, 5.0]
        } else {
            &[1.0]
        };
        let decades =
            (first.floor() as i32..=last.ceil() as i32).filter(|decade| decade % stride == 0);
        let ticks =
            decades.flat_map(|decade| digits.iter().map(move |digit| digit * 10f64.powi(decade)));
        let shown = first - 0.04 * span..last + 0.04 * span;
        let ticks = ticks.filter(|tick| shown.contains(&tick.log10()));
        let ticks = has_zero.then_some(0.0).into_iter().chain(ticks).collect();
        let start = if has_zero { zero - 0.04 * span } else { shown.start };
        Self { log_zero: Some(zero), ends: start..shown.end, ticks }
    }
}

impl Ranged for Scale {
    type FormatOption = NoDefaultFormatting;
    type ValueType = f64;

    fn map(&self, value: &f64, (start, end): (i32, i32)) -> i32 {
        let place = self.log_zero.map_or(*value, |zero| value.log10().max(zero));
        let share = ((place - self.ends.start) / (self.ends.end - self.ends.start)).clamp(0.0, 1.0);
        start + (share * f64::from(end - start)).round() as i32
    }

    fn key_points<Hint: KeyPointHint>(&self, hint: Hint) -> Vec<f64> {
        if hint.weight().allow_light_points() { Vec::new() } else { self.ticks.clone() }
    }

    fn range(&self) -> Range<f64> {
        let value = |place: f64| self.log_zero.map_or(place, |_| 10f64.powf(place));
        value(self.ends.start)..value(self.ends.end)
    }
}

impl ValueFormatter<f64> for Scale {
    fn format_ext(&self, value: &f64) -> String {
        let plain = if self.log_zero.is_some() { 1e-3..1e5 } else { 1e-4..1e7 };
        let tidy = |tick: f64| format!("{tick:.10e}").parse().unwrap_or(tick);
        let value = tidy(*value);
        if value == 0.0 || self.ticks.iter().all(|tick| *tick == 0.0 || plain.contains(&tick.abs()))
        {
            let is_whole = value >= 0.0 && value.fract() == 0.0;
            return if is_whole { human::count(value as u64) } else { value.to_string() };
        }
        let text = format!("{value:e}");
        let (digits, exponent) = text.split_once('e').unwrap_or_default();
        let raise = |c: char| c.to_digit(10).and_then(|it| "⁰¹²³⁴⁵⁶⁷⁸⁹".chars().nth(it as usize));
        let exponent: String = exponent.chars().map(|c| raise(c).unwrap_or('⁻')).collect();
        if digits == "1" { format!("10{exponent}") } else { format!("{digits}×10{exponent}") }
    }
}
