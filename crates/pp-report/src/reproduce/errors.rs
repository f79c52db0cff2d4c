//! Statements of the paper that we took for errors, each beside its repair.

use pp_lab::Result;
use pp_lab::human::{self, row};

use super::evidence::Evidence;
use super::finding::{Finding, SUCCEEDS, Verdict, both, succeeds};
use super::limits::Subject;
use super::phase_lemmas::{LEMMA_17, parts_of_lemma_17};
use super::wording::{table_of, tally};
use super::{combined_errors, counting_lemmas, sizes, tolerance};

pub fn claims(evidence: &Evidence) -> Result<Vec<Finding<'_>>> {
    Ok(vec![
        combined_errors::poll(evidence),
        combined_errors::coin(evidence),
        samples_fit(evidence),
        example_share(evidence),
        sizes::states()?,
        ends_of_theorem_1_2(evidence),
        slips(evidence),
        counting_lemmas::error_8(),
        combined_errors::cases(evidence),
        combined_errors::shared_clock(evidence),
    ])
}

fn samples_fit(evidence: &Evidence) -> Finding<'_> {
    let (samples, broken) = (evidence.of("error-3"), evidence.of("error-3-control"));
    let c_psi = broken.first().map_or(f64::NAN, |it| it.setting().constant("c_psi"));
    let judged = succeeds(&samples);
    Finding {
        verdict: Verdict::of(judged.check),
        evidence: format!(
            "We had listed this as an error, and that is withdrawn: the mistake was ours. The paper ties c to the length of \
             the whole run, and that c leaves room for the samples. With D as printed, {}.",
            judged.words
        ),
        limits: format!(
            "The control shows only that c = 1 is too small: its ψ = {c_psi} ln n then fits in D/3 from ln n = {:.0} on.",
            c_psi / (2.0 * 12f64.sqrt())
        ),
        samples,
        ..Finding::new(
            "error-3",
            "The ψ samples fit in a subphase (error 3, withdrawn)",
            "With D = 6⌈ζ⌉, and a c that covers the whole run, the nodes can take their ψ samples and decide.",
            &format!("{SUCCEEDS} The claim holds if no setting fails."),
        )
    }
    .controlled("the printed D with c = 1, which the paper does not propose", broken, succeeds)
}

fn example_share(evidence: &Evidence) -> Finding<'_> {
    let [printed, repaired] = ["error-4", "error-4-repaired"].map(|sweep| evidence.of(sweep));
    let limit = tolerance::divisors(evidence, Subject::Acpd);
    let limit = limit
        .map(|[_, it]| format!(" A search at n = 1e18 puts the limit at n/{}.", human::number(it)));
    Finding {
        verdict: Verdict::with_repair(succeeds(&printed).check, succeeds(&repaired).check),
        evidence: format!(
            "Every input is A. At f = n/256, correct: {}. At f = n/1024: {}.{} The faults cancel all but e^(−γf/n) of the \
             holders before the first resolution.",
            tally(&printed),
            tally(&repaired),
            limit.unwrap_or_default()
        ),
        limits: "The paper offers 256 only as an example, and Theorem 1.1 stands: at this f its proof asks for a d above n.".into(),
        table: table_of(&[("n/256", &printed), ("n/1024", &repaired)]),
        samples: [printed, repaired].concat(),
        ..Finding::new(
            "error-4",
            "The example c_f = 256 suits acpd (error 4)",
            "With γ = 1024, acpd tolerates the f = n/256 that the proof of Theorem 1.1 allows, at least at d = n.",
            &format!("{SUCCEEDS} The claim holds with repair if some setting fails at f = n/256, and none at n/1024."),
        )
    }
    .controlled("f = n/1024 with 16 times the cancellations", evidence.of("error-4-control"), succeeds)
}

