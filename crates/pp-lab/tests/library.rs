//! The lab as a library: users' own entries, an observer, and a cancel token.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Mutex};

use pp_adversary::Attack;
use pp_core::adversary::class::{Power, WeakStatic};
use pp_core::adversary::{
    Forgeable, Meeting, Opening, Reliance, Reply, Sight, Strategy, Tactic, Watch,
};
use pp_core::protocols::{AcpdActions, Node, Scfd, ThreeState};
use pp_core::{Coins, Ending, Opinion, Protocol, Reading};
use pp_lab::{
    AttackOptions, Cancel, Design, Engine, Failure, Lab, Observer, Outcome, Plan, ProtocolEntry,
    Question, Request, Result, Results, Spec, StrategyEntry, TrialResult,
};

/// `words` are `KEY:VALUE`, parted by spaces.
fn request(words: &str) -> Request {
    Request::new(words.split(' ').map(|pair| pair.split_once(':').unwrap())).unwrap()
}

fn plan(lab: &Lab, words: &str) -> Plan {
    lab.plan(&request(words), 1).unwrap()
}

fn refusal(lab: &Lab, words: &str) -> String {
    lab.plan(&request(words), 1).unwrap_err().to_string()
}

fn trials(lab: &Lab, words: &str) -> Vec<TrialResult> {
    let mut all = Vec::new();
    let keep = |result| {
        all.push(result);
        Ok(())
    };
    lab.run(&plan(lab, words), 0..4, keep).unwrap();
    assert_eq!(Vec::from_iter(all.iter().map(|it| it.trial)), [0, 1, 2, 3]);
    all
}

fn twin(name: &'static str, leaps: bool) -> ProtocolEntry {
    ProtocolEntry::new(name, move |parameters| {
        let design = Design::acpd_variant(parameters, AcpdActions)?;
        Ok(if leaps { design.on_leaps() } else { design })
    })
}

#[test]
fn a_variant_leaps_only_if_it_opts_in_and_never_runs_on_phases() {
    let mut lab = Lab::default();
    lab.registry.add_protocol(twin("leaper", true).constant("spare", 3.0)).unwrap();
    lab.registry.add_protocol(twin("walker", false)).unwrap();
    let engine = |name| plan(&lab, &format!("protocol:{name} n:1e6")).engine();
    assert_eq!(
        ["acpd", "leaper", "walker"].map(engine),
        [Engine::Leaps, Engine::Leaps, Engine::Serial]
    );
    assert!(refusal(&lab, "protocol:walker n:99 engine:leaps").contains("Design::on_leaps"));
    let able = refusal(&lab, "protocol:three-state n:99 engine:leaps");
    assert!(able.contains("combined and leaper have"));
    assert!(refusal(&lab, "protocol:leaper n:99 engine:phases").contains("and combined have"));
    for trial in trials(&lab, "protocol:leaper n:300 d:200 f:1 strategy:survivors engine:leaps") {
        assert_eq!((trial.engine, trial.outcome), (Engine::Leaps, Outcome::Correct));
    }

    let changed = plan(&lab, "protocol:leaper n:100 set:Spare=n/4 set:gamma=2");
    assert_eq!(["protocol_spare", "gamma"].map(|key| changed.setting().constant(key)), [25.0, 2.0]);
    assert!(refusal(&lab, "protocol:leaper n:100 set:spare=many").contains("spare cannot be"));
}

