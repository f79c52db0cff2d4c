//! Gathers the lines of a rules file into a table, and checks that they agree.

use std::collections::HashMap;

use super::line::{self, Line};
use super::{MAX_STATES, Table};
use crate::{Opinion, Outcomes};

/// Lets three rules of 0.3333333334 pass.
const ROUNDING: f64 = 1e-9;

/// The rules of one ordered pair.
#[derive(Default)]
struct Given {
    first_line: usize,
    total: f64,
    outcomes: Outcomes<u16>,
}

#[derive(Default)]
pub(super) struct Builder {
    numbers: HashMap<String, u16>,
    names: Vec<String>,
    rules: HashMap<[u16; 2], Given>,
    /// The line, the output and the state's name, since a later rule may introduce the state.
    outputs: Vec<(usize, Opinion, String)>,
    inputs: [Option<(usize, String)>; 2],
    text: String,
}

impl Builder {
    pub fn add(&mut self, number: usize, line: &str) -> Result<(), String> {
        match line::parse(&line::clean(line))? {
            Line::Blank => {}
            Line::Rule { from, to, chance } => self.add_rule(number, from, to, chance)?,
            Line::Output(opinion, names) => {
                self.text += &format!("output {opinion}: {}\n", names.join(", "));
                self.outputs.extend(names.into_iter().map(|name| (number, opinion, name.into())));
            }
            Line::Input(opinion, name) => {
                self.text += &format!("input {opinion}: {name}\n");
                if let Some((line, _)) =
                    self.inputs[opinion as usize].replace((number, name.into()))
                {
                    return Err(format!("line {line} already gives input {opinion}; keep one"));
                }
            }
        }
        Ok(())
    }

    fn add_rule(
        &mut self,
        number: usize,
        [u, v]: [&str; 2],
        [x, y]: [&str; 2],
        chance: f64,
    ) -> Result<(), String> {
        let from = [self.number(u)?, self.number(v)?];
        let to = [self.number(x)?, self.number(y)?];
        let given =
            self.rules.entry(from).or_insert(Given { first_line: number, ..Given::default() });
        given.total += chance;
        if given.total > 1.0 + ROUNDING {
            return Err(format!(
                "this contradicts line {}: the probabilities for `{u} + {v}` add up to {:.4}, \
                 above 1; drop a rule, or share the chance with `@`",
                given.first_line, given.total
            ));
        }
        if chance > 0.0 && to != from {
            given.outcomes.push((to, chance));
        }
        let chance = if chance == 1.0 { String::new() } else { format!(" @ {chance:?}") };
        self.text += &format!("{u} + {v} -> {x} + {y}{chance}\n");
        Ok(())
    }

    fn number(&mut self, name: &str) -> Result<u16, String> {
        if let Some(&number) = self.numbers.get(name) {
            return Ok(number);
        }
        if self.names.len() == MAX_STATES {
            return Err(format!("`{name}` passes the limit of {MAX_STATES} states; use fewer"));
        }
        let number = self.names.len() as u16;
        self.numbers.insert(name.into(), number);
        self.names.push(name.into());
        Ok(number)
    }

    pub fn finish(self) -> Result<Table, String> {
        if self.rules.is_empty() {
            return Err("there are no rules; write one a line, as `A + B -> C + D`".into());
        }
        let (outputs, inputs) = (self.resolve_outputs()?, self.resolve_inputs()?);
        let (mut starts, mut outcomes) = (vec![0], Vec::new());
        let states = 0..self.names.len() as u16;
        for u in states.clone() {
            for v in states.clone() {
                if let Some(given) = self.rules.get(&[u, v]) {
                    outcomes.extend(&given.outcomes);
                } else if let Some(mirror) = self.rules.get(&[v, u]) {
                    outcomes
                        .extend(mirror.outcomes.iter().map(|&([y, x], chance)| ([x, y], chance)));
                }
                starts.push(outcomes.len() as u32);
            }
        }
        Ok(Table { names: self.names, outputs, inputs, starts, outcomes, text: self.text })
    }

    fn known(&self, line: usize, name: &str) -> Result<u16, String> {
        let unknown = || format!("line {line}: no rule has the state `{name}`; check its spelling");
        self.numbers.get(name).copied().ok_or_else(unknown)
    }

    fn resolve_outputs(&self) -> Result<Vec<Option<Opinion>>, String> {
        let mut outputs = vec![None; self.names.len()];
        for (line, opinion, name) in &self.outputs {
            let earlier = outputs[usize::from(self.known(*line, name)?)].replace(*opinion);
            if earlier == Some(opinion.opposite()) {
                return Err(format!("line {line}: `{name}` has both outputs; give it one"));
            }
        }
        Ok(outputs)
    }

    fn resolve_inputs(&self) -> Result<Option<[u16; 2]>, String> {
        let input_lines = self.inputs.iter().flatten().map(|(line, _)| *line);
        let Some(first) = self.outputs.iter().map(|(line, ..)| *line).chain(input_lines).min()
        else {
            return Ok(None);
        };
        let state = |opinion: Opinion| {
            let Some((line, _, name)) = self.outputs.iter().find(|(_, x, _)| *x == opinion) else {
                return Err(format!(
                    "line {first}: no state has the output {opinion}; add `output {opinion}: STATE`"
                ));
            };
            match &self.inputs[opinion as usize] {
                Some((line, name)) => self.known(*line, name),
                None => self.known(*line, name),
            }
        };
        Ok(Some([state(Opinion::A)?, state(Opinion::B)?]))
    }
}
