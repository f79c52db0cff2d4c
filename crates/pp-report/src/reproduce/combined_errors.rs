//! Errors 1, 2, 9 and 10, which concern Combined-C-D.

use pp_core::constants::Profile;
use pp_lab::Sample;
use pp_lab::human::{self, row};

use super::evidence::{Evidence, grouped, size, those};
use super::finding::{Finding, Judged, SUCCEEDS, Verdict, both, every, succeeds};
use super::tails::Binomial;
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

/// The expected number of nodes whose poll reaches `threshold` when the inputs are even.
fn expected_passes(n: f64, threshold: f64) -> f64 {
    let samples = n.ln().powi(3).ceil();
    // k samples of one input among m give a sum of 2k − m.
    let enough = (0.5 * (samples + threshold)).ceil();
    if enough >= samples {
        return 0.0;
    }
    2.0 * n * Binomial { trials: samples, chance: 0.5 }.ln_at_least(enough).exp()
}

/// Whether that is within Theorem 1.3's (ln³ n)/n.
fn is_strict(n: f64, threshold: f64) -> bool {
    expected_passes(n, threshold) <= n.ln().powi(3) / n
}

const POLL_SIZES: [f64; 3] = [1e6, 1e12, 1e18];

fn repaired_threshold(n: f64) -> f64 {
    2.0 * n.ln().powi(2)
}

/// Whether the trials show passing nodes where the calculation for `threshold` is sure of some, or
/// of none.
fn follows_the_calculation(sample: &Sample, threshold: f64) -> bool {
    let with_a_pass = sample.count(|it| it.branch_poll > Some(0));
    match expected_passes(size(sample), threshold) {
        20.0.. => with_a_pass == sample.trials(),
        ..1e-5 => with_a_pass == 0,
        _ => true,
    }
}

/// Whether one constant c serves the printed poll at every n. It is calculated, and trials check it.
pub fn printed_poll(evidence: &Evidence) -> Judged {
    let least_c =
        |n: f64| (1..).map(f64::from).find(|c| is_strict(n, c * n.ln())).unwrap_or(f64::NAN);
    let [small, middle, large] = POLL_SIZES.map(least_c);
    let allowed = (POLL_SIZES[2].ln() / POLL_SIZES[0].ln()).sqrt();
    let samples = evidence.of("repairs-poll");
    let follows = |it: &Sample| follows_the_calculation(it, it.setting().constant("z0_threshold"));
    let following = those(&samples, follows).len();
    Judged {
        check: (following > 0 && following == samples.len()).then_some(large / small <= allowed),
        words: format!(
            "the least whole c that keeps noise from passing the poll is {small} at n = 1e6, {middle} at 1e12 and {large} at \
             1e18, and {following} of {} settings follow that calculation",
            samples.len()
        ),
    }
}

/// The rule checks the calculation and the decisions, so the control must fail both checks.
fn passes_for_repaired(broken: &[&Sample]) -> Judged {
    let following = those(broken, |it| follows_the_calculation(it, repaired_threshold(size(it))));
    let Judged { check, words } = succeeds(broken);
    Judged {
        check: check.map(|succeeds| succeeds || !following.is_empty()),
        words: format!(
            "{} of {} settings follow the calculation; {words}",
            following.len(),
            broken.len()
        ),
    }
}

