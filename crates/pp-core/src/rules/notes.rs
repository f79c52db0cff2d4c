//! What is probably a slip in rules that are valid all the same.

use std::collections::BTreeMap;

use super::{RuleSet, Written};

/// The most things of one kind that are spelled out.
const MOST_NAMED: usize = 5;

/// The lines on which a state is written.
#[derive(Clone, Copy, Default)]
struct Use {
    first_line: usize,
    last_line: usize,
    on_left: bool,
    on_right: bool,
}

impl Use {
    /// A state that is meant, as `a` beside `A`, is both made and used, and on several lines.
    fn is_stray(self) -> bool {
        !(self.on_left && self.on_right) || self.first_line == self.last_line
    }
}

impl RuleSet {
    /// A sentence on each likely slip: a stray state that differs from another only by case or
    /// punctuation, a state named `*`, and rules that can never fire. `start` has the states of a
    /// trial's first nodes, honest or faulty, each with its count.
    pub fn notes(&self, start: impl IntoIterator<Item = (u16, u64)>) -> Vec<String> {
        let uses = self.uses();
        let mut notes = self.look_alikes(&uses);
        notes.extend(self.names().iter().position(|name| name == "*").map(|state| {
            format!(
                "line {}: `*` is an ordinary name, and does not stand for any state; write a rule \
                 for each state that is meant",
                uses[state].first_line
            )
        }));
        notes.extend(self.idle_rules(start));
        notes
    }

    fn uses(&self) -> Vec<Use> {
        let mut uses = vec![Use::default(); self.names().len()];
        for &Written { line, from, to } in &self.0.written {
            for (place, state) in from.into_iter().chain(to).enumerate() {
                let known = &mut uses[usize::from(state)];
                if known.first_line == 0 {
                    known.first_line = line;
                }
                known.last_line = line;
                *(if place < 2 { &mut known.on_left } else { &mut known.on_right }) = true;
            }
        }
        uses
    }

    fn look_alikes(&self, uses: &[Use]) -> Vec<String> {
        let mut groups = BTreeMap::<_, Vec<_>>::new();
        for (state, name) in self.names().iter().enumerate() {
            groups.entry(skeleton(name)).or_default().push(state);
        }
        // Names such as `<` and `>` are all punctuation, and so not alike.
        groups.remove("");
        let is_suspect = |group: &Vec<usize>| {
            group.len() > 1 && group.iter().any(|state| uses[*state].is_stray())
        };
        let note = |group: Vec<usize>| {
            let named = |state: &usize| {
                format!("`{}` (line {})", self.names()[*state], uses[*state].first_line)
            };
            format!(
                "the states {} differ only by case or punctuation; if they are one state, spell \
                 it one way",
                listed(group.iter().map(named))
            )
        };
        groups.into_values().filter(is_suspect).take(MOST_NAMED).map(note).collect()
    }

    /// For each state, whether it may ever have no node, one, or more. It may err upwards.
    fn most_nodes(&self, start: impl IntoIterator<Item = (u16, u64)>) -> Vec<u64> {
        let mut most = vec![0u64; self.names().len()];
        for (state, count) in start {
            if let Some(most) = most.get_mut(usize::from(state)) {
                *most = (*most + count.min(2)).min(2);
            }
        }
        let states = 0..most.len() as u16;
        let mut risen: Vec<_> = states.clone().filter(|it| most[usize::from(*it)] > 0).collect();
        while let Some(u) = risen.pop() {
            for from in states.clone().flat_map(|v| [[u, v], [v, u]]) {
                let outcomes =
                    if can_meet(&most, from) { self.outcomes_of(from[0], from[1]) } else { &[] };
                for (to, _) in outcomes {
                    let nodes_in =
                        |pair: &[u16; 2], state| pair.iter().filter(|it| **it == state).count();
                    for &state in to.iter().filter(|it| nodes_in(to, **it) > nodes_in(&from, **it))
                    {
                        if std::mem::replace(&mut most[usize::from(state)], 2) < 2 {
                            risen.push(state);
                        }
                    }
                }
            }
        }
        most
    }

    fn idle_rules(&self, start: impl IntoIterator<Item = (u16, u64)>) -> Option<String> {
        let most = self.most_nodes(start);
        let is_idle = |rule: &&Written| rule.from != rule.to && !can_meet(&most, rule.from);
        let idle: Vec<_> = self.0.written.iter().filter(is_idle).collect();
        let [u, v] = idle.first()?.from.map(usize::from);
        let lacking = if most[u] == 0 { u } else { v };
        Some(format!(
            "the {} {} can never fire from this start: {} ever in the state `{}`; check the \
             spelling, and the states that nodes start in",
            if idle.len() == 1 { "rule on line" } else { "rules on lines" },
            listed(idle.iter().map(|rule| rule.line.to_string())),
            if most[lacking] == 0 { "no node is" } else { "only one node is" },
            self.names()[lacking],
        ))
    }
}

fn can_meet(most: &[u64], [u, v]: [u16; 2]) -> bool {
    most[usize::from(u)] > 0 && most[usize::from(v)] > u64::from(u == v)
}

/// A name without case and punctuation. A number keeps its sign, and two numbers their gap.
fn skeleton(name: &str) -> String {
    let letters: Vec<char> = name.to_lowercase().chars().collect();
    let is_digit = |place: usize| letters.get(place).is_some_and(char::is_ascii_digit);
    let counts = |&(place, letter): &(usize, &char)| {
        let is_sign_or_gap = "-−".contains(*letter) || is_digit(place.wrapping_sub(1));
        letter.is_alphanumeric() || (is_sign_or_gap && is_digit(place + 1))
    };
    letters.iter().enumerate().filter(counts).map(|(_, letter)| letter).collect()
}

/// As `a, b and c`, or `a, b and 9 more`.
fn listed(items: impl ExactSizeIterator<Item = String>) -> String {
    let more = items.len().saturating_sub(MOST_NAMED);
    let mut items: Vec<_> = items.take(MOST_NAMED).collect();
    items.extend((more > 0).then(|| format!("{more} more")));
    let last = items.pop().unwrap_or_default();
    if items.is_empty() { last } else { format!("{} and {last}", items.join(", ")) }
}
