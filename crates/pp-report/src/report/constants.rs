//! Success and parallel time against each constant that a sweep varies.

use std::collections::BTreeSet;

use serde_json::Value;

use super::arrange::arrange;
use super::curves::{Curve, changes, curves_by, plain_key, recorded, traits_without};
use super::figures::{ALL, PLURALITY, TIME_AXIS, varies};
use crate::plot::{Axis, Figure, Point};
use pp_lab::Sample;
use pp_lab::text::printable;

/// A name under a tick is cut to so many characters.
const LONGEST_NAME: usize = 16;

/// One constant, and the samples that have it.
struct Constant<'a> {
    key: &'a str,
    samples: Vec<&'a Sample>,
    /// Its values in order of appearance, unless they are all numbers.
    words: Option<Vec<Value>>,
}

/// The figures of each kind.
pub fn figures(samples: &[Sample]) -> [(&'static str, Vec<Figure>); 3] {
    let keys = samples.iter().flat_map(|sample| {
        changes(sample).map(|(key, _)| key).chain(recorded(sample).map(|(key, _)| plain_key(key)))
    });
    let (mut successes, mut pluralities, mut times) = (Vec::new(), Vec::new(), Vec::new());
    for key in keys.collect::<BTreeSet<_>>() {
        let constant = Constant::new(&key, samples);
        for (figures, criterion) in [(&mut successes, ALL), (&mut pluralities, PLURALITY)] {
            let title = format!("Success against {key}: {}", criterion.words);
            let blank =
                Figure::new(&title, constant.axis(), Axis::share(criterion.axis), Vec::new());
            figures.extend(constant.draw(
                &blank.subtitled("With 95% Wilson intervals."),
                criterion.applies,
                |curve| curve.shares(|it| constant.x(it), criterion.share),
            ));
        }
        let title = format!("Parallel time against {key}");
        let blank = Figure::new(&title, constant.axis(), Axis::either(TIME_AXIS), Vec::new());
        times.extend(constant.draw(
            &blank.subtitled("Medians, with 5% and 95% quantiles."),
            |sample| !sample.setting().is_judged_at_limit(),
            |curve| curve.times_against(|it| constant.x(it)),
        ));
    }
    [("success-set", successes), ("plurality-success-set", pluralities), ("time-set", times)]
}

/// What the constant came to, so that a setting which leaves it at its default is on the curve too.
fn value(sample: &Sample, key: &str) -> Option<Value> {
    let own = recorded(sample).find(|(own, _)| plain_key(own) == key).map(|(_, value)| value);
    own.or_else(|| sample.setting().details.get(key)).cloned().or_else(|| {
        // Records leave some constants out at their defaults.
        let (_, change) = changes(sample).find(|(own, _)| own == key)?;
        let typed = change.split_once('=')?.1.trim().to_lowercase();
        let (number, truth) = (typed.parse::<f64>().map(Value::from), typed.parse::<bool>());
        Some(number.or(truth.map(Value::from)).unwrap_or(typed.into()))
    })
}

impl<'a> Constant<'a> {
    fn new(key: &'a str, samples: &'a [Sample]) -> Self {
        let samples: Vec<_> = samples.iter().filter(|it| value(it, key).is_some()).collect();
        let values = || samples.iter().filter_map(|it| value(it, key));
        let words = (!values().all(|it| it.is_number())).then(|| {
            let mut words = Vec::new();
            values().for_each(|it| words.extend((!words.contains(&it)).then_some(it)));
            words
        });
        Self { key, samples, words }
    }

    fn x(&self, sample: &Sample) -> f64 {
        let place = |value: Value| match &self.words {
            Some(words) => words.iter().position(|word| *word == value).map(|it| it as f64),
            None => value.as_f64(),
        };
        value(sample, self.key).and_then(place).unwrap_or(f64::NAN)
    }

    fn axis(&self) -> Axis {
        let name = |word: &Value| {
            let word = word.as_str().map_or_else(|| word.to_string(), printable);
            word.chars().take(LONGEST_NAME).collect()
        };
        match &self.words {
            Some(words) => Axis::named(self.key, words.iter().map(name).collect()),
            None => Axis::either(self.key),
        }
    }

    fn draw(
        &self,
        blank: &Figure,
        applies: fn(&Sample) -> bool,
        points: impl Fn(&Curve) -> Vec<Point>,
    ) -> Vec<Figure> {
        let samples = self.samples.iter().copied().filter(|sample| applies(sample));
        let mut curves = curves_by(samples, |sample| traits_without(sample, self.key));
        curves.retain(|curve| varies(curve, |it| self.x(it)));
        let drawn = curves.into_iter().map(|curve| {
            let points = points(&curve);
            (curve, points, String::new())
        });
        arrange(blank, &Vec::from_iter(drawn), |it| self.x(it))
    }
}
