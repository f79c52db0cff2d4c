//! `--until`: the condition on the honest nodes' counts that ends a trial.

use pp_engine::Until;

use crate::expression::Condition;
use crate::failure::{Result, refuse};
use crate::population::Population;
use crate::protocols::Model;
use crate::registry::Registry;
use crate::text::shortened;

#[derive(Clone, Debug)]
pub struct Goal {
    condition: Condition,
    /// The states that the condition counts, packed, in its order.
    states: Vec<u128>,
}

impl Goal {
    pub fn read(
        text: &str,
        model: &Model,
        population: &Population,
        registry: &Registry,
    ) -> Result<Self> {
        let (names, packed): (Vec<_>, Vec<_>) = model.build.named_states()?.into_iter().unzip();
        if names.is_empty() {
            let naming = if model.clock().is_none() { "`Design::naming`, " } else { "" };
            let is_named = |it: &Model| it.build.named_states().is_ok_and(|it| !it.is_empty());
            refuse!(
                "--until counts nodes by state, and the states of {} have no names; use {naming}--max-time, or {} or --rules",
                model.name,
                registry.protocols_that(is_named).join(", ")
            );
        }
        let variables = [("n", population.n), ("f", population.f)];
        let condition = Condition::read("--until", text, &variables, &names)?;
        if condition.states.is_empty() {
            refuse!(
                "--until `{}` counts no state, so it could never change; name one, as in `#{} <= 1`",
                shortened(text),
                names[0]
            );
        }
        Ok(Self {
            states: condition.states.iter().map(|state| packed[*state]).collect(),
            condition,
        })
    }

    pub fn text(&self) -> &str {
        &self.condition.text
    }

    pub fn for_engine(&self) -> Result<Until> {
        let (exact, bound) = (self.condition.clone(), self.condition.clone());
        let until = Until::new(self.states.clone(), move |counts| exact.holds(counts))?;
        Ok(until.bounded(move |low, high| bound.may_hold(low, high)))
    }
}
