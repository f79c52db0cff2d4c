//! A tactic as a short table, which `docs/tactics.md` describes.

mod line;
mod parse;
mod situation;
#[cfg(test)]
mod tests;

use std::fmt;
use std::sync::Arc;

use pp_core::Opinion;
use pp_core::adversary::{Conduct, Reply, Sight, Tactic};

use crate::target::Target;
pub use line::{Answer, Line};
pub use parse::TableError;
pub use situation::Column;
use situation::Situation;

/// A tactic as a table. The first line that matches a victim says what it is shown, and a victim
/// that none matches is shown an empty value.
///
/// ```
/// use pp_adversary::Table;
/// use pp_core::Opinion;
/// use pp_core::adversary::{Part, Reply, Sight, Stage};
///
/// let table = Table::parse("cycle stage reply\n 2-4 resolution minority")?;
/// let tactic = table.tactic(Opinion::A);
/// let mut victim = Sight::new(Part::Acpd, Stage::Resolution, None);
/// victim.cycle = Some(3);
/// assert_eq!(tactic.reply(victim), Reply::Show(Some(Opinion::B)));
/// victim.cycle = Some(5);
/// assert_eq!(tactic.reply(victim), Reply::Show(None));
/// # Ok::<(), pp_adversary::TableError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Table {
    /// Each with its number in the file.
    lines: Vec<(usize, Line)>,
    /// Whether each line is the first to match some victim.
    is_live: Vec<bool>,
    input: Option<(usize, Answer)>,
    meaning: Arc<Meaning>,
}

/// What a table does, however its lines put it.
#[derive(Debug)]
struct Meaning {
    /// From which cycle on each holds, and its answers by [`Situation::index`]. Neighbours differ.
    spans: Vec<(u32, [Answer; Situation::INDICES])>,
    conduct: Conduct,
    reads_samples: bool,
    /// Whether honest replies come from a run on the majority's input.
    starts_with_majority: bool,
}

impl Table {
    /// Reads the text of a tactic file.
    pub fn parse(text: &str) -> Result<Self, TableError> {
        let parsed = parse::parse(text)?;
        Ok(Self::lay_out(parsed.lines, parsed.input))
    }

    /// The table of those of `lines` that can match, with this [`input`](Self::input).
    #[doc(hidden)]
    pub fn of(lines: &[Line], input: Answer) -> Self {
        let lines =
            lines.iter().copied().chain(lines.is_empty().then(|| Line::always(Answer::Empty)));
        let mut table = Self::lay_out((2..).zip(lines).collect(), Some((1, input)));
        let mut is_live = table.is_live.iter();
        table.lines.retain(|_| is_live.next() == Some(&true));
        table.is_live.retain(|is_live| *is_live);
        table.input = None;
        table
    }

    /// The side from whose input its honest replies come.
    #[doc(hidden)]
    pub fn input(&self) -> Answer {
        if self.meaning.starts_with_majority { Answer::Majority } else { Answer::Minority }
    }

    /// Its lines, in order.
    #[doc(hidden)]
    pub fn lines(&self) -> Vec<Line> {
        self.lines.iter().map(|(_, line)| *line).collect()
    }

    fn lay_out(lines: Vec<(usize, Line)>, input: Option<(usize, Answer)>) -> Self {
        let ranges = lines.iter().filter_map(|(_, line)| line.cycles);
        let edges = ranges.flat_map(|[first, last]| [Some(first), last.checked_add(1)]).flatten();
        let situations = Vec::from_iter(Situation::all());
        let (mut spans, mut is_live) = (Vec::new(), vec![false; lines.len()]);
        for cycle in std::collections::BTreeSet::from_iter(edges.chain([1])) {
            let mut answers = [Answer::Empty; Situation::INDICES];
            for &situation in &situations {
                if let Some(place) = lines.iter().position(|it| it.1.matches(situation, cycle)) {
                    (answers[situation.index()], is_live[place]) = (lines[place].1.answer, true);
                }
            }
            spans.push((cycle, answers));
        }
        spans.dedup_by_key(|(_, answers)| *answers);

        let cases = || spans.iter().flat_map(|it| situations.iter().map(move |at| (&it.1, *at)));
        let honesty = || cases().map(|(answers, at)| answers[at.index()] == Answer::Honest);
        let conduct = match (honesty().any(|it| it), honesty().all(|it| it)) {
            (false, _) => Conduct::Forged,
            (_, true) => Conduct::Honest,
            _ => Conduct::Mixed,
        };
        let reads_samples = cases()
            .any(|(answers, at)| answers[at.index()] != answers[at.without_leaning().index()]);
        let starts_with_majority =
            conduct != Conduct::Forged && matches!(input, Some((_, Answer::Majority)));
        let meaning = Arc::new(Meaning { spans, conduct, reads_samples, starts_with_majority });
        Self { lines, is_live, input, meaning }
    }

