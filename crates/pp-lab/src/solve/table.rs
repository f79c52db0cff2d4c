//! A solution for people.

use pp_engine::solve::{Method, Side};

use super::solution::{Habit, Solution};
use crate::human::{self, row};
use crate::outcome::{Criterion, Outcome};
use crate::text::printable;

const DIGITS: usize = 6;
/// A smaller chance may have lost its digits to underflow.
const LEAST: f64 = 1e-290;
/// The tables of a protocol with many states keep their most telling rows.
const MOST_REPLIES: usize = 24;
const MOST_STATES: usize = 8;
/// Two chances that differ by less than this share are taken for one.
const SAME: f64 = 1e-8;

impl Solution {
    /// What `pp solve` prints for people.
    pub fn table(&self) -> String {
        let method = match self.method {
            Method::Elimination => "elimination",
            Method::Iteration => "iteration",
            Method::Propagation => "propagation",
            _ => "backward induction",
        };
        let mut text = self.setting.describe();
        if let Some(time) = self.setting.max_time {
            text += &format!(", up to parallel time {}", human::number(time));
        }
        text += &format!(
            "\n{}, solved by {method} in {}\n\n",
            human::several(self.configurations, "configuration"),
            human::duration(self.wall_seconds)
        );

        let mut outcomes = vec![row!["outcome", "chance"]];
        outcomes.extend(self.outcomes.iter().map(|(outcome, chance)| {
            let others = self.outcomes.iter().filter(|it| it.0 != outcome).map(|it| it.1).sum();
            // Some configuration has this outcome, so a 0 may be a chance that was left out.
            let bound = || format!("below {}", human::rounded(self.error_bound.max(LEAST), 2));
            row![
                outcome.name(),
                if *chance == 0.0 { bound() } else { Self::chance(*chance, others) }
            ]
        }));
        let mean = self.mean_parallel_time.map(|time| human::rounded(time, DIGITS));
        let totals = [
            row![format!("success: {}", self.meaning()), Self::chance(self.success, self.failure)],
            row!["failure", Self::chance(self.failure, self.success)],
            row!["error bound", human::rounded(self.error_bound, 2)],
            row!["mean parallel time", mean.unwrap_or("infinite".into())],
        ];
        text += &(human::table(&outcomes, 1) + "\n" + &human::table(&totals, 1));
        text + self.caveat() + &self.adversary()
    }

    /// What the success leaves out, whatever the nodes' outputs.
    fn caveat(&self) -> &'static str {
        let is_unfinished = self.outcomes.get(&Outcome::Unfinished).is_some_and(|it| *it > 0.0);
        match (self.criterion, self.setting.max_time) {
            _ if !is_unfinished || self.setting.until().is_some() => "",
            _ if self.setting.d.is_none() => "",
            (_, None) => {
                "A trial that never ends is a failure, whatever its outputs. With --max-time, --criterion plurality judges those.\n"
            }
            (Criterion::All, _) => {
                "Without faults, a trial that is cut before silence is a failure, whatever its outputs. --criterion plurality judges those.\n"
            }
            _ => "",
        }
    }

    fn meaning(&self) -> &'static str {
        match self.criterion {
            Criterion::Plurality if self.setting.has_right_output() => {
                "the right output has a plurality"
            }
            Criterion::Plurality => "the output named by --majority has a plurality",
            _ if self.setting.until().is_some() => "the condition is reached",
            _ if self.setting.d.is_none() => "the nodes fall silent",
            _ if self.setting.has_right_output() => "it ends with every honest node right",
            _ => "the honest nodes agree",
        }
    }

    /// `rest` is 1 less the chance, with its own digits.
    fn chance(chance: f64, rest: f64) -> String {
        if chance > 0.0 && chance < LEAST {
            format!("below {LEAST:e}")
        } else if rest > LEAST && rest < 1e-5 {
            format!("1 - {}", human::rounded(rest, DIGITS))
        } else {
            human::rounded(chance, DIGITS)
        }
    }

    fn adversary(&self) -> String {
        let Some(best) = self.single_states.first() else { return String::new() };
        let mut singles = vec![row!["always showing", "success", "failure"]];
        singles.extend(self.single_states.iter().take(MOST_STATES).map(|it| {
            row![
                it.state,
                Self::chance(it.success, it.failure),
                Self::chance(it.failure, it.success)
            ]
        }));
        let (name, gain) = (printable(&best.state), self.failure - best.failure);
        let verdict = if self.failure <= self.success && gain > SAME * self.failure {
            let factor = match best.failure > 0.0 {
                true => {
                    format!(", to {} times as much", human::rounded(self.failure / best.failure, 4))
                }
                false => String::new(),
            };
            format!(
                "Against always showing {name}, it raises failure by {}{factor}.",
                human::number(gain)
            )
        } else if self.failure > self.success && best.success - self.success > SAME * best.success {
            format!(
                "Against always showing {name}, it lowers success by {}, to {} of that.",
                human::number(best.success - self.success),
                human::percent(self.success / best.success)
            )
        } else {
            format!("It does no more harm than always showing {name}.")
        };
        format!("\n{}\n{}\n{verdict}\n", self.policy_table(), human::table(&singles, 1))
    }

    fn policy_table(&self) -> String {
        let total = |habit: &Habit| habit.exchanges.iter().sum::<f64>();
        let mut rows = Vec::new();
        for meeting in self.policy.chunk_by(|a, b| (&a.partner, a.side) == (&b.partner, b.side)) {
            for habit in meeting {
                let shares: [f64; 4] = std::array::from_fn(|quarter| {
                    habit.exchanges[quarter]
                        / meeting.iter().map(|it| it.exchanges[quarter]).sum::<f64>()
                });
                // A quarter without such a meeting has no share, and a rare reply no row.
                if shares.iter().any(|share| *share >= 0.005) {
                    rows.push((habit, shares));
                }
            }
        }
        let mut totals = Vec::from_iter(rows.iter().map(|(habit, _)| total(habit)));
        totals.sort_by(|a, b| b.total_cmp(a));
        let least = totals.get(MOST_REPLIES - 1).copied().unwrap_or(0.0);
        let kept = rows.iter().filter(|(habit, _)| total(habit) >= least).take(MOST_REPLIES);
        let mut table =
            vec![row!["partner", "own side", "shows", "1st", "2nd", "3rd", "4th", "exchanges"]];
        table.extend(kept.map(|(habit, shares)| {
            let side = match habit.side {
                Side::First => "first",
                Side::Second => "second",
                Side::Either => "either",
            };
            let share =
                |it: &f64| if it.is_nan() { "-".into() } else { format!("{:.0}%", 100.0 * it) };
            let cells = row![habit.partner, side, any_of(&habit.shown)].into_iter();
            cells.chain(shares.iter().map(share)).chain([human::number(total(habit))]).collect()
        }));
        let left_out = match rows.len().saturating_sub(MOST_REPLIES) {
            0 => String::new(),
            more => format!("and {}\n", human::several(more as u64, "rarer row")),
        };
        format!(
            "What the adversary shows, as a share of its meetings with each state, by quarter of the time:\n{}{left_out}",
            human::table(&table, 3)
        )
    }
}

fn any_of(states: &[String]) -> String {
    match states {
        [first, rest @ ..] if rest.len() > 3 => format!("{first} or {} others", rest.len()),
        _ => states.join(" or "),
    }
}
