//! Lemmas 5, 10, 11, 12, 16 and 17: the clocks, and what one phase does.

use super::evidence::Evidence;
use super::finding::{Check, Finding, Verdict, every, share, size};
use crate::plot::{Axis, Figure, Look, Point, Series};
use crate::report::curves::{curves, exactness, faults};
use crate::stats::{Estimate, wilson};
use pp_core::constants::Profile;
use pp_lab::Result;
use pp_lab::Sample;
use pp_lab::TrialResult;
use pp_lab::human;

/// One phase of one trial: the honest holders of A and of B, before and after.
pub struct Step<'a> {
    pub sample: &'a Sample,
    pub result: &'a TrialResult,
    pub before: [f64; 2],
    pub after: [f64; 2],
}

const RULE: &str = "Only trials that meet the lemma's hypotheses count, with clocks within Lemma 5's 2ζ. \
    The claim holds unless, in some setting, the share that breaks its conclusion is above 4/n with 95% confidence.";

pub fn claims(evidence: &Evidence) -> Result<Vec<Finding<'_>>> {
    Ok(vec![
        drift(evidence),
        resolution(evidence),
        lemma_11(evidence),
        lemma_12(evidence),
        lemma_16(evidence),
        lemma_17(evidence),
    ])
}

fn holders(result: &TrialResult) -> [f64; 2] {
    [result.holding_a as f64, result.holding_b as f64]
}

/// A trial's spread of clocks, as a share of Lemma 5's 2ζ.
fn spread_over_bound(sample: &Sample, result: &TrialResult) -> f64 {
    let zeta = (12.0 * sample.setting().constant("c")).sqrt() * size(sample).ln().powi(2);
    result.clock_spread.map_or(f64::NAN, |spread| spread as f64 / (2.0 * zeta))
}

/// The first cancellation and the first duplication of each trial of `protocol`.
pub fn steps<'a>(evidence: &'a Evidence, protocol: &str) -> [Vec<Step<'a>>; 2] {
    let samples = evidence.select("one-phase", |it| it.setting().protocol == protocol);
    let mut steps = [Vec::new(), Vec::new()];
    for cuts in curves(samples, &["max-time"]) {
        let setting = cuts.samples[0].setting();
        let inputs =
            [setting.a.unwrap_or(0) - setting.f, setting.b.unwrap_or(0)].map(|it| it as f64);
        let mut before = vec![inputs; cuts.samples[0].results.len()];
        for (sample, steps) in cuts.samples.into_iter().zip(&mut steps) {
            for (result, before) in sample.results.iter().zip(&mut before) {
                let before = std::mem::replace(before, holders(result));
                if spread_over_bound(sample, result) < 1.0 {
                    steps.push(Step { sample, result, before, after: holders(result) });
                }
            }
        }
    }
    steps
}

impl Step<'_> {
    pub fn n(&self) -> f64 {
        size(self.sample)
    }

    fn leads(&self) -> [f64; 2] {
        [self.before, self.after].map(|[a, b]| a - b)
    }

    /// What a phase of acpd may take from the lead: f + 4√(n ln n).
    fn noise(&self) -> f64 {
        faults(self.sample) + 4.0 * (self.n() * self.n().ln()).sqrt()
    }

    /// The same for scfd: 3z(f + ln n)/n, with z = nD/2 + nζ + 1 and ζ = D/6.
    fn delta(&self) -> f64 {
        let z = self.n() * self.sample.setting().constant("phase_length") * 2.0 / 3.0 + 1.0;
        3.0 * z * (faults(self.sample) + self.n().ln()) / self.n()
    }

    pub fn meets_lemma_17(&self) -> bool {
        self.delta() + faults(self.sample) <= self.n() / 4.0 && self.before[0] <= self.n() / 8.0
    }

    fn lemma_17_lead(&self) -> f64 {
        2.0 * self.leads()[0] - self.delta()
    }

    pub fn keeps_lemma_17_lead(&self) -> bool {
        self.leads()[1] >= self.lemma_17_lead()
    }
}

