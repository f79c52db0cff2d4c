//! Lemma 5: how far the clocks drift apart.

use pp_core::constants::Profile;
use pp_lab::{Result, Sample, human};

use super::evidence::{Evidence, grouped};
use super::finding::{Finding, Verdict};
use super::steps::{self, Allowance, RANGES, Step, ends, range};
use crate::plot::{Axis, Figure, Look};

const ALLOWANCE: Allowance = Allowance("2/n", |n| 2.0 / n);

pub fn claims(evidence: &Evidence) -> Result<Vec<Finding<'_>>> {
    let samples = evidence.of("lemma-5");
    let rule = |samples: &[&Sample]| ALLOWANCE.test(&ends(samples), |step| step.spread() < 1.0);
    let [practical, paper] = [Profile::Practical, Profile::Paper].map(|profile| {
        evidence.select("scaling-scfd", |it| it.is_exact() && it.setting().profile == profile)
    });
    let largest =
        |samples: &[&Sample]| human::number(range(ends(samples).iter().map(Step::spread)).high);
    let judged = rule(&[&samples[..], &paper].concat());
    let mut text = format!(
        "The bound is {}. After cn ln³ n exchanges the spread is at most {} of 2ζ.",
        judged.words,
        largest(&samples)
    );
    if !paper.is_empty() {
        text += &format!(" At the end of scfd under paper it is at most {}.", largest(&paper));
    }
    text += &format!(
        " A whole run under practical is far longer than the lemma covers, and is not judged: it ends at up to {} times 2ζ.",
        largest(&practical)
    );

    let by_c = grouped(&samples, |it| it.setting().constant("c")).into_iter();
    let mut curves =
        Vec::from_iter(by_c.map(|(c, own)| (format!("after cn ln³ n exchanges, c = {c}"), own)));
    curves.push(("at the end of scfd, paper".into(), paper.clone()));
    curves.push(("at the end of scfd, practical".into(), practical.clone()));
    let curves = curves.iter().enumerate().map(|(colour, (label, own))| {
        steps::series(label, Look::Exact, colour, &ends(own), [&|it| it.n(), &|it| it.spread()])
    });
    let bound =
        steps::series("the bound", Look::Guide, 7, &ends(&samples), [&|it| it.n(), &|_| 1.0]);
    let y = Axis::linear("(fastest − slowest clock) / 2ζ");
    let figure = Figure::new(
        "The clocks' spread",
        Axis::log("nodes, n"),
        y,
        curves.chain([bound]).collect(),
    );
    let finding = Finding {
        verdict: Verdict::of(judged.check),
        evidence: text,
        limits: "The clocks are read once in a trial, at its end, where their spread is largest on average.".into(),
        figures: vec![figure.subtitled(RANGES)],
        samples: [samples, paper].concat(),
        context: practical,
        ..Finding::new(
            "lemma-5",
            "Lemma 5: clocks stay within 2ζ",
            "At any of the first cn ln³ n exchanges, any two clocks differ by less than 2ζ = 2√(12c) ln² n.",
            &ALLOWANCE.rule(),
        )
    };
    let control = "clocks that are read after 16 times the exchanges that the lemma covers";
    Ok(vec![finding.controlled(control, evidence.of("lemma-5-control"), rule)])
}
