//! Errors 1, 2, 9 and 10, which concern Combined-C-D.

use pp_core::constants::Profile;
use pp_lab::Sample;
use pp_lab::human::{self, row};

use super::evidence::{Evidence, grouped, those};
use super::finding::{Finding, Judged, SUCCEEDS, Verdict, both, succeeds};
use super::wording::{correct, table_of, tally};
use crate::plot::{Axis, Figure, Look, Point, Series};
use crate::report::curves::exactness;
use crate::sample::Statistics;

/// The c of a poll or coin as printed. A record leaves out the default.
fn printed_c(sample: &Sample) -> f64 {
    let named = ["c_z0", "c_coin"].map(|key| sample.setting().constant(key));
    named.into_iter().find(|c| !c.is_nan()).unwrap_or(1.0)
}

/// The correct trials: a row for each n, and a column for each c and for the repair.
fn table(printed: &[&Sample], repaired: &[&Sample]) -> Vec<Vec<String>> {
    let mut columns = grouped(printed, printed_c);
    columns.sort_by(|x, y| x.0.total_cmp(&y.0));
    let names = columns.iter().map(|(c, _)| format!("c = {c}")).chain(["repaired".into()]);
    let mut table = vec![[row!["n", "trials"], names.collect()].concat()];
    for ((n, is_exact), own) in grouped(repaired, |it| (it.setting().n, it.is_exact())) {
        let cells =
            columns.iter().map(|(_, column)| those(column, |it| it.setting().n == n)).chain([own]);
        let cells = cells.map(|cell| if cell.is_empty() { String::new() } else { correct(&cell) });
        table.push([row![human::compact(n), exactness(is_exact)], cells.collect()].concat());
    }
    table
}

fn figure(step: &str, printed: &[&Sample]) -> Figure {
    // More sizes would crowd it.
    let drawn = those(printed, |it| it.is_exact() || it.setting().n.ilog10().is_multiple_of(6));
    let sizes = grouped(&drawn, |it| (it.setting().n, it.is_exact())).into_iter().enumerate();
    let series = sizes.map(|(colour, ((n, is_exact), own))| {
        let points = own.iter().map(|it| Point::measured(printed_c(it), it.success(), it.trials()));
        let label = format!("n = {}, {}", human::compact(n), exactness(is_exact));
        Series::new(&label, Look::of(is_exact), colour, points).of_samples(&own, printed_c)
    });
    let (x, y) = (
        Axis::log(&format!("the constant c of the printed {step}")),
        Axis::share("share of correct trials"),
    );
    Figure::new(&format!("combined with the {step} as printed"), x, y, series.collect())
        .subtitled("f = 0, and d = 1 or 2. With 95% Wilson intervals.")
}

/// Whether the least c that is enough at the smallest modelled n is enough at every n.
fn one_constant_serves(samples: &[&Sample]) -> Judged {
    let is_enough = |samples: &[&Sample]| succeeds(samples).check == Some(true);
    let modelled = those(samples, |it| !it.is_exact());
    let least_at = |own: &[&Sample]| {
        own.iter().filter(|it| is_enough(&[it])).map(|it| printed_c(it)).reduce(f64::min)
    };
    let sizes = grouped(&modelled, |it| it.setting().n);
    let words = sizes.iter().map(|(n, own)| {
        format!(
            "{} at n = {}",
            least_at(own).map_or("none".into(), |c| c.to_string()),
            human::compact(*n)
        )
    });
    let serves = |c| is_enough(&those(samples, |it| printed_c(it) == c));
    Judged {
        check: sizes.first().map(|(_, own)| least_at(own).is_some_and(serves)),
        words: format!(
            "the least c of the grid that is enough is {}",
            Vec::from_iter(words).join(", ")
        ),
    }
}

pub fn poll(evidence: &Evidence) -> Finding<'_> {
    let [printed, repaired] = ["repairs-poll", "repairs"].map(|sweep| evidence.of(sweep));
    let literal = one_constant_serves(&printed);
    Finding {
        verdict: Verdict::with_repair(literal.check, one_constant_serves(&repaired).check),
        evidence: format!(
            "A sum of ln³ n samples deviates by (ln n)^1.5, so c ln n is only c/√(ln n) deviations, and falls to none as n \
             grows. A node that passes answers X₁, which at the least lead is a coin flip. As printed, {}. With a threshold \
             of 2 ln² n, correct: {}.",
            literal.words,
            tally(&repaired)
        ),
        limits: "The paper asks only for a suitable c. The trials show that the c needed grows with n; that no constant \
                 suffices for all n is the calculation's. The repair is c = 2 ln n, so c = 83 is as strict at every n up to 1e18."
            .into(),
        figures: vec![figure("poll", &printed)],
        table: table(&printed, &repaired),
        samples: [printed, repaired].concat(),
        ..Finding::new(
            "error-1",
            "The poll's threshold c log n ignores a small lead (error 1)",
            "For a suitable constant c, a node whose sum of ln³ n samples reaches c ln n may trust that d is large, so \
             that combined is right at the least lead.",
            &format!(
                "{SUCCEEDS} Take the least c of the grid that does not fail at n = 1e6. The claim holds if it fails at no n, \
                 and holds with repair if only the threshold 2 ln² n passes that test."
            ),
        )
    }
    .controlled("a poll that nearly every node passes", evidence.of("repairs-convinced"), one_constant_serves)
}

