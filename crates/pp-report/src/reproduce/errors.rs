//! The places where the paper's text is wrong, each beside its repair.

use super::evidence::Evidence;
use super::finding::{Finding, SUCCEEDS, Verdict, has, size, succeeds, tally};
use super::phase_lemmas::{self, Step};
use super::sizes;
use crate::plot::{Axis, Figure, Look, Point, Series};
use crate::report::curves::{exactness, faults, lead};
use crate::sample::Statistics;
use pp_lab::Result;
use pp_lab::Sample;
use pp_lab::human::{self, row};

pub fn claims(evidence: &Evidence) -> Result<Vec<Finding<'_>>> {
    let runs = |wanted: &dyn Fn(&Sample) -> bool| evidence.select("errors", wanted);
    let mended = runs(&|it| has(it, "z0", "repaired") && has(it, "coin", "repaired"));
    let unanimous = |divisor: f64| {
        runs(&|it| it.setting().protocol == "acpd" && faults(it) * divisor == size(it))
    };
    let whole_lead =
        |first: bool| runs(&|it| has(it, "resolve_first", first) && lead(it) == size(it));
    let near_whole = runs(&|it| has(it, "resolve_first", true) && lead(it) < size(it));
    let least_lead =
        evidence.select("theorems", |it| it.setting().protocol == "scfd" && it.setting().f == 0);
    let overturned = crate::report::outcomes(unanimous(256.0).iter().flat_map(|it| &it.results));

    let mut sixth = contrast(
        (
            6,
            "Theorem 1.2 at its ends",
            "scfd decides correctly at d = Ω(n) for any f ≤ n/512, and at d = 1 for f = 0.",
        ),
        (
            "a resolution phase before the first cycle, which the proof mentions and the algorithm lacks",
            whole_lead(false),
            whole_lead(true),
        ),
        &format!(
            "That is at d = n. At d = 0.9n even the repaired protocol is correct in {}. At f = 0 the proof asks for \
             d ≥ 12D ln n and does not give the “+ 1”, yet with d = 1 the protocol is correct in {}.",
            tally(&near_whole),
            tally(&least_lead)
        ),
    );
    sixth.samples.extend(near_whole.into_iter().chain(least_lead));
    Ok(vec![
        contrast(
            (
                1,
                "the poll's threshold",
                "A node that sets Z₀ = 1 when its sum of ln³ n samples reaches c ln n does so only if d is large.",
            ),
            ("a threshold of 2 ln² n", runs(&|it| has(it, "z0", "literal")), mended.clone()),
            "The runs have d = 1 or 2 and f = 0. The sum deviates by (ln n)^1.5, so most nodes pass c ln n and answer X₁, which is a coin flip.",
        ),
        contrast(
            (
                2,
                "the coin's strength",
                "The coin biases rounds 2 and 3 enough for them to disagree when d is small.",
            ),
            (
                "a coin of log₂ √(n / ln n) bits, less a constant",
                runs(&|it| has(it, "coin", "literal")),
                mended,
            ),
            "The runs have d = 1 or 2 and f = 0. The printed coin moves about √(n / ln n) nodes, less than acpd's own noise, so the rounds often agree by chance.",
        ),
        contrast(
            (
                3,
                "the samples must fit in a subphase",
                "With any c ≥ 1, as Lemma 5 allows, the nodes decide.",
            ),
            (
                "a phase length of at least 3ψ",
                runs(&|it| has(it, "phase_rule", "literal")),
                runs(&|it| {
                    has(it, "phase_rule", "repaired")
                        && has(it, "c_psi", 768.0)
                        && faults(it) == 0.0
                }),
            ),
            &format!(
                "At c = 1, the paper's ψ = 768 ln n fits in D/3 = 2√12 ln² n only from ln n = {:.0}.",
                768.0 / (2.0 * 12f64.sqrt())
            ),
        ),
        contrast(
            (4, "acpd's c_f", "With γ = 1024, acpd tolerates f = n/256."),
            ("f = n/1024", unanimous(256.0), unanimous(1024.0)),
            &format!(
                "Every input is A, and at f = n/256 the trials end as: {overturned}. The faults cancel all but e^(−γf/n) of the \
                 holders before the first resolution. Theorem 1.1 is untouched, since at this f it asks for a d above n."
            ),
        ),
        sizes::states()?,
        sixth,
        seventh(evidence),
    ])
}

