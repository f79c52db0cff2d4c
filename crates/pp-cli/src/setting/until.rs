//! `--until`: the condition on the honest nodes' counts that ends a trial.

use pp_core::protocols::{FourState, FourStateNode, ThreeState};
use pp_core::{Opinion, Protocol};
use pp_engine::Until;

use super::expression::Condition;
use super::model::Model;
use super::population::Population;
use crate::failure::{Result, refuse};
use crate::text::shortened;

#[derive(Clone, Debug)]
pub struct Goal {
    condition: Condition,
    /// The states that the condition counts, packed, in its order.
    states: Vec<u128>,
}

impl Goal {
    pub fn read(text: &str, model: &Model, population: &Population) -> Result<Self> {
        let (names, packed): (Vec<_>, Vec<_>) = named_states(model)?.into_iter().unzip();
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

/// Each state's name, and its packed form.
fn named_states(model: &Model) -> Result<Vec<(String, u128)>> {
    use Opinion::{A, B};
    Ok(match model {
        Model::Rules { rules, .. } => (0..)
            .zip(rules.names())
            .map(|(state, name)| (name.clone(), rules.pack(&state)))
            .collect(),
        Model::ThreeState => [("A", Some(A)), ("B", Some(B)), ("U", None)]
            .map(|(name, state)| (name.into(), ThreeState.pack(&state)))
            .into(),
        Model::FourState => [("A", A, true), ("B", B, true), ("a", A, false), ("b", B, false)]
            .map(|(name, opinion, strong)| {
                (name.into(), FourState.pack(&FourStateNode { opinion, strong }))
            })
            .into(),
        _ => refuse!(
            "--until counts nodes by state, and the states of {} have no names; use --max-time, or \
             three-state, four-state or --rules",
            model.name()
        ),
    })
}