pub fn coin(evidence: &Evidence) -> Finding<'_> {
    let [printed, repaired] = ["repairs-coin", "repairs"].map(|sweep| evidence.of(sweep));
    let alike = those(&printed, |it| printed_c(it) == it.setting().constant("c_bias"));
    let [literal, mended] = [&alike, &repaired].map(|it| succeeds(it));
    Finding {
        verdict: Verdict::with_repair(literal.check, mended.check),
        evidence: format!(
            "The suggested tosses convert about c√(n / ln n) nodes, which is less than acpd's own noise, so rounds 2 and 3 \
             often agree by chance. At c = 2, with those tosses, {}. With the chance that the algorithm states, {}.",
            literal.words, mended.words
        ),
        limits: "The slip is in a suggested way to make the coin, not in the algorithm. The failures are those of a small c: \
                 the table shows that a larger one hides the missing ln n at these sizes."
            .into(),
        figures: vec![figure("coin", &printed)],
        table: table(&printed, &repaired),
        samples: [printed, repaired].concat(),
        ..Finding::new(
            "error-2",
            "The suggested tosses make the algorithm's coin (error 2)",
            "log √(n log n / c²) fair tosses can stand for the coin of chance c√(log n / n), with the same c.",
            &format!(
                "{SUCCEEDS} The claim holds with repair if, at c = 2 and the least lead, some setting fails with the \
                 suggested tosses and none with log₂(√(n / ln n) / c) of them."
            ),
        )
    }
    .controlled("a repaired coin that converts next to no node", evidence.of("repairs-unbiased"), succeeds)
}

pub fn cases(evidence: &Evidence) -> Finding<'_> {
    let [middle, parts, above] =
        ["error-9", "error-9-parts", "error-9-repaired"].map(|it| evidence.of(it));
    let [acpd, scfd] =
        ["acpd", "scfd"].map(|name| those(&parts, |it| it.setting().protocol == name));
    Finding {
        verdict: Verdict::with_repair(both(succeeds(&parts).check, succeeds(&middle).check), succeeds(&above).check),
        evidence: format!(
            "In the last case, with f = √(n ln n)/8, acpd alone is correct in {}, scfd alone in {}, and combined in {}. With d \
             above that case, combined is correct in {}. The proof also says that the theorem's assumption implies \
             d > (c/2)√(n log n), which at f = 0 and d = 1 it does not. X₁ may then differ from X₂, but the case needs only \
             X₂ ≠ X₃, which the coin still gives.",
            tally(&acpd),
            tally(&scfd),
            tally(&middle),
            tally(&above)
        ),
        limits: "This is a gap in the proof, and no counterexample to Theorem 1.3, whose constant is open. If that constant is \
                 above 5c, the last case arises only where f log² n + 1 is the minimum, and there Theorem 1.2 applies. The \
                 trials have the practical constants."
            .into(),
        table: table_of(&[("last case", &parts), ("last case", &middle), ("above it", &above)]),
        samples: [middle, parts, above].concat(),
        ..Finding::new(
            "error-9",
            "Both protocols are right in Theorem 1.3's last case (error 9)",
            "If c√(n log n) ≤ d ≤ 5c√(n log n) and d = Ω(f + √(n log n)), the assumptions of Theorems 1.1 and 1.2 both hold, \
             so either answer is right.",
            &format!(
                "{SUCCEEDS} The claim holds with repair if some setting of that case fails, and none at the same f with \
                 d = 20√(n ln n), which is above it."
            ),
        )
    }
    .controlled("combined with d = f, which is below Lemma 1's 2f", evidence.of("error-9-control"), succeeds)
}

pub fn shared_clock(evidence: &Evidence) -> Finding<'_> {
    let [scaled, alone, unscaled] =
        ["error-10", "error-10-alone", "error-10-control"].map(|it| evidence.of(it));
    let length = |samples: &[&Sample]| {
        let of_paper = samples.iter().find(|it| it.setting().profile == Profile::Paper);
        of_paper.map_or(f64::NAN, |it| it.setting().constant("phase_length"))
    };
    Finding {
        verdict: Verdict::of(succeeds(&scaled).check),
        evidence: format!(
            "Our combined keeps one clock, so under paper scfd runs with {} times its own D, and its need grows with Df. At \
             f = 1 and the d that the proof of Theorem 1.2 asks for, scfd alone is correct in {}, and combined in {}. At \
             1.5Df with the shared D, combined is correct in {}.",
            human::number(length(&scaled) / length(&alone)),
            tally(&alone),
            tally(&unscaled),
            tally(&scaled)
        ),
        limits: "This is no error of the paper, which does not force one clock. It names one D and runs the parts in parallel, \
                 but a second counter would fit in O(log log n) bits. Either way the ratio of the two D is bounded, so only \
                 the theorem's constant changes."
            .into(),
        table: table_of(&[("scfd's own d", &alone), ("scfd's own d", &unscaled), ("1.5Df", &scaled)]),
        samples: [scaled, alone].concat(),
        ..Finding::new(
            "error-10",
            "Combined keeps scfd's order of d on one clock (error 10, our reading)",
            "With the paper's constants and few faults, a lead of the order of f log² n suffices for Combined-C-D.",
            &format!("{SUCCEEDS} The claim holds if no setting fails at d = 1.5Df, which is below the coin's shift."),
        )
    }
    .controlled("combined with the lead that suffices for scfd on its own clock", unscaled, succeeds)
}
