//! Lemmas 1 to 3: the attacks that no protocol withstands.

use super::evidence::Evidence;
use super::finding::{Finding, Verdict, every, share};
use crate::plot::{Axis, Figure, Look, Point, Series};
use crate::report::curves::{faults, lead};
use crate::stats::wilson;
use pp_lab::Outcome;
use pp_lab::Result;
use pp_lab::Sample;

struct Lemma {
    number: u8,
    strategy: &'static str,
    adversary: &'static str,
    bound: &'static str,
    reach: fn(f64) -> f64,
    chance: &'static str,
    /// What the share of overturned trials must surely exceed.
    least_share: f64,
}

const LEMMAS: [Lemma; 3] = [
    Lemma {
        number: 1,
        strategy: "impostor",
        adversary: "full static",
        bound: "2f",
        reach: |f| 2.0 * f,
        chance: "as surely as the protocol is right without faults",
        least_share: 0.7,
    },
    Lemma {
        number: 2,
        strategy: "first-dual",
        adversary: "weak dynamic",
        bound: "2(f − 1)",
        reach: |f| 2.0 * (f - 1.0),
        chance: "with constant probability",
        least_share: 0.05,
    },
    Lemma {
        number: 3,
        strategy: "first-dual-blind",
        adversary: "content-oblivious",
        bound: "f − 1",
        reach: |f| f - 1.0,
        chance: "with constant probability",
        least_share: 0.05,
    },
];

pub fn claims(evidence: &Evidence) -> Result<Vec<Finding<'_>>> {
    Ok(LEMMAS.iter().map(|lemma| lemma.judge(evidence)).collect())
}

impl Lemma {
    fn judge<'a>(&self, evidence: &'a Evidence) -> Finding<'a> {
        let Self { number, strategy, adversary, bound, reach, chance, least_share } = *self;
        let samples = evidence.select("lower-bounds", |it| it.setting().strategy == strategy);
        let overturned = |sample: &Sample| wilson(sample.with(Outcome::Wrong), sample.trials());
        let covered = samples.iter().filter(|it| lead(it) < reach(faults(it)));
        // An attack of ours that fails does not show that every attack does.
        let shown =
            every(covered.map(|it| overturned(it).low > least_share)).filter(|shown| *shown);

        let words = |it: &&Sample| {
            format!("{} at d = {}", share(it.with(Outcome::Wrong), it.trials()), lead(it))
        };
        let f = samples.first().map_or(0.0, |sample| faults(sample));
        let points =
            samples.iter().map(|it| Point::measured(lead(it), overturned(it), it.trials()));
        let series = vec![
            Series::new(strategy, Look::Exact, 1, points),
            Series::new(
                &format!("d = {bound}"),
                Look::Guide,
                7,
                [0.0, 1.0].map(|y| Point::at(reach(f), y)),
            ),
        ];
        let (x, y) = (Axis::linear("lead of the majority, d"), Axis::share("share of trials"));
        let figure =
            Figure::new("Trials in which every honest node decides the minority", x, y, series);
        Finding {
            verdict: Verdict::of(shown),
            evidence: format!("With f = {f}, the minority won {}.", samples.iter().map(words).collect::<Vec<_>>().join(", ")),
            limits: "The lemma is about every protocol. This runs its attack against scfd alone, which without \
                     faults is right at any d, and at one n and f."
                .into(),
            figures: vec![figure.subtitled(format!("scfd, f = {f}. With 95% Wilson intervals."))],
            samples,
            ..Finding::new(
                &format!("lemma-{number}"),
                &format!("Lemma {number}: the {adversary} adversary"),
                &format!("If d < {bound}, the {adversary} adversary makes the minority win, {chance}."),
                &format!(
                    "The claim holds if, at every d below {bound}, the minority wins in more than {:.0}% of trials \
                     with 95% confidence. Otherwise it is not testable, since another attack might do better.",
                    100.0 * least_share
                ),
            )
        }
    }
}
