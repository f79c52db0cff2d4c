//! The size of a node's state, and the bias of Combined-C-D's coin.

use pp_core::constants::{CombinedConstants, Constants, Overrides, Profile};

use super::evidence::Evidence;
use super::finding::{Finding, Verdict, every, has, share, size};
use crate::plot::{Axis, Figure, Look, Point, Series};
use crate::report::figures::interval;
use crate::stats::{slope, wilson};
use pp_lab::Sample;
use pp_lab::human;
use pp_lab::{Failure, Result};

pub fn claims(evidence: &Evidence) -> Result<Vec<Finding<'_>>> {
    Ok(vec![bits()?, coin(evidence)])
}

/// The constants of all three protocols at each power of ten from 10³.
fn at_every_size(profile: Profile) -> Result<Vec<(f64, Constants, Constants, CombinedConstants)>> {
    let none = &Overrides::default();
    let at = |n: u64| {
        let (acpd, scfd) = (Constants::acpd(n, profile, none)?, Constants::scfd(n, profile, none)?);
        Ok((n as f64, acpd, scfd, CombinedConstants::new(n, profile, none)?))
    };
    (3..=18)
        .map(|power| {
            at(10u64.pow(power))
                .map_err(|it: pp_core::constants::ConstantsError| Failure::other(it))
        })
        .collect()
}

fn bits() -> Result<Finding<'static>> {
    let (mut series, mut checks, mut words) = (Vec::new(), Vec::new(), Vec::new());
    for profile in [Profile::Practical, Profile::Paper] {
        let sizes = at_every_size(profile)?;
        for (place, protocol) in ["acpd", "scfd", "combined"].into_iter().enumerate() {
            let bits = sizes.iter().map(|(n, x, y, z)| {
                Point::at(*n, [x.state_bits(), y.state_bits(), z.state_bits()][place].into())
            });
            let curve = Series::new(
                &format!("{protocol}, {}", profile.name()),
                Look::Line,
                series.len(),
                bits,
            );
            let [first, last] = [curve.points[0], curve.points[sizes.len() - 1]];
            checks.push(last.y.value / last.x.ln().ln() <= first.y.value / first.x.ln().ln());
            words.push(format!("{} to {} for {}", first.y.value, last.y.value, curve.label));
            series.push(curve);
        }
    }
    Ok(Finding {
        verdict: Verdict::of(every(checks)),
        evidence: format!("Bits from n = 1e3 to 1e18: {}.", words.join("; ")),
        limits: "These are the widths of this program's packed states, by formula. The number of states is under error 5.".into(),
        figures: vec![Figure::new("Bits in a node's state", Axis::log("nodes, n"), Axis::linear("bits"), series)],
        ..Finding::new(
            "bits",
            "Bits a node",
            "A node needs O(log log n) bits.",
            "The claim holds if bits / ln ln n is no larger at n = 1e18 than at 1e3, for every protocol and profile.",
        )
    })
}

/// The combinations of phase, counter and probes of a node that is sampling. It takes the probes
/// to stop at σ₂, as ours do; the paper's go on to ψ.
fn sampling_states(constants: &Constants) -> f64 {
    let top = constants.sigma2.ceil();
    let triangle = |sum: f64| if sum < 0.0 { 0.0 } else { (sum + 1.0) * (sum + 2.0) / 2.0 };
    let pairs = |samples: f64| triangle(samples) - 2.0 * triangle(samples - top - 1.0);
    let all: f64 = (1..=constants.psi).map(|samples| pairs((samples as f64).min(2.0 * top))).sum();
    constants.cycles as f64 * all
}

