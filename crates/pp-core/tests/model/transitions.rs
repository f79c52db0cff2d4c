//! acpd and scfd against the pseudocode, for every pair of states of a small instance.

use pp_core::Opinion::{self, A, B};
use pp_core::constants::{Constants, Profile};
use pp_core::protocols::{Acpd, Node, Scfd};
use pp_core::{Protocol, TrialKey};

use crate::overrides;

const VALUES: [Option<Opinion>; 3] = [Some(A), Some(B), None];
const D: u32 = 12;
const PHASES: u32 = 6;

/// Two cycles of three phases, with D = 12, ψ = 3, σ₁ = 0.69 and σ₂ = 1.39.
fn small() -> Constants {
    let changes =
        [("gamma", "1"), ("cycles", "2"), ("c_psi", "4"), ("c_sigma1", "1"), ("c_sigma2", "2")];
    let constants = Constants::acpd(2, Profile::Practical, &overrides(&changes)).unwrap();
    assert_eq!(
        (constants.phase_length, constants.psi, constants.max_phases),
        (D.into(), 3, PHASES.into())
    );
    constants
}

fn states(protocol: &impl Protocol<State = Node>) -> Vec<Node> {
    let mut all = vec![protocol.initial(A), protocol.initial(B)];
    for (phase, counter) in
        [1, 2, 3, 4, 6].into_iter().flat_map(|phase| (0..D).map(move |it| (phase, it)))
    {
        for (value, saved) in
            VALUES.into_iter().flat_map(|value| VALUES.map(|saved| (value, saved)))
        {
            for cloned in [false, true] {
                let mut node = protocol.initial(A);
                (node.clock.phase, node.clock.counter) = (phase, counter);
                (node.registers.value, node.registers.saved, node.registers.cloned) =
                    (value, saved, cloned);
                all.push(node);
            }
        }
    }
    all
}

fn ticked(mut node: Node) -> Node {
    node.clock.counter = (node.clock.counter + 1) % D;
    if node.clock.counter == 0 {
        node.clock.phase += 1;
        (node.registers.saved, node.registers.cloned) = (node.registers.value, false);
    }
    node
}

fn in_middle(node: &Node) -> bool {
    (4..8).contains(&node.clock.counter)
}

fn opposite(x: Option<Opinion>, y: Option<Opinion>) -> bool {
    x.is_some() && y.is_some() && x != y
}

/// Holds each side's clock, value and flags to `due`, which sees both nodes after their ticks
/// and is asked only if they share a cancellation phase or a duplication phase.
fn check(protocol: impl Protocol<State = Node>, due: impl Fn(&mut Node, &Node, bool)) {
    let (all, coins) = (states(&protocol), &mut TrialKey::new(1, "", 0).coins(0));
    for (&u, &v) in all.iter().flat_map(|u| all.iter().map(move |v| (u, v))) {
        let found = protocol.exchange(u, v, coins);
        for (mut own, partner, mut found) in
            [(ticked(u), ticked(v), found.0), (ticked(v), ticked(u), found.1)]
        {
            let phase = own.clock.phase;
            if phase == partner.clock.phase && phase <= PHASES && phase % 3 != 2 {
                due(&mut own, &partner, phase % 3 == 1);
            }
            if phase % 3 == 2 {
                found.registers.probes = own.registers.probes;
            }
            assert_eq!(found, own, "{u:?} with {v:?}");
        }
    }
}

#[test]
fn acpd_makes_one_attempt_on_the_saved_value() {
    check(Acpd::new(&small()).unwrap(), |u, v, is_cancellation| {
        let (own, seen) = (u.registers.value, v.registers.saved);
        if u.clock.counter == D / 3 && is_cancellation && opposite(own, seen) {
            u.registers.value = None;
        } else if u.clock.counter == D / 3 && !is_cancellation && own.is_none() {
            u.registers.value = seen;
        }
    });
}

#[test]
fn scfd_cancels_in_pairs_and_clones_once() {
    let may_clone = |it: &Node| {
        in_middle(it)
            && it.registers.value.is_some()
            && it.registers.saved.is_some()
            && !it.registers.cloned
    };
    check(Scfd::new(&small()).unwrap(), |u, v, is_cancellation| {
        if is_cancellation {
            if (in_middle(u) || in_middle(v)) && opposite(u.registers.value, v.registers.value) {
                u.registers.value = None;
            }
        } else if may_clone(u) && v.registers.value.is_none() {
            u.registers.cloned = true;
        } else if may_clone(v) && u.registers.value.is_none() {
            u.registers.value = v.registers.value;
        }
    });
}

#[test]
fn scfd_keeps_the_lead_outside_duplication() {
    let (scfd, coins) = (Scfd::new(&small()).unwrap(), &mut TrialKey::new(1, "", 0).coins(0));
    let vote = |node: Node| node.registers.value.map_or(0, |value| if value == A { 1 } else { -1 });
    let (all, mut cancelled) = (states(&scfd), 0);
    for (&u, &v) in all.iter().flat_map(|u| all.iter().map(move |v| (u, v))) {
        let (x, y) = scfd.exchange(u, v, coins);
        if x.clock.phase % 3 != 0 {
            assert_eq!(vote(x) + vote(y), vote(u) + vote(v), "{u:?} with {v:?}");
            cancelled += u32::from(vote(x) != vote(u));
        }
    }
    assert!(cancelled > 0);
}

#[test]
fn resolution_decides_on_its_last_sample_whatever_the_partners_phase() {
    let (acpd, coins) = (Acpd::new(&small()).unwrap(), &mut TrialKey::new(1, "", 0).coins(0));
    for code in 0..27 {
        let samples = [code % 3, code / 3 % 3, code / 9].map(|digit| VALUES[digit]);
        let seen = |value| samples.iter().filter(|sample| **sample == Some(value)).count();
        let due = [A, B].into_iter().find(|value| seen(*value) >= 2 && seen(value.opposite()) == 0);
        let mut node = acpd.initial(A);
        node.clock.phase = 1;
        for counter in 0..2 * D as usize {
            // Outside its window the node is shown B, which must not count.
            let mut partner = acpd.initial(B);
            partner.registers.value =
                samples.get(counter.wrapping_sub(4)).map_or(Some(B), |it| *it);
            node = acpd.exchange(node, partner, coins).0;
            assert_eq!(
                node.registers.decision,
                due.filter(|_| counter >= 6),
                "{samples:?} at {counter}"
            );
        }
    }
}

#[test]
fn a_node_freezes_after_its_last_phase() {
    let (acpd, coins) = (Acpd::new(&small()).unwrap(), &mut TrialKey::new(1, "", 0).coins(0));
    let (mut u, mut v) = (acpd.initial(A), acpd.initial(B));
    for _ in 0..=PHASES * D {
        assert!(!acpd.read(&u).finished);
        (u, v) = acpd.exchange(u, v, coins);
    }
    assert!(acpd.read(&u).finished && acpd.read(&u).decision.is_none());
    assert_eq!(acpd.exchange(u, acpd.initial(A), coins).0, u);
}
