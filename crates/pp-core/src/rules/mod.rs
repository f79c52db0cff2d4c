//! Protocols given as a list of rules.
//!
//! ```
//! use pp_core::Protocol;
//! use pp_core::rules::RuleSet;
//!
//! let epidemic = RuleSet::parse("I + S -> 2I @ 0.5")?;
//! let (i, s) = (epidemic.state("I")?, epidemic.state("S")?);
//! // A rule given for one order of a pair holds for the other order too.
//! assert_eq!(epidemic.outcomes(s, i), Some(vec![([i, i], 0.5)]));
//! # Ok::<(), pp_core::rules::RulesError>(())
//! ```

mod builder;
mod chance;
mod line;
mod notes;

use std::fmt;
use std::sync::Arc;

use crate::{Coins, Ending, Opinion, Outcomes, Protocol, Reading};

/// The most states that a set of rules may have.
pub const MAX_STATES: usize = 2048;

/// Why rules or a state's name were refused. The text names the line, the cause and the mend.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct RulesError(String);

/// A protocol given as rules. Its states are numbered in the order in which they first appear.
///
/// It prints as a rules file that parses to an equal value. Clones share one table.
#[derive(Clone, Debug)]
pub struct RuleSet(Arc<Table>);

/// A rules file's `predicate:`. A is the right output if it holds of the inputs, and else B.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Predicate {
    /// The condition as it was written, with single spaces. This crate does not evaluate it.
    pub text: String,
    /// The number of its line, from 1.
    pub line: usize,
}

/// A rule, and where it stands in its file.
#[derive(Debug)]
struct Written {
    line: usize,
    from: [u16; 2],
    to: [u16; 2],
}

#[derive(Debug)]
struct Table {
    names: Vec<String>,
    outputs: Vec<Option<Opinion>>,
    /// The states of nodes with input A and B, if the rules name outputs.
    inputs: Option<[u16; 2]>,
    /// Where each ordered pair's outcomes start in `outcomes`, row by row.
    starts: Vec<u32>,
    outcomes: Outcomes<u16>,
    written: Vec<Written>,
    predicate: Option<Predicate>,
    /// The lines that mean something, in one spelling.
    text: String,
}

impl RuleSet {
    /// Reads the text of a rules file.
    pub fn parse(text: &str) -> Result<Self, RulesError> {
        let mut builder = builder::Builder::default();
        for (index, line) in text.replace("\r\n", "\n").split(['\n', '\r']).enumerate() {
            let number = index + 1;
            builder.add(number, line).map_err(|why| RulesError(format!("line {number}: {why}")))?;
        }
        builder.finish().map(|table| Self(Arc::new(table))).map_err(RulesError)
    }

    /// The states' names, by number.
    pub fn names(&self) -> &[String] {
        &self.0.names
    }

    /// The number of the state with this name.
    pub fn state(&self, name: &str) -> Result<u16, RulesError> {
        let name = line::clean(name);
        let known = self.names().iter().position(|known| *known == name.trim());
        known.map(|state| state as u16).ok_or_else(|| {
            let distance = |known: &&String| {
                strsim::damerau_levenshtein(&name.to_lowercase(), &known.to_lowercase())
            };
            let nearest = self.names().iter().min_by_key(distance).map_or("", String::as_str);
            let has_star = self.names().iter().any(|known| known == "*");
            let star = if has_star { " (`*` is an ordinary name, and no wildcard)" } else { "" };
            RulesError(format!(
                "the rules have no state `{name}`{star}; the nearest is `{nearest}`"
            ))
        })
    }

    /// Whether the rules name output states, and so solve the majority problem. If not,
    /// [`Protocol::initial`] gives the first state for either input.
    pub fn has_outputs(&self) -> bool {
        self.0.inputs.is_some()
    }

    /// What says which output is right, if that is not the majority's input.
    pub fn predicate(&self) -> Option<&Predicate> {
        self.0.predicate.as_ref()
    }

    #[inline]
    fn outcomes_of(&self, u: u16, v: u16) -> &[([u16; 2], f64)] {
        let table = &*self.0;
        let pair = usize::from(u) * table.names.len() + usize::from(v);
        match table.starts.get(pair..pair + 2) {
            Some(&[start, end]) => &table.outcomes[start as usize..end as usize],
            _ => &[],
        }
    }
}

/// The text fixes all but the numbers of the lines, which do not count.
impl PartialEq for RuleSet {
    fn eq(&self, other: &Self) -> bool {
        self.0.text == other.0.text
    }
}

impl fmt::Display for RuleSet {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0.text)
    }
}

impl Protocol for RuleSet {
    type State = u16;

    fn initial(&self, input: Opinion) -> u16 {
        self.0.inputs.map_or(0, |states| states[input as usize])
    }

    #[inline]
    fn act(&self, u: u16, v: u16, coins: &mut Coins) -> (u16, u16) {
        match self.outcomes_of(u, v) {
            [] => (u, v),
            [(results, 1.0)] => (*results).into(),
            outcomes => {
                let mut left = coins.uniform();
                let drawn = outcomes.iter().find(|(_, chance)| {
                    left -= chance;
                    left < 0.0
                });
                drawn.map_or((u, v), |(results, _)| (*results).into())
            }
        }
    }

    #[inline]
    fn read(&self, node: &u16) -> Reading {
        let output = self.0.outputs.get(usize::from(*node)).copied().flatten();
        Reading { value: output, decision: output, ..Reading::default() }
    }

    fn state_bits(&self) -> u32 {
        usize::BITS - (self.names().len() - 1).leading_zeros()
    }

    #[inline]
    fn pack(&self, node: &u16) -> u128 {
        (*node).into()
    }

    #[inline]
    fn unpack(&self, word: u128) -> u16 {
        word as u16
    }

    fn ending(&self) -> Ending {
        Ending::Silence
    }

    fn outcomes(&self, u: u16, v: u16) -> Option<Outcomes<u16>> {
        Some(self.outcomes_of(u, v).to_vec())
    }
}
