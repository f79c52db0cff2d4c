//! The theorems' f ≤ n/c_f: a constant share of the nodes may be faulty.

use pp_core::constants::Profile;
use pp_lab::human::{self, row};
use pp_lab::{Found, Result, Sample};

use super::evidence::{Evidence, size};
use super::finding::{Finding, Judged, Verdict, every};
use super::limits::{FAR_APART, Search, Subject};
use crate::plot::{Axis, Figure, Look, Point, Series};
use crate::report::curves::{Curve, curves, exactness, faults};
use crate::report::figures::ALL;

fn divisor(search: &Search, f: Option<u64>) -> f64 {
    search.n as f64 / f.unwrap_or(0) as f64
}

/// The c in the limits f = n/c of a subject under `paper`, at the two sizes that are far apart.
pub fn divisors(evidence: &Evidence, subject: Subject) -> Option<[f64; 2]> {
    let [small, large] = FAR_APART.map(|n| {
        let is_own = |(it, _): &&(Search, Found)| {
            (it.subject, it.profile, it.n) == (subject, Profile::Paper, n)
        };
        evidence.limits.iter().find(is_own).map(|(search, found)| divisor(search, found.estimate))
    });
    Some([small?, large?])
}

fn keeps_its_share(evidence: &Evidence, subjects: &[Subject]) -> Judged {
    let limits =
        Vec::from_iter(subjects.iter().filter_map(|it| Some((it, divisors(evidence, *it)?))));
    let words = limits.iter().map(|(subject, [small, large])| {
        format!(
            "{} survives f = n/{} at n = 1e9 and n/{} at 1e18",
            subject.words(),
            human::number(*small),
            human::number(*large)
        )
    });
    Judged {
        check: every(limits.iter().map(|(_, [small, large])| {
            small.is_finite() && large / small <= std::f64::consts::SQRT_2
        })),
        words: Vec::from_iter(words).join("; "),
    }
}

/// The rest of a curve is all 1 or all 0, and would only crowd the figure.
fn around_the_fall(mut points: Vec<Point>) -> Vec<Point> {
    const MARGIN: usize = 2;
    let first = points.iter().position(|point| point.y.value < 1.0).unwrap_or(points.len());
    let last = points.iter().rposition(|point| point.y.value > 0.0).unwrap_or(0);
    points.truncate(last + 1 + MARGIN);
    points.split_off(first.saturating_sub(MARGIN))
}

/// A panel for each protocol.
fn figure(samples: &[&Sample]) -> Figure {
    let share = |sample: &Sample| faults(sample) / size(sample);
    let curve = |curve: Curve| {
        let (setting, is_exact) = (curve.samples[0].setting(), curve.is_exact());
        let n = if is_exact { human::count(setting.n) } else { "2⁴⁰".into() };
        let label = format!("{}, {}, n = {n}", setting.profile.name(), exactness(is_exact));
        let colour = usize::from(setting.profile == Profile::Paper);
        Series::new(
            &label,
            Look::of(is_exact),
            colour,
            around_the_fall(curve.shares(share, ALL.share)),
        )
        .of_samples(&curve.samples, share)
        .in_panel(&setting.protocol)
    };
    let mut series = Vec::from_iter(curves(samples.iter().copied(), &["f"]).into_iter().map(curve));
    for (protocol, c_f) in [("acpd", 256.0), ("scfd", 512.0)] {
        let ends = [0.0, 1.0].map(|y| Point::at(1.0 / c_f, y));
        series.push(
            Series::new("the paper's example, 1/c_f", Look::Guide, 7, ends).in_panel(protocol),
        );
    }
    let (x, y) = (Axis::log("share of faulty nodes, f/n"), Axis::share("share of correct trials"));
    Figure::new("Success against the share of faults", x, y, series)
        .subtitled("d = n, strategy minority; scfd resolves first. Each curve is drawn where it falls, with 95% Wilson intervals.")
}

pub fn claims(evidence: &Evidence) -> Result<Vec<Finding<'_>>> {
    let (broken, sound): (Vec<_>, Vec<_>) =
        evidence.limits.iter().partition(|(search, _)| search.subject == Subject::Oversampling);
    let mut table = vec![row![
        "protocol",
        "profile",
        "trials",
        "n",
        "largest f with half the trials correct",
        "95% interval"
    ]];
    table.extend(sound.iter().map(|(search, found)| {
        let [estimate, low, high] =
            [found.estimate, found.low, found.high].map(|f| human::number(divisor(search, f)));
        row![
            search.subject.words(),
            search.profile.name(),
            exactness(search.is_exact()),
            human::compact(search.n),
            format!("n/{estimate}"),
            format!("n/{low} to n/{high}")
        ]
    }));
    let trials_of = |searches: Vec<(Search, Found)>| {
        Vec::from_iter(searches.into_iter().flat_map(|(search, _)| evidence.of(&search.name())))
    };
    let [literal, repaired] = [Subject::PlainScfd, Subject::ScfdResolvingFirst]
        .map(|scfd| keeps_its_share(evidence, &[Subject::Acpd, scfd, Subject::Combined]));
    let (judged, shown) = sound.into_iter().partition(|(it, _)| it.profile == Profile::Paper);
    let curves = evidence.of("faults");
    let finding = Finding {
        verdict: Verdict::with_repair(literal.check, repaired.check),
        evidence: format!(
            "With the paper's constants, {}. But {}.",
            repaired.words,
            keeps_its_share(evidence, &[Subject::PlainScfd]).words
        ),
        limits: "Every input is A, which is the easiest case, and the attack is minority, so these are upper bounds on what \
                 is tolerated. The judged sizes are modelled, and only the full run searches for combined, whose poll and \
                 coin are repaired. The paper's example c_f = 256 is under error 4."
            .into(),
        figures: vec![figure(&curves)],
        table,
        samples: trials_of(judged),
        context: [trials_of(shown), curves].concat(),
        ..Finding::new(
            "tolerance",
            "A constant share of faults is tolerated",
            "The protocols tolerate f ≤ n/c_f, for some constant c_f.",
            "A bisection finds the largest f that is survived at d = n. A limit of n/ln n would halve f/n from n = 1e9 to \
             1e18. The claim holds if, under paper, no searched protocol's f/n falls by more than √2. It holds with repair if \
             that needs the variant of scfd that resolves first, which the proof of Theorem 1.2 names.",
        )
    };
    let what = "the variant with a number of samples that grows as ln² n";
    let rule = |_: &[&Sample]| keeps_its_share(evidence, &[Subject::Oversampling]);
    Ok(vec![finding.controlled(what, trials_of(broken), rule)])
}
