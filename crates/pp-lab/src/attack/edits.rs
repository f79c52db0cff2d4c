//! The changes that the search tries on a table. They follow from the format alone.

use pp_adversary::{Answer, Column, Line, Table, Target};
use pp_core::Coins;

#[derive(Clone, Copy)]
enum Step {
    /// Puts a line first, and gives honest replies this input.
    First(Line, Answer),
    /// Puts a line under the leading honest ones, which keep their victims.
    UnderHonest(Line),
    Remove(Line),
}

/// A change that can be made to any table.
#[derive(Clone)]
pub struct Edit(Vec<Step>);

impl Edit {
    pub fn apply(&self, table: &Table) -> Table {
        let (mut lines, mut input) = (table.lines(), table.input());
        for step in &self.0 {
            match *step {
                Step::First(line, own) => {
                    lines.insert(0, line);
                    input = own;
                }
                Step::UnderHonest(line) => {
                    let honest = lines.iter().take_while(|it| it.answer == Answer::Honest).count();
                    lines.insert(honest, line);
                }
                Step::Remove(line) => lines.retain(|it| *it != line),
            }
        }
        Table::of(&lines, input)
    }
}

/// The lines that have a meaning against one protocol.
pub struct Edits {
    /// Without cycles, the broadest first.
    lines: Vec<Line>,
    cycles: Option<u64>,
}

impl Edits {
    pub fn new(target: Target, cycles: Option<u64>) -> Self {
        let any = Line::always(Answer::Empty);
        let each = |line: Line, column: Column| {
            column.words().iter().map(move |word| line.with(column, &[word]))
        };
        let mut runs = vec![any];
        let mut victims = Vec::new();
        if matches!(target, Target::Combined(_)) {
            let [acpd, scfd, poll] =
                ["acpd", "scfd", "poll"].map(|it| any.with(Column::Part, &[it]));
            runs.extend([acpd, scfd, acpd.with(Column::Round, &["1"])]);
            runs.extend(each(any, Column::Round));
            victims
                .extend(each(poll, Column::Leaning).chain(each(poll, Column::Value)).chain([poll]));
        }
        for run in runs {
            let stages = each(run, Column::Stage).filter(|_| cycles.is_some());
            for stage in [run].into_iter().chain(stages) {
                victims.extend(each(stage, Column::Value).chain([stage]));
            }
            let resolution = run.with(Column::Stage, &["resolution"]);
            victims.extend(each(resolution, Column::Leaning).filter(|_| cycles.is_some()));
        }
        victims.sort_by_key(|line| loosened(*line).count());
        let answering = |mut line: Line| {
            Answer::ALL.map(|answer| {
                line.answer = answer;
                line
            })
        };
        Self { lines: victims.into_iter().flat_map(answering).collect(), cycles }
    }

    /// Every way to remove one line, or to add one that holds in all cycles.
    pub fn plain(&self, table: &Table) -> Vec<Edit> {
        let added = self.lines.iter().flat_map(|&line| match line.answer {
            Answer::Honest => [Answer::Minority, Answer::Majority].map(|it| Step::First(line, it)),
            _ => [Step::First(line, table.input()), Step::UnderHonest(line)],
        });
        let steps = table.lines().into_iter().map(Step::Remove).chain(added);
        steps.map(|step| Edit(vec![step])).collect()
    }

    /// Adds one to three lines, mostly for some cycles only. Several at once can leave a table
    /// that no single line improves.
    pub fn random(&self, coins: &mut Coins) -> Edit {
        let count = [1, 1, 2, 3][below(4, coins)];
        let step = |_| {
            let mut line = self.lines[below(self.lines.len(), coins)];
            if let Some(last) = self.cycles.filter(|_| count == 1 || below(2, coins) == 0) {
                // Evenly in the logarithm, since the first cycles decide most.
                let cycle = libm::pow(last as f64, coins.uniform()).round() as u32;
                line.cycles =
                    Some([[1, cycle], [cycle, cycle], [cycle, u32::MAX]][below(3, coins)]);
            }
            match line.answer {
                Answer::Honest => Step::First(line, Answer::ALL[below(2, coins)]),
                _ => Step::UnderHonest(line),
            }
        };
        Edit((0..count).map(step).collect())
    }
}

pub fn below(count: usize, coins: &mut Coins) -> usize {
    (coins.bits() % count as u64) as usize
}

/// The line with `*` in one more cell, in every way.
fn loosened(line: Line) -> impl Iterator<Item = Line> {
    let mut timeless = line;
    timeless.cycles = None;
    let others = Column::ALL.map(|column| line.with(column, &[]));
    [timeless].into_iter().chain(others).filter(move |it| *it != line)
}

/// The tables with one line fewer, and then those with one more `*`.
pub fn simpler(table: &Table) -> Vec<Table> {
    let lines = table.lines();
    let replacing = |place: usize, line: Option<Line>| {
        let mut lines = lines.clone();
        lines.splice(place..=place, line);
        Table::of(&lines, table.input())
    };
    let shorter = (0..lines.len()).map(|place| (place, None));
    let looser = (0..lines.len()).rev();
    let looser = looser.flat_map(|place| loosened(lines[place]).map(move |it| (place, Some(it))));
    let tables = shorter.chain(looser).map(|(place, line)| replacing(place, line));
    tables.filter(|it| it.lines() != lines).collect()
}