pub fn poll(evidence: &Evidence) -> Finding<'_> {
    let [printed, repaired] = ["repairs-poll", "repairs"].map(|sweep| evidence.of(sweep));
    let literal = printed_poll(evidence);
    let is_repair_strict = POLL_SIZES.iter().all(|n| is_strict(*n, repaired_threshold(*n)));
    Finding {
        verdict: Verdict::with_repair(literal.check, both(Some(is_repair_strict), succeeds(&repaired).check)),
        evidence: format!(
            "A sum of ln³ n samples deviates by (ln n)^1.5, so c ln n is only c/√(ln n) deviations. A node that passes \
             answers X₁, which at the least lead is a coin flip. As printed, {}. With a threshold of 2 ln² n, correct: {}.",
            literal.words,
            tally(&repaired)
        ),
        limits: "The error is about growth. The repair is c = 2 ln n, so c = 83 is as strict at every n up to 1e18, and the \
                 table has a smaller c at which no trial fails."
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
                "From the binomial law, take the least c with which at most (ln³ n)/n nodes are expected to pass at an even \
                 split. Growth as ln n would triple it from n = 1e6 to 1e18, and the claim fails as written if it grows by more \
                 than √3. That counts only if every trial has a passing node where 20 are expected, and none has where 1e-5 \
                 are. It holds with repair if 2 ln² n is strict enough, and no setting fails with it. {SUCCEEDS}"
            ),
        )
    }
    .controlled(
        "a poll that nearly every node passes, taken for the repaired one",
        evidence.of("repairs-convinced"),
        passes_for_repaired,
    )
}

pub fn coin(evidence: &Evidence) -> Finding<'_> {
    let [printed, repaired] = ["repairs-coin", "repairs"].map(|sweep| evidence.of(sweep));
    let is_alike = |it: &Sample| printed_c(it) == it.setting().constant("c_bias");
    let alike = those(&printed, is_alike);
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
        context: those(&printed, |it| !is_alike(it)),
        samples: [alike, repaired].concat(),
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
        ["error-9", "error-9-parts", "error-9-above"].map(|it| evidence.of(it));
    let [acpd, scfd] =
        ["acpd", "scfd"].map(|name| those(&parts, |it| it.setting().protocol == name));
    Finding {
        verdict: Verdict::of(succeeds(&parts).check),
        evidence: format!(
            "In the last case, with f = √(n ln n)/8, acpd alone is correct in {}, scfd alone in {}, and combined, with its poll and coin repaired, in {}. With d \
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
        samples: parts,
        context: [middle, above].concat(),
        ..Finding::new(
            "error-9",
            "A step in the proof of Theorem 1.3: its last case (error 9)",
            "If c√(n log n) ≤ d ≤ 5c√(n log n) and d = Ω(f + √(n log n)), the assumptions of Theorems 1.1 and 1.2 both hold, \
             so either answer is right.",
            &format!(
                "{SUCCEEDS} The claim holds if no setting of that case fails, of acpd or of scfd."
            ),
        )
    }
    .controlled("acpd with d = 3f, which is a little below its need", evidence.of("error-9-control"), succeeds)
}

fn answers_with_scfd(samples: &[&Sample]) -> Judged {
    let falls_back = |it: &&Sample| {
        it.results.iter().all(|trial| trial.branch_fallback > Some(it.setting().n / 2))
    };
    let judged = succeeds(samples);
    Judged { check: both(judged.check, every(samples.iter().map(falls_back))), ..judged }
}

pub fn shared_clock(evidence: &Evidence) -> Finding<'_> {
    let [scaled, alone, unscaled] =
        ["error-10", "error-10-alone", "error-10-control"].map(|it| evidence.of(it));
    let length = |samples: &[&Sample]| {
        let of_paper = samples.iter().find(|it| it.setting().profile == Profile::Paper);
        of_paper.map_or(f64::NAN, |it| it.setting().constant("phase_length"))
    };
    Finding {
        verdict: Verdict::of(answers_with_scfd(&scaled).check),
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
        samples: scaled,
        context: alone,
        ..Finding::new(
            "error-10",
            "One clock costs combined only a longer D (error 10, our reading)",
            "With the paper's constants, at n = 1e18 and f = 1, Combined-C-D with its poll and coin repaired is right through scfd \
             at a small multiple of Df.",
            &format!("{SUCCEEDS} The claim holds if no setting fails at d = 1.5Df with the shared D, and most nodes answer Y₁."),
        )
    }
    .controlled("combined with the lead that suffices for scfd on its own clock", unscaled, answers_with_scfd)
}
