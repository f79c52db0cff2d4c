//! A variant of acpd, from its definition to a sweep, a threshold and a report.
//!
//! `cargo run --release --example own_variant -- DIRECTORY`

use std::path::Path;

use pp_core::adversary::Part;
use pp_core::constants::PhaseKind;
use pp_core::protocols::{AcpdActions, Peer, PhaseActions, Rest};
use pp_core::{Coins, Opinion};
use pp_lab::{Design, Failure, Lab, ProtocolEntry, Question, Request, Result, Spec};
use pp_report::{Statistics, write_report};

/// acpd, but a node tries to cancel in several exchanges in a row, in place of one.
#[derive(Clone)]
struct Insistent {
    attempts: u32,
}

impl Insistent {
    /// The counters at which a node tries.
    fn window(&self, node: &Peer) -> std::ops::Range<u32> {
        node.middle().start..node.middle().start.saturating_add(self.attempts)
    }
}

impl PhaseActions for Insistent {
    const PART: Part = Part::Acpd;

    fn cancel(&self, own: &mut Peer, partner: &Peer, _: &mut Coins) {
        let is_opposed = partner.saved() == own.value().map(Opinion::opposite);
        if is_opposed && self.window(own).contains(&own.counter()) {
            own.set_value(None);
        }
    }

    fn duplicate(&self, own: &mut Peer, partner: &Peer, coins: &mut Coins) {
        AcpdActions.duplicate(own, partner, coins);
    }

    /// Optional, and for speed. It promises that `cancel` does nothing outside the window, so it
    /// must change when that does. `study` checks it against `reference`, which ignores it.
    fn rest(&self, kind: PhaseKind, node: &Peer) -> Rest {
        let window = self.window(node);
        match kind {
            PhaseKind::Cancellation if node.counter() < window.end => Rest::until(window.start),
            PhaseKind::Cancellation => Rest::WHOLE_PHASE,
            _ => AcpdActions.rest(kind, node),
        }
    }
}

const SPEC: &str = "
seed = 1
protocol = 'insistent'
set = { attempts = [1, 2] }
n = 300
d = [2, 20, 60, 200]
trials = 16
";

fn study(directory: &Path) -> Result<()> {
    let entry = ProtocolEntry::new("insistent", |parameters| {
        let attempts = parameters.constant("attempts")?;
        if attempts.fract() != 0.0 {
            return Err(Failure::input("attempts must be whole; give a number such as 2"));
        }
        Design::acpd_variant(parameters, Insistent { attempts: attempts as u32 })
    });
    let mut lab = Lab::default();
    // Raise the version when the code changes, so that no sweep resumes from the old trials.
    lab.registry.add_protocol(entry.constant("attempts", 2.0).recording("version", 1))?;

    let mut digests = Vec::new();
    for engine in ["reference", "serial"] {
        let request = Request::new([("protocol", "insistent"), ("n", "60"), ("engine", engine)])?;
        lab.run(&lab.plan(&request, 1)?, 0..1, |trial| {
            digests.push(trial.digest);
            Ok(())
        })?;
    }
    assert_eq!(digests[0], digests[1], "`rest` skips an exchange that matters");

    // Stop this at any moment. The next run goes on from there.
    let results = lab.sweep(&Spec::parse("insistent", SPEC)?, &directory.join("sweep"))?;
    for sample in &results.samples {
        let (setting, share) = (sample.setting(), sample.success().value);
        let attempts = setting.constant("protocol_attempts");
        println!("{}, attempts = {attempts}: {share:.2} correct", setting.describe());
    }
    let [narrow, wide] = [4, 7].map(|place| results.samples[place].success());
    assert!(narrow.value < wide.value, "a wide lead is safer than a narrow one");
    write_report(&lab, results, &directory.join("report.html"))?;

    let mut question = Question::default();
    (question.target, question.most_trials) = (0.9, Some(16));
    (question.tolerance, question.seed) = (0.2, Some(1));
    let request = Request::new([("protocol", "insistent"), ("n", "300")])?;
    let searched = lab.threshold(&request, question, Some(&directory.join("search")))?;
    println!("{}", searched.conclusion());
    assert!(searched.found?.estimate.is_some_and(|d| d > 2 && d < 200));
    Ok(())
}

fn main() -> Result<()> {
    let directory = std::env::args_os().nth(1).unwrap_or("insistent".into());
    study(directory.as_ref())
}

#[test]
fn it_runs() -> Result<()> {
    let directory = tempfile::tempdir().map_err(Failure::other)?;
    study(directory.path())?;
    let figure = std::fs::read_to_string(directory.path().join("report-figures/success-d-1.svg"))?;
    assert!(
        ["insistent", "attempts=1", "attempts=2", "version=1"]
            .iter()
            .all(|word| figure.contains(word))
    );
    Ok(())
}
