//! Verdicts follow their data: each turns when real trials are altered to violate its claim.

use super::finding::Verdict;
use pp_lab::{Lab, Outcome, Spec, Stream, TrialResult};

use super::evidence::Evidence;
use super::specs::{SWEEPS, Size, is_cheap};
use super::writeup::SECTIONS;

/// The cheap part of the quick run.
fn gather() -> Evidence {
    let (directory, lab) = (tempfile::tempdir().unwrap(), Lab::default());
    let mut evidence = Evidence::default();
    for (name, template) in SWEEPS.into_iter().filter(|(name, _)| *name != "coin") {
        let cheap: Vec<_> = template.lines().filter(is_cheap).collect();
        let spec =
            Spec::parse(name, Size::Quick.spec(&cheap.join("\n"), 1, Stream::NEWEST)).unwrap();
        let results = lab.sweep(&spec, &directory.path().join(name)).unwrap();
        evidence.0.extend(results.samples.into_iter().map(|it| (name, it)));
    }
    evidence
}

fn verdict(evidence: &Evidence, id: &str) -> Verdict {
    let mut findings = SECTIONS.iter().flat_map(|(_, claims)| claims(evidence).unwrap());
    findings.find(|finding| finding.id == id).unwrap().verdict
}

#[test]
fn a_verdict_turns_when_its_data_violate_the_claim() {
    use Verdict::{FailsAsWritten, Holds, HoldsWithRepair, NotTestable};
    type Fault = fn(&mut TrialResult);
    let some_split: Fault =
        |it| it.outcome = if it.trial % 5 == 0 { Outcome::Split } else { it.outcome };
    let cases: [(&str, Verdict, Fault, Verdict); 10] = [
        ("theorem-1-1-correctness", Holds, some_split, FailsAsWritten),
        ("theorem-1-2-time", Holds, |it| it.parallel_time *= it.parallel_time.ln(), FailsAsWritten),
        ("table-1", Holds, some_split, FailsAsWritten),
        ("lemma-1", Holds, |it| it.outcome = Outcome::Correct, NotTestable),
        ("lemma-5", Holds, |it| it.clock_spread = it.clock_spread.map(|it| 2 * it), FailsAsWritten),
        ("lemma-10", Holds, |it| it.decided_b += 1, FailsAsWritten),
        ("lemma-16", Holds, |it| it.holding_b += 1, FailsAsWritten),
        ("error-3", HoldsWithRepair, some_split, FailsAsWritten),
        ("error-4", HoldsWithRepair, |it| it.outcome = Outcome::Correct, Holds),
        ("tolerance", HoldsWithRepair, some_split, FailsAsWritten),
    ];
    let evidence = gather();
    for (id, before, fault, after) in cases {
        assert_eq!(verdict(&evidence, id), before, "{id}");
        let mut altered = Evidence(evidence.0.clone());
        altered.0.iter_mut().flat_map(|(_, sample)| &mut sample.results).for_each(fault);
        assert_eq!(verdict(&altered, id), after, "{id}");
    }
    assert_eq!(verdict(&evidence, "coin"), NotTestable, "it has no data");
}