#[test]
fn a_protocol_without_a_clock_gets_only_what_it_opts_into() {
    let mut lab = Lab::default();
    let plain = ProtocolEntry::new("plain", |_| Ok(Design::new(ThreeState))).constant("k", 1.0);
    let counted = ProtocolEntry::new("counted", |_| {
        Ok(Design::new(ThreeState).forgeable().on_counts().naming([("blank", None)]))
    });
    lab.registry.add_protocol(plain).unwrap();
    lab.registry.add_protocol(counted).unwrap();

    assert_eq!(trials(&lab, "protocol:plain n:100 d:100 set:k=2")[0].engine, Engine::Serial);
    assert_eq!(plan(&lab, "protocol:plain n:100").expected_seconds(), None);
    assert!(refusal(&lab, "protocol:plain n:100 f:1").contains("Design::forgeable"));
    assert!(refusal(&lab, "protocol:counted n:100 set:gamma=2").contains("leave out --set"));
    for change in ["gamma=2", "kk=2"] {
        let refusal = refusal(&lab, &format!("protocol:plain n:100 set:{change}"));
        assert!(refusal.contains("plain has its own constants, k"), "{refusal}");
    }
    assert!(refusal(&lab, "protocol:plain n:100 engine:counts").contains("Design::on_counts"));
    assert!(refusal(&lab, "protocol:plain n:100 until:A<3").contains("Design::naming"));
    let first = &trials(&lab, "protocol:counted n:100 f:1 until:blank>=10")[0];
    assert_eq!(
        (first.engine, first.outcome, first.corrupted),
        (Engine::Counts, Outcome::Reached, 1)
    );
}

#[test]
fn a_slow_protocol_says_when_it_is_judged_under_faults() {
    let mut lab = Lab::default();
    let design = || Design::new(ThreeState).forgeable().judged_at(|n, d, f| n / (d - 2.0 * f));
    lab.registry.add_protocol(ProtocolEntry::new("slow", move |_| Ok(design()))).unwrap();
    let exchanges = |words| trials(&lab, words)[0].interactions;
    assert_eq!(exchanges("protocol:slow n:100 d:14 f:5"), 25 * 100);
    assert_eq!(exchanges("protocol:slow n:100 d:10 f:5 max-time:3"), 3 * 100);
    assert!(refusal(&lab, "protocol:slow n:100 d:10 f:5").contains("gives the time inf"));
}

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

#[test]
fn a_name_is_given_once_in_any_spelling() {
    let mut registry = Lab::default().registry;
    for name in ["acpd", "ThreeState", "3_state", "rules", "", "two words", "-x"] {
        assert!(registry.add_protocol(twin(name, false)).is_err(), "{name}");
    }
    assert!(registry.add_protocol(twin("x", false).constant("k", 1.0).constant("K", 2.0)).is_err());
    assert!(registry.add_protocol(twin("x", false).constant("k", f64::NAN)).is_err());
    let mut add = |name| registry.add_strategy(Attack::from_tactic(name, &|it| Arc::new(Meek(it))));
    assert!(["Minority", "none", "stubborn"].into_iter().all(|name| add(name).is_err()));
    assert!(add("meek").is_ok() && add("meek").is_err());
}

/// Its nodes show nothing but the empty value.
struct Meek(Opinion);

impl Tactic for Meek {
    fn majority(&self) -> Opinion {
        self.0
    }

    fn reply(&self, _: Sight) -> Reply {
        Reply::Show(None)
    }
}

/// Gives holders of the majority the other input.
#[derive(Clone)]
struct Turncoats(Opinion, Reliance);

impl Strategy<Scfd> for Turncoats {
    type Class = WeakStatic;

    fn begin(&mut self, opening: &mut Opening<'_, Scfd, WeakStatic>) -> Watch {
        let turned = opening.protocol().initial(self.0.opposite());
        for node in 0..opening.n() {
            if opening.input(node) == Some(self.0) {
                opening.corrupt(node, turned);
            }
        }
        Watch::Never
    }

    fn show(&self, _: &Meeting<'_, Scfd, WeakStatic>) -> Option<Node> {
        None
    }

    fn reliance(&self, _: &Scfd) -> Reliance {
        self.1
    }
}

