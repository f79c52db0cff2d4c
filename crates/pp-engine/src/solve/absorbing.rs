//! A chain without a limit, cut down to the configurations from which a trial can still end.

use super::answer::{Judge, Method, Solved, Verdict, Verdicts};
use super::rows::Rows;
use super::space::Space;
use super::system::System;
use crate::{Census, Status};

/// The *transient* configurations. All others are merged by verdict, those that never end included.
pub(super) struct Absorbing {
    /// The moves of the transient ones, without the diagonal. The columns past theirs are verdicts.
    pub rows: Rows,
    pub verdicts: Vec<Verdict>,
    /// A column, which is a verdict's if the start is not transient.
    pub start: usize,
    /// If so, every move leads to a later row.
    pub is_acyclic: bool,
    may_not_end: bool,
    configurations: usize,
}

impl Absorbing {
    pub fn new(system: &System, space: Space, all: Rows, judge: &Judge) -> Self {
        let can_end = can_end(&all, space.live);
        let is_transient = |number: usize| number < space.live && can_end[number];
        let (order, is_acyclic) = in_order(&all, is_transient);
        let (mut columns, mut verdicts) = (vec![0; space.len()], Verdicts::default());
        (0..).zip(&order).for_each(|(column, number)| columns[*number as usize] = column);
        for number in (0..space.len()).filter(|number| !is_transient(*number)) {
            let verdict = match space.statuses[number] {
                Status::Running => judge(Status::Running, &Census::default()),
                status => judge(status, &system.census(space.get(number))),
            };
            columns[number] = (order.len() + verdicts.number(verdict)) as u32;
        }
        let (mut rows, mut row) = (Rows::default(), Vec::new());
        for number in order.iter().map(|number| *number as usize) {
            let moves = all.row(number).filter(|(to, _)| *to != number);
            row.extend(moves.map(|(to, chance)| (columns[to], chance)));
            rows.push(&mut row);
        }
        Self {
            rows,
            verdicts: verdicts.0,
            start: columns[space.start] as usize,
            is_acyclic,
            may_not_end: can_end.contains(&false),
            configurations: space.len(),
        }
    }

    /// `chances` are the verdicts', and `exchanges` is the mean time among the transient ones.
    pub fn solved(
        &self,
        chances: &[f64],
        exchanges: f64,
        error_bound: f64,
        method: Method,
    ) -> Solved {
        Solved {
            chances: self.verdicts.iter().copied().zip(chances.iter().copied()).collect(),
            mean_exchanges: (!self.may_not_end).then_some(exchanges),
            error_bound,
            configurations: self.configurations as u64,
            method,
        }
    }
}

/// Which configurations can reach one that is not among the first `live`.
fn can_end(rows: &Rows, live: usize) -> Vec<bool> {
    let (sources, mut open) = (rows.transposed(), Vec::from_iter(live..rows.len()));
    let mut can_end = Vec::from_iter((0..rows.len()).map(|number| number >= live));
    while let Some(number) = open.pop() {
        for (source, _) in sources.row(number) {
            open.extend((!std::mem::replace(&mut can_end[source], true)).then_some(source));
        }
    }
    can_end
}

/// The transient configurations in topological order (Kahn) as far as there is one, and then the
/// rest as they stand. It also says whether there was no rest.
fn in_order(rows: &Rows, is_transient: impl Fn(usize) -> bool) -> (Vec<u32>, bool) {
    let transient = || (0..rows.len()).filter(|number| is_transient(*number));
    let is_transient = &is_transient;
    let targets =
        |from| rows.row(from).map(|it| it.0).filter(move |to| *to != from && is_transient(*to));
    let mut waiting = vec![0u32; rows.len()];
    transient().flat_map(targets).for_each(|to| waiting[to] += 1);
    let mut order = Vec::from_iter(transient().filter(|it| waiting[*it] == 0).map(|it| it as u32));
    let mut done = 0;
    while let Some(&from) = order.get(done) {
        for to in targets(from as usize) {
            waiting[to] -= 1;
            order.extend((waiting[to] == 0).then_some(to as u32));
        }
        done += 1;
    }
    order.extend(transient().filter(|it| waiting[*it] > 0).map(|it| it as u32));
    let is_acyclic = done == order.len();
    (order, is_acyclic)
}
