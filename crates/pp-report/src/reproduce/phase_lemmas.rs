//! Lemmas 11, 12, 16 and 17: what one cancellation or duplication does to the lead.

use pp_lab::{Result, Sample};

use super::evidence::Evidence;
use super::finding::{Finding, Judged, Verdict, both};
use super::steps::{self, Allowance, RANGES, Step, between_cuts, by_size, samples_of};
use crate::plot::{Axis, Figure, Look};
use crate::report::curves::faults;

#[derive(Clone, Copy)]
enum Phase {
    Cancellation,
    Duplication,
}

pub struct Lemma {
    number: u8,
    title: &'static str,
    claim: &'static str,
    sweep: &'static str,
    phase: Phase,
    allowance: Allowance,
    hypothesis: fn(&Step) -> bool,
    /// Its bound on the lead after the phase.
    least_lead: fn(&Step) -> f64,
    conclusion: fn(&Step) -> bool,
}

/// What a phase of acpd may take from the lead: f + 4√(n ln n).
fn noise(step: &Step) -> f64 {
    faults(step.sample) + 4.0 * (step.n() * step.n().ln()).sqrt()
}

/// The same for scfd: 3z(f + ln n)/n, with z = nD/2 + nζ + 1 and ζ = D/6.
fn delta(step: &Step) -> f64 {
    let z = step.n() * step.sample.setting().constant("phase_length") * 2.0 / 3.0 + 1.0;
    3.0 * z * (faults(step.sample) + step.n().ln()) / step.n()
}

/// The share of nodes that are honest and empty before the phase.
fn empty(step: &Step) -> f64 {
    1.0 - (faults(step.sample) + step.before[0] + step.before[1]) / step.n()
}

const OF_SCFD: Allowance = Allowance("(ln² n)/n", |n| n.ln().powi(2) / n);

static LEMMA_11: Lemma = Lemma {
    number: 11,
    title: "acpd's cancellation keeps the lead",
    claim: "If a − b ≥ f + 4√(n ln n) and ab ≥ 3n ln n, a cancellation takes at least ab/n − √(2n ln n) from \
            each of a and b, and at most f + 4√(n ln n) from the lead.",
    sweep: "acpd-phases",
    phase: Phase::Cancellation,
    allowance: Allowance("4/n", |n| 4.0 / n),
    hypothesis: |it| {
        it.leads()[0] >= noise(it) && it.before[0] * it.before[1] >= 3.0 * it.n() * it.n().ln()
    },
    least_lead: |it| it.leads()[0] - noise(it),
    conclusion: |it| {
        let fall = it.before[0] * it.before[1] / it.n() - (2.0 * it.n() * it.n().ln()).sqrt();
        (0..2).all(|side| it.after[side] <= it.before[side] - fall) && LEMMA_11.keeps_lead(it)
    },
};

static LEMMA_12: Lemma = Lemma {
    number: 12,
    title: "acpd's duplication raises the lead",
    claim: "If n ≥ e⁸, a − b ≥ f + 4√(n ln n) and ε ≥ n/4 nodes are empty, a duplication leaves a lead of at least \
            (a − b)(1 + ε/n) − f − 4√(n ln n).",
    sweep: "acpd-phases",
    phase: Phase::Duplication,
    allowance: Allowance("2/n", |n| 2.0 / n),
    hypothesis: |it| it.n().ln() >= 8.0 && it.leads()[0] >= noise(it) && empty(it) >= 0.25,
    least_lead: |it| it.leads()[0] * (1.0 + empty(it)) - noise(it),
    conclusion: |it| LEMMA_12.keeps_lead(it),
};

static LEMMA_16: Lemma = Lemma {
    number: 16,
    title: "scfd's cancellation keeps the lead",
    claim: "With δ = 3z(f + ln n)/n, if a − b ≥ δ and D ≥ 96 ln n, a cancellation leaves either a′ ≥ n/8 and b′ = 0, or a′ < n/8 \
            and a lead of at least a − b − δ.",
    sweep: "scfd-phases",
    phase: Phase::Cancellation,
    allowance: OF_SCFD,
    hypothesis: |it| {
        it.leads()[0] >= delta(it)
            && it.sample.setting().constant("phase_length") >= 96.0 * it.n().ln()
    },
    least_lead: |it| it.leads()[0] - delta(it),
    conclusion: |it| match it.after[0] >= it.n() / 8.0 {
        true => it.after[1] == 0.0,
        false => LEMMA_16.keeps_lead(it),
    },
};

pub static LEMMA_17: Lemma = Lemma {
    number: 17,
    title: "scfd's duplication doubles the lead",
    claim: "If δ + f ≤ n/4 and a ≤ n/8, a duplication leaves a′ ≥ n/8 and a lead of at least 2(a − b) − δ.",
    sweep: "scfd-phases",
    phase: Phase::Duplication,
    allowance: OF_SCFD,
    hypothesis: |it| delta(it) + faults(it.sample) <= it.n() / 4.0 && it.before[0] <= it.n() / 8.0,
    least_lead: |it| 2.0 * it.leads()[0] - delta(it),
    conclusion: |it| LEMMA_17.keeps_lead(it),
};