    /// The table as a tactic against this majority.
    pub fn tactic(&self, majority: Opinion) -> Arc<dyn Tactic> {
        Arc::new(Played { meaning: Arc::clone(&self.meaning), majority })
    }

    /// Equal for two tables exactly if they give every victim the same reply. Stored sweeps hold
    /// its hash, so it must never change.
    #[doc(hidden)]
    pub fn meaning(&self) -> String {
        let spans = self.meaning.spans.iter().map(|(cycle, answers)| {
            let digits = Situation::all().map(|at| char::from(b'0' + answers[at.index()] as u8));
            format!(" {cycle}:{}", String::from_iter(digits))
        });
        format!("{}{}", u8::from(self.meaning.starts_with_majority), String::from_iter(spans))
    }

    /// Whether it plays just as `other` does, which must have the majority A and ignore the cycle.
    #[doc(hidden)]
    pub fn plays_as(&self, other: &dyn Tactic) -> bool {
        let own = self.tactic(Opinion::A);
        self.meaning.spans.len() == 1
            && own.own_input() == other.own_input()
            && Situation::all().map(|at| at.sight(1)).all(|it| own.reply(it) == other.reply(it))
    }

    /// What is probably not meant in it, against a `target` that has so many cycles.
    pub fn notes(&self, target: Target, cycles: Option<u64>) -> Vec<String> {
        let matches = |line: &Line, at| line.matches(at, line.cycles.map_or(1, |it| it[0]));
        let mut notes = Vec::new();
        for ((number, line), is_live) in self.lines.iter().zip(&self.is_live) {
            let is_late = line.cycles.zip(cycles).is_some_and(|(it, last)| u64::from(it[0]) > last);
            let cause = if !Situation::all().any(|at| matches(line, at)) {
                "no victim has all of that at once"
            } else if !is_live {
                "earlier lines take all its victims; move it up"
            } else if is_late {
                "the run ends before its first cycle"
            } else {
                continue;
            };
            notes.push(format!("line {number} never matches, since {cause}"));
        }
        let mut victims = Situation::all().filter(|at| at.occurs_in(target));
        if !victims.any(|at| self.lines.iter().any(|(_, line)| matches(line, at))) {
            notes.push("no line is about this protocol, so every reply is `empty`".into());
        }
        if let (Some((number, _)), Conduct::Forged) = (self.input, self.meaning.conduct) {
            notes.push(format!("line {number} has no effect, since no reply is `honest`"));
        }
        notes
    }
}

/// The file, without comments and with its columns aligned.
impl fmt::Display for Table {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.meaning.starts_with_majority {
            writeln!(f, "input: majority")?;
        }
        f.write_str(&line::write(&self.lines()))
    }
}

struct Played {
    meaning: Arc<Meaning>,
    majority: Opinion,
}

impl Played {
    /// How many spans have begun by this cycle. The first always has.
    fn begun(&self, cycle: u32) -> usize {
        self.meaning.spans.partition_point(|(first, _)| *first <= cycle).max(1)
    }
}

impl Tactic for Played {
    fn majority(&self) -> Opinion {
        self.majority
    }

    fn reply(&self, victim: Sight) -> Reply {
        let answers = &self.meaning.spans[self.begun(victim.cycle.unwrap_or(1)) - 1].1;
        match Situation::of(victim, self.majority).map(|at| answers[at.index()]) {
            Some(Answer::Majority) => Reply::Show(Some(self.majority)),
            Some(Answer::Minority) => Reply::Show(Some(self.majority.opposite())),
            Some(Answer::Honest) => Reply::Honest,
            None if self.meaning.conduct == Conduct::Honest => Reply::Honest,
            // Honesty to a frozen part of Combined-C-D would bind the part that still runs.
            Some(Answer::Empty) | None => Reply::Show(None),
        }
    }

    fn own_input(&self) -> Opinion {
        if self.meaning.starts_with_majority { self.majority } else { self.majority.opposite() }
    }

    fn conduct(&self) -> Conduct {
        self.meaning.conduct
    }

    fn reads_samples(&self) -> bool {
        self.meaning.reads_samples
    }

    fn next_change(&self, cycle: u32) -> Option<u32> {
        self.meaning.spans.get(self.begun(cycle)).map(|(first, _)| *first)
    }
}
