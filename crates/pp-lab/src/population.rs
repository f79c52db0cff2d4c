//! Who is there at the start: n, d and f, or the counts of `--init`.

use pp_core::rules::RuleSet;
use pp_core::{Opinion, Protocol};
use pp_engine::MAX_NODES;

use crate::expression::{Condition, Variables, nodes, whole};
use crate::failure::{Failure, Result, refuse};
use crate::human::count;
use crate::request::Request;
use crate::text::{choose, shortened};

pub const DEFAULT_LEAD: &str = "n/10";

#[derive(Clone, Debug)]
pub struct Population {
    pub n: u64,
    pub f: u64,
    /// The nodes with input A and with input B, before any is corrupted.
    pub inputs: [u64; 2],
    pub majority: Opinion,
    /// The output that a rules file's predicate calls for, if it has one.
    pub by_predicate: Option<Opinion>,
    /// Whether d was raised by one, to have the parity of n.
    pub raised_lead: bool,
    /// Notes on a d or an f that looks as if it was meant as a share of n.
    pub roundings: Vec<String>,
}

pub fn size(request: &Request) -> Result<u64> {
    match &request.n {
        Some(text) => whole("n", text, 2..=MAX_NODES),
        None => {
            refuse!("n is missing; give the number of nodes, as `-n 1e4`, or `n = 1e4` in a spec")
        }
    }
}

pub fn faults(request: &Request, variables: Variables) -> Result<u64> {
    let f = nodes("f", request.f.as_deref().unwrap_or("0"), variables)?;
    Ok(saturated(f.floor().whole()))
}

fn roundings(request: &Request) -> Vec<String> {
    let note = |(name, text, result): (&str, &Option<String>, &str)| {
        let share = nodes(name, text.as_ref()?, &[])
            .ok()
            .filter(|it| it.real() > 0.0 && it.real() < 1.0)?;
        let (percent, share) = (share.combine('*', 100.into()).real(), share.real());
        Some(format!(
            "{name} = {share} counts nodes, and is rounded {result}; for a share of n, write {percent}% or {share}n"
        ))
    };
    [("f", &request.f, "down to 0"), ("d", &request.d, "up to 1")]
        .into_iter()
        .filter_map(note)
        .collect()
}

fn saturated(whole: Option<u128>) -> u64 {
    whole.and_then(|whole| whole.try_into().ok()).unwrap_or(u64::MAX)
}

impl Population {
    /// From n, d and f.
    pub fn with_lead(request: &Request) -> Result<Self> {
        let n = size(request)?;
        let f = faults(request, &[("n", n)])?;
        if f >= n {
            refuse!("f = {} leaves no honest node; use f below n = {}", count(f), count(n));
        }
        let lead = request.d.as_deref().unwrap_or(DEFAULT_LEAD);
        let mut d = saturated(nodes("d", lead, &[("n", n), ("f", f)])?.ceil().whole());
        if d > n {
            refuse!(
                "d = {} is more than n = {}; lower d, or cap it with `min(n, ...)`",
                count(d),
                count(n)
            );
        }
        let raised_lead = d % 2 != n % 2;
        d += u64::from(raised_lead);
        let inputs = [("A", Opinion::A), ("B", Opinion::B)];
        let majority = choose("input", request.majority.as_deref().unwrap_or("A"), &inputs)?;
        let mut inputs = [(n - d) / 2; 2];
        inputs[majority as usize] += d;
        Ok(Self {
            n,
            f,
            inputs,
            majority,
            by_predicate: None,
            raised_lead,
            roundings: roundings(request),
        })
    }

    /// Asks the rules' predicate, if they have one, which output these inputs call for.
    pub fn judged_by(self, rules: &RuleSet) -> Result<Self> {
        let Some(predicate) = rules.predicate() else { return Ok(self) };
        let variables = [("a", self.inputs[0]), ("b", self.inputs[1]), ("n", self.n)];
        let condition = Condition::read("the predicate", &predicate.text, &variables, &[])
            .map_err(|cause| cause.at(format!("line {}", predicate.line)))?;
        let right = if condition.holds(&[]) { Opinion::A } else { Opinion::B };
        Ok(Self { by_predicate: Some(right), ..self })
    }

