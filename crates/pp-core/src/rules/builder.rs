//! Gathers the lines of a rules file into a table, and checks that they agree.

use std::collections::HashMap;
use std::fmt::Write;

use super::chance::canonical;
use super::line::{self, Line};
use super::{MAX_STATES, Predicate, Table, Written};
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
    given: Vec<Given>,
    /// For each ordered pair that has rules, by row and column: its place in `given`, from 1.
    places: Vec<Vec<u32>>,
    written: Vec<Written>,
    predicate: Option<Predicate>,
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
            Line::Predicate(text) => {
                let text = text.split_whitespace().collect::<Vec<_>>().join(" ");
                self.text += &format!("predicate: {text}\n");
                if let Some(Predicate { line, .. }) =
                    self.predicate.replace(Predicate { text, line: number })
                {
                    return Err(format!("line {line} already gives the predicate; keep one"));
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
        self.written.push(Written { line: number, from, to });
        let (row, column) = (&mut self.places[usize::from(from[0])], usize::from(from[1]));
        row.resize(row.len().max(column + 1), 0);
        if row[column] == 0 {
            self.given.push(Given { first_line: number, ..Given::default() });
            row[column] = self.given.len() as u32;
        }
        let given = &mut self.given[row[column] as usize - 1];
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
        let chance =
            if chance == 1.0 { String::new() } else { format!(" @ {}", canonical(chance)) };
        // Writing to a string cannot fail.
        let _ = writeln!(self.text, "{u} + {v} -> {x} + {y}{chance}");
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
        self.places.push(Vec::new());
        Ok(number)
    }

    pub fn finish(self) -> Result<Table, String> {
        if self.given.is_empty() {
            return Err("there are no rules; write one a line, as `A + B -> C + D`".into());
        }
        let (outputs, inputs) = (self.resolve_outputs()?, self.resolve_inputs()?);
        if let (Some(Predicate { line, .. }), None) = (&self.predicate, inputs) {
            return Err(format!(
                "line {line}: a predicate says which output is right, and no state has one; add \
                 `output A: STATE` and `output B: STATE`"
            ));
        }
        let (mut starts, mut outcomes) = (vec![0], Vec::new());
        let states = 0..self.names.len() as u16;
        for u in states.clone() {
            for v in states.clone() {
                if let Some(given) = self.rules_of(u, v) {
                    outcomes.extend(&given.outcomes);
                } else if let Some(mirror) = self.rules_of(v, u) {
                    outcomes
                        .extend(mirror.outcomes.iter().map(|&([y, x], chance)| ([x, y], chance)));
                }
                starts.push(outcomes.len() as u32);
            }
        }
        let Self { names, written, predicate, text, .. } = self;
        Ok(Table { names, outputs, inputs, starts, outcomes, written, predicate, text })
    }

    fn rules_of(&self, u: u16, v: u16) -> Option<&Given> {
        let place = self.places[usize::from(u)].get(usize::from(v))?.checked_sub(1)?;
        Some(&self.given[place as usize])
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