fn by_setting<'s, 'a>(steps: &'s [Step<'a>]) -> impl Iterator<Item = &'s [Step<'a>]> {
    steps.chunk_by(|x, y| std::ptr::eq(x.sample, y.sample))
}

pub fn samples_of<'a>(steps: &[Step<'a>]) -> Vec<&'a Sample> {
    by_setting(steps).map(|group| group[0].sample).collect()
}

/// Whether `conclusion` holds by [`RULE`], and in how many trials it does.
pub fn test(steps: &[Step], conclusion: impl Fn(&Step) -> bool) -> (Check, String) {
    let check = every(by_setting(steps).map(|group| {
        let broken = group.iter().filter(|step| !conclusion(step)).count();
        wilson(broken as u64, group.len() as u64).low <= 4.0 / group[0].n()
    }));
    let words =
        [true, false].map(|it| (it, exactness(it))).into_iter().filter_map(|(is_exact, word)| {
            let own = || steps.iter().filter(|step| step.sample.is_exact() == is_exact);
            let (kept, all) = (own().filter(|step| conclusion(step)).count(), own().count());
            (all > 0).then(|| format!("{} {word} trials", share(kept as u64, all as u64)))
        });
    (check, words.collect::<Vec<_>>().join(" and "))
}

/// The mean of `values`, between the least and the greatest.
fn range(values: impl Iterator<Item = f64> + Clone) -> Estimate {
    Estimate {
        value: values.clone().sum::<f64>() / values.clone().count() as f64,
        low: values.clone().fold(f64::INFINITY, f64::min),
        high: values.fold(f64::NEG_INFINITY, f64::max),
    }
}

/// A series of `y` against `x` for each n, and one for each n's `bound`.
fn series(
    steps: &[Step],
    x: fn(&Step) -> f64,
    y: fn(&Step) -> f64,
    bound: Option<fn(&Step) -> f64>,
) -> Vec<Series> {
    let mut all = Vec::new();
    for (colour, at_n) in steps.chunk_by(|x, y| x.n() == y.n()).enumerate() {
        let points = |y: fn(&Step) -> f64| {
            by_setting(at_n).map(move |it| {
                Point::measured(
                    range(it.iter().map(x)).value,
                    range(it.iter().map(y)),
                    it.len() as u64,
                )
            })
        };
        let (n, look) =
            (human::compact(at_n[0].sample.setting().n), Look::of(at_n[0].sample.is_exact()));
        let engine = exactness(look == Look::Exact);
        all.push(Series::new(&format!("n = {n}, {engine}"), look, colour, points(y)));
        let bound = bound.map(|bound| points(bound).map(|it| Point::at(it.x, it.y.value)));
        all.extend(
            bound.map(|it| Series::new(&format!("the bound at n = {n}"), Look::Guide, colour, it)),
        );
    }
    all
}

/// A lemma that bounds the lead after a phase. `bound` gives the bound as a share of n.
fn on_the_lead<'a>(
    steps: &[Step<'a>],
    bound: fn(&Step) -> f64,
    conclusion: impl Fn(&Step) -> bool,
    about: Finding<'a>,
) -> Finding<'a> {
    let (check, words) = test(steps, conclusion);
    let series =
        series(steps, |it| it.leads()[0] / it.n(), |it| it.leads()[1] / it.n(), Some(bound));
    let figure = Figure::new(
        &about.title,
        Axis::linear("lead before the phase / n"),
        Axis::linear("lead after it / n"),
        series,
    );
    Finding {
        verdict: Verdict::of(check),
        evidence: format!("The conclusion is true in {words}."),
        limits:
            "Only the first cycle is measured, under minority, and the bound leaves much slack."
                .into(),
        figures: vec![figure.subtitled("Means, with the least and the greatest trial.")],
        samples: samples_of(steps),
        ..about
    }
}

