//! The `phases` engine against exact trials. Every modelled verdict rests on it.

use pp_core::constants::Profile;
use pp_lab::human::{self, row};
use pp_lab::{Outcome, Result, Sample, Setting};

use super::evidence::{Evidence, those};
use super::finding::{Finding, Judged, Verdict, every};
use super::theorems::THEOREMS;
use super::times;
use super::wording::{correct, span};
use crate::plot::{Axis, Figure};
use crate::report::figures::TIME_AXIS;

const STANDARD_ERRORS: f64 = 3.0;

/// An exact sample, and a modelled one of its setting.
struct Pair<'a> {
    exact: &'a Sample,
    modelled: &'a Sample,
}

/// The model less the exact trials, and the standard error of that.
struct Gap(f64, f64);

fn pairs<'a>(
    exact: &[&'a Sample],
    modelled: &[&'a Sample],
    is_same: fn(&Setting, &Setting) -> bool,
) -> Vec<Pair<'a>> {
    let pair = |modelled: &&'a Sample| {
        Some(Pair {
            exact: exact.iter().find(|it| is_same(it.setting(), modelled.setting()))?,
            modelled,
        })
    };
    modelled.iter().filter_map(pair).collect()
}

/// Each of these pairs is broken in its own way, so the rule must say no to every one.
fn any_agreement(exact: &[&Sample], broken: &[&Sample]) -> Judged {
    let pairs = pairs(exact, broken, |x, y| {
        (&x.protocol, x.profile, x.n, x.f, x.d) == (&y.protocol, y.profile, y.n, y.f, y.d)
    });
    Judged {
        check: every(pairs.iter().map(|pair| !pair.agrees())).map(|all| !all),
        ..agreement(&pairs)
    }
}

impl Pair<'_> {
    /// The standard error of a difference of means, for a variance of 1.
    fn unit_error(&self) -> f64 {
        (1.0 / self.exact.trials() as f64 + 1.0 / self.modelled.trials() as f64).sqrt()
    }

    /// Few exact trials have no variance of their own, so the error is from the model's.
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

    /// As a share of the model's mean. Either side may lack the rare long trials, so the error is
    /// that of the larger deviation.
    fn in_time(&self) -> Gap {
        let [(exact, exact_deviation), (time, deviation)] =
            [self.exact, self.modelled].map(|sample| {
                let times = || sample.results.iter().map(|it| it.parallel_time);
                let mean = times().sum::<f64>() / sample.trials() as f64;
                let variance =
                    times().map(|it| (it - mean).powi(2)).sum::<f64>() / sample.trials() as f64;
                (mean, variance.sqrt())
            });
        Gap(1.0 - exact / time, deviation.max(exact_deviation) / time * self.unit_error())
    }

    /// The largest gaps in share and in time that pass.
    fn room(&self) -> [f64; 2] {
        let [share, time] =
            if self.exact.setting().profile == Profile::Paper { [0.05, 0.03] } else { [0.1, 0.1] };
        [share + STANDARD_ERRORS * self.in_share().1, time + STANDARD_ERRORS * self.in_time().1]
    }

    fn agrees(&self) -> bool {
        let [share, time] = self.room();
        self.in_share().0.abs() <= share && self.in_time().0.abs() <= time
    }

    fn row(&self) -> Vec<String> {
        let (setting, share, time) = (self.exact.setting(), self.in_share(), self.in_time());
        let [n, f, d] = [setting.n, setting.f, setting.d.unwrap_or(0)].map(human::compact);
        let [share_room, time_room] = self.room();
        let constants = self.exact.entry.typed.get("set").map(|set| format!(", {set}"));
        row![
            format!("{}{}", setting.protocol, constants.unwrap_or_default()),
            setting.profile.name(),
            n,
            f,
            d,
            correct(&[self.exact]),
            format!("{:+.3} ± {:.3}", share.0, share.1),
            format!("{:+.1}% ± {:.1}%", 100.0 * time.0, 100.0 * time.1),
            format!("{:.2}; {:.0}%", share_room, 100.0 * time_room),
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

/// The gap that is most standard errors from 0, in words.
fn surest(pairs: &[Pair]) -> String {
    let errors = |pair: &&Pair| pair.in_share().0.abs() / pair.in_share().1;
    let words = pairs.iter().max_by(|x, y| errors(x).total_cmp(&errors(y))).map(|pair| {
        let Gap(gap, error) = pair.in_share();
        format!(
            " In the shares, the error that is most standard errors from 0 is {gap:+.3} ± {error:.3}, for {}.",
            pair.exact.setting().describe()
        )
    });
    words.unwrap_or_default()
}

pub fn claims(evidence: &Evidence) -> Result<Vec<Finding<'_>>> {
    let own = ["scaling-acpd", "scaling-scfd", "scaling-combined", "model", "model-twins"];
    let of_others = ["repairs", "repairs-poll", "repairs-coin", "least-lead", "faults"];
    let [own, of_others] = [&own[..], &of_others]
        .map(|it| Vec::from_iter(it.iter().flat_map(|sweep| evidence.of(sweep))));
    let exact = those(&[&own[..], &of_others].concat(), Sample::is_exact);
    let own = pairs(&exact, &those(&own, |it| !it.is_exact()), Setting::eq);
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
        "largest errors that pass",
        "agrees"
    ];
    let finding = Finding {
        verdict: Verdict::of(judged.check),
        evidence: format!(
            "{}. An error is the model less the exact trials, with one standard error.{}",
            judged.words,
            surest(&own)
        ),
        limits: "This finds gross errors, and does not show that the aims are met. A pair with \
                 few exact trials lets a large error pass; the table says how large. Longer comparisons found the \
                 model too hopeful by about 0.1 near thresholds of scfd and of combined with faults. No pair has combined \
                 under paper with faults. Beyond the sizes here the model is an extrapolation."
            .into(),
        figures: vec![figure(evidence)],
        table: [heading].into_iter().chain(own.iter().map(Pair::row)).collect(),
        samples: own.iter().flat_map(|pair| [pair.exact, pair.modelled]).collect(),
        ..Finding::new(
            "phases-model",
            "Our own claim: the phases model has no gross error",
            "This is no claim of the paper. The phases engine is nowhere far from its aims: 0.05 in the share of correct \
             trials and 3% in the mean parallel time under paper, and 0.1 and 10% under practical.",
            "The claim holds if no pair of settings misses these aims by more than three standard errors.",
        )
    };
    let what = "each of two models of scfd, with a time that is 22% too long and a threshold that is 5% too high";
    Ok(vec![finding.controlled(what, evidence.of("model-control"), |it| any_agreement(&exact, it))])
}
