//! Questions that take all pairs of some states: what can be reached, and what can happen.

use std::collections::HashSet;

use super::rules::{Rules, State, sorted, unordered};
use super::simulation::Live;
use super::trouble::Result;

/// An unordered pair, what it becomes, and the chance of that when it meets.
pub type Transition = ([State; 2], [State; 2], f64);

impl Rules {
    /// These states and all that can come of them, in the order in which they are found, unless
    /// that is more than `most`. It asks about every pair, whether that can meet or not.
    pub fn reachable(&self, start: &[State], most: usize) -> Result<Option<Vec<State>>> {
        // A few partners for each state expose most unbounded fields, long before all pairs would.
        let few = |last: usize| vec![0, last.min(1), last.saturating_sub(1), last];
        if self.search(start, most, few)?.is_none() {
            return Ok(None);
        }
        self.search(start, most, |last| Vec::from_iter(0..=last))
    }

    /// Pairs the state at each place with those at the places of its `partners`.
    fn search(
        &self,
        start: &[State],
        most: usize,
        partners: fn(usize) -> Vec<usize>,
    ) -> Result<Option<Vec<State>>> {
        let mut seen = HashSet::new();
        let mut states = Vec::from_iter(start.iter().copied().filter(|it| seen.insert(*it)));
        let mut last = 0;
        while last < states.len() {
            for other in partners(last) {
                if states.len() > most {
                    return Ok(None);
                }
                let [u, v] = [states[last], states[other]];
                let outcomes = [self.outcomes(u, v)?, self.outcomes(v, u)?].concat();
                let results = outcomes.iter().filter(|it| it.1 > 0.0).flat_map(|it| it.0);
                states.extend(results.filter(|state| seen.insert(*state)));
            }
            last += 1;
        }
        Ok(Some(states))
    }

    /// What changes a count among these states, each with its nodes. A pair that cannot meet is
    /// left out.
    pub fn transitions(&self, config: &[(State, u64)]) -> Result<Vec<Transition>> {
        let mut transitions = Vec::new();
        for (place, &(u, nodes)) in config.iter().enumerate() {
            for &(v, _) in &config[place + usize::from(nodes < 2)..] {
                let both = [self.outcomes(u, v)?, self.outcomes(v, u)?].concat();
                let merged = unordered([u, v], &both).into_iter();
                transitions.extend(merged.map(|(to, chances)| ([u, v], to, chances / 2.0)));
            }
        }
        Ok(transitions)
    }
}

impl Live {
    /// The chance that the next exchange changes no count.
    pub fn null_chance(&self) -> Result<f64> {
        let honest = self.config().iter().map(|&(state, nodes)| (state, nodes, false));
        let faulty = self.origin.faulty.iter().map(|&(state, nodes)| (state, nodes, true));
        let groups = Vec::from_iter(honest.chain(faulty));
        let mut busy = 0.0;
        for first @ &(u, firsts, is_u_faulty) in &groups {
            for second @ &(v, seconds, is_v_faulty) in &groups {
                let pairs = firsts as f64 * seconds.saturating_sub((first == second).into()) as f64;
                if pairs == 0.0 {
                    continue;
                }
                let changes = |[x, y]: [State; 2]| match (is_u_faulty, is_v_faulty) {
                    (false, false) => sorted([x, y]) != sorted([u, v]),
                    _ => !is_u_faulty && x != u || !is_v_faulty && y != v,
                };
                let outcomes = self.rules().outcomes(u, v)?;
                busy +=
                    pairs * outcomes.iter().filter(|it| changes(it.0)).map(|it| it.1).sum::<f64>();
            }
        }
        let n = self.stage.n as f64;
        Ok((1.0 - busy / (n * (n - 1.0))).max(0.0))
    }
}