fn lemma_11(evidence: &Evidence) -> Finding<'_> {
    let [mut steps, _] = steps(evidence, "acpd");
    steps.retain(|it| {
        it.leads()[0] >= it.noise() && it.before[0] * it.before[1] >= 3.0 * it.n() * it.n().ln()
    });
    let conclusion = |it: &Step| {
        let fall = it.before[0] * it.before[1] / it.n() - (2.0 * it.n() * it.n().ln()).sqrt();
        (0..2).all(|side| it.after[side] <= it.before[side] - fall)
            && it.leads()[1] >= it.leads()[0] - it.noise()
    };
    let claim = "If a − b ≥ f + 4√(n ln n) and ab ≥ 3n ln n, a cancellation takes at least ab/n − √(2n ln n) from \
                 each of a and b, and at most f + 4√(n ln n) from the lead.";
    let about = Finding::new("lemma-11", "Lemma 11: acpd's cancellation", claim, RULE);
    on_the_lead(&steps, |it| (it.leads()[0] - it.noise()) / it.n(), conclusion, about)
}

fn lemma_12(evidence: &Evidence) -> Finding<'_> {
    fn empty(step: &Step) -> f64 {
        1.0 - (faults(step.sample) + step.before[0] + step.before[1]) / step.n()
    }
    let [_, mut steps] = steps(evidence, "acpd");
    steps.retain(|it| it.leads()[0] >= it.noise() && empty(it) >= 0.25);
    let bound: fn(&Step) -> f64 = |it| (it.leads()[0] * (1.0 + empty(it)) - it.noise()) / it.n();
    let claim = "If a − b ≥ f + 4√(n ln n) and e ≥ n/4 nodes are empty, a duplication leaves a lead of at least \
                 (a − b)(1 + e/n) − f − 4√(n ln n).";
    let about = Finding::new("lemma-12", "Lemma 12: acpd's duplication", claim, RULE);
    on_the_lead(&steps, bound, |it| it.leads()[1] / it.n() >= bound(it), about)
}

fn lemma_16(evidence: &Evidence) -> Finding<'_> {
    let [mut steps, _] = steps(evidence, "scfd");
    steps.retain(|it| {
        it.leads()[0] >= it.delta()
            && it.sample.setting().constant("phase_length") >= 96.0 * it.n().ln()
    });
    let conclusion = |it: &Step| match it.after[0] >= it.n() / 8.0 {
        true => it.after[1] == 0.0,
        false => it.leads()[1] >= it.leads()[0] - it.delta(),
    };
    let claim = "With δ = 3z(f + ln n)/n, if a − b ≥ δ, a cancellation leaves either a′ ≥ n/8 and b′ = 0, or a′ < n/8 \
                 and a lead of at least a − b − δ.";
    let about = Finding::new("lemma-16", "Lemma 16: scfd's cancellation", claim, RULE);
    on_the_lead(&steps, |it| (it.leads()[0] - it.delta()) / it.n(), conclusion, about)
}

fn lemma_17(evidence: &Evidence) -> Finding<'_> {
    let [_, mut steps] = steps(evidence, "scfd");
    steps.retain(Step::meets_lemma_17);
    let literal = |it: &Step| it.keeps_lemma_17_lead() && it.after[0] >= it.n() / 8.0;
    let claim = "If δ + f ≤ n/4 and a ≤ n/8, a duplication leaves a′ ≥ n/8 and a lead of at least 2(a − b) − δ.";
    let rule = format!("{RULE} It holds with repair if that is so without a′ ≥ n/8.");
    let about = Finding::new("lemma-17", "Lemma 17: scfd's duplication", claim, &rule);
    let finding = on_the_lead(&steps, |it| it.lemma_17_lead() / it.n(), literal, about);
    let (repaired, words) = test(&steps, |it| it.keeps_lemma_17_lead());
    Finding {
        verdict: Verdict::with_repair(test(&steps, literal).0, repaired),
        evidence: format!("{} Without a′ ≥ n/8 it is true in {words}.", finding.evidence),
        ..finding
    }
}

/// Trials of which only the end matters.
fn ends<'a>(samples: &[&'a Sample]) -> Vec<Step<'a>> {
    let step =
        |sample, result| Step { sample, result, before: holders(result), after: holders(result) };
    samples
        .iter()
        .flat_map(|sample| sample.results.iter().map(|result| step(*sample, result)))
        .collect()
}