#[test]
fn own_strategies_run_where_they_can_and_get_a_threshold() -> Result<()> {
    let mut lab = Lab::default();
    for (name, reliance) in [("narrow", Reliance::Lulls), ("wide", Reliance::Everything)] {
        let entry = StrategyEntry::new(name, move |_, majority| Turncoats(majority, reliance));
        lab.registry.add_strategy(entry.recording("version", 2))?;
    }
    lab.registry.add_strategy(Attack::from_tactic("meek", &|it| Arc::new(Meek(it))))?;

    let large = |name| plan(&lab, &format!("protocol:scfd n:1e6 f:1 strategy:{name}"));
    assert_eq!([large("narrow").engine(), large("wide").engine()], [Engine::Leaps, Engine::Serial]);
    assert_eq!(large("wide").setting().constant("strategy_version"), 2.0);
    assert_eq!(large("wide").setting().adversary, Some(Power::WeakStatic));
    for (words, cause) in [
        ("protocol:scfd engine:leaps", "`reliance`"),
        ("protocol:scfd engine:phases", "keeps only counts"),
        ("protocol:scfd adversary:oblivious", "needs the class"),
        ("protocol:acpd", "another protocol"),
    ] {
        assert!(
            refusal(&lab, &format!("n:100 f:1 strategy:wide {words}")).contains(cause),
            "{words}"
        );
    }
    let modelled = &trials(&lab, "n:1e9 f:5 strategy:meek engine:phases")[0];
    assert_eq!((modelled.exact, modelled.corrupted), (false, 5));

    // Lemma 1: three turned nodes make a tie of a lead of 6.
    let mut question = Question::default();
    question.seed = Some(1);
    let attacked = request("protocol:scfd n:60 f:3 strategy:wide");
    assert_eq!(lab.threshold(&attacked, question, None)?.found?.estimate, Some(8));
    question.most_trials = Some(0);
    assert!(lab.threshold(&attacked, question, None).is_err());
    Ok(())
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

/// three-state, but a holder of A takes a forged value for its opposite. So `minority` cancels no
/// one, and no one reply is best for all victims.
#[derive(Clone)]
struct Wary;

impl Protocol for Wary {
    type State = Option<Opinion>;

    fn initial(&self, input: Opinion) -> Self::State {
        ThreeState.initial(input)
    }

    fn act(&self, u: Self::State, v: Self::State, coins: &mut Coins) -> (Self::State, Self::State) {
        ThreeState.act(u, v, coins)
    }

    fn read(&self, node: &Self::State) -> Reading {
        ThreeState.read(node)
    }

    fn state_bits(&self) -> u32 {
        ThreeState.state_bits()
    }

    fn pack(&self, node: &Self::State) -> u128 {
        ThreeState.pack(node)
    }

    fn unpack(&self, word: u128) -> Self::State {
        ThreeState.unpack(word)
    }

    fn ending(&self) -> Ending {
        ThreeState.ending()
    }
}

impl Forgeable for Wary {
    fn forge(&self, victim: &Self::State, reply: impl Fn(Sight) -> Reply) -> Option<Self::State> {
        let shown = ThreeState.forge(victim, reply)?;
        Some(if *victim == Some(Opinion::A) { shown.map(Opinion::opposite) } else { shown })
    }
}

#[test]
fn a_search_finds_a_planted_tactic_that_beats_the_built_in_ones() -> Result<()> {
    let (mut lab, folder) = (Lab::default(), tempfile::tempdir().unwrap());
    let wary = ProtocolEntry::new("wary", |_| Ok(Design::new(Wary).forgeable().on_counts()));
    lab.registry.add_protocol(wary)?;
    let mut options = AttackOptions::default();
    options.seed = Some(1);
    (options.budget, options.trials) = (3.0, Some(1000));
    let setting = request("protocol:wary n:200 f:20 d:60 max-time:15 criterion:plurality");
    let attacked = lab.attack(&setting, options, &folder.path().join("wary.tactic"))?;
    assert_eq!(attacked.record()["verdict"], "stronger", "{}", attacked.table());

    let found = pp_adversary::Table::parse(&attacked.tactic).unwrap().tactic(Opinion::A);
    let shown = |victim| Wary.forge(&victim, |sight| found.reply(sight));
    assert_eq!([Some(Opinion::A), None].map(shown), [Some(Some(Opinion::B)); 2]);
    assert_eq!(attacked.tactic.lines().count(), 3, "{}", attacked.tactic);
    Ok(())
}

/// three-state, written with one of a newcomer's slips.
#[derive(Clone, Copy, PartialEq)]
enum Slip {
    NoEnding,
    NoOutcomes,
    LossyUnpack,
    NoValue,
}

impl Protocol for Slip {
    type State = Option<Opinion>;

    fn initial(&self, input: Opinion) -> Self::State {
        Some(input)
    }

    fn act(&self, u: Self::State, v: Self::State, coins: &mut Coins) -> (Self::State, Self::State) {
        let is_idle = *self == Self::NoOutcomes && coins.uniform() < 0.5;
        if is_idle { (u, v) } else { ThreeState.act(u, v, coins) }
    }

    fn read(&self, node: &Self::State) -> Reading {
        let mut reading = ThreeState.read(node);
        reading.value = reading.value.filter(|_| *self != Self::NoValue);
        reading
    }

    fn state_bits(&self) -> u32 {
        ThreeState.state_bits()
    }

    fn pack(&self, node: &Self::State) -> u128 {
        ThreeState.pack(node)
    }

    fn unpack(&self, word: u128) -> Self::State {
        ThreeState.unpack(if *self == Self::LossyUnpack { word & 1 } else { word })
    }

    fn ending(&self) -> Ending {
        if *self == Self::NoEnding { Ending::AllFinished } else { Ending::Silence }
    }
}

/// Never corrupts anyone.
#[derive(Clone)]
struct Idle;

impl Strategy<Slip> for Idle {
    type Class = WeakStatic;

    fn begin(&mut self, _: &mut Opening<'_, Slip, WeakStatic>) -> Watch {
        Watch::Never
    }

    fn show(&self, _: &Meeting<'_, Slip, WeakStatic>) -> Option<Option<Opinion>> {
        None
    }
}

#[derive(Default)]
struct Notes(Mutex<Vec<String>>);

impl Observer for Notes {
    fn note(&self, remark: &str) {
        self.0.lock().unwrap().push(remark.into());
    }
}

#[test]
fn slips_that_would_hang_or_falsify_a_trial_are_named() {
    let (mut lab, notes) = (Lab::default(), Arc::new(Notes::default()));
    lab.observer = notes.clone();
    lab.registry.add_strategy(StrategyEntry::new("idle", |_, _| Idle)).unwrap();
    for (name, slip) in [
        ("endless", Slip::NoEnding),
        ("random", Slip::NoOutcomes),
        ("lossy", Slip::LossyUnpack),
        ("hiding", Slip::NoValue),
    ] {
        lab.registry
            .add_protocol(ProtocolEntry::new(name, move |_| Ok(Design::new(slip))))
            .unwrap();
    }
    for (name, mend) in [("endless", "Ending::Silence"), ("random", "Protocol::outcomes")] {
        assert!(refusal(&lab, &format!("protocol:{name} n:100")).contains(mend));
        trials(&lab, &format!("protocol:{name} n:100 max-time:2"));
    }
    assert!(refusal(&lab, "protocol:lossy n:100 max-time:2").contains("the inverse of `pack`"));
    trials(&lab, "protocol:hiding n:100 d:20");
    assert!(notes.0.lock().unwrap().is_empty());

    trials(&lab, "protocol:hiding n:100 d:20 f:3 strategy:idle");
    let heard = notes.0.lock().unwrap();
    assert!(heard.len() == 2 && heard[0].contains("`value`"), "{heard:?}");
    assert!(heard[1].contains("corrupted no node"));
}
