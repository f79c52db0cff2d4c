//! Theorems 1.1 to 1.3: correctness, and parallel time.

use super::evidence::Evidence;
use super::finding::{Finding, SUCCEEDS, Verdict, every, has, size, succeeds, tally};
use crate::plot::{Axis, Figure, Look, Point, Series};
use crate::report::curves::{Curve, curves, exactness};
use crate::report::figures::{TIME_AXIS, interval};
use crate::sample::Statistics;
use pp_core::constants::Profile;
use pp_lab::Result;
use pp_lab::Sample;
use pp_lab::human::{self, row};

/// The theorems are for "sufficiently large n". Smaller sizes are shown, and not judged.
const JUDGED_FROM: u64 = 1000;

struct Theorem {
    number: &'static str,
    protocol: &'static str,
    name: &'static str,
    bound: &'static str,
    /// The d of the runs.
    tested: &'static str,
    /// The formula for f on the curves of parallel time.
    timed_faults: &'static str,
}

const THEOREMS: [Theorem; 3] = [
    Theorem {
        number: "1.1",
        protocol: "acpd",
        name: "Asymmetric-C-Partial-D",
        bound: "f + √(n log n)",
        tested: "d = 8f + 2√(n ln n) under practical, and the proof's 8198(f + 4√(n ln n)) under paper",
        timed_faults: "sqrt(n)/4",
    },
    Theorem {
        number: "1.2",
        protocol: "scfd",
        name: "Symmetric-C-Full-D",
        bound: "min{f log² n + 1, n}",
        tested: "d = 1 without faults; with them d = 84 f ln² n under practical, and the proof's \
                 12D(f + ln n) under paper. The case d = n is under error 6",
        timed_faults: "0",
    },
    Theorem {
        number: "1.3",
        protocol: "combined",
        name: "Combined-C-D",
        bound: "min{f + √(n log n), f log² n + 1, n}",
        tested: "d = 1 or 2 without faults; with them d = min(8f + 6√(n ln n), 146 f ln² n) under \
                 practical, and Theorem 1.1's d under paper",
        timed_faults: "0",
    },
];

pub fn claims(evidence: &Evidence) -> Result<Vec<Finding<'_>>> {
    Ok(THEOREMS.iter().flat_map(|it| [it.correctness(evidence), it.time(evidence)]).collect())
}

impl Theorem {
    fn finding<'a>(&self, aspect: &str, claim: &str, rule: &str) -> Finding<'a> {
        let id = format!("theorem-{}-{aspect}", self.number.replace('.', "-"));
        Finding::new(
            &id,
            &format!("Theorem {}: {aspect} of {}", self.number, self.protocol),
            claim,
            rule,
        )
    }

