//! Protocols that end in silence, on the array engines.

use pp_core::constants::{Constants, Overrides, Profile};
use pp_core::protocols::Scfd;
use pp_core::rules::RuleSet;
use pp_core::{Coins, Ending, Opinion, Protocol, Reading, TrialKey};
use pp_engine::{Counts, Engine, Experiment, Simulation, Status, Until};

use crate::{ending, run_in_pieces};

const ENGINES: [Engine; 3] = [Engine::Reference, Engine::Serial, Engine::Blocks];

/// Averaging in which neighbouring values trade places. Its first two states are the extremes.
fn swapping(most: u32, chance: &str) -> RuleSet {
    let pairs = (0..=most).flat_map(|u| (u + 1..=most).rev().map(move |v| (u, v)));
    let rule = |(u, v): (u32, u32)| {
        let chance = if u % 3 == 0 { chance } else { "" };
        format!("{u} + {v} -> {} + {}{chance}\n", (u + v).div_ceil(2), (u + v) / 2)
    };
    let text: String = pairs.map(rule).collect();
    RuleSet::parse(&format!("{text}output A: 0\noutput B: {most}")).unwrap()
}

#[test]
fn all_arrays_stop_settle_and_resume_alike() {
    // A small table, one with coins, and nodes of two bytes.
    for rules in [swapping(7, ""), swapping(21, " @ 0.5"), swapping(141, "")] {
        let plain = |f| Experiment::with_stubborn(rules.clone(), [(0, 3000), (1, 3000)], [(1, f)]);
        let few = Until::new([1, 0], |counts| counts[0] * counts[1] <= 250_000).unwrap();
        let bounded = few.clone().bounded(|low, _| low[0] * low[1] <= 250_000);
        for (experiment, status) in [
            (plain(0).unwrap(), Status::Ended),
            (plain(50).unwrap().limit(50_000), Status::Cut),
            (plain(0).unwrap().until(few), Status::Reached),
            (plain(50).unwrap().until(bounded), Status::Reached),
        ] {
            let start = |engine| experiment.start(engine, TrialKey::new(1, "alike", 0)).unwrap();
            let due = ending(&mut start(Engine::Reference));
            assert_eq!(due.status, status);
            for engine in ENGINES {
                assert_eq!(ending(&mut start(engine)), due, "{engine:?}");
                assert_eq!(run_in_pieces(|| start(engine), due.exchanges / 7), due, "{engine:?}");
            }
        }
    }
}

#[test]
fn the_ends_are_those_that_a_census_after_every_exchange_finds() {
    let (rules, key) = (swapping(7, ""), TrialKey::new(1, "census", 0));
    let experiment = || Experiment::new(rules.clone(), [(0, 300), (1, 300)]).unwrap();
    let mut trial = experiment().start(Engine::Reference, key).unwrap();
    let (mut before, mut settled, mut last_change, mut halved) = (trial.census(), 0, 0, None);
    while trial.advance(trial.interactions() + 1) == Status::Running {
        let (now, exchange) = (trial.census(), trial.interactions());
        if (now.decided_a, now.decided_b) != (before.decided_a, before.decided_b) {
            settled = exchange;
        }
        last_change = if now == before { last_change } else { exchange };
        halved = halved.or((now.decided_a <= 150).then_some(exchange));
        before = now;
    }
    assert!(settled < last_change);
    let whole = ending(&mut experiment().start(Engine::Serial, key).unwrap());
    assert_eq!((whole.exchanges, whole.settled), (last_change, Some(settled)));
    let until = Until::new([0], |counts| counts[0] <= 150).unwrap();
    let mut stopped = experiment().until(until).start(Engine::Serial, key).unwrap();
    assert_eq!(Some(ending(&mut stopped).exchanges), halved);
}

/// The same rules, with states too wide to be counted in a list.
struct Wide(RuleSet);

impl Protocol for Wide {
    type State = u16;

    fn initial(&self, input: Opinion) -> u16 {
        self.0.initial(input)
    }

    fn act(&self, u: u16, v: u16, coins: &mut Coins) -> (u16, u16) {
        self.0.act(u, v, coins)
    }

    fn read(&self, node: &u16) -> Reading {
        self.0.read(node)
    }

    fn state_bits(&self) -> u32 {
        40
    }

    fn pack(&self, node: &u16) -> u128 {
        (*node).into()
    }

    fn unpack(&self, word: u128) -> u16 {
        word as u16
    }

    fn ending(&self) -> Ending {
        Ending::Silence
    }
}

#[test]
fn the_width_of_a_state_changes_nothing() {
    let (rules, key) = (swapping(7, ""), TrialKey::new(1, "width", 0));
    let narrow = Experiment::majority(rules.clone(), 1000, 1000).unwrap();
    let wide = Experiment::majority(Wide(rules), 1000, 1000).unwrap();
    let due = ending(&mut narrow.start(Engine::Serial, key).unwrap());
    for engine in ENGINES {
        assert_eq!(ending(&mut wide.start(engine, key).unwrap()), due, "{engine:?}");
    }
}

#[test]
fn swaps_do_not_keep_counts_from_silence() {
    let rules = swapping(3, "");
    let plain = Counts::with_stubborn(&rules, [(0, 50), (1, 50)], []).unwrap();
    for experiment in [plain.clone(), plain.adaptive()] {
        let end = ending(&mut experiment.start(TrialKey::new(1, "swaps", 0)));
        let middle = ["2", "1"].map(|name| (rules.state(name).unwrap().into(), 50));
        assert_eq!((end.status, &end.census.states[..]), (Status::Ended, &middle[..]));
    }
}

#[test]
fn a_condition_that_cannot_be_followed_is_refused() {
    assert!(Until::new([4, 4], |_| true).is_err());
    let constants = Constants::scfd(101, Profile::Practical, &Overrides::default()).unwrap();
    let clocked = Experiment::majority(Scfd::new(&constants).unwrap(), 51, 50).unwrap();
    let clocked = clocked.until(Until::new([0], |_| true).unwrap());
    assert!(clocked.start(Engine::Serial, TrialKey::new(1, "", 0)).is_err());
}

/// Format 1 took a swap for a change, so its last change may lie long after the silence.
#[test]
fn an_old_checkpoint_that_has_swapped_past_its_end_is_refused() {
    let rules = RuleSet::parse("L + L -> L + F\nL + F -> F + L").unwrap();
    let key = TrialKey::new(1, "old", 0);
    for (leaders, is_past) in [(1, true), (2, false)] {
        let mut old: Vec<_> =
            [1, 3, 1, 900, 900, u64::MAX, 0, 0].into_iter().flat_map(u64::to_le_bytes).collect();
        old.extend((0..3).map(|node| if node < leaders { 0 } else { 2 }));
        let experiment = Experiment::new(rules.clone(), [(0, 3)]).unwrap();
        let mut trial = experiment.start(Engine::Serial, key).unwrap();
        assert_eq!(trial.restore(&mut &old[..]).is_err(), is_past);

        let old = format!(
            r#"[1,{{"counts":[{leaders},{}],"rng":{{"s":[1,2,3,4]}},"done":900,"status":"Running",
            "last_change":{{"after":899,"length":1,"changes":1}},"mode":"Skip","steps_left":5}}]"#,
            3 - leaders
        );
        let mut trial = Counts::with_stubborn(&rules, [(0, 3)], []).unwrap().start(key);
        assert_eq!(trial.restore(&mut old.as_bytes()).is_err(), is_past);
    }
}
