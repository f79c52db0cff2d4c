//! The part of a report that is about solved settings.

use std::collections::HashMap;

use super::arrange::arrange;
use super::curves::{curves, described, faults, lead, nodes};
use super::figures::varies;
use crate::plot::{Axis, Figure, Point};
use pp_lab::human::{self, row};
use pp_lab::{Criterion, Results, Sample, Solution};

/// A quantity that settings may differ in.
pub struct Against {
    pub name: &'static str,
    /// The traits that change with it.
    free: &'static [&'static str],
    label: &'static str,
    value: fn(&Sample) -> f64,
}

pub const AGAINST: [Against; 3] = [
    Against { name: "n", free: &["n"], label: "nodes, n", value: nodes },
    Against { name: "d", free: &["d", "init"], label: "lead of the majority, d", value: lead },
    Against { name: "f", free: &["f"], label: "faulty nodes, f", value: faults },
];

/// The chance of failure, for each criterion that some setting has.
pub fn failures(results: &Results, against: &Against) -> Vec<Figure> {
    let solutions = by_id(results);
    let meanings = [
        (
            Criterion::All,
            false,
            "not every honest node is right, or a trial without faults is unfinished",
        ),
        (Criterion::All, true, "the condition is not reached"),
        (Criterion::Plurality, false, "the right output has no plurality, or the trial never ends"),
    ];
    let figures = meanings.into_iter().flat_map(|(criterion, waits, words)| {
        let is_meant = |sample: &&Sample| {
            let Solution { criterion: own, setting, .. } = solutions[&sample.entry.id];
            let has_condition = *own == Criterion::All && setting.until().is_some();
            (*own, has_condition) == (criterion, waits) && (waits || setting.d.is_some())
        };
        let x = match against.name {
            // On a linear axis, a chance that falls exponentially in n is a straight line.
            "n" if spans_little(results) => Axis::linear(against.label),
            _ => Axis::either(against.label),
        };
        let title = format!("Chance of failure against {}", against.name);
        let blank = Figure::new(&title, x, Axis::log("chance of failure"), Vec::new())
            .subtitled(format!("Solved exactly. Failure: {words}."));
        let samples = results.solved.iter().filter(is_meant);
        draw(&blank, samples, against, |sample| Some(solutions[&sample.entry.id].failure))
    });
    figures.collect()
}

/// The mean parallel time against n, of the settings whose trials end by themselves.
pub fn times(results: &Results) -> Vec<Figure> {
    let (solutions, against) = (by_id(results), &AGAINST[0]);
    let (x, y) = (Axis::log(against.label), Axis::either("mean parallel time (exchanges / n)"));
    let blank = Figure::new("Mean parallel time against n", x, y, Vec::new());
    let settles = results.solved.iter().filter(|it| !it.setting().is_judged_at_limit());
    let time = |sample: &Sample| solutions[&sample.entry.id].mean_parallel_time;
    draw(&blank.subtitled("Solved exactly. Infinite means are left out."), settles, against, time)
}

fn by_id(results: &Results) -> HashMap<&String, &Solution> {
    results.solved.iter().map(|sample| &sample.entry.id).zip(&results.solutions).collect()
}

fn spans_little(results: &Results) -> bool {
    let sizes = || results.solutions.iter().map(|solution| solution.setting.n);
    sizes().max().zip(sizes().min()).is_some_and(|(most, least)| most / least < 100)
}

fn draw<'a>(
    blank: &Figure,
    samples: impl Iterator<Item = &'a Sample>,
    against: &Against,
    y: impl Fn(&Sample) -> Option<f64>,
) -> Vec<Figure> {
    let x = against.value;
    let known = samples.filter(|sample| x(sample).is_finite() && y(sample).is_some());
    let drawn = curves(known, against.free).into_iter().filter(|it| varies(it, x)).map(|curve| {
        let points = curve.samples.iter().filter_map(|it| Some(Point::at(x(it), y(it)?))).collect();
        (curve, points, String::new())
    });
    arrange(blank, &Vec::from_iter(drawn), x)
}

pub fn table(results: &Results) -> Vec<Vec<String>> {
    let line = |(sample, solution): (&Sample, &Solution)| {
        let [success, failure] =
            [solution.success, solution.failure].map(|it| human::rounded(it, 6));
        row![
            described(sample),
            solution.criterion.name(),
            success,
            failure,
            human::rounded(solution.error_bound, 2),
            solution.mean_parallel_time.map_or("infinite".into(), |it| human::rounded(it, 6)),
            human::count(solution.configurations)
        ]
    };
    let heading = row![
        "setting",
        "criterion",
        "success",
        "failure",
        "error bound",
        "mean time",
        "configurations"
    ];
    [heading].into_iter().chain(results.solved.iter().zip(&results.solutions).map(line)).collect()
}