/// An error with runs of the text as printed, and of its repair.
fn contrast<'a>(
    (number, title, claim): (u8, &str, &str),
    (repair, literal, repaired): (&str, Vec<&'a Sample>, Vec<&'a Sample>),
    remark: &str,
) -> Finding<'a> {
    let mut series = Vec::new();
    for (name, colour, samples) in [("as printed", 1, &literal), ("repaired", 0, &repaired)] {
        for (is_exact, engine) in [true, false].map(|it| (it, exactness(it))) {
            let own = samples.iter().filter(|it| it.is_exact() == is_exact);
            let points = own.map(|it| Point::measured(size(it), it.success(), it.trials()));
            series.push(Series::new(
                &format!("{name}, {engine}"),
                Look::of(is_exact),
                colour,
                points,
            ));
        }
    }
    let title = format!("Error {number}: {title}");
    let figure =
        Figure::new(&title, Axis::log("nodes, n"), Axis::share("share of correct trials"), series);
    let rule = format!(
        "{SUCCEEDS} The claim holds with repair if some setting does as printed, and none does with {repair}."
    );
    Finding {
        verdict: Verdict::with_repair(succeeds(&literal), succeeds(&repaired)),
        evidence: format!(
            "As printed, correct: {}. Repaired: {}. {remark}",
            tally(&literal),
            tally(&repaired)
        ),
        figures: vec![figure.subtitled("With 95% Wilson intervals.")],
        samples: [literal, repaired].concat(),
        ..Finding::new(&format!("error-{number}"), &title, claim, &rule)
    }
}

fn seventh(evidence: &Evidence) -> Finding<'_> {
    const GAMMA: f64 = 1024.0;
    let [_, mut steps] = phase_lemmas::steps(evidence, "scfd");
    steps.retain(Step::meets_lemma_17);
    let (reaches, words) = phase_lemmas::test(&steps, |it| it.after[0] >= it.n() / 8.0);
    let (doubles, _) = phase_lemmas::test(&steps, |it| it.keeps_lemma_17_lead());
    // A cycle takes the lead d to (d − γx)·4/3 − x, where x = f + 4√(n ln n) and d = c′x.
    let growth = |c: f64| ((c - GAMMA) * 4.0 / 3.0 - 1.0) / c;
    let suffices = |c: f64| 6.0 * (4.0 * (c - GAMMA) - 3.0) >= 21.0 * c;
    let (printed, mended) = (8.0 * GAMMA - 6.0, 8.0 * GAMMA + 6.0);
    let line =
        |c: f64| row![c, human::rounded(growth(c), 7), if suffices(c) { "yes" } else { "no" }];
    Finding {
        verdict: Verdict::with_repair(
            reaches.map(|it| it && suffices(printed)),
            doubles.map(|it| it && suffices(mended)),
        ),
        evidence: format!(
            "a′ ≥ n/8 is true in {words} that meet Lemma 17's hypotheses: a duplication at most doubles a. In the \
             proof of Theorem 1.1 a sign is lost, and c′ = {printed} gives a growth of {:.6}, short of 7/6; c′ = {mended} gives 7/6.",
            growth(printed)
        ),
        limits: "Neither slip affects a theorem.".into(),
        table: vec![
            row!["c′", "growth of the lead in a cycle", "at least 7/6"],
            line(printed),
            line(mended),
        ],
        samples: phase_lemmas::samples_of(&steps),
        ..Finding::new(
            "error-7",
            "Error 7: two slips in the proofs",
            "Lemma 17 gives a′ ≥ n/8, and c′ = 6(4γ/3 − 1) = 8186 makes acpd's lead grow by 7/6 a cycle.",
            "The claim holds with repair if either part is false, while Lemma 17's bound on the lead holds and c′ = 8198 gives 7/6.",
        )
    }
}
