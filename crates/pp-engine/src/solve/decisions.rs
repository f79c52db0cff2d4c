//! The adversary's decisions in one band of configurations, and the policy that it keeps for them.

use super::band;
use super::meeting::{Meeting, Meetings};
use super::size::RUN;
use super::space::Space;
use super::system::{System, shifted};

/// A reply is kept until another is better by this share, so that rounding does not make the
/// policy flicker between equal ones.
pub(super) const TIE: f64 = 1e-13;
/// The longest bout. Its values under all replies stay in the first cache.
const LONGEST: usize = 256;

/// One meeting in consecutive configurations, whose ends are consecutive too.
struct Bout {
    meeting: usize,
    /// Within the band.
    row: usize,
    /// The places of its decisions.
    first: usize,
    length: usize,
    /// Where each of the meeting's ends takes the first configuration.
    targets: Box<[u32]>,
}

/// From some exchange on, a decision has another reply.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Switch {
    decision: u32,
    /// Counted from 0.
    from: u64,
    reply: u16,
}

/// A *decision* is a meeting in a configuration. Few ever change their reply, so the policy is the
/// replies at the first exchange and a list of switches.
#[derive(Default)]
pub(super) struct Decisions {
    /// In the order of their meetings, and then of their rows.
    bouts: Vec<Bout>,
    /// The chance that an exchange is each decision's meeting.
    chances: Vec<f64>,
    replies: Vec<u16>,
    pub switches: Vec<Switch>,
    /// Room for one bout's values under each reply.
    values: Vec<f64>,
}

impl Decisions {
    /// Of the band that starts at configuration `first`.
    pub fn new(system: &System, meetings: &Meetings, space: &Space, first: usize) -> Self {
        let (mut found, mut room) = (Vec::new(), Vec::new());
        for number in first..space.live.min(first + band::ROWS) {
            for &(victim, nodes) in space.get(number) {
                found.extend(meetings.of(victim).map(|meeting| (meeting, number, nodes)));
            }
        }
        found.sort_unstable();
        let (mut all, per_victim) = (Self::default(), system.choosers() as f64 / system.pairs());
        for (meeting, number, nodes) in found {
            let (Meeting { victim, ends, .. }, row) = (&meetings.all[meeting], number - first);
            let target = |end: &u32| {
                let to = shifted(space.get(number), &[*victim], &[*end], &mut room);
                space.find(to).unwrap_or(number as u32)
            };
            let targets: Box<[u32]> = ends.iter().map(target).collect();
            let follows = |bout: &&mut Bout| {
                let next = bout.targets.iter().map(|target| target + bout.length as u32);
                bout.meeting == meeting && bout.length < LONGEST && next.eq(targets.iter().copied())
            };
            match all.bouts.last_mut().filter(follows) {
                Some(bout) => bout.length += 1,
                None => all.bouts.push(Bout {
                    meeting,
                    row,
                    first: all.chances.len(),
                    length: 1,
                    targets,
                }),
            }
            all.chances.push(meetings.all[meeting].orders() * nodes as f64 * per_victim);
        }
        all.reset();
        all
    }

    /// Forgets the policy.
    pub fn reset(&mut self) {
        (self.replies, self.switches) = (vec![0; self.chances.len()], Vec::new());
    }

    /// The cost of one exchange, in entries of a band.
    pub fn work(&self, meetings: &Meetings) -> f64 {
        let passes = |bout: &Bout| meetings.all[bout.meeting].replies.len() as f64;
        self.bouts.iter().map(|bout| passes(bout) * (RUN + bout.length as f64)).sum()
    }