fn drift(evidence: &Evidence) -> Finding<'_> {
    let mut samples = evidence.select("drift", |_| true);
    let ratio = |step: &Step| spread_over_bound(step.sample, step.result);
    let (check, words) = test(&ends(&samples), |step| ratio(step) < 1.0);
    let largest = |samples: &[&Sample]| human::number(range(ends(samples).iter().map(ratio)).high);
    let whole_runs = evidence.select("theorems", |it| {
        let setting = it.setting();
        it.is_exact()
            && setting.protocol == "scfd"
            && setting.f == 0
            && setting.profile == Profile::Practical
    });
    let curve = |label: &str, colour, samples: &[&Sample]| {
        let point = |it: &&Sample| {
            Point::measured(size(it), range(ends(&[it]).iter().map(ratio)), it.trials())
        };
        Series::new(label, Look::Exact, colour, samples.iter().map(point))
    };
    let series = vec![
        curve("after n ln³ n exchanges", 0, &samples),
        curve("at the end of scfd, practical", 1, &whole_runs),
        Series::new("the bound", Look::Guide, 7, samples.iter().map(|it| Point::at(size(it), 1.0))),
    ];
    let figure = Figure::new(
        "The clocks' spread",
        Axis::log("nodes, n"),
        Axis::linear("(fastest − slowest) / 2ζ"),
        series,
    );
    let text = format!(
        "The spread is below 2ζ in {words}, and at most {} of it. A whole run under practical is far longer \
         than the lemma covers, and ends with a spread of up to {} times 2ζ.",
        largest(&samples),
        largest(&whole_runs)
    );
    samples.extend(whole_runs);
    Finding {
        verdict: Verdict::of(check),
        evidence: text,
        limits: "Only c = 1 is run, and only the last exchange that the lemma covers is read."
            .into(),
        figures: vec![figure.subtitled("c = 1. Means, with the least and the greatest trial.")],
        samples,
        ..Finding::new(
            "lemma-5",
            "Lemma 5: clock drift",
            "Within the first cn ln³ n exchanges, any two clocks differ by less than 2ζ = 2√(12c) ln² n.",
            "The claim holds unless, at some n, the share of trials with a spread of 2ζ or more is above 4/n with 95% confidence.",
        )
    }
}

fn resolution(evidence: &Evidence) -> Finding<'_> {
    let samples = evidence.select("resolution", |_| true);
    let (all, mut clear) = (ends(&samples), ends(&samples));
    clear.retain(|it| it.before[0] >= it.n() / 4.0 && it.before[1] <= it.n() / 256.0);
    let (safe, safe_words) = test(&all, |it| {
        if it.leads()[0] >= 0.0 { it.result.decided_b == 0 } else { it.result.decided_a == 0 }
    });
    let (live, live_words) = test(&clear, |it| it.result.undecided == 0);
    let decided = |it: &Step| it.result.decided_a as f64 / (it.n() - faults(it.sample));
    let mut series = series(&all, |it| it.before[0] / it.n(), decided, None);
    series.push(Series::new("a = n/4", Look::Guide, 7, [0.0, 1.0].map(|y| Point::at(0.25, y))));
    let figure = Figure::new(
        "One resolution phase",
        Axis::linear("holders of A / n"),
        Axis::share("share of honest nodes that decide"),
        series,
    );
    Finding {
        verdict: Verdict::of(safe.zip(live).map(|(safe, live)| safe && live)),
        evidence: format!("No node decided the minority in {safe_words}. Where (ii) applies, all decided in {live_words}."),
        limits: "The mixes of A, B and empty are those that cancellation leaves under minority, not all that the lemma covers.".into(),
        figures: vec![figure.subtitled("The paper's ψ and σ, f = n/256. Means, with the least and the greatest trial.")],
        samples,
        ..Finding::new(
            "lemma-10",
            "Lemma 10: resolution",
            "In a resolution phase (i) every node that decides, decides the majority, and (ii) if at least n/4 nodes \
             hold it and at most n/256 the minority, all decide.",
            "The claim holds unless, in some setting, the share of trials that break (i) or (ii) is above 4/n with 95% confidence.",
        )
    }
}
