//! Single phases of trials, and the rule by which a lemma about one is judged.

use pp_lab::{Sample, TrialResult, human};

use super::evidence::size;
use super::finding::{Judged, every};
use super::tails::are_too_many;
use super::wording::{apart, of};
use crate::plot::{Look, Point, Series};
use crate::report::curves::{curves, exactness};
use crate::stats::Estimate;

/// One phase of one trial: the honest holders of A and of B, before and after.
pub struct Step<'a> {
    pub sample: &'a Sample,
    pub result: &'a TrialResult,
    pub before: [f64; 2],
    pub after: [f64; 2],
}

/// The chance with which a lemma may fail, in words and as a function of n.
#[derive(Clone, Copy)]
pub struct Allowance(pub &'static str, pub fn(f64) -> f64);

impl Allowance {
    pub fn rule(self) -> String {
        format!(
            "The claim holds unless, in some setting, the share of trials that break it is above {}, by an exact binomial test at 2.5%.",
            self.0
        )
    }

    pub fn test<'a>(self, steps: &[Step<'a>], conclusion: impl Fn(&Step<'a>) -> bool) -> Judged {
        let check = every(by_setting(steps).map(|group| {
            let broken = group.iter().filter(|step| !conclusion(step)).count();
            !are_too_many(broken as u64, group.len() as u64, self.1(group[0].n()))
        }));
        let count = |samples: &[&Sample]| {
            let own = || steps.iter().filter(|it| it.sample.is_exact() == samples[0].is_exact());
            of(own().filter(|step| conclusion(step)).count() as u64, own().count() as u64)
        };
        Judged { check, words: format!("true in {}", apart(&samples_of(steps), count)) }
    }
}

fn holders(result: &TrialResult) -> [f64; 2] {
    [result.holding_a as f64, result.holding_b as f64]
}

impl Step<'_> {
    pub fn n(&self) -> f64 {
        size(self.sample)
    }

    pub fn leads(&self) -> [f64; 2] {
        [self.before, self.after].map(|[a, b]| a - b)
    }

    /// The spread of the clocks at its end, as a share of Lemma 5's 2ζ.
    pub fn spread(&self) -> f64 {
        let zeta = (12.0 * self.sample.setting().constant("c")).sqrt() * self.n().ln().powi(2);
        self.result.clock_spread.map_or(f64::NAN, |spread| spread as f64 / (2.0 * zeta))
    }
}

/// Trials of which only the end matters.
pub fn ends<'a>(samples: &[&'a Sample]) -> Vec<Step<'a>> {
    let step =
        |sample, result| Step { sample, result, before: holders(result), after: holders(result) };
    samples.iter().flat_map(|it| it.results.iter().map(|result| step(*it, result))).collect()
}

/// Of trials that are cut once or twice: the steps up to the first cut, and those between the cuts.
/// A step whose clocks end further apart than Lemma 5 allows is left out.
pub fn between_cuts<'a>(samples: &[&'a Sample]) -> [Vec<Step<'a>>; 2] {
    let mut steps = [Vec::new(), Vec::new()];
    for cuts in curves(samples.iter().copied(), &["max-time"]) {
        let setting = cuts.samples[0].setting();
        // The static attacks corrupt holders of A.
        let inputs =
            [setting.a.unwrap_or(0) - setting.f, setting.b.unwrap_or(0)].map(|it| it as f64);
        let mut before = vec![inputs; cuts.samples[0].results.len()];
        for (sample, steps) in cuts.samples.into_iter().zip(&mut steps) {
            for (result, before) in sample.results.iter().zip(&mut before) {
                let before = std::mem::replace(before, holders(result));
                let step = Step { sample, result, before, after: holders(result) };
                steps.extend((step.spread() < 1.0).then_some(step));
            }
        }
    }
    steps
}

fn by_setting<'s, 'a>(steps: &'s [Step<'a>]) -> impl Iterator<Item = &'s [Step<'a>]> {
    steps.chunk_by(|x, y| std::ptr::eq(x.sample, y.sample))
}

pub fn samples_of<'a>(steps: &[Step<'a>]) -> Vec<&'a Sample> {
    by_setting(steps).map(|group| group[0].sample).collect()
}

/// The mean of `values`, between the least and the greatest.
pub fn range(values: impl Iterator<Item = f64> + Clone) -> Estimate {
    Estimate {
        value: values.clone().sum::<f64>() / values.clone().count() as f64,
        low: values.clone().fold(f64::INFINITY, f64::min),
        high: values.fold(f64::NEG_INFINITY, f64::max),
    }
}

pub const RANGES: &str = "Means, with the least and the greatest trial.";

/// A point for each setting.
pub fn series(
    label: &str,
    look: Look,
    colour: usize,
    steps: &[Step],
    [x, y]: [&dyn Fn(&Step) -> f64; 2],
) -> Series {
    let place = |group: &[Step]| range(group.iter().map(x)).value;
    let point = |group: &[Step]| match (look, range(group.iter().map(y))) {
        (Look::Guide, y) => Point::at(place(group), y.value),
        (_, y) => Point::measured(place(group), y, group.len() as u64),
    };
    let place_of = |sample: &Sample| {
        by_setting(steps)
            .find(|group| std::ptr::eq(group[0].sample, sample))
            .map_or(f64::NAN, place)
    };
    Series::new(label, look, colour, by_setting(steps).map(point))
        .of_samples(&samples_of(steps), place_of)
}

/// The steps of each n, with words for it and for the kind of engine.
pub fn by_size<'s, 'a>(
    steps: &'s [Step<'a>],
) -> impl Iterator<Item = (String, Look, &'s [Step<'a>])> {
    steps.chunk_by(|x, y| x.n() == y.n()).map(|group| {
        let (n, is_exact) = (group[0].sample.setting().n, group[0].sample.is_exact());
        (format!("n = {}, {}", human::compact(n), exactness(is_exact)), Look::of(is_exact), group)
    })
}
