//! Lemmas 1 to 3: the attacks that no protocol withstands.

use pp_lab::{Outcome, Result, Sample, human};

use super::evidence::{Evidence, grouped, those};
use super::finding::{Finding, Judged, Verdict, every};
use super::wording::{correct, share};
use crate::plot::{Axis, Figure, Look, Point, Series};
use crate::report::curves::{faults, lead};
use crate::sample::Statistics;
use crate::stats::{Estimate, wilson};

/// For "with probability Θ(1)". The proofs' own 1/2048 and 1/5120 would let nearly any attack pass.
const CONSTANT_CHANCE: f64 = 0.05;

struct Lemma {
    number: u8,
    adversary: &'static str,
    bound: &'static str,
    reach: fn(f64) -> f64,
}

const LEMMAS: [Lemma; 3] = [
    Lemma { number: 1, adversary: "full static", bound: "2f", reach: |f| 2.0 * f },
    Lemma { number: 2, adversary: "weak dynamic", bound: "2(f − 1)", reach: |f| 2.0 * (f - 1.0) },
    Lemma { number: 3, adversary: "content-oblivious", bound: "f − 1", reach: |f| f - 1.0 },
];

pub fn claims(evidence: &Evidence) -> Result<Vec<Finding<'_>>> {
    Ok(LEMMAS.iter().map(|lemma| lemma.judge(evidence)).collect())
}

fn overturned(sample: &Sample) -> Estimate {
    wilson(sample.with(Outcome::Wrong), sample.trials())
}

/// No if the minority's share is surely below `least` in some setting, and yes if it is surely above
/// in all.
fn overturns(samples: &[&Sample], least: f64) -> Judged {
    let words = samples.iter().map(|it| {
        let won = share(it.with(Outcome::Wrong), it.trials());
        format!("{won} at f = {} and d = {}", faults(it), lead(it))
    });
    let falls_short = samples.iter().any(|it| overturned(it).high < least);
    let is_shown = every(samples.iter().map(|it| overturned(it).low >= least)).filter(|it| *it);
    Judged {
        check: if falls_short { Some(false) } else { is_shown },
        words: format!("the minority won {}", Vec::from_iter(words).join(", ")),
    }
}

impl Lemma {
    fn figure(&self, samples: &[&Sample]) -> Figure {
        let reached = |it: &Sample| lead(it) / (self.reach)(faults(it));
        let sizes = grouped(samples, |it| (it.setting().n, it.setting().f)).into_iter().enumerate();
        let mut series = Vec::from_iter(sizes.map(|(colour, ((n, f), own))| {
            let points =
                own.iter().map(|it| Point::measured(reached(it), overturned(it), it.trials()));
            let label = format!("n = {}, f = {f}", human::count(n));
            Series::new(&label, Look::Exact, colour, points).of_samples(&own, reached)
        }));
        let bound = [0.0, 1.0].map(|y| Point::at(1.0, y));
        series.push(Series::new(&format!("d = {}", self.bound), Look::Guide, 7, bound));
        let x = Axis::linear(&format!("lead d, as a share of {}", self.bound));
        let title = format!("Lemma {}'s attack on scfd", self.number);
        Figure::new(&title, x, Axis::share("share of trials that the minority wins"), series)
            .subtitled("With 95% Wilson intervals.")
    }

    fn judge<'a>(&self, evidence: &'a Evidence) -> Finding<'a> {
        let Self { number, adversary, bound, reach } = *self;
        let id = format!("lemma-{number}");
        let (attacked, faultless) = (evidence.of(&id), evidence.of(&format!("{id}-faultless")));
        let (least, chance, meaning, remark) = match faultless.first() {
            Some(it) => (
                it.success().low,
                "as surely as the protocol is right without faults",
                "p is the lower end of the interval of scfd's success without faults.",
                format!(" Without faults {} trials are correct.", correct(&faultless)),
            ),
            None => (
                CONSTANT_CHANCE,
                "with constant probability",
                "p is 5%, far more than the proof promises.",
                String::new(),
            ),
        };
        let premise =
            if number == 1 { "" } else { "the protocol is deterministic, 2 ≤ f ≤ n/132 and " };
        let rule = |samples: &[&Sample]| overturns(samples, least);
        let covered = those(&attacked, |it| lead(it) < reach(faults(it)));
        let judged = rule(&covered);
        let beyond = those(&attacked, |it| lead(it) >= reach(faults(it)));
        let beyond =
            (!beyond.is_empty()).then(|| format!(" From the bound on, {}.", rule(&beyond).words));
        Finding {
            verdict: Verdict::of(judged.check),
            evidence: format!("Below the bound, {}.{}{remark}", judged.words, beyond.unwrap_or_default()),
            limits: "The lemma is about every protocol. This runs the attack of its proof against scfd alone, which \
                     without faults is right at any d. A no would be about that attack, since another might do better."
                .into(),
            figures: vec![self.figure(&attacked)],
            samples: [covered, faultless].concat(),
            context: those(&attacked, |it| lead(it) >= reach(faults(it))),
            ..Finding::new(
                &id,
                &format!("Lemma {number}: the {adversary} adversary overturns d < {bound}"),
                &format!("If {premise}d < {bound}, the proof's attack, by the {adversary} adversary, makes the minority win {chance}."),
                &format!(
                    "The claim holds if at every d below {bound} the minority wins a share of at least p, and fails if at \
                     some d it wins less, each with 95% confidence. {meaning}"
                ),
            )
        }
        .controlled("the same attack at d = 2f + 2", evidence.of(&format!("{id}-control")), rule)
    }
}
