//! Lemmas 6 to 10: what the samples of a resolution phase show.

use pp_lab::{Result, Sample, TrialResult, human};

use super::evidence::{Evidence, size};
use super::finding::{Finding, Judged, Verdict, both};
use super::steps::{self, Allowance, RANGES, Step, by_size, ends};
use super::tails::Binomial;
use crate::plot::{Axis, Figure, Look, Point, Series};
use crate::report::curves::faults;

/// One of Lemmas 6 to 9. Its sweep has B at the edge of the hypothesis, and thresholds with which a
/// node's decision tells whether it saw B too often or too seldom.
struct Sampling {
    number: u8,
    title: &'static str,
    claim: &'static str,
    edge: &'static str,
    conclusion: fn(&TrialResult) -> bool,
    /// The log of the chance that one node breaks the conclusion, from its samples of B, σ₁ and σ₂.
    ln_chance: fn(Binomial, f64, f64) -> f64,
    control: &'static str,
}

const SAMPLINGS: [Sampling; 4] = [
    Sampling {
        number: 6,
        title: "a value that is seldom seen is rare",
        claim: "If a node sees a value at most σ₁ times, at most n/32 honest nodes hold it.",
        edge: "n/32 + 1 nodes hold B and the faulty ones show nothing, no node sees B at most σ₁ times",
        conclusion: |it| it.decided_a == 0,
        ln_chance: |seen, sigma1, _| seen.ln_at_most(sigma1.floor()),
        control: "half the samples",
    },
    Sampling {
        number: 7,
        title: "a rare value is seldom seen",
        claim: "If at most n/256 honest nodes hold a value, every node sees it at most σ₁ times.",
        edge: "n/256 nodes hold B and the faulty ones show it too, every node sees B at most σ₁ times",
        conclusion: |it| it.undecided + it.decided_b == 0,
        ln_chance: |seen, sigma1, _| seen.ln_at_least(sigma1.floor() + 1.0),
        control: "twice the samples",
    },
    Sampling {
        number: 8,
        title: "a value that is often seen is not rare",
        claim: "If a node sees a value at least σ₂ times, more than n/32 honest nodes hold it.",
        edge: "n/32 nodes hold B and the faulty ones show it too, no node sees B σ₂ times",
        conclusion: |it| it.undecided + it.decided_b == 0,
        ln_chance: |seen, _, sigma2| seen.ln_at_least(sigma2.ceil()),
        control: "four times the samples",
    },
    Sampling {
        number: 9,
        title: "a common value is often seen",
        claim: "If at least n/4 honest nodes hold a value, every node sees it at least σ₂ times.",
        edge: "n/4 nodes hold B and the faulty ones show nothing, every node sees B σ₂ times",
        conclusion: |it| it.undecided + it.decided_a == 0,
        ln_chance: |seen, _, sigma2| seen.ln_at_most(sigma2.ceil() - 1.0),
        control: "half the samples",
    },
];

pub fn claims(evidence: &Evidence) -> Result<Vec<Finding<'_>>> {
    Ok(SAMPLINGS.iter().map(|lemma| lemma.judge(evidence)).chain([lemma_10(evidence)]).collect())
}

impl Sampling {
    const ALLOWANCE: Allowance = Allowance("1/n", |n| 1.0 / n);

    /// A union bound on the chance that some node breaks the conclusion, as a share of 1/n.
    fn calculated(&self, sample: &Sample) -> f64 {
        let (setting, n) = (sample.setting(), size(sample));
        let forgers = if setting.strategy == "minority" { faults(sample) } else { 0.0 };
        let showing = setting.b.unwrap_or(0) as f64 + forgers;
        // A holder of B sees one fewer.
        let [of_others, of_holders] = [showing, showing - 1.0].map(|nodes| {
            let seen = Binomial { trials: setting.constant("psi"), chance: nodes / (n - 1.0) };
            (self.ln_chance)(seen, setting.constant("sigma1"), setting.constant("sigma2"))
        });
        n * n * of_others.max(of_holders).exp()
    }

    fn judge<'a>(&self, evidence: &'a Evidence) -> Finding<'a> {
        let Self { number, title, claim, edge, conclusion, control, .. } = *self;
        let id = format!("lemma-{number}");
        let samples = evidence.of(&id);
        let rule = |it: &[&Sample]| Self::ALLOWANCE.test(&ends(it), |step| conclusion(step.result));
        let judged = rule(&samples);
        let calculated = samples.iter().map(|it| self.calculated(it)).fold(0.0, f64::max);
        Finding {
            verdict: Verdict::of(judged.check),
            evidence: format!(
                "When {edge}: that is {}. By the binomial law of the samples, the chance of an exception at these sizes \
                 is at most {} of the lemma's 1/n.",
                judged.words,
                human::number(calculated)
            ),
            limits: "The constants are the paper's example, with f = n/256. Only the edge of the hypothesis is run, where \
                     the lemma is weakest."
                .into(),
            samples,
            ..Finding::new(&id, &format!("Lemma {number}: {title}"), claim, &Self::ALLOWANCE.rule())
        }
        .controlled(&format!("the same thresholds with {control}"), evidence.of(&format!("{id}-control")), rule)
    }
}

const ALLOWANCE: Allowance = Allowance("4/n", |n| 4.0 / n);

fn resolves(samples: &[&Sample]) -> Judged {
    let mut steps = ends(samples);
    let safe = ALLOWANCE.test(&steps, |it| match it.leads()[0] >= 0.0 {
        true => it.result.decided_b == 0,
        false => it.result.decided_a == 0,
    });
    steps.retain(|it| it.before[0] >= it.n() / 4.0 && it.before[1] <= it.n() / 256.0);
    let live = ALLOWANCE.test(&steps, |it| it.result.undecided == 0);
    let words = format!("(i) is {}. Where it applies, (ii) is {}", safe.words, live.words);
    Judged { check: both(safe.check, live.check), words }
}

fn lemma_10(evidence: &Evidence) -> Finding<'_> {
    let samples = evidence.of("lemma-10");
    let (judged, all) = (resolves(&samples), ends(&samples));
    let decided = |it: &Step| it.result.decided_a as f64 / (it.n() - faults(it.sample));
    let curves = by_size(&all).enumerate().map(|(colour, (label, look, steps))| {
        steps::series(&label, look, colour, steps, [&|it| it.before[0] / it.n(), &decided])
    });
    let edge = Series::new("a = n/4", Look::Guide, 7, [0.0, 1.0].map(|y| Point::at(0.25, y)));
    let (x, y) =
        (Axis::linear("holders of A / n"), Axis::share("share of honest nodes that decide"));
    let figure = Figure::new("One resolution phase", x, y, curves.chain([edge]).collect());
    Finding {
        verdict: Verdict::of(judged.check),
        evidence: format!("Part {}.", judged.words),
        limits: "The mixes of A, B and empty are those that cancellation leaves under minority, not all that the lemma covers.".into(),
        figures: vec![figure.subtitled(format!("The paper's ψ and σ, f = n/256. {RANGES}"))],
        samples,
        ..Finding::new(
            "lemma-10",
            "Lemma 10: resolution is safe, and ends a clear lead",
            "In a resolution phase (i) every node that decides, decides the majority, and (ii) if at least n/4 nodes \
             hold it and at most n/256 the minority, all decide.",
            &ALLOWANCE.rule(),
        )
    }
    .controlled("a quarter of the samples, or thresholds that the minority meets too", evidence.of("lemma-10-control"), resolves)
}
