//! Theorems 1.1 to 1.3: every honest node decides the majority.

use std::collections::BTreeSet;

use pp_lab::human::{self, row};
use pp_lab::{Outcome, Result, Sample, TrialResult};

use super::combined_errors::printed_poll;
use super::evidence::{Evidence, grouped};
use super::finding::{Check, Finding, SUCCEEDS, Verdict, both, succeeds};
use super::times;
use super::wording::{apart, listed, of, span, tally};
use crate::report::curves::exactness;

pub struct Theorem {
    pub number: &'static str,
    pub protocol: &'static str,
    pub name: &'static str,
    bound: &'static str,
    /// The d of the runs.
    tested: &'static str,
    /// For a text that needs a repair. It is given the check of the other trials.
    repair: Option<for<'a> fn(&'a Evidence, Check) -> Repair<'a>>,
    control: &'static str,
    limits: &'static str,
}

pub const THEOREMS: [Theorem; 3] = [
    Theorem {
        number: "1.1",
        protocol: "acpd",
        name: "Asymmetric-C-Partial-D",
        bound: "f + √(n log n)",
        tested: "d is 8f + 2√(n ln n) under practical. Under paper it is 16f + 2√(n ln n), and in modelled \
                 trials from n = 1e14 also the proof's c′(f + 4√(n ln n)), with c′ = 8198 as error 7 mends it.",
        repair: None,
        control: "acpd with d = 8f, which lacks the term √(n ln n)",
        limits: "The proof's d is above n at every exact size, so exact trials test its order of growth, at a far smaller \
                 constant. Under paper that constant needs an f far below n/γ: against minority a cycle keeps e^(−γf/n) of \
                 the lead and at most doubles it, so above f = n/1477 the lead cannot grow.",
    },
    Theorem {
        number: "1.2",
        protocol: "scfd",
        name: "Symmetric-C-Full-D",
        bound: "min{f log² n + 1, n}",
        tested: "d is 1 without faults. With them it is 84f ln² n under practical. Under paper it is 1.5Df, \
                 and in modelled trials from n = 1e12 the proof's 12D(f + ln n).",
        repair: Some(resolving_first),
        control: "scfd with d = 84f ln n, which lacks a factor of ln n",
        limits: "The proof's d is above n at every exact size, so exact trials test its order of growth, at a far smaller \
                 constant. Under paper even Df is so large a share of n = 1e6 that a trial with faults ends in its first cycle.",
    },
    Theorem {
        number: "1.3",
        protocol: "combined",
        name: "Combined-C-D",
        bound: "min{f + √(n log n), f log² n + 1, n}",
        tested: "d is 1 without faults. With them it is 8f + 6√(n ln n), or 2Df for the branch Y₁, or in modelled \
                 trials the lesser of the first and 4Df. Under paper it is Theorem 1.1's 8198(f + 4√(n ln n)).",
        repair: Some(stricter_poll),
        control: "combined with a lead that suffices for acpd alone, but is no more than the coin's shift",
        limits: "These trials have the repaired poll and coin. Only the full run has exact ones with the paper's constants, \
                 at n = 301 and without faults. The exact trials of the branch Y₁ with faults have a stronger coin than the \
                 default, and fewer cycles.",
    },
];

/// The two sides of a verdict, and what they add to the claim.
struct Repair<'a> {
    name: &'static str,
    literal: Check,
    repaired: Check,
    words: String,
    samples: Vec<&'a Sample>,
}

/// The other trials are of the printed algorithm, so the variant has its own at every lead.
fn resolving_first(evidence: &Evidence, as_printed: Check) -> Repair<'_> {
    let without = evidence.of("error-6");
    let with = ["error-6-repaired", "theorem-1-2-variant"].map(|sweep| evidence.of(sweep)).concat();
    Repair {
        name: "the variant that resolves first, which the proof names for the case d = n (error 6)",
        literal: both(as_printed, succeeds(&without).check),
        repaired: succeeds(&with).check,
        words: format!(
            "At d = n and f = n/512 the algorithm is correct in {}. The variant is in {}, there and with few faults or none. \
             That case has little room: at d = 0.9n and the same f, which is not judged, the variant is correct in {}.",
            tally(&without),
            tally(&with),
            tally(&evidence.of("error-6-near"))
        ),
        samples: [without, with].concat(),
    }
}

/// The other trials have the repairs already.
fn stricter_poll(evidence: &Evidence, repaired: Check) -> Repair<'_> {
    let poll = printed_poll(evidence);
    Repair {
        name: "the repaired poll and coin of errors 1 and 2. By error 1's rule, no constant serves the printed poll",
        literal: both(repaired, poll.check),
        repaired,
        words: format!("As printed (error 1), {}.", poll.words),
        // Error 1 counts the printed poll's trials.
        samples: Vec::new(),
    }
}

pub fn claims(evidence: &Evidence) -> Result<Vec<Finding<'_>>> {
    let of_one = |it: &Theorem| [it.correctness(evidence), times::claim(it, evidence)];
    Ok(THEOREMS.iter().flat_map(of_one).collect())
}

impl Theorem {
    /// `theorem-1-1`, which also names its sweep against the attacks.
    pub fn id(&self) -> String {
        format!("theorem-{}", self.number.replace('.', "-"))
    }