pub fn claims(evidence: &Evidence) -> Result<Vec<Finding<'_>>> {
    let mut findings = Vec::from(
        [&LEMMA_11, &LEMMA_12, &LEMMA_16]
            .map(|lemma| lemma.controlled(lemma.finding(evidence), evidence)),
    );
    findings.push(lemma_17(evidence));
    Ok(findings)
}

impl Lemma {
    fn keeps_lead(&self, step: &Step) -> bool {
        step.leads()[1] >= (self.least_lead)(step)
    }

    /// Those that meet its hypothesis.
    fn steps<'a>(&self, samples: &[&'a Sample]) -> Vec<Step<'a>> {
        let mut steps = std::mem::take(&mut between_cuts(samples)[self.phase as usize]);
        steps.retain(self.hypothesis);
        steps
    }

    fn test(&self, samples: &[&Sample]) -> Judged {
        self.allowance.test(&self.steps(samples), self.conclusion)
    }

    /// Elsewhere the bound is below the lead before the phase, and doing nothing would meet it.
    fn test_growth(&self, samples: &[&Sample]) -> Judged {
        let mut demanding = self.steps(samples);
        demanding.retain(|it| (self.least_lead)(it) > it.leads()[0]);
        self.allowance.test(&demanding, self.conclusion)
    }

    pub fn controlled<'a>(&self, finding: Finding<'a>, evidence: &'a Evidence) -> Finding<'a> {
        let arm = |name| evidence.of(&format!("{}-{name}", self.sweep));
        let (what, broken) = match self.phase {
            Phase::Cancellation => {
                let broken = arm("prolonged");
                let gamma = broken.first().map_or(f64::NAN, |it| it.setting().constant("gamma"));
                (format!("{gamma} cancellations in place of one"), broken)
            }
            Phase::Duplication => {
                ("a phase in which no node duplicates".into(), arm("unduplicated"))
            }
        };
        finding.controlled(&what, broken, |it| self.test(it))
    }

    fn figure(&self, steps: &[Step]) -> Figure {
        let before = |it: &Step| it.leads()[0] / it.n();
        let margin = |it: &Step| it.leads()[1] / (self.least_lead)(it);
        let curves = by_size(steps).enumerate().map(|(colour, (label, look, steps))| {
            steps::series(&label, look, colour, steps, [&before, &margin])
        });
        let bound = steps::series("the bound", Look::Guide, 7, steps, [&before, &|_| 1.0]);
        let x = Axis::linear("lead before the phase / n");
        let y = Axis::linear("lead after it / the lemma's bound");
        let title = format!("Lemma {}: {}", self.number, self.title);
        Figure::new(&title, x, y, curves.chain([bound]).collect()).subtitled(RANGES)
    }

    /// Without its control.
    pub fn finding<'a>(&self, evidence: &'a Evidence) -> Finding<'a> {
        let samples = evidence.of(self.sweep);
        let (steps, judged) = (self.steps(&samples), self.test(&samples));
        Finding {
            verdict: Verdict::of(judged.check),
            evidence: match self.phase {
                Phase::Cancellation => format!("The conclusion is {}.", judged.words),
                Phase::Duplication => format!(
                    "The bound on the lead is {}. Where it asks for growth, it is {}.",
                    judged.words,
                    self.test_growth(&samples).words
                ),
            },
            limits: "Only the first cycle is measured, under minority and with small constants, and the bound leaves much slack.".into(),
            figures: vec![self.figure(&steps)],
            samples: samples_of(&steps),
            ..Finding::new(
                &format!("lemma-{}", self.number),
                &format!("Lemma {}: {}", self.number, self.title),
                self.claim,
                &format!(
                    "Only trials that meet the lemma's hypotheses count, with clocks within Lemma 5's 2ζ. {}",
                    self.allowance.rule()
                ),
            )
        }
    }
}

/// Lemma 17's a′ ≥ n/8, and its bound on the lead.
pub fn parts_of_lemma_17(evidence: &Evidence) -> [Judged; 2] {
    let samples = evidence.of(LEMMA_17.sweep);
    let reaches = OF_SCFD.test(&LEMMA_17.steps(&samples), |it| it.after[0] >= it.n() / 8.0);
    [reaches, LEMMA_17.test(&samples)]
}

fn lemma_17(evidence: &Evidence) -> Finding<'_> {
    let (finding, [reaches, doubles]) = (LEMMA_17.finding(evidence), parts_of_lemma_17(evidence));
    let finding = Finding {
        verdict: Verdict::with_repair(both(reaches.check, doubles.check), doubles.check),
        evidence: format!("{} a′ ≥ n/8 is {}.", finding.evidence, reaches.words),
        rule: format!("{} It holds with repair if that is so without a′ ≥ n/8.", finding.rule),
        ..finding
    };
    LEMMA_17.controlled(finding, evidence)
}
