//! Finds the first exchange of a batch after which the trial's condition holds.
//!
//! The batch's exchanges are in uniformly random order. A part of it is passed over if no order
//! could make the condition hold; else a draw says which of its exchanges come in its first half.
//! Either choice reads only what the part contains, so the order within parts stays uniform.

use super::batch::Event;
use super::moment::Moment;
use super::trial::{CountsTrial, tally};
use crate::Status;
use crate::sample::hypergeometric;

impl CountsTrial {
    /// Follows a batch of `length` exchanges, of which `events` changed a node. If the condition
    /// is reached, takes the later ones back and says so.
    pub(super) fn search(&mut self, events: Vec<Event>, length: u64) -> bool {
        let Some(watch) = &mut self.watch else { return false };
        let (table, mut shifts) = (&self.learner.table, Vec::new());
        // The earliest part is on top.
        let mut parts = vec![(events, length)];
        while let Some((mut events, length)) = parts.pop() {
            shifts.clear();
            shifts.extend(events.iter().map(|event| {
                let [from, to] =
                    [event.from, event.to].map(|it| it.map(|kind| tally(watch, table, kind)));
                (from, to, event.count)
            }));
            let is_close = watch.may_hold_among(shifts.iter().copied());
            if is_close && length > 1 {
                let early = split_off(&mut self.rng, &mut events, length);
                parts.extend([(events, length - length / 2), (early, length / 2)]);
                continue;
            }
            let mut moment = Moment { length, ..Moment::at(self.done) };
            events.iter().for_each(|event| moment.add(event.effect, event.count));
            self.marks.note(&moment);
            self.done += u128::from(length);
            watch.pass(shifts.iter().copied());
            if is_close && watch.holds() {
                // No node is in two exchanges of a batch, so they can be undone in any order.
                for event in parts.into_iter().flat_map(|(events, _)| events) {
                    for (from, to) in event.from.into_iter().zip(event.to) {
                        self.batch.touched.remove(to, event.count);
                        self.batch.touched.add(from, event.count);
                    }
                }
                self.status = Status::Reached;
                return true;
            }
        }
        false
    }
}

/// Takes out the events that fall in the first half of `length` exchanges.
fn split_off(rng: &mut impl rand::Rng, events: &mut Vec<Event>, mut length: u64) -> Vec<Event> {
    let (mut early, mut room) = (Vec::new(), length / 2);
    events.retain_mut(|event| {
        let count = hypergeometric(rng, length, event.count, room);
        (length, room) = (length - event.count, room - count);
        early.extend((count > 0).then_some(Event { count, ..*event }));
        event.count -= count;
        event.count > 0
    });
    early
}
