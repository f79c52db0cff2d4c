//! The figures that a sweep's samples call for.

use super::arrange::arrange;
use super::curves::{Curve, Traits, crossing, curves, faults, lead, nodes};
use crate::plot::{Axis, Figure, Look, Point, Series};
use crate::sample::Statistics;
use crate::stats::Estimate;
use pp_lab::Sample;
use pp_lab::human::{self, row};

pub const TIME_AXIS: &str = "parallel time (exchanges / n)";

/// What counts as a success, and how a sample fares by it.
#[derive(Clone, Copy)]
pub struct Criterion {
    pub words: &'static str,
    /// For an axis, which must say it in a figure without a title.
    pub axis: &'static str,
    threshold_axis: &'static str,
    pub share: fn(&Sample) -> Estimate,
    pub applies: fn(&Sample) -> bool,
}

pub const ALL: Criterion = Criterion {
    words: "every honest node is right",
    axis: "share of correct trials",
    threshold_axis: "d at which half the trials are correct",
    share: Sample::success,
    applies: |sample| sample.setting().d.is_some() && sample.setting().until().is_none(),
};

/// It only tells more than [`ALL`] where nodes never settle.
pub const PLURALITY: Criterion = Criterion {
    words: "the right output has a plurality",
    axis: "share of trials with a right plurality",
    threshold_axis: "d at which half have a right plurality",
    share: Sample::plurality,
    applies: |sample| sample.setting().d.is_some() && !sample.setting().has_constants(),
};

pub fn interval(estimate: Estimate) -> String {
    let [value, low, high] = [estimate.value, estimate.low, estimate.high].map(human::number);
    format!("{value} ({low} to {high})")
}

pub fn varies(curve: &Curve, quantity: impl Fn(&Sample) -> f64) -> bool {
    curve.samples.iter().any(|sample| quantity(sample) != quantity(curve.samples[0]))
}

/// Parallel time against n, and a table of the fitted exponents.
pub fn times(samples: &[Sample]) -> (Vec<Figure>, Vec<Vec<String>>) {
    // With faults, a protocol without a clock runs to a horizon that the user chose.
    let settles = samples.iter().filter(|it| !it.setting().is_judged_at_limit());
    let mut rows =
        vec![row!["curve", "sizes", "trials", "exponent of ln n (95% interval)", "exponent of n"]];
    let mut drawn = Vec::new();
    for curve in curves(settles, &["n"]).into_iter().filter(|it| varies(it, nodes)) {
        let fit = curve.exponent().map(interval);
        let words = fit.clone().unwrap_or("needs three sizes with no cut trial".into());
        rows.push(row![
            curve.label(&Traits::new()),
            curve.samples.len(),
            human::count(curve.trials()),
            words,
            curve.exponent_of(|n| n).map_or(String::new(), interval)
        ]);
        let points = curve.times();
        drawn.push((
            curve,
            points,
            fit.map_or(String::new(), |fit| format!("; exponent of ln n: {fit}")),
        ));
    }
    let blank = Figure::new(
        "Parallel time against n",
        Axis::log("nodes, n"),
        Axis::log(TIME_AXIS),
        Vec::new(),
    );
    (
        arrange(
            &blank.subtitled("Medians, with 5% and 95% quantiles. Exponents have 95% intervals."),
            &drawn,
            nodes,
        ),
        rows,
    )
}

/// Settled time against n, for the curves on which some trials did not fall silent.
pub fn settled_times(samples: &[Sample]) -> Vec<Figure> {
    let known = curves(samples.iter().filter(|it| it.settled_time().is_some()), &["n"]);
    let is_telling =
        |curve: &Curve| varies(curve, nodes) && curve.samples.iter().any(|it| it.any_stopped());
    let drawn = known.into_iter().filter(is_telling).map(|curve| {
        let points = curve.settled_times();
        (curve, points, String::new())
    });
    // Outputs that never change have settled at 0, which a log scale cannot show.
    let (x, y) = (Axis::log("nodes, n"), Axis::either("settled time (exchanges / n)"));
    let blank = Figure::new("Settled time against n", x, y, Vec::new());
    let method = "Medians, with 5% and 95% quantiles. A cross marks outputs that still changed in \
                  the last tenth of a cut trial: such a time shows the limit.";
    arrange(&blank.subtitled(method), &Vec::from_iter(drawn), nodes)
}

