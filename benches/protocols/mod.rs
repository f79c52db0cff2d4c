//! Protocols from the literature. The small ones are files, and the others are generated.

use std::fmt::Display;

use pp_core::rules::RuleSet;

pub struct Case {
    pub name: &'static str,
    pub rules: RuleSet,
    /// The states that nodes start in, each with its share of them. A share of 0 is one node.
    start: Vec<(u16, u64)>,
}

impl Case {
    fn new(name: &'static str, text: &str, start: &[(&str, u64)]) -> Self {
        let rules = RuleSet::parse(text).unwrap();
        let start = start.iter().map(|(state, share)| (rules.state(state).unwrap(), *share));
        Self { name, start: start.collect(), rules }
    }

    pub fn groups(&self, n: u64) -> Vec<(u16, u64)> {
        let shares: u64 = self.start.iter().map(|(_, share)| share).sum();
        let mut groups: Vec<_> =
            self.start.iter().map(|&(state, share)| (state, (n / shares * share).max(1))).collect();
        let others: u64 = groups[1..].iter().map(|(_, count)| count).sum();
        groups[0].1 = n - others;
        groups
    }
}

/// The text of a rule for every ordered pair of `states`.
pub fn tabulate<S: Copy + Display>(states: &[S], mut rule: impl FnMut(S, S) -> (S, S)) -> String {
    let pairs = states.iter().flat_map(|&u| states.iter().map(move |&v| (u, v)));
    let line = |(u, v)| {
        let (x, y) = rule(u, v);
        format!("{u} + {v} -> {x} + {y}\n")
    };
    pairs.map(line).collect()
}

/// Discrete averaging: two nodes share their sum as evenly as they can.
pub fn averaging(most: u32) -> String {
    tabulate(&Vec::from_iter(0..=most), |u, v| ((u + v) / 2, (u + v).div_ceil(2)))
}

/// The leaderless phase clock of Alistarh, Aspnes and Gelashvili: the node that is behind steps on.
fn phase_clock(hours: u32) -> String {
    tabulate(&Vec::from_iter(0..hours), |u, v| match (v + hours - u) % hours < hours / 2 {
        true => ((u + 1) % hours, v),
        false => (u, (v + 1) % hours),
    })
}

/// Exact majority with levels: opposite votes of one weight cancel, and a vote splits in two
/// halves with a node that has none.
fn cancel_and_split(levels: u32) -> String {
    let votes = (0..=levels).flat_map(|level| [1 << level, -1 << level]);
    tabulate(&Vec::from_iter(votes.chain([0i32])), |u, v| match u + v {
        0 => (0, 0),
        sum if (u == 0 || v == 0) && sum % 2 == 0 => (sum / 2, sum / 2),
        _ => (u, v),
    })
}

/// The flock of birds of Angluin et al.: counts merge, until one reaches the threshold and spreads.
fn flock(threshold: u32) -> String {
    tabulate(&Vec::from_iter(0..=threshold), |u, v| match u + v {
        sum if sum >= threshold => (threshold, threshold),
        sum => (sum, 0),
    })
}

/// Counting log n: two nodes on one level make one on the next, and one that has dropped out.
fn logarithm(levels: u32) -> String {
    (1..levels).map(|level| format!("{level} + {level} -> {} + 0\n", level + 1)).collect()
}

/// Many states of which few are occupied at once: the highest level spreads, and seldom rises.
fn slow_maximum(levels: u32) -> String {
    let spread = (0..levels).flat_map(|high| (0..high).map(move |low| (low, high)));
    let spread = spread.map(|(low, high)| format!("{low} + {high} -> {high} + {high}\n"));
    let rise = (1..levels).map(|to| format!("{0} + {0} -> {to} + {0} @ 1e-4\n", to - 1));
    spread.chain(rise).collect()
}

pub fn all() -> Vec<Case> {
    let epidemic = include_str!("../../docs/examples/epidemic.rules");
    let leader = include_str!("../../docs/examples/leader.rules");
    let majority = include_str!("../../docs/examples/majority.rules");
    let parity = include_str!("../../docs/examples/parity.rules");
    let species = [("Rock", 5), ("Paper", 3), ("Scissors", 2)];
    vec![
        Case::new("epidemic", epidemic, &[("S", 1), ("I", 0)]),
        Case::new("leader", leader, &[("L", 1)]),
        Case::new("majority", majority, &[("A", 11), ("B", 9)]),
        Case::new("one-way", include_str!("one-way-majority.rules"), &[("x", 11), ("y", 9)]),
        Case::new("parity", parity, &[("odd", 1), ("even", 1)]),
        Case::new("voter", include_str!("voter.rules"), &[("A", 1), ("B", 1)]),
        Case::new("oscillator", include_str!("oscillator.rules"), &species),
        Case::new("rumour", include_str!("rumour.rules"), &[("Ignorant", 1), ("Spreader", 0)]),
        Case::new("sir", include_str!("sir.rules"), &[("S", 99), ("I", 1)]),
        Case::new("averaging", &averaging(40), &[("0", 1), ("40", 1)]),
        Case::new("wide-average", &averaging(500), &[("0", 2), ("500", 1)]),
        Case::new("phase-clock", &phase_clock(60), &[("0", 1)]),
        Case::new("levels", &cancel_and_split(12), &[("4096", 51), ("-4096", 49)]),
        Case::new("flock", &flock(100), &[("0", 1), ("1", 1)]),
        Case::new("logarithm", &logarithm(40), &[("1", 1)]),
        Case::new("slow-maximum", &slow_maximum(150), &[("0", 1)]),
    ]
}
