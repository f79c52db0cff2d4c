//! A caller's protocol as the text of a rules file, so that all of the lab can take it.

use std::collections::{HashMap, HashSet};
use std::fmt::Write;

use pp_core::Opinion;

use super::rules::{Rules, State, mirrored};
use super::trouble::Result;

/// Leaves room for the number that tells two equal names apart.
const LONGEST_LABEL: usize = 90;

/// A state, what the caller would call it, and its output.
pub type Described = (State, String, Option<Opinion>);

impl Rules {
    /// The text, and each state's name in it. Nothing but these `states` may come of them, and
    /// they include the `inputs`, which are those of A and of B.
    pub fn written(
        &self,
        states: &[Described],
        inputs: Option<[State; 2]>,
    ) -> Result<(String, Vec<String>)> {
        let mut taken = HashSet::new();
        let names = Vec::from_iter(states.iter().map(|(_, label, _)| name(label, &mut taken)));
        let name_of: HashMap<_, _> = states.iter().map(|it| it.0).zip(&names).collect();
        let possible = |u, v| -> Result<Vec<_>> {
            let outcomes = self.outcomes(u, v)?.into_iter();
            Ok(outcomes.filter(|(to, chance)| *chance > 0.0 && *to != [u, v]).collect())
        };
        let (mut text, mut mentioned) = (String::new(), HashSet::new());
        let mut rule = |from: [State; 2], to: [State; 2], chance: f64| {
            let [[u, v], [x, y]] = [from, to].map(|pair| pair.map(|state| name_of[&state]));
            let chance = if chance < 1.0 { format!(" @ {chance:e}") } else { String::new() };
            // Writing to a string cannot fail.
            let _ = writeln!(text, "{u} + {v} -> {x} + {y}{chance}");
        };
        for (place, &(u, ..)) in states.iter().enumerate() {
            for &(v, ..) in &states[place..] {
                let (own, other) = (possible(u, v)?, possible(v, u)?);
                // In a file, one order's rule serves the other unless that has its own.
                let is_symmetric = u == v || own == mirrored(&other);
                let orders = [([u, v], own), ([v, u], other)];
                for (from, outcomes) in &orders[..if is_symmetric { 1 } else { 2 }] {
                    if outcomes.is_empty() && !is_symmetric {
                        rule(*from, *from, 1.0);
                    }
                    for &(to, chance) in outcomes {
                        rule(*from, to, chance);
                        mentioned.extend(from.iter().copied().chain(to));
                    }
                }
            }
        }
        for &(state, ..) in states.iter().filter(|it| !mentioned.contains(&it.0)) {
            rule([state; 2], [state; 2], 1.0);
        }
        for (opinion, input) in
            [Opinion::A, Opinion::B].into_iter().zip(inputs.into_iter().flatten())
        {
            let holders = states.iter().filter(|it| it.2 == Some(opinion));
            let holders = Vec::from_iter(holders.map(|it| name_of[&it.0].as_str()));
            if holders.is_empty() {
                return Err(super::Trouble::input(format!(
                    "no state that can be reached has the output {opinion}; give one that output"
                )));
            }
            text += &format!("input {opinion}: {}\n", name_of[&input]);
            text += &format!("output {opinion}: {}\n", holders.join(", "));
        }
        Ok((text, names))
    }
}

/// The label, as far as a rules file can have it as a name that is not yet `taken`.
fn name(label: &str, taken: &mut HashSet<String>) -> String {
    // The letters that it keeps are all in the one spelling that a rules file gives them.
    let is_plain = |c: char| {
        c.is_ascii_alphanumeric() || "_.'-".contains(c) || matches!(c, 'À'..='ÿ' | 'Α'..='ω')
    };
    let letters = label.chars().take(LONGEST_LABEL).map(|c| if is_plain(c) { c } else { '_' });
    let mut plain = String::from_iter(letters);
    let is_numeral = plain.bytes().all(|byte| byte.is_ascii_digit());
    if plain.is_empty() || !is_numeral && plain.starts_with(|c: char| c.is_ascii_digit()) {
        plain.insert(0, 's');
    }
    let mut name = plain.clone();
    for number in 2.. {
        if taken.insert(name.clone()) {
            break;
        }
        name = format!("{}{plain}_{number}", if is_numeral { "s" } else { "" });
    }
    name
}