    fn correctness<'a>(&self, evidence: &'a Evidence) -> Finding<'a> {
        let Self { number, protocol, name, bound, tested, .. } = self;
        let sweeps = [self.id(), format!("{}-searched", self.id()), format!("scaling-{protocol}")];
        let mut samples = sweeps.map(|sweep| evidence.of(&sweep)).concat();
        let judged = succeeds(&samples);
        let mut text = format!(
            "In {} settings, {}. Attacks that act alike repeat each other's trials, and the table counts each once: {}. \
             In the full run, {tested}",
            samples.len(),
            judged.words,
            apart(&samples, |it| human::count(distinct(it).len() as u64))
        );
        let mut rule = format!("{SUCCEEDS} The claim holds if no setting fails.");
        let (mut verdict, table) = (Verdict::of(judged.check), coverage(&samples));
        if let Some(repair) = self.repair.map(|repair| repair(evidence, judged.check)) {
            rule += &format!(" It holds with repair if that needs {}.", repair.name);
            text += &format!(" {}", repair.words);
            verdict = Verdict::with_repair(repair.literal, repair.repaired);
            samples.extend(repair.samples);
        }
        Finding {
            verdict,
            evidence: text,
            limits: format!(
                "{} A setting's trials bound its chance of failure only to its own interval, far from 1/n. The \
                 attacks are those we know, not all that a full dynamic adversary has, and the modelled trials \
                 use static ones only. sniper waits until its budget covers every holder of the majority, and may \
                 never act at these leads, so the table counts the trials in which a node was corrupted. The theorem's \
                 O(log³ n) states are judged apart, as error 5.",
                self.limits
            ),
            samples,
            table,
            ..Finding::new(
                &format!("{}-correctness", self.id()),
                &format!("Theorem {number}: {protocol} decides the majority"),
                &format!(
                    "For large n and f ≤ n/c_f, if d = Ω({bound}), all honest nodes of {name} decide the majority with high probability."
                ),
                &rule,
            )
        }
        .controlled(self.control, evidence.of(&format!("{}-control", self.id())), succeeds)
    }
}

/// The trials without their repeats. Settings that differ only in the attack share their seeds, and
/// against acpd `found.tactic` is `minority`.
fn distinct<'a>(samples: &[&'a Sample]) -> Vec<&'a TrialResult> {
    let mut seen = BTreeSet::new();
    let trials = samples.iter().flat_map(|it| it.results.iter().map(|trial| (it.setting(), trial)));
    trials
        .filter(|(it, trial)| seen.insert((it.n, it.f, it.d, &trial.digest, trial.interactions)))
        .map(|(_, trial)| trial)
        .collect()
}

fn count(trials: &[&TrialResult], wanted: impl Fn(&TrialResult) -> bool) -> u64 {
    trials.iter().filter(|it| wanted(it)).count() as u64
}

/// What the trials cover: a row for each exact size, and one for all modelled sizes.
fn coverage(samples: &[&Sample]) -> Vec<Vec<String>> {
    let mut groups = grouped(samples, |it| {
        let setting = it.setting();
        (!it.is_exact(), setting.profile.name(), setting.f > 0, it.is_exact().then_some(setting.n))
    });
    groups.sort_by_key(|(key, _)| *key);
    let has_branches = samples.iter().any(|it| it.results[0].branch_poll.is_some());
    let reach = if has_branches { "trials by the branch that most nodes took" } else { "cycles" };
    let mut table = vec![row![
        "trials",
        "profile",
        "n",
        "f",
        "attacks",
        reach,
        "with a node corrupted",
        "correct"
    ]];
    table.extend(groups.iter().map(|((is_modelled, profile, ..), group)| {
        let settings = || group.iter().map(|sample| sample.setting());
        let trials = distinct(group);
        row![
            exactness(!is_modelled),
            profile,
            span(settings().map(|it| it.n)),
            span(settings().map(|it| it.f)),
            listed(settings().map(|it| it.strategy.as_str())),
            if has_branches { branches(&trials) } else { cycles(group) },
            human::count(count(&trials, |it| it.corrupted > 0)),
            of(count(&trials, |it| it.outcome == Outcome::Correct), trials.len() as u64)
        ]
    }));
    table
}

/// The cycles in which the trials ended.
fn cycles(samples: &[&Sample]) -> String {
    span(samples.iter().flat_map(|sample| {
        let constant = |name| sample.setting().constant(name);
        let cycle = 0.5 * constant("phase_length") * (constant("gamma") + 2.0);
        sample.results.iter().map(move |result| (result.parallel_time / cycle) as u64 + 1)
    }))
}

fn branches(trials: &[&TrialResult]) -> String {
    let taken = |it: &TrialResult| {
        let nodes = [it.branch_poll, it.branch_agreement, it.branch_fallback];
        (0..nodes.len()).max_by_key(|branch| nodes[*branch])
    };
    let names = ["Z₀ = 1", "X₂ = X₃", "Y₁"].into_iter().enumerate();
    let words = names.filter_map(|(branch, name)| {
        let taking = count(trials, |it| taken(it) == Some(branch));
        (taking > 0).then(|| format!("{name}: {}", human::count(taking)))
    });
    Vec::from_iter(words).join("; ")
}
