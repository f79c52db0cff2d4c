//! Verdicts follow their data: each turns when real trials are altered to violate its claim.

use std::sync::LazyLock;

use pp_lab::{Lab, Outcome, Stream, TrialResult};

use super::evidence::Evidence;
use super::finding::Finding;
use super::finding::Verdict::{self, FailsAsWritten, Holds, HoldsWithRepair, NotTestable};
use super::writeup::judge;
use super::{Reproduction, Size};

type Fault = fn(&mut TrialResult);

static SMOKE: LazyLock<Evidence> = LazyLock::new(|| {
    let directory = tempfile::tempdir().unwrap();
    let run = Reproduction { size: Size::Smoke, ..Reproduction::new(directory.path()) };
    run.gather(&Lab::default()).unwrap().0
});

fn altered(sweep: &str, fault: Fault) -> Evidence {
    let mut evidence = SMOKE.clone();
    let of_sweep = evidence.samples.iter_mut().filter(|(name, _)| name == sweep);
    of_sweep.flat_map(|(_, sample)| &mut sample.results).for_each(fault);
    evidence
}

fn finding<'a>(evidence: &'a Evidence, id: &str) -> Finding<'a> {
    let mut findings = judge(evidence).unwrap().into_iter().flat_map(|(_, findings)| findings);
    findings.find(|finding| finding.id == id).unwrap()
}

#[test]
fn a_verdict_turns_when_its_data_violate_the_claim() {
    let split: Fault = |it| it.outcome = Outcome::Split;
    let correct: Fault = |it| it.outcome = Outcome::Correct;
    let slower: Fault = |it| it.parallel_time *= it.parallel_time.sqrt();
    let drifting: Fault = |it| it.clock_spread = it.clock_spread.map(|it| 3 * it);
    let cases: [(&str, Verdict, &str, Fault, Verdict); 14] = [
        ("theorem-1-1-correctness", Holds, "theorem-1-1", split, FailsAsWritten),
        ("theorem-1-1-correctness", Holds, "theorem-1-1-control", correct, NotTestable),
        ("theorem-1-2-correctness", HoldsWithRepair, "error-6", correct, Holds),
        ("theorem-1-2-time", Holds, "scaling-scfd", slower, FailsAsWritten),
        ("table-1", Holds, "lead-growth", split, FailsAsWritten),
        ("lemma-1", Holds, "lemma-1", correct, FailsAsWritten),
        ("lemma-5", Holds, "lemma-5", drifting, FailsAsWritten),
        ("lemma-7", Holds, "lemma-7", |it| it.undecided = 1, FailsAsWritten),
        ("lemma-16", Holds, "scfd-phases", |it| it.holding_b += 1, FailsAsWritten),
        ("error-1", HoldsWithRepair, "repairs-poll", |it| it.branch_poll = Some(0), NotTestable),
        (
            "error-1",
            HoldsWithRepair,
            "repairs-convinced",
            |it| it.branch_poll = Some(0),
            NotTestable,
        ),
        ("error-3", Holds, "error-3", split, FailsAsWritten),
        ("error-4", HoldsWithRepair, "error-4-repaired", split, FailsAsWritten),
        (
            "phases-model",
            Holds,
            "scaling-scfd",
            |it| it.parallel_time *= 1.0 + f64::from(it.exact),
            FailsAsWritten,
        ),
    ];
    for (id, before, sweep, fault, after) in cases {
        assert_eq!(finding(&SMOKE, id).verdict, before, "{id}");
        assert_eq!(finding(&altered(sweep, fault), id).verdict, after, "{id}");
    }
}

#[test]
fn a_trial_that_two_attacks_share_is_counted_once() {
    let trials = |sweep| SMOKE.of(sweep).iter().map(|it| it.trials()).sum::<u64>();
    let (own, searched) = (trials("theorem-1-1"), trials("theorem-1-1-searched"));
    assert!(searched > 0);
    let unlike = altered("theorem-1-1-searched", |it| it.digest.push('0'));
    for (evidence, counted) in [(&*SMOKE, own), (&unlike, own + searched)] {
        let table = finding(evidence, "theorem-1-1-correctness").table;
        assert_eq!(table[1].last(), Some(&format!("{counted} of {counted}")));
    }
}

#[test]
fn without_trials_only_calculations_have_a_verdict() {
    for finding in judge(&Evidence::default()).unwrap().iter().flat_map(|(_, findings)| findings) {
        assert_eq!(finding.verdict == NotTestable, finding.control.is_some(), "{}", finding.id);
    }
}

#[test]
fn the_quick_run_has_every_sweep_that_the_full_one_has() {
    let [full, quick] = [Size::Full, Size::Quick]
        .map(|size| Vec::from_iter(size.arms(1, Stream::NEWEST).into_iter().map(|arm| arm.name)));
    assert_eq!(full, quick);
}
