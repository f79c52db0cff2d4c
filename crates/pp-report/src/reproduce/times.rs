//! Theorems 1.1 to 1.3: O(log³ n) parallel time.

use pp_core::constants::Profile;
use pp_lab::Sample;
use pp_lab::human::{self, row};

use super::evidence::{Evidence, grouped, size, those};
use super::finding::{Finding, Judged, Verdict, both, every, succeeds};
use super::theorems::Theorem;
use super::wording::span;
use crate::plot::{Axis, Figure, Look, Point, Series};
use crate::report::curves::exactness;
use crate::report::figures::{TIME_AXIS, interval};
use crate::sample::Statistics;
use crate::stats::{Estimate, slope};

/// A run takes about log₂(n/d) cycles, which is linear in ln n with an offset. Below this size the
/// offset hides the exponent.
const FITTED_FROM: u64 = 1_000_000_000;

const RULE: &str = "The exponent of ln n is the slope of ln(mean time) on ln ln n. The claim holds if, under each \
    profile, the exponent from n = 1e9 on is below 3.5, and so nearer 3 than 4, and no setting fails to decide correctly.";

fn exponent(samples: &[&Sample]) -> Option<Estimate> {
    let mean = |it: &Sample| {
        it.results.iter().map(|it| it.parallel_time).sum::<f64>() / it.trials() as f64
    };
    slope(&Vec::from_iter(samples.iter().map(|it| (size(it).ln().ln(), mean(it).ln()))))
}

fn large<'a>(samples: &[&'a Sample]) -> Vec<&'a Sample> {
    those(samples, |it| it.setting().n >= FITTED_FROM)
}

fn grows_as_a_cube(samples: &[&Sample]) -> Judged {
    let profiles = grouped(&large(samples), |it| it.setting().profile.name());
    let fits = Vec::from_iter(profiles.iter().filter_map(|(name, it)| Some((name, exponent(it)?))));
    let words = fits.iter().map(|(name, fit)| format!("{} under {name}", interval(*fit)));
    Judged {
        check: both(every(fits.iter().map(|(_, fit)| fit.value < 3.5)), succeeds(samples).check),
        words: format!("the exponent of ln n is {}", Vec::from_iter(words).join(" and ")),
    }
}

/// The median times of `samples`, in units of `unit`(n): a series for each profile and kind of engine.
pub fn series(samples: &[&Sample], unit: fn(f64) -> f64) -> Vec<Series> {
    let curves = grouped(samples, |it| (it.setting().profile, it.is_exact())).into_iter();
    let curve = |((profile, is_exact), samples): ((Profile, bool), Vec<&Sample>)| {
        let point = |it: &&Sample| {
            Point::measured(size(it), it.time().map(|time| time / unit(size(it))), it.trials())
        };
        let label = format!("{}, {}", profile.name(), exactness(is_exact));
        let colour = usize::from(profile == Profile::Paper);
        Series::new(&label, Look::of(is_exact), colour, samples.iter().map(point))
            .of_samples(&samples, size)
    };
    curves.map(curve).collect()
}

fn cubed(n: f64) -> f64 {
    n.ln().powi(3)
}

fn figures(protocol: &str, samples: &[&Sample]) -> Vec<Figure> {
    let figure = |title: &str, y, series| {
        Figure::new(&format!("{protocol}: {title}"), Axis::log("nodes, n"), y, series)
            .subtitled("At the least d tested. Medians, with 5% and 95% quantiles.")
    };
    let mut figures =
        vec![figure("parallel time against n", Axis::log(TIME_AXIS), series(samples, |_| 1.0))];
    for (profile, own) in grouped(samples, |it| it.setting().profile.name()) {
        let title = format!("the constant of ln³ n, under {profile}");
        figures.push(figure(&title, Axis::linear("parallel time / ln³ n"), series(&own, cubed)));
    }
    figures
}

fn table(samples: &[&Sample]) -> Vec<Vec<String>> {
    let mut table = vec![row![
        "profile",
        "trials",
        "n",
        "exponent of ln n (95% interval)",
        "the same from n = 1e9",
        "median time / ln³ n at the least and the largest n"
    ]];
    for ((profile, is_exact), mut own) in
        grouped(samples, |it| (it.setting().profile, it.is_exact()))
    {
        own.sort_by_key(|sample| sample.setting().n);
        let ends =
            [own[0], own[own.len() - 1]].map(|it| human::number(it.time().value / cubed(size(it))));
        let [all, far] =
            [exponent(&own), exponent(&large(&own))].map(|it| it.map(interval).unwrap_or_default());
        let sizes = span(own.iter().map(|sample| sample.setting().n));
        table.push(row![profile.name(), exactness(is_exact), sizes, all, far, ends.join("; ")]);
    }
    table
}

pub fn claim<'a>(theorem: &Theorem, evidence: &'a Evidence) -> Finding<'a> {
    let Theorem { number, protocol, name, .. } = theorem;
    let samples = evidence.of(&format!("scaling-{protocol}"));
    let judged = grows_as_a_cube(&samples);
    let remark = if *protocol == "combined" { ", with its poll and coin repaired," } else { "" };
    Finding {
        verdict: Verdict::of(judged.check),
        evidence: format!("From n = 1e9 on, {}. At all sizes, {}.", judged.words, succeeds(&samples).words),
        limits: "Nodes freeze after Θ(ln³ n) ticks, so the bound is built in. The runs add that nodes decide by then, and \
                 the constant. The judged sizes are modelled; the exact ones are too small to show the exponent, and \
                 serve to check the model. No finite range proves an order of growth."
            .into(),
        figures: figures(protocol, &samples),
        table: table(&samples),
        samples,
        ..Finding::new(
            &format!("{}-time", theorem.id()),
            &format!("Theorem {number}: {protocol} takes O(log³ n) time"),
            &format!("{name}{remark} decides in O(log³ n) parallel time."),
            RULE,
        )
    }
    .controlled(
        &format!("{protocol} with phases whose length grows as ln³ n"),
        evidence.of(&format!("scaling-{protocol}-control")),
        grows_as_a_cube,
    )
}