fn ends_of_theorem_1_2(evidence: &Evidence) -> Finding<'_> {
    let [printed, repaired, near] =
        ["error-6", "error-6-repaired", "error-6-near"].map(|it| evidence.of(it));
    let [least_lead, variant_at_least] = ["scaling-scfd", "theorem-1-2-variant"]
        .map(|sweep| evidence.select(sweep, |it| it.setting().f == 0));
    let [without, with] =
        [[&printed[..], &least_lead].concat(), [&repaired[..], &variant_at_least].concat()];
    Finding {
        verdict: Verdict::with_repair(succeeds(&without).check, succeeds(&with).check),
        evidence: format!(
            "At d = n and f = n/512, scfd as its algorithm has it is correct in {}. The variant that resolves first is in {}. \
             At d = 0.9n the variant is in {}. At f = 0 the proof asks for d ≥ 12D ln n, and so does not give the “+ 1”; \
             yet with d = 1 the algorithm is correct in {}, and the variant in {}.",
            tally(&printed),
            tally(&repaired),
            tally(&near),
            tally(&least_lead),
            tally(&variant_at_least)
        ),
        limits: "The proof itself names the variant, and treats only d = n, which is of the order that the theorem states. \
                 So d = 0.9n is not judged: it shows only how large the theorem's constant must be."
            .into(),
        table: table_of(&[("as printed", &printed), ("resolving first", &repaired), ("resolving first", &near)]),
        samples: [without, with].concat(),
        context: near,
        ..Finding::new(
            "error-6",
            "Theorem 1.2 reaches d = n and d = 1 (error 6)",
            "scfd decides correctly at d = n for any f ≤ n/512, and at d = 1 for f = 0.",
            &format!(
                "{SUCCEEDS} The claim holds with repair if some setting fails as printed, and none with a resolution phase \
                 before the first cycle."
            ),
        )
    }
    .controlled("the variant with f = n/64", evidence.of("error-6-control"), succeeds)
}

fn slips(evidence: &Evidence) -> Finding<'_> {
    const GAMMA: f64 = 1024.0;
    let [reaches, doubles] = parts_of_lemma_17(evidence);
    // A cycle takes the lead d to (d − γx)·k − x, where x = f + 4√(n ln n) and d = c′x. In whole
    // numbers, so that 7/6 can be met exactly, k is `sixths`/6.
    let grown = |c: f64, sixths: f64| (c - GAMMA) * sixths - 6.0;
    let suffices = |c: f64, sixths: f64| grown(c, sixths) >= 7.0 * c;
    let (printed, mended, unrounded) = (8.0 * GAMMA - 6.0, 8.0 * GAMMA + 6.0, 9.0 - 6.0 / 256.0);
    let cases = [(printed, "4/3", 8.0), (mended, "4/3", 8.0), (printed, "3/2 − 1/256", unrounded)];
    let rows = cases.map(|(c, factor, sixths)| {
        let growth = human::rounded(grown(c, sixths) / (6.0 * c), 7);
        row![c, factor, growth, if suffices(c, sixths) { "yes" } else { "no" }]
    });
    let finding = Finding {
        verdict: Verdict::with_repair(
            both(reaches.check, Some(suffices(printed, 8.0))),
            both(doubles.check, Some(suffices(mended, 8.0))),
        ),
        evidence: format!(
            "Under Lemma 17's hypotheses a′ ≥ n/8 is {}, and a duplication at most doubles a. The proof of Theorem 1.1 has \
             4γ/3 − 1 for 4γ/3 + 1. c′ = {mended} mends that, and so does the factor that the proof rounds down to 4/3.",
            reaches.words
        ),
        limits: "Both slips are harmless: no theorem uses a′ ≥ n/8, and Theorem 1.1 stands with its printed c′.".into(),
        table: [row!["c′", "duplication's factor", "growth of the lead in a cycle", "at least 7/6"]].into_iter().chain(rows).collect(),
        samples: LEMMA_17.finding(evidence).samples,
        ..Finding::new(
            "error-7",
            "Lemma 17's a′ ≥ n/8, and the algebra of c′ (error 7)",
            "Lemma 17 gives a′ ≥ n/8, and c′ = 6(4γ/3 − 1) = 8186 with a factor of 4/3 makes acpd's lead grow by 7/6 a cycle.",
            "The claim holds with repair if either part is false, while Lemma 17's bound on the lead holds by that lemma's \
             rule and c′ = 8198 gives 7/6.",
        )
    };
    LEMMA_17.controlled(finding, evidence)
}