    fn correctness<'a>(&self, evidence: &'a Evidence) -> Finding<'a> {
        let mut samples = evidence.select("theorems", |it| it.setting().protocol == self.protocol);
        let (judged, small): (Vec<_>, Vec<_>) =
            samples.iter().partition(|it| it.setting().n >= JUDGED_FROM);
        let mut strategies: Vec<_> = judged
            .iter()
            .filter(|it: &&&Sample| it.setting().f > 0)
            .map(|it| it.setting().strategy.as_str())
            .collect();
        strategies.sort_unstable();
        strategies.dedup();
        let mut text = format!(
            "Correct: {}. Attacks: {}. The runs use {}. Not judged: {}.",
            tally(&judged),
            strategies.join(", "),
            self.tested,
            tally(&small)
        );
        let mut rule = format!(
            "{SUCCEEDS} The claim holds if no setting with n of at least {JUDGED_FROM} does."
        );
        let mut verdict = Verdict::of(succeeds(&judged));
        let figures = vec![success_figure(
            &format!("{}: trials in which every honest node is right", self.protocol),
            &samples,
        )];
        if self.protocol == "combined" {
            let literal = evidence
                .select("errors", |it| has(it, "z0", "literal") || has(it, "coin", "literal"));
            rule += " It holds with repair if that needs the repaired poll and coin.";
            text += &format!(
                " With the poll or the coin as printed (errors 1 and 2), correct: {}.",
                tally(&literal)
            );
            verdict = Verdict::with_repair(succeeds(&literal), succeeds(&judged));
            samples.extend(literal);
        }
        let claim = format!(
            "For large n and f ≤ n/c_f, if d = Ω({}), all honest nodes of {} decide the majority with high probability.",
            self.bound, self.name
        );
        Finding {
            verdict,
            evidence: text,
            limits: "These trials bound the chance of failure only to the intervals given, far from 1/n. \
                     Pooled intervals mix settings. The attacks are those we know, not all that a full \
                     dynamic adversary has, and the modelled trials use static ones only."
                .into(),
            samples,
            figures,
            ..self.finding("correctness", &claim, &rule)
        }
    }

    fn time<'a>(&self, evidence: &'a Evidence) -> Finding<'a> {
        let samples = evidence.select("theorems", |it| {
            it.setting().protocol == self.protocol && it.entry.typed["f"] == self.timed_faults
        });
        let all = curves(samples.iter().copied(), &["n"]);
        let cubed = |n: f64| n.ln().powi(3);
        let mut table = vec![row![
            "curve",
            "n",
            "exponent of ln n (95% interval)",
            "median time / ln³ n, first and last"
        ]];
        let mut fits = Vec::new();
        for curve in &all {
            let ends = [curve.samples[0], curve.samples[curve.samples.len() - 1]];
            let [least, most] = ends.map(|it| human::about(it.setting().n));
            let [first, last] = ends.map(|it| human::number(it.time().value / cubed(size(it))));
            let fit = curve.exponent().map(interval);
            fits.extend(fit.as_ref().map(|fit| format!("{fit} for {}", label(curve))));
            let fit = fit.unwrap_or("too few sizes".into());
            table.push(row![
                label(curve),
                format!("{least} to {most}"),
                fit,
                format!("{first}, {last}")
            ]);
        }
        let within_budget = |sample: &&Sample| {
            let alike =
                samples.iter().filter(|it| it.setting().profile == sample.setting().profile);
            let largest = alike.max_by_key(|it| it.setting().n).unwrap_or(sample);
            let constant = |name| largest.setting().constant(name);
            let budget =
                0.5 * constant("max_phases") * constant("phase_length") / cubed(size(largest));
            sample.results.iter().all(|it| it.parallel_time / cubed(size(sample)) <= 2.0 * budget)
        };
        let judged = samples.iter().filter(|it| it.setting().n >= JUDGED_FROM);

        let figure = |title: &str, y: Axis, profile: &str, unit: &dyn Fn(f64) -> f64| {
            let series =
                all.iter().filter(|curve| label(curve).starts_with(profile)).map(|curve| {
                    let points = curve
                        .times()
                        .into_iter()
                        .map(|it| Point { y: it.y.map(|y| y / unit(it.x)), ..it });
                    Series::new(&label(curve), Look::of(curve.is_exact()), colour(curve), points)
                });
            Figure::new(
                &format!("{}: {title}", self.protocol),
                Axis::log("nodes, n"),
                y,
                series.collect(),
            )
            .subtitled(format!(
                "f = {}, and the least d tested. Medians, with 5% and 95% quantiles.",
                self.timed_faults
            ))
        };
        let mut figures =
            vec![figure("parallel time against n", Axis::log(TIME_AXIS), "", &|_| 1.0)];
        figures.extend(["practical", "paper"].map(|profile| {
            let title = format!("the constant of ln³ n, profile {profile}");
            figure(&title, Axis::linear("parallel time / ln³ n"), profile, &cubed)
        }));
        let rule = format!(
            "Let C ln³ n be the time at which the clocks run out, at the largest n of a profile. The \
             claim holds if no trial with n of at least {JUDGED_FROM} takes longer than 2C ln³ n. The \
             exponent is the slope of ln(median time) on ln ln n; it is reported, and not judged."
        );
        Finding {
            verdict: Verdict::of(every(judged.map(within_budget))),
            evidence: format!("Fitted exponents of ln n: {}.", fits.join("; ")),
            limits: "Nodes freeze after Θ(ln³ n) ticks, so the bound is built in, and what the runs add is \
                     that nodes decide by then, and the constant. A run takes about log₂(n/d) cycles of \
                     Θ(ln² n). That is linear in ln n with an offset, which moves a fitted exponent away \
                     from 3, most of all where d has a large constant. No finite range proves an order of growth."
                .into(),
            figures,
            table,
            samples: samples.clone(),
            ..self.finding("time", &format!("{} decides in O(log³ n) parallel time.", self.name), &rule)
        }
    }
}

fn label(curve: &Curve) -> String {
    format!("{}, {}", curve.samples[0].setting().profile.name(), exactness(curve.is_exact()))
}

fn colour(curve: &Curve) -> usize {
    usize::from(curve.samples[0].setting().profile == Profile::Paper)
}

/// Success against n, with the settings of one profile, engine and n pooled.
fn success_figure(title: &str, samples: &[&Sample]) -> Figure {
    let groups = curves(samples.iter().copied(), &["n", "f", "d", "strategy"]);
    let series = groups.iter().map(|curve| {
        let at_each_n = curves(curve.samples.iter().copied(), &["f", "d", "strategy"]);
        let points = at_each_n.iter().map(|pool| {
            let correct = pool.samples.iter().map(|it| it.with(pp_lab::Outcome::Correct)).sum();
            Point::measured(
                size(pool.samples[0]),
                crate::stats::wilson(correct, pool.trials()),
                pool.trials(),
            )
        });
        Series::new(&label(curve), Look::of(curve.is_exact()), colour(curve), points)
    });
    Figure::new(title, Axis::log("nodes, n"), Axis::share("share of trials"), series.collect())
        .subtitled("All attacks at one n are pooled. With 95% Wilson intervals.")
}
