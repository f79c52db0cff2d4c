//! The `phases` engine against exact trials. Every modelled verdict rests on it.

use pp_core::constants::Profile;
use pp_lab::human::{self, row};
use pp_lab::{Outcome, Result, Sample};

use super::evidence::{Evidence, those};
use super::finding::{Finding, Judged, Verdict, every};
use super::theorems::THEOREMS;
use super::times;
use super::wording::{correct, span};
use crate::plot::{Axis, Figure};
use crate::report::figures::TIME_AXIS;

const STANDARD_ERRORS: f64 = 3.0;

/// An exact sample, and a modelled one of its protocol, profile, n, f and d.
struct Pair<'a> {
    exact: &'a Sample,
    modelled: &'a Sample,
}

/// The model less the exact trials, and the standard error of that.
struct Gap(f64, f64);

fn pairs<'a>(exact: &[&'a Sample], modelled: &[&'a Sample]) -> Vec<Pair<'a>> {
    let key = |sample: &'a Sample| {
        let it = sample.setting();
        (&it.protocol, it.profile, it.n, it.f, it.d)
    };
    let pair = |exact: &&'a Sample| {
        Some(Pair { exact, modelled: modelled.iter().find(|it| key(it) == key(exact))? })
    };
    exact.iter().filter_map(pair).collect()
}

impl Pair<'_> {
    /// The standard error of a difference of means, for a variance of 1.
    fn unit_error(&self) -> f64 {
        (1.0 / self.exact.trials() as f64 + 1.0 / self.modelled.trials() as f64).sqrt()
    }

    /// Few exact trials have no variance of their own, so both gaps take the model's.
    fn in_share(&self) -> Gap {
        let counts = |it: &Sample| (it.with(Outcome::Correct) as f64, it.trials() as f64);
        let ((hits, trials), (exact_hits, exact_trials)) =
            (counts(self.modelled), counts(self.exact));
        // Agresti and Coull's centre, whose variance is not 0 at either end.
        let centre = (hits + 2.0) / (trials + 4.0);
        Gap(
            hits / trials - exact_hits / exact_trials,
            (centre * (1.0 - centre)).sqrt() * self.unit_error(),
        )
    }

    /// As a share of the model's mean.
    fn in_time(&self) -> Gap {
        let mean = |sample: &Sample, term: &dyn Fn(f64) -> f64| {
            sample.results.iter().map(|it| term(it.parallel_time)).sum::<f64>()
                / sample.trials() as f64
        };
        let time = mean(self.modelled, &|time| time);
        let deviation = mean(self.modelled, &|it| (it - time).powi(2)).sqrt();
        Gap(1.0 - mean(self.exact, &|time| time) / time, deviation / time * self.unit_error())
    }

    fn agrees(&self) -> bool {
        let aims =
            if self.exact.setting().profile == Profile::Paper { [0.05, 0.03] } else { [0.1, 0.1] };
        let mut gaps = [self.in_share(), self.in_time()].into_iter().zip(aims);
        gaps.all(|(Gap(gap, error), aim)| gap.abs() <= aim + STANDARD_ERRORS * error)
    }

    fn row(&self) -> Vec<String> {
        let (setting, share, time) = (self.exact.setting(), self.in_share(), self.in_time());
        let [n, f, d] = [setting.n, setting.f, setting.d.unwrap_or(0)].map(human::compact);
        row![
            setting.protocol,
            setting.profile.name(),
            n,
            f,
            d,
            correct(&[self.exact]),
            format!("{:+.3} ± {:.3}", share.0, share.1),
            format!("{:+.1}% ± {:.1}%", 100.0 * time.0, 100.0 * time.1),
            if self.agrees() { "yes" } else { "no" }
        ]
    }
}

fn agreement(pairs: &[Pair]) -> Judged {
    let agreeing = pairs.iter().filter(|pair| pair.agrees()).count();
    let sizes = span(pairs.iter().map(|pair| pair.exact.setting().n));
    let words = format!("{agreeing} of {} pairs of settings agree, at n = {sizes}", pairs.len());
    Judged { check: every(pairs.iter().map(Pair::agrees)), words }
}

fn figure(evidence: &Evidence) -> Figure {
    let panels = THEOREMS.iter().flat_map(|it| {
        let practical = |it: &Sample| it.setting().profile == Profile::Practical;
        let samples = evidence.select(&format!("scaling-{}", it.protocol), practical);
        times::series(&samples, |_| 1.0).into_iter().map(|series| series.in_panel(it.protocol))
    });
    Figure::new(
        "Parallel time, exact and modelled",
        Axis::log("nodes, n"),
        Axis::log(TIME_AXIS),
        panels.collect(),
    )
    .subtitled("At the least d tested. Medians, with 5% and 95% quantiles.")
}

pub fn claims(evidence: &Evidence) -> Result<Vec<Finding<'_>>> {
    let sweeps = ["scaling-acpd", "scaling-scfd", "scaling-combined", "model"];
    let all = sweeps.map(|sweep| evidence.of(sweep)).concat();
    let exact = those(&all, Sample::is_exact);
    let own = pairs(&exact, &those(&all, |it| !it.is_exact()));
    let judged = agreement(&own);
    let heading = row![
        "protocol",
        "profile",
        "n",
        "f",
        "d",
        "exact trials correct",
        "error in share",
        "error in time",
        "agrees"
    ];
    let finding = Finding {
        verdict: Verdict::of(judged.check),
        evidence: format!("{}. An error is the model less the exact trials, with one standard error.", judged.words),
        limits: "Large sizes have few trials, which show a wrong time or a misplaced threshold, and not a small error in a \
                 share. Near scfd's threshold the model is known to be too hopeful. Beyond the largest size here it is an \
                 extrapolation."
            .into(),
        figures: vec![figure(evidence)],
        table: [heading].into_iter().chain(own.iter().map(Pair::row)).collect(),
        samples: own.iter().flat_map(|pair| [pair.exact, pair.modelled]).collect(),
        ..Finding::new(
            "phases-model",
            "Our own claim: the phases model matches exact trials",
            "This is no claim of the paper. The phases engine gives the share of correct trials to 0.05 and the mean \
             parallel time to 3% under paper, and to 0.1 and 10% under practical.",
            "The claim holds if no pair of settings misses these aims by more than three standard errors.",
        )
    };
    let rule = |modelled: &[&Sample]| agreement(&pairs(&exact, modelled));
    Ok(vec![finding.controlled(
        "a model of scfd whose phases are 22% too long",
        evidence.of("model-control"),
        rule,
    )])
}
