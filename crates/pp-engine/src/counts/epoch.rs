//! An epoch: a fixed number of exchanges, drawn as one batch and the few that collide with it.
//!
//! An exchange of two nodes that the epoch has not touched is *put off*: their states are not even
//! drawn. If a later exchange needs one of them, that pair is drawn and run then. The pairs that
//! are still put off at the end share no node, and make one batch. All nodes whose states were not
//! drawn are alike, so the order in which they leave the urn does not matter.
//!
//! The idea is that of Berenbrink et al. (ESA 2020). Here the collisions are found by thinning.

use rand::RngExt;

use super::batch::Pairing;
use super::moment::Singled;
use super::table::draw_change;
use super::trial::{CountsTrial, tally};
use super::urn::take_one;
use crate::effect::Effect;
use crate::sample::{exponential, uniform};

/// How far an epoch has got.
struct Epoch {
    /// The exchanges so far.
    at: u64,
    put_off: u64,
    /// The nodes whose states were not drawn.
    in_urn: u64,
    /// The kinds of the others.
    opened: Vec<u32>,
}

impl CountsTrial {
    /// Runs `length` exchanges, at most n/2, in which the condition cannot come to hold.
    pub(super) fn epoch(&mut self, length: u64, pairing: Pairing) {
        let n = self.experiment.n;
        // Before each exchange, label so many nodes: the opened, those put off, and any others.
        // Only an exchange with a labelled node can collide, and that has a fixed chance.
        let (labels, others) = (2 * length, n - 2 * length);
        let ways = 2 * others + labels - 1;
        let chance = labels as f64 * ways as f64 / (n as f64 * (n - 1) as f64);
        let mean_gap = -1.0 / libm::log1p(-chance.min(1.0));

        let opened = std::mem::take(&mut self.opened);
        let mut epoch = Epoch { at: 0, put_off: 0, in_urn: n, opened };
        self.batch.moment.reset(self.done, length);
        loop {
            let gap = ((exponential(&mut self.rng) * mean_gap) as u64).min(length - epoch.at);
            (epoch.at, epoch.put_off) = (epoch.at + gap, epoch.put_off + gap);
            if epoch.at == length {
                break;
            }
            // One node has a label. The other comes before it, after it, or has a label too.
            let touched = epoch.opened.len() as u64 + 2 * epoch.put_off;
            let one = Some(self.rng.random_range(0..labels)).filter(|label| *label < touched);
            let way = self.rng.random_range(0..ways);
            let still_touched = touched - u64::from(one.is_some());
            let other = way.checked_sub(2 * others).filter(|label| *label < still_touched);
            if one.is_none() && other.is_none() {
                epoch.put_off += 1;
            } else {
                let (one, other) = (self.open(&mut epoch, one), self.open(&mut epoch, other));
                let pair = if way < others { [other, one] } else { [one, other] };
                epoch.opened.extend(self.single_out(pair, epoch.at, false));
            }
            epoch.at += 1;
        }

        let Self { batch, rng, learner, roster, .. } = self;
        batch.run(rng, learner, roster, [epoch.in_urn, epoch.put_off], pairing);
        epoch.opened.drain(..).for_each(|kind| batch.touched.add(kind, 1));
        self.opened = epoch.opened;
        self.marks.note(&batch.moment);
        self.done += u128::from(length);
        self.put_back();
        if let Some(watch) = &mut self.watch {
            let counted = |(kind, count)| (tally(watch, &self.learner.table, kind), count);
            let tallies: Vec<_> = self.roster.occupied().map(counted).collect();
            watch.recount(tallies);
        }
    }

    /// Takes out the touched node with this label, or a fresh one, and returns its kind.
    #[inline(always)]
    fn open(&mut self, epoch: &mut Epoch, label: Option<u64>) -> u32 {
        let mut draw = || {
            epoch.in_urn -= 1;
            take_one(&mut self.rng, &mut self.roster, epoch.in_urn + 1)
        };
        let Some(label) = label else { return draw() };
        let Some(beyond) = label.checked_sub(epoch.opened.len() as u64) else {
            return epoch.opened.swap_remove(label as usize);
        };
        let (pair, side) = ([draw(), draw()], (beyond % 2) as usize);
        let pair = self.single_out(pair, epoch.at, true);
        epoch.put_off -= 1;
        epoch.opened.push(pair[1 - side]);
        pair[side]
    }

    #[inline(always)]
    fn single_out(&mut self, pair: [u32; 2], at: u64, is_earlier: bool) -> [u32; 2] {
        let changes = self.learner.changes(pair);
        let change = draw_change(changes, |it| it.chance, || uniform(&mut self.rng));
        let (to, effect) = change.map_or((pair, Effect::Nothing), |it| (it.to, it.effect));
        self.batch.moment.singled.push(Singled { at, is_earlier, effect });
        to
    }
}