    /// The output that is right, and so the one that faults work against.
    pub fn right_output(&self) -> Opinion {
        self.by_predicate.unwrap_or(self.majority)
    }

    /// The honest nodes in the rules' input states, once f holders of the right output's input
    /// are corrupted.
    pub fn in_states(&self, rules: &RuleSet) -> Vec<(u16, u64)> {
        let mut budget = self.f;
        let survivors = |input: Opinion| {
            let taken = self.inputs[input as usize].min(budget);
            budget -= taken;
            (rules.initial(input), self.inputs[input as usize] - taken)
        };
        [self.right_output(), self.right_output().opposite()].map(survivors).into()
    }

    /// From `--init`, with f faulty nodes added. It also returns the honest nodes by state.
    pub fn listed(
        request: &Request,
        init: &str,
        rules: &RuleSet,
    ) -> Result<(Self, Vec<(u16, u64)>)> {
        if request.d.is_some() || request.majority.is_some() {
            refuse!(
                "--init fixes the majority and its lead; leave out -d and --majority, or --init"
            );
        }
        let given_n = request.n.as_ref().map(|_| size(request)).transpose()?;
        let mut variables: Vec<_> = given_n.map(|n| ("n", n)).into_iter().collect();
        let f = faults(request, &variables)?;
        variables.push(("f", f));

        let groups = groups(init, rules, &variables).map_err(|cause| cause.at("--init"))?;
        let honest = groups.iter().fold(0u64, |sum, (_, nodes)| sum.saturating_add(*nodes));
        let n = honest.saturating_add(f);
        if honest == 0 || !(2..=MAX_NODES).contains(&n) {
            refuse!(
                "--init and f give {} nodes, {} honest; give 2 to 1e18, with one honest",
                count(n),
                count(honest)
            );
        } else if let Some(given) = given_n.filter(|given| *given != n) {
            refuse!(
                "--init and f add up to {} nodes, and n is {}; make them agree, or leave out n",
                count(n),
                count(given)
            );
        }
        let inputs = [Opinion::A, Opinion::B].map(|input| {
            // Under a predicate, a node's first output says nothing of its input.
            let holders = groups.iter().filter(|(state, _)| match rules.predicate() {
                Some(_) => *state == rules.initial(input),
                None => rules.read(state).value == Some(input),
            });
            holders.map(|(_, nodes)| nodes).sum::<u64>()
        });
        let majority = if inputs[0] >= inputs[1] { Opinion::A } else { Opinion::B };
        Ok((
            Self {
                n,
                f,
                inputs,
                majority,
                by_predicate: None,
                raised_lead: false,
                roundings: roundings(request),
            },
            groups,
        ))
    }

    pub fn lead(&self) -> u64 {
        self.inputs[0].abs_diff(self.inputs[1])
    }
}

/// The states that have nodes, in the rules' order.
fn groups(init: &str, rules: &RuleSet, variables: Variables) -> Result<Vec<(u16, u64)>> {
    // A comma starts a new item only if a `=` follows, since `min(n, 5)` has one too.
    let mut items: Vec<(&str, String)> = Vec::new();
    for piece in init.split(',').filter(|piece| !piece.trim().is_empty()) {
        match (piece.split_once('='), items.last_mut()) {
            (Some((name, nodes)), _) => items.push((name.trim(), nodes.into())),
            (None, Some((_, nodes))) if nodes.contains('(') => *nodes += &format!(",{piece}"),
            (None, _) => refuse!("`{}` is not STATE=COUNT; write A=600,B=400", shortened(piece)),
        }
    }
    let mut counts = vec![None; rules.names().len()];
    for (name, text) in items {
        let state = rules.state(name).map_err(Failure::input)?;
        let Some(nodes) = nodes(name, &text, variables)?.whole() else {
            refuse!("{name} = {} is not whole; use floor(...) or ceil(...)", shortened(&text));
        };
        if counts[usize::from(state)].replace(saturated(Some(nodes))).is_some() {
            refuse!("`{name}` is given twice; keep one");
        }
    }
    Ok((0..)
        .zip(counts)
        .filter_map(|(state, nodes)| Some((state, nodes.filter(|x| *x > 0)?)))
        .collect())
}
