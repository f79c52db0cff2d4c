//! The size of a node's state, and the bias of Combined-C-D's coin.

use pp_core::constants::{CombinedConstants, Constants, Overrides, Profile};

use super::evidence::{Evidence, grouped, size};
use super::finding::{Finding, Judged, Verdict, every};
use super::steps::range;
use super::wording::share;
use crate::plot::{Axis, Figure, Look, Point, Series, Source};

use crate::stats::{Estimate, slope, wilson};
use pp_lab::Sample;
use pp_lab::human::{self, row};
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

fn source(protocol: &str, profile: Profile) -> Source {
    Source::default().with("protocol", protocol).with("profile", profile.name())
}

fn bits() -> Result<Finding<'static>> {
    let (mut series, mut checks, mut words) = (Vec::new(), Vec::new(), Vec::new());
    for profile in [Profile::Practical, Profile::Paper] {
        let sizes = at_every_size(profile)?;
        for (place, protocol) in ["acpd", "scfd", "combined"].into_iter().enumerate() {
            let bits = sizes.iter().map(|(n, x, y, z)| {
                Point::at(*n, [x.state_bits(), y.state_bits(), z.state_bits()][place].into())
            });
            let curve = Series::new(protocol, Look::Line, place, bits)
                .of(source(protocol, profile))
                .in_panel(profile.name());
            let [first, last] = [curve.points[0], curve.points[sizes.len() - 1]];
            checks.push(last.y.value / last.x.ln().ln() <= first.y.value / first.x.ln().ln());
            words.push(format!(
                "{} to {} for {protocol} under {}",
                first.y.value,
                last.y.value,
                profile.name()
            ));
            series.push(curve);
        }
    }
    Ok(Finding {
        verdict: Verdict::of(every(checks)),
        evidence: format!("Bits from n = 1e3 to 1e18: {}.", words.join("; ")),
        limits: "These are the widths of this program's packed states, by formula. The number of states is under error 5.".into(),
        figures: vec![Figure::new("Bits in a node's state", Axis::log("nodes, n"), Axis::linear("bits in a state"), series)],
        ..Finding::new(
            "bits",
            "A node needs O(log log n) bits",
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
        .of(source("scfd", Profile::Paper))
    };
    let series = vec![
        curve("phase, counter and probes", 1, sampling_states),
        curve("phase and counter alone", 0, |it| it.max_phases as f64 * it.phase_length as f64),
    ];
    let fit = |series: &Series| {
        slope(&series.points.iter().map(|it| (it.x.ln().ln(), it.y.value.ln())).collect::<Vec<_>>())
    };
    let [all, clock] = [&series[0], &series[1]]
        .map(|it| fit(it).map(|it| human::number(it.value)).unwrap_or_default());
    let last = human::number(series[0].points[sizes.len() - 1].y.value);
    Ok(Finding {
        verdict: Verdict::of(fit(&series[0]).map(|exponent| exponent.value < 3.5)),
        evidence: format!(
            "The states of a sampling node grow with exponent {all} of ln n, to {last} at n = 1e18. The clock alone \
             has exponent {clock}. The proofs bound the widest variable, and the number of states is the product of all."
        ),
        limits: "This counts the states of the algorithm as written, and is no lower bound for other encodings of its idea.".into(),
        figures: vec![Figure::new("States that a node of scfd can reach", Axis::log("nodes, n"), Axis::log("reachable states, at least"), series).subtitled("Profile paper.")],
        ..Finding::new(
            "error-5",
            "A node has O(log³ n) states (error 5)",
            "A node has O(log³ n) states.",
            "The claim fails if a lower bound on the reachable states grows with an exponent of ln n that is nearer 4 than 3.",
        )
    })
}

/// The holders of B that took A, and all of them.
fn tosses(sample: &Sample) -> (u64, u64) {
    let b = sample.setting().b.unwrap_or(0);
    (sample.results.iter().map(|it| b.saturating_sub(it.holding_b)).sum(), b * sample.trials())
}

/// The constant of the sample's coin. A record leaves out the printed coin's default.
fn own_c(sample: &Sample) -> f64 {
    let setting = sample.setting();
    match setting.details["coin"] == "literal" {
        true => setting.details.get("c_coin").and_then(|c| c.as_f64()).unwrap_or(1.0),
        false => setting.constant("c_bias"),
    }
}

/// The share of tosses that show 1, over the c√(ln n / n) that the paper states.
fn strength(sample: &Sample, c: f64) -> Estimate {
    let (ones, all) = tosses(sample);
    wilson(ones, all).map(|rate| rate / (c * (size(sample).ln() / size(sample)).sqrt()))
}

fn has_its_rate(samples: &[&Sample], c: fn(&Sample) -> f64) -> Judged {
    let strengths = samples.iter().map(|it| strength(it, c(it)));
    let values = range(strengths.clone().map(|it| it.value));
    let [least, most] = [values.low, values.high].map(human::number);
    Judged {
        check: every(strengths.map(|it| it.high >= 0.5 && it.low <= 2.0)),
        words: format!("the rate is from {least} to {most} times c√(ln n / n)"),
    }
}

fn coin(evidence: &Evidence) -> Finding<'_> {
    let [literal, repaired] = ["tosses-literal", "tosses"].map(|sweep| evidence.of(sweep));
    let printed = grouped(&literal, own_c).into_iter();
    let printed = printed.map(|(c, own)| (format!("as printed, c = {c}"), own));
    let coins =
        Vec::from_iter([("repaired, c = 2".into(), repaired.clone())].into_iter().chain(printed));
    let (mut series, mut table) =
        (Vec::new(), vec![row!["coin", "n", "bits", "tosses that show 1", "over c√(ln n / n)"]]);
    for (colour, (name, own)) in coins.iter().enumerate() {
        let points =
            own.iter().map(|it| Point::measured(size(it), strength(it, own_c(it)), tosses(it).1));
        series.push(Series::new(name, Look::Exact, colour, points).of_samples(own, size));
        table.extend(own.iter().map(|it| {
            let (n, bits) = (human::compact(it.setting().n), it.setting().constant("coin_bits"));
            row![
                name,
                n,
                bits,
                share(tosses(it).0, tosses(it).1),
                human::number(strength(it, own_c(it)).value)
            ]
        }));
    }
    let (x, y) = (Axis::log("nodes, n"), Axis::log("the coin's rate / c√(ln n / n)"));
    let [as_printed, mended] = [&literal, &repaired].map(|it| has_its_rate(it, own_c));
    Finding {
        verdict: Verdict::with_repair(as_printed.check, mended.check),
        evidence: format!(
            "The printed tosses have a chance of c/√(n log n). With them {}, and with the repair {}.",
            as_printed.words, mended.words
        ),
        limits: "The slip is in a suggested way to make the coin; error 2 has its effect.".into(),
        figures: vec![Figure::new("The coin's rate", x, y, series).subtitled("With 95% Wilson intervals.")],
        table,
        samples: [literal, repaired].concat(),
        ..Finding::new(
            "coin",
            "The suggested coin has chance c√(log n / n)",
            "log √(n log n / c²) fair bits are all 1 with probability c√(log n / n).",
            "The number of bits is rounded, so a coin fails if at some n its measured rate is surely not within a factor of 2 \
             of c√(ln n / n). The claim holds with repair if only the coin of ⌊log₂(√(n / ln n) / c)⌋ bits passes.",
        )
    }
    .controlled("the repaired coin with four bits too many for c = 2", evidence.of("tosses-control"), |broken| has_its_rate(broken, |_| 2.0))
}
