//! Work that a user's panic or a cancel token stops.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use pp_core::Opinion;
use pp_core::adversary::class::WeakStatic;
use pp_core::adversary::{Meeting, Opening, Strategy, Watch};
use pp_core::protocols::ThreeState;
use pp_lab::{
    Cancel, Design, Failure, Lab, Observer, ProtocolEntry, Result, Results, Spec, StrategyEntry,
};

use crate::plan;

/// Panics in the first trial that begins, and leaves the others alone.
#[derive(Clone)]
struct Fragile(Arc<AtomicU64>);

impl Strategy<ThreeState> for Fragile {
    type Class = WeakStatic;

    fn begin(&mut self, opening: &mut Opening<'_, ThreeState, WeakStatic>) -> Watch {
        assert!(self.0.fetch_add(1, Relaxed) > 0, "a user's mistake");
        opening.corrupt(0, None);
        Watch::Never
    }

    fn show(&self, _: &Meeting<'_, ThreeState, WeakStatic>) -> Option<Option<Opinion>> {
        None
    }
}

#[test]
fn a_panic_in_one_trial_stops_the_others_and_reaches_the_caller() {
    let (mut lab, begun) = (Lab::default(), Arc::new(AtomicU64::new(0)));
    let fragile = Fragile(begun.clone());
    lab.registry.add_strategy(StrategyEntry::new("fragile", move |_, _| fragile.clone())).unwrap();
    lab.machine = lab.machine.with_threads(3).unwrap();
    let plan = plan(&lab, "protocol:three-state n:10000 f:1 strategy:fragile");
    let run = AssertUnwindSafe(|| lab.run(&plan, 0..4000, |_| Ok(())));
    assert_eq!(catch_unwind(run).unwrap_err().downcast_ref(), Some(&"a user's mistake"));
    assert!(begun.load(Relaxed) < 4000, "every trial ran");
}

/// Cancels as soon as trials begin, and notes what it hears.
struct Impatient(Cancel, Mutex<Vec<String>>);

impl Observer for Impatient {
    fn status(&self, line: &str) {
        self.1.lock().unwrap().push(line.into());
    }

    fn trials_begin(&self) {
        self.0.cancel();
    }

    fn trials_end(&self) {
        self.status("end");
    }
}

#[test]
fn a_cancelled_sweep_of_an_own_protocol_resumes_to_the_same_trials() -> Result<()> {
    let (mut lab, folder) = (Lab::default(), tempfile::tempdir().unwrap());
    lab.registry.add_protocol(ProtocolEntry::new("plain", |_| Ok(Design::new(ThreeState))))?;
    // More trials than can wait for the caller, so that some must be left when it cancels.
    let spec = Spec::parse("spec", "seed = 1\nprotocol = 'plain'\nn = 10\ntrials = 6000")?;
    let [broken, unbroken] = ["broken", "unbroken"].map(|name| folder.path().join(name));
    let due = lab.sweep(&spec, &unbroken)?;

    let observer = Arc::new(Impatient(lab.cancel.clone(), Mutex::default()));
    lab.observer = observer.clone();
    assert!(matches!(lab.sweep(&spec, &broken), Err(Failure::Interrupted)));
    let heard = observer.1.lock().unwrap().clone();
    assert!(heard[0].contains("6,000 to run") && heard[1..] == ["end"], "{heard:?}");

    lab.cancel = Cancel::default();
    assert!((1..6000).contains(&lab.load(&[&broken])?.missing()));
    let gist = |results: Results| {
        Vec::from_iter(results.samples[0].results.iter().map(|it| (it.trial, it.interactions)))
    };
    assert_eq!(gist(lab.sweep(&spec, &broken)?), gist(due));

    let mut lab = Lab::default();
    let version = |number: u32| {
        ProtocolEntry::new("plain", |_| Ok(Design::new(ThreeState))).recording("version", number)
    };
    let spec = Spec::parse("spec", "seed = 1\nprotocol = 'plain'\nn = 10\ntrials = 1")?;
    lab.registry.add_protocol(version(1))?;
    lab.sweep(&spec, &folder.path().join("old"))?;
    lab.registry = Lab::default().registry;
    lab.registry.add_protocol(version(2))?;
    let refusal = lab.sweep(&spec, &folder.path().join("old")).err().unwrap().to_string();
    assert!(refusal.contains("protocol_version = 1"), "{refusal}");
    Ok(())
}
