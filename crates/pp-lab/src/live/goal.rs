//! A condition on the counts of groups of states, not all of which are known yet.

use std::sync::{Arc, PoisonError, RwLock};

use pp_engine::{RuleError, Until};

use super::rules::State;
use super::trouble::{Result, Trouble};
use crate::expression::Condition;

/// Up to so many groups may overlap: each set of them then has a tally of its own.
const MOST_OVERLAPPING: usize = 6;

/// Whether a state is in the group with this place among the names.
pub type Member = dyn Fn(usize, State) -> std::result::Result<bool, RuleError> + Send + Sync;

#[derive(Clone)]
pub struct Goal {
    pub(super) groups: Arc<Groups>,
    pub(super) until: Until,
}

/// The engine asks for a state's tally where nothing may fail, so each is found before that.
pub(super) struct Groups {
    member: Box<Member>,
    /// The places of the names that the condition uses.
    used: Vec<usize>,
    /// By state.
    tallies: RwLock<Vec<Option<usize>>>,
}

impl Goal {
    /// `text` is a condition as for `--until`, on the groups with these `names`.
    pub fn read(
        text: &str,
        names: &[String],
        [n, f]: [u64; 2],
        member: Box<Member>,
    ) -> Result<Self> {
        let condition = Condition::read("the condition", text, &[("n", n), ("f", f)], names)?;
        let used = condition.states.clone();
        if used.is_empty() {
            return Err(Trouble::input(format!(
                "`{}` counts no state, so it could never change; name one, and write #0 for a \
                 state whose name is a numeral",
                condition.text
            )));
        }
        let count = used.len();
        let groups = Arc::new(Groups { member, used, tallies: RwLock::default() });
        let (known, bound) = (Arc::clone(&groups), condition.clone());
        let tallies = if count <= MOST_OVERLAPPING { (1 << count) - 1 } else { count };
        let until = Until::grouped(
            tallies,
            move |state| known.tally(state),
            move |tallies| with_sums(count, tallies, |sums| condition.holds(sums)),
        );
        let until = until.bounded(move |low, high| {
            with_sums(count, low, |low| with_sums(count, high, |high| bound.may_hold(low, high)))
        });
        Ok(Self { groups, until })
    }
}

/// Hands `test` the size of each of `count` groups. Tally t is of the set with the bits of t + 1.
fn with_sums(count: usize, tallies: &[u64], test: impl FnOnce(&[u64]) -> bool) -> bool {
    if count > MOST_OVERLAPPING {
        return test(tallies);
    }
    let mut sums = [0u64; MOST_OVERLAPPING];
    for (group, sum) in sums[..count].iter_mut().enumerate() {
        let within = (1usize..).zip(tallies).filter(|(set, _)| set >> group & 1 == 1);
        *sum = within.fold(0, |sum: u64, (_, nodes)| sum.saturating_add(*nodes));
    }
    test(&sums[..count])
}

impl Groups {
    fn tally(&self, state: State) -> Option<usize> {
        *self.tallies.read().unwrap_or_else(PoisonError::into_inner).get(state as usize)?
    }

    /// Finds the tallies of the first so many states.
    pub fn cover(&self, states: State) -> Result<()> {
        let mut tallies = self.tallies.write().unwrap_or_else(PoisonError::into_inner);
        for state in tallies.len() as State..states {
            let mut groups = Vec::new();
            for (group, name) in self.used.iter().enumerate() {
                groups
                    .extend((self.member)(*name, state).map_err(Trouble::Caller)?.then_some(group));
            }
            tallies.push(if self.used.len() <= MOST_OVERLAPPING {
                groups.iter().map(|group| 1usize << group).sum::<usize>().checked_sub(1)
            } else if groups.len() <= 1 {
                groups.pop()
            } else {
                return Err(Trouble::input(format!(
                    "a condition on more than {MOST_OVERLAPPING} groups needs them to be disjoint; \
                     merge some"
                )));
            });
        }
        Ok(())
    }
}