/// Success against d or against f.
pub fn successes(samples: &[Sample], name: &str, criterion: Criterion) -> Vec<Figure> {
    let (quantity, label): (fn(&Sample) -> f64, _) = match name {
        "d" => (lead, "lead of the majority, d"),
        _ => (faults, "faulty nodes, f"),
    };
    let free: &[&str] = if name == "d" { &["d", "init"] } else { &["f"] };
    let drawn = curves(samples.iter().filter(|it| (criterion.applies)(it)), free).into_iter();
    let drawn = drawn.filter(|curve| varies(curve, quantity)).map(|curve| {
        let points = curve.shares(quantity, criterion.share);
        (curve, points, String::new())
    });
    let title = format!("Success against {name}: {}", criterion.words);
    let blank = Figure::new(&title, Axis::either(label), Axis::share(criterion.axis), Vec::new());
    arrange(&blank.subtitled("With 95% Wilson intervals."), &drawn.collect::<Vec<_>>(), quantity)
}

/// The d at which success passes one half, against f, and the same as a table.
pub fn thresholds(samples: &[Sample], criterion: Criterion) -> (Vec<Figure>, Vec<Vec<String>>) {
    let mut rows = vec![row!["curve", "f", "threshold (interval)", "lower bound, 2f"]];
    let mut drawn = Vec::new();
    // The threshold and its lower bound are about majority.
    let applies =
        |sample: &&Sample| (criterion.applies)(sample) && !sample.setting().has_predicate();
    for family in curves(samples.iter().filter(applies), &["d", "f", "init"]) {
        let mut points = Vec::new();
        for curve in curves(family.samples.iter().copied(), &["d", "init"])
            .iter()
            .filter(|it| varies(it, lead))
        {
            let (shares, f) = (curve.shares(lead, criterion.share), curve.samples[0].setting().f);
            let found = crossing(&shares, 0.5);
            let words = match (found, shares.last()) {
                (Some(found), _) => interval(found),
                (None, Some(last)) if last.y.value < 0.5 => {
                    format!("above {}", human::count(last.x as u64))
                }
                _ => format!("at most {}", human::count(shares[0].x as u64)),
            };
            rows.push(row![
                family.label(&Traits::new()),
                human::count(f),
                words,
                human::count(2 * f)
            ]);
            points.extend(found.map(|found| Point::measured(f as f64, found, curve.trials())));
        }
        if !points.is_empty() {
            drawn.push((family, points, String::new()));
        }
    }
    let title = format!("Threshold against f: {}", criterion.words);
    let y = Axis::either(criterion.threshold_axis);
    let blank = Figure::new(&title, Axis::either("faulty nodes, f"), y, Vec::new());
    let method = "Where success passes one half. Bars reach the nearest d clearly below and above.";
    let mut figures = arrange(&blank.subtitled(method), &drawn, faults);
    figures.iter_mut().for_each(add_lower_bound);
    (figures, rows)
}

pub fn add_lower_bound(figure: &mut Figure) {
    let mut all: Vec<_> = figure.series.iter().flat_map(|it| &it.points).map(|it| it.x).collect();
    if all.iter().all(|f| *f == all[0]) {
        all = all.first().map_or(Vec::new(), |f| vec![0.5 * f, 1.5 * f.max(1.0)]);
    }
    // It is straight only if both axes are of one kind, so it needs points between the ends.
    all.sort_by(f64::total_cmp);
    let (first, last) = (all.iter().copied().find(|f| *f > 0.0), all.last().copied());
    all.extend(first.zip(last).into_iter().flat_map(|(first, last)| {
        (1..16).map(move |step| first * (last / first).powf(f64::from(step) / 16.0))
    }));
    let bound = all.into_iter().map(|f| Point::at(f, 2.0 * f));
    figure.series.push(Series::new("lower bound, d = 2f", Look::Guide, 7, bound));
}
