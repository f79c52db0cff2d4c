//! How a protocol's rule and its clock follow from the number of nodes.
//!
//! Reactions become a rule as in Doty and Severson, "ppsim" (CMSB 2021). Each node starts exchanges
//! at some rate m, and so meets a given partner at m/(n − 1). A reaction of one node at rate k then
//! takes the chance k/m when it starts an exchange. Two given nodes react at k/v, which is
//! k/(2v) in each order, and so takes the chance k(n − 1)/(2vm). The least m that will do is best.

use std::collections::BTreeMap;
use std::sync::Arc;

use pp_core::Outcomes;
use pp_engine::{Pace, RuleError};

use super::rules::{Order, Rules, Source, State};
use super::trouble::{Result, Trouble};

/// A species that is on both sides stays as it is. Any other reactant becomes the product in its
/// place. That matters only beside a faulty node, whose own product is lost.
#[derive(Clone)]
pub struct Reaction {
    pub reactants: Vec<State>,
    pub products: Vec<State>,
    pub rate: f64,
}

pub enum Kinetics {
    /// In continuous time, each node starts exchanges at rate 1.
    Rule { rules: Rules, is_continuous: bool },
    /// At Gillespie's rates. The volume is n unless it is given, and `names` only names states.
    Reactions { reactions: Vec<Reaction>, volume: Option<f64>, names: Arc<dyn Source> },
}

impl Kinetics {
    pub(super) fn at(&self, n: u64) -> Result<(Rules, Pace)> {
        match self {
            Self::Rule { rules, is_continuous: false } => Ok((rules.clone(), Pace::Discrete)),
            Self::Rule { rules, .. } => Ok((rules.clone(), Pace::Continuous(n as f64))),
            Self::Reactions { reactions, volume, names } => {
                let rated = Rated::new(reactions, n, volume.unwrap_or(n as f64), names)?;
                let pace = Pace::Continuous(rated.per_node * n as f64);
                Ok((Rules::new(Arc::new(rated), Order::Asymmetric), pace))
            }
        }
    }
}

/// Reactions with their rates for one node that starts an exchange.
struct Rated {
    alone: BTreeMap<State, Vec<(State, f64)>>,
    paired: BTreeMap<[State; 2], Outcomes<State>>,
    per_node: f64,
    names: Arc<dyn Source>,
}

impl Rated {
    fn new(reactions: &[Reaction], n: u64, volume: f64, names: &Arc<dyn Source>) -> Result<Self> {
        if !(volume > 0.0 && volume.is_finite()) {
            return Err(Trouble::input(format!("the volume is {volume}; give a positive number")));
        }
        let (mut alone, mut paired) = (BTreeMap::<_, Vec<_>>::new(), BTreeMap::<_, Vec<_>>::new());
        for Reaction { reactants, products, rate } in reactions {
            let refusal = |why: &str| {
                let [from, to] = [reactants, products]
                    .map(|side| Vec::from_iter(side.iter().map(|it| names.name(*it))).join(" + "));
                Err(Trouble::input(format!("{from} -> {to} {why}")))
            };
            match (&reactants[..], &products[..]) {
                _ if !(0.0..f64::INFINITY).contains(rate) => {
                    return refusal(&format!(
                        "has the rate {rate}; give a finite one of at least 0"
                    ));
                }
                (&[u], &[x]) => alone.entry(u).or_default().push((x, *rate)),
                (&[u, v], &[x, y]) => {
                    let is_crossed = x != u && y != v && (x == v || y == u);
                    let [x, y] = if is_crossed { [y, x] } else { [x, y] };
                    let rate = rate * ((n - 1) as f64 / (2.0 * volume));
                    paired.entry([u, v]).or_default().push(([x, y], rate));
                    if u != v {
                        paired.entry([v, u]).or_default().push(([y, x], rate));
                    }
                }
                _ => {
                    return refusal(
                        "is not supported: a reaction takes one molecule to one, or two to two; \
                         pad it with a species that stands for nothing",
                    );
                }
            }
        }
        let of_one = |u: &State| alone.get(u).into_iter().flatten().map(|it| it.1).sum::<f64>();
        let of_pairs =
            paired.iter().map(|([u, _], to)| of_one(u) + to.iter().map(|it| it.1).sum::<f64>());
        let most = alone.keys().map(of_one).chain(of_pairs).fold(0.0, f64::max);
        if !(most * n as f64).is_finite() {
            return Err(Trouble::input("the rates are too large for this volume; scale them down"));
        }
        let per_node = if most > 0.0 { most } else { 1.0 };
        Ok(Self { alone, paired, per_node, names: Arc::clone(names) })
    }
}

impl Source for Rated {
    fn outcomes(&self, u: State, v: State) -> std::result::Result<Outcomes<State>, RuleError> {
        let alone = self.alone.get(&u).into_iter().flatten().map(|&(x, rate)| ([x, v], rate));
        let paired = self.paired.get(&[u, v]).into_iter().flatten().copied();
        Ok(alone.chain(paired).map(|(to, rate)| (to, rate / self.per_node)).collect())
    }

    fn name(&self, state: State) -> String {
        self.names.name(state)
    }
}