pub fn states() -> Result<Finding<'static>> {
    let sizes = at_every_size(Profile::Paper)?;
    let curve = |label: &str, colour, count: fn(&Constants) -> f64| {
        Series::new(
            label,
            Look::Line,
            colour,
            sizes.iter().map(|(n, _, scfd, _)| Point::at(*n, count(scfd))),
        )
    };
    let series = vec![
        curve("phase, counter and probes", 1, sampling_states),
        curve("phase and counter alone", 0, |it| it.max_phases as f64 * it.phase_length as f64),
    ];
    let fit = |series: &Series| {
        slope(&series.points.iter().map(|it| (it.x.ln().ln(), it.y.value.ln())).collect::<Vec<_>>())
    };
    let [all, clock] = [&series[0], &series[1]].map(|it| fit(it).map(interval).unwrap_or_default());
    let last = human::number(series[0].points[sizes.len() - 1].y.value);
    Ok(Finding {
        verdict: Verdict::of(fit(&series[0]).map(|exponent| exponent.low < 3.5)),
        evidence: format!(
            "The states of a sampling node grow with exponent {all} of ln n, to {last} at n = 1e18. The clock alone \
             has exponent {clock}. The proofs bound the widest variable, and the number of states is the product of all."
        ),
        limits: "This counts the states of the algorithm as written, and is no lower bound for other encodings of its idea.".into(),
        figures: vec![Figure::new("States that a node of scfd can reach", Axis::log("nodes, n"), Axis::log("states, at least"), series).subtitled("Profile paper.")],
        ..Finding::new(
            "error-5",
            "Error 5: the number of states",
            "A node has O(log³ n) states.",
            "The claim fails if a lower bound on the reachable states grows with an exponent of ln n that is surely nearer 4 than 3.",
        )
    })
}

/// The holders of B that took A, and all of them.
fn tosses(sample: &Sample) -> (u64, u64) {
    let b = sample.setting().b.unwrap_or(0);
    (sample.results.iter().map(|it| b.saturating_sub(it.holding_b)).sum(), b * sample.trials())
}

fn coin(evidence: &Evidence) -> Finding<'_> {
    let needed = |sample: &Sample| (size(sample).ln() / size(sample)).sqrt();
    let rate = |sample: &Sample| wilson(tosses(sample).0, tosses(sample).1);
    let variants = ["literal", "repaired"]
        .map(|name| (name, evidence.select("coin", |it| has(it, "coin", name))));
    let [literal, repaired] =
        [0, 1].map(|side| every(variants[side].1.iter().map(|it| rate(it).high >= needed(it))));
    let (mut series, mut words) = (Vec::new(), Vec::new());
    for ((name, samples), colour) in variants.iter().zip([1, 0]) {
        let points = samples.iter().map(|it| Point::measured(size(it), rate(it), tosses(it).1));
        series.push(Series::new(name, Look::Exact, colour, points));
        words.extend(samples.last().map(|it| {
            let ((ones, all), bits) = (tosses(it), it.setting().constant("coin_bits"));
            let ratio = human::number(rate(it).value / needed(it));
            format!("At n = {}, the {name} coin of {bits} bits showed 1 in {} tosses: {ratio} times √(ln n / n).", human::compact(it.setting().n), share(ones, all))
        }));
    }
    series.push(Series::new(
        "√(ln n / n)",
        Look::Guide,
        7,
        variants[0].1.iter().map(|it| Point::at(size(it), needed(it))),
    ));
    let figure = Figure::new(
        "The coin's rate",
        Axis::log("nodes, n"),
        Axis::log("share of tosses that show 1"),
        series,
    );
    Finding {
        verdict: Verdict::with_repair(literal, repaired),
        evidence: words.join(" "),
        limits: "The paper leaves the constant c open. No constant mends the literal coin, since it falls short by a factor of ln n.".into(),
        figures: vec![figure.subtitled("With 95% Wilson intervals.")],
        samples: variants.into_iter().flat_map(|(_, samples)| samples).collect(),
        ..Finding::new(
            "coin",
            "The common coin's bias",
            "log √(n log n / c²) fair bits are all 1 with probability c√(log n / n).",
            "At c = 1, a coin fails if its measured rate is surely below √(ln n / n) at some n. The claim holds with \
             repair if only the coin of ⌊log₂(√(n / ln n) / 2)⌋ bits passes.",
        )
    }
}