    /// Picks the replies at `exchange` that make the value after it, `later`, highest. Adds what the
    /// meetings give to the band's `part` of the value before it.
    pub fn choose(&mut self, meetings: &Meetings, exchange: u64, later: &[f64], part: &mut [f64]) {
        for bout in &self.bouts {
            let (replies, &Bout { first, length, .. }) =
                (&meetings.all[bout.meeting].replies, bout);
            self.values.resize(self.values.len().max(replies.len() * length), 0.0);
            for (reply, values) in replies.iter().zip(self.values.chunks_mut(length)) {
                if reply.sure.is_none() {
                    values.fill(0.0);
                    for (end, chance) in reply.ends() {
                        let there = &later[bout.targets[end] as usize..];
                        values
                            .iter_mut()
                            .zip(there)
                            .for_each(|(sum, value)| *sum += chance * value);
                    }
                }
            }
            let values = |reply: usize| match replies[reply].sure {
                Some(end) => &later[bout.targets[end] as usize..][..length],
                None => &self.values[reply * length..][..length],
            };
            // A stretch of one reply is tested and added as a whole, which vectorises.
            let mut start = 0;
            while start < length {
                let chosen = &mut self.replies[first + start..first + length];
                let (reply, count) = (chosen[0], stretch(chosen));
                let own = &values(reply.into())[start..start + count];
                let mut others = (0..replies.len()).filter(|other| *other != usize::from(reply));
                let sums = part[bout.row + start..].iter_mut().zip(&self.chances[first + start..]);
                if !others.any(|other| beats_any(&values(other)[start..], own)) {
                    sums.zip(own).for_each(|((sum, chance), own)| *sum += chance * own);
                } else {
                    for ((place, chosen), (sum, chance)) in
                        (start..start + count).zip(chosen).zip(sums)
                    {
                        let value = |reply: usize| values(reply)[place];
                        let better =
                            |best, other| if value(other) > value(best) { other } else { best };
                        let best = (1..replies.len()).fold(0, better);
                        if lead(value(best), value(reply.into())) > 0.0 {
                            *chosen = best as u16;
                            let decision = (first + place) as u32;
                            self.switches.push(Switch { decision, from: exchange + 1, reply });
                        }
                        *sum += chance * value((*chosen).into());
                    }
                }
                start += count;
            }
        }
    }

    /// Plays the policy at `exchange`, and passes on the band's `part` of the chances before it.
    /// It uses the policy up. `met` hears each meeting, a reply, and the chance of both.
    pub fn replay(
        &mut self,
        meetings: &Meetings,
        exchange: u64,
        part: &[f64],
        next: &mut [f64],
        mut met: impl FnMut(usize, usize, f64),
    ) {
        // Induction ran backward, so the earliest switch is the last.
        while let Some(switch) = self.switches.pop_if(|switch| switch.from <= exchange) {
            self.replies[switch.decision as usize] = switch.reply;
        }
        for bout in &self.bouts {
            let mut start = 0;
            while start < bout.length {
                let chosen = &self.replies[bout.first + start..bout.first + bout.length];
                let (reply, flows) = (usize::from(chosen[0]), &mut self.values[..stretch(chosen)]);
                let sources =
                    part[bout.row + start..].iter().zip(&self.chances[bout.first + start..]);
                flows
                    .iter_mut()
                    .zip(sources)
                    .for_each(|(flow, (mass, chance))| *flow = mass * chance);
                for (end, chance) in meetings.all[bout.meeting].replies[reply].ends() {
                    let there = &mut next[bout.targets[end] as usize + start..];
                    there.iter_mut().zip(&*flows).for_each(|(sum, flow)| *sum += chance * flow);
                }
                met(bout.meeting, reply, band::sum(flows));
                start += flows.len();
            }
        }
    }

    /// The reply in a row of the band at an exchange. The switches must be sorted.
    pub fn reply(&self, meeting: usize, row: usize, exchange: u64) -> usize {
        let bout = &self.bouts
            [self.bouts.partition_point(|it| (it.meeting, it.row) <= (meeting, row)) - 1];
        let decision = (bout.first + row - bout.row) as u32;
        let due =
            self.switches.partition_point(|it| (it.decision, it.from) <= (decision, exchange));
        let switch = self.switches[..due].last().filter(|it| it.decision == decision);
        switch.map_or(self.replies[decision as usize], |it| it.reply).into()
    }
}

/// How far `other` is better than `own`, beyond a tie.
#[inline]
fn lead(other: f64, own: f64) -> f64 {
    other - own - TIE * own.abs()
}

fn beats_any(others: &[f64], own: &[f64]) -> bool {
    // Sign bits are gathered, since a comparison for each would not vectorise as well.
    let signs = others.iter().zip(own).map(|(other, own)| (0.0 - lead(*other, *own)).to_bits());
    signs.fold(0, |any, sign| any | sign) >> 63 == 1
}

/// How many replies at the start are alike.
fn stretch(replies: &[u16]) -> usize {
    // Mostly all are, which a pass without an early exit finds sooner.
    if replies.iter().fold(0, |differences, reply| differences | (reply ^ replies[0])) == 0 {
        return replies.len();
    }
    replies.iter().take_while(|reply| **reply == replies[0]).count()
}
