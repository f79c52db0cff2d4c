//! The report of a sweep.

pub mod arrange;
mod constants;
pub mod curves;
pub mod figures;
pub mod page;
mod solved;

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use crate::plot::{Figure, FigureFormat, FigureOptions};
use crate::sample::Statistics;
use figures::{ALL, PLURALITY};
use page::Page;
use pp_lab::failure::refuse;
use pp_lab::human::{self, row};
use pp_lab::{Lab, Result};
use pp_lab::{Results, Sample};

/// Of one kind. A page with more is of no use, and the table still has every setting.
const MOST_FIGURES: usize = 20;
/// Each with the start of its figures' names.
const CRITERIA: [(&str, figures::Criterion); 2] = [("", ALL), ("plurality-", PLURALITY)];

/// Writes one HTML page of tables and plots, and each figure as SVG and CSV in a folder beside it.
pub fn write_report(lab: &Lab, results: Results, path: &Path) -> Result<()> {
    write_report_with(lab, results, path, &FigureOptions::default())
}

/// The same as [`write_report`], with figures in other formats or without titles.
pub fn write_report_with(
    lab: &Lab,
    mut results: Results,
    path: &Path,
    options: &FigureOptions,
) -> Result<()> {
    let has_trials = results.samples.iter().any(|sample| !sample.results.is_empty());
    if !has_trials && results.solutions.is_empty() {
        refuse!("no trial has finished yet; run `pp sweep` first");
    }
    let mut page = Page::new(lab, path, "Sweep report")?.with_figures(options);
    if let Some(format) = FigureFormat::named_by(path).map(FigureFormat::extension) {
        lab.observer.note(&format!(
            "the report is HTML, although its name ends in .{format}; for its figures, add --figures {format}"
        ));
    }
    if !results.samples.is_empty() {
        show_trials(&mut page, &mut results)?;
    }
    if !results.solutions.is_empty() || results.unsolved > 0 {
        show_solutions(&mut page, &results)?;
    }
    page.section("Specs");
    results.specs.iter().for_each(|spec| page.code(spec));
    let kinds =
        ["time", "settled", "success-d", "success-f", "threshold", "success-set", "time-set"];
    let mut kinds =
        CRITERIA.map(|(prefix, _)| kinds.map(|kind| format!("{prefix}{kind}"))).concat();
    kinds.extend(["failure-n", "failure-d", "failure-f", "mean-time"].map(String::from));
    page.finish(&kinds)
}

fn show_trials(page: &mut Page, results: &mut Results) -> Result<()> {
    let missing = results.missing();
    let repeats = results.drop_repeats_across_streams();
    introduce(page, results, missing, repeats);
    let samples = pooled(std::mem::take(&mut results.samples));

    let (times, fits) = figures::times(&samples);
    if !times.is_empty() {
        page.section("Parallel time");
        page.paragraph(
            "Quantiles are of all trials, failed ones too; an unfinished trial counts with the time \
             at which it was cut. The exponent of ln n is the least-squares slope of ln(median time) on \
             ln ln n, with Student's 95% interval. The exponent of n is the slope on ln n, and is the \
             one to read where time grows as a power of n. Both describe these sizes, and prove no bound.",
        );
        show(page, "time", &times)?;
        page.table(&fits);
    }
    let settled = figures::settled_times(&samples);
    if !settled.is_empty() {
        page.section("Settled time");
        page.paragraph(
            "The last change in how many honest nodes have each output. Some of these trials did \
             not fall silent, so a time near a trial's end means that its outputs had not settled.",
        );
        show(page, "settled", &settled)?;
    }
    for name in ["d", "f"] {
        let groups = CRITERIA.map(|(prefix, it)| (prefix, figures::successes(&samples, name, it)));
        if groups.iter().any(|(_, figures)| !figures.is_empty()) {
            page.section(&format!("Success against {name}"));
            page.paragraph("An unfinished trial counts as a failure.");
        }
        for (prefix, figures) in groups {
            show(page, &format!("{prefix}success-{name}"), &figures)?;
        }
    }
    for (prefix, criterion) in CRITERIA {
        let (figures, rows) = figures::thresholds(&samples, criterion);
        if rows.len() > 1 {
            page.section(&format!("Thresholds: {}", criterion.words));
            page.paragraph(
                "The d at which the share of successes passes one half, interpolated in the grid. The \
                 interval reaches to the nearest values of d whose own 95% intervals exclude one half, \
                 or else to the grid's ends. No protocol can do with less than d = 2f (Lemma 1).",
            );
            show(page, &format!("{prefix}threshold"), &figures)?;
            page.table(&rows);
        }
    }
    let constants = constants::figures(&samples);
    if constants.iter().any(|(_, figures)| !figures.is_empty()) {
        page.section("Constants");
        page.paragraph(
            "Each curve varies one constant and holds the rest of the setting. An unfinished trial \
             counts as a failure, and with the time at which it was cut.",
        );
    }
    for (kind, figures) in &constants {
        show(page, kind, figures)?;
    }
    page.section("Every setting");
    page.paragraph(
        "A figure above needs settings that differ in n, in d, in f or in one constant alone.",
    );
    page.table(&table(&samples));
    Ok(())
}

fn show_solutions(page: &mut Page, results: &Results) -> Result<()> {
    page.section("Solved settings");
    page.paragraph(&format!(
        "{}, solved over every configuration and not sampled. A chance below 1e-290 may show as 0. \
         A figure needs settings that differ in n, in d or in f alone.",
        human::several(results.solutions.len() as u64, "setting")
    ));
    if results.unsolved > 0 {
        let unsolved = human::several(results.unsolved, "setting");
        page.line(&[page::Span::Strong(format!("The sweep has {unsolved} still to solve."))]);
    }
    for against in &solved::AGAINST {
        show(page, &format!("failure-{}", against.name), &solved::failures(results, against))?;
    }
    show(page, "mean-time", &solved::times(results))?;
    page.table(&solved::table(results));
    Ok(())
}

fn introduce(page: &mut Page, results: &Results, missing: u64, repeats: u64) {
    let all = || results.samples.iter().flat_map(|sample| &sample.results);
    let settings: BTreeSet<_> = results.samples.iter().map(|it| &it.entry.id).collect();
    let seeds: BTreeSet<_> =
        results.samples.iter().map(|it| it.setting().seed.to_string()).collect();
    page.paragraph(&format!(
        "{} of {}: {}. Seed {}. Run by {}.",
        human::several(all().count() as u64, "trial"),
        human::several(settings.len() as u64, "setting"),
        outcomes(all()),
        Vec::from_iter(seeds).join(", "),
        results.origins.join("; "),
    ));
    let streams: BTreeSet<_> =
        results.samples.iter().map(|it| it.setting().stream.to_string()).collect();
    let noun = if streams.len() == 1 { "Stream" } else { "Streams" };
    let mut words = format!("{noun} {}.", Vec::from_iter(streams).join(" and "));
    if repeats > 0 {
        words += &format!(
            " Left out: {} whose seed and number another stream has too, since the two are not independent.",
            human::several(repeats, "trial")
        );
    }
    page.paragraph(&words);
    if missing > 0 {
        let missing = human::several(missing, "trial");
        page.line(&[page::Span::Strong(format!("The sweep is incomplete by {missing}."))]);
    }
    if results.samples.iter().any(|sample| !sample.is_exact()) {
        page.paragraph(
            "Filled markers are exact runs. Open markers are from the phases engine, \
             which models whole phases and is not exact. At large n it is an extrapolation, and near \
             a threshold it can be too hopeful: `pp sweep --dry-run` has its notes on a spec below.",
        );
    }
}

/// Joins the samples of one setting under different seeds or streams, and drops the empty ones.
fn pooled(samples: Vec<Sample>) -> Vec<Sample> {
    let (mut pooled, mut places) = (Vec::<Sample>::new(), HashMap::new());
    for sample in samples.into_iter().filter(|sample| !sample.results.is_empty()) {
        let place = *places.entry(sample.entry.id.clone()).or_insert(pooled.len());
        match pooled.get_mut(place) {
            Some(known) => known.results.extend(sample.results),
            None => pooled.push(sample),
        }
    }
    pooled
}

fn show(page: &mut Page, name: &str, figures: &[Figure]) -> Result<()> {
    for (number, figure) in (1..).zip(figures).take(MOST_FIGURES) {
        page.figure(&format!("{name}-{number}"), figure)?;
    }
    if figures.len() > MOST_FIGURES {
        let more = human::several((figures.len() - MOST_FIGURES) as u64, "more figure");
        page.paragraph(&format!("Not drawn: {more} of this kind. The table has every setting."));
    }
    Ok(())
}

/// `18 correct, 12 wrong`.
pub fn outcomes<'a>(results: impl IntoIterator<Item = &'a pp_lab::TrialResult>) -> String {
    let mut counts = BTreeMap::<_, u64>::new();
    results.into_iter().for_each(|result| *counts.entry(result.outcome).or_default() += 1);
    let words =
        counts.into_iter().map(|(outcome, it)| format!("{} {}", human::count(it), outcome.name()));
    words.collect::<Vec<_>>().join(", ")
}

pub fn table<'a>(samples: impl IntoIterator<Item = &'a Sample>) -> Vec<Vec<String>> {
    let samples = Vec::from_iter(samples);
    let settled = |sample: &Sample| sample.settled_time().filter(|_| sample.any_stopped());
    let shows_settled = samples.iter().any(|sample| settled(sample).is_some());
    let line = |sample: &Sample| {
        let engines: BTreeSet<_> = sample.results.iter().map(|it| it.engine.name()).collect();
        let share = sample.success();
        let [value, low, high] = [share.value, share.low, share.high].map(human::percent);
        let is_judged = sample.setting().has_right_output() && sample.setting().until().is_none();
        let success = is_judged.then(|| format!("{value} ({low} to {high})"));
        let engines = Vec::from_iter(engines).join(", ");
        let mut cells = row![
            curves::described(sample),
            engines,
            outcomes(&sample.results),
            success.unwrap_or_default(),
            figures::interval(sample.time())
        ];
        cells.extend(
            shows_settled.then(|| settled(sample).map(figures::interval).unwrap_or_default()),
        );
        cells
    };
    let mut heading =
        row!["setting", "engine", "trials", "correct (95% interval)", "median time (5% to 95%)"];
    heading.extend(shows_settled.then(|| "median settled time (5% to 95%)".into()));
    [heading].into_iter().chain(samples.into_iter().map(line)).collect()
}
