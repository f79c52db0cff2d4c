//! The versions of what a seed gives, and every choice that depends on them.

use super::model::Model;
use super::population::Population;
use super::{NONE, expression};
use crate::failure::{Result, refuse};
use crate::text::shortened;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Stream {
    One = 1,
    Two = 2,
}

const _: () = assert!(Stream::NEWEST as u32 == pp_core::STREAM_VERSION);

impl Stream {
    pub const ALL: [(&str, Self); 2] = [("1", Self::One), ("2", Self::Two)];
    pub const NEWEST: Self = Self::Two;

    pub fn number(self) -> u32 {
        self as u32
    }

    pub fn numbered(number: u32) -> Option<Self> {
        Self::ALL.into_iter().map(|(_, stream)| stream).find(|stream| stream.number() == number)
    }

    pub fn parse(text: &str) -> Result<Self> {
        let number = expression::whole("stream", text, 0..=u32::MAX.into()).ok();
        match number.and_then(|number| Self::numbered(number as u32)) {
            Some(stream) => Ok(stream),
            None => refuse!(
                "stream cannot be `{}`; give {}",
                shortened(text),
                Self::ALL.map(|(name, _)| name).join(" or ")
            ),
        }
    }

    /// Whether `auto` picks `leaps` where that is faster.
    pub fn may_leap(self) -> bool {
        self >= Self::Two
    }

    /// Whether a `counts` trial changes its way to step as it goes. It then does what an array
    /// does where that is faster, so `auto` picks it whenever it can run the setting.
    pub fn adapts_counts(self) -> bool {
        self >= Self::Two
    }

    /// Whether two rules files with the same seed and counts get independent schedules.
    pub fn parts_rules_files(self) -> bool {
        self >= Self::Two
    }

    /// All that a trial's random streams depend on, besides the seed and the trial's number.
    ///
    /// Constants, limits and the majority's name are left out, so that runs which differ only in
    /// those can be compared trial by trial. Every character is part of what a seed gives.
    pub(super) fn seed_label(
        self,
        model: &Model,
        population: &Population,
        strategy: &str,
    ) -> String {
        let Population { n, f, .. } = *population;
        let Model::Rules { rules, honest, faulty } = model else {
            let strategy = if f > 0 { strategy } else { NONE };
            return format!("{} {n} {} {f} {strategy}", model.name(), population.lead());
        };
        let groups: Vec<_> =
            honest.iter().map(|(state, nodes)| format!("({state}, {nodes})")).collect();
        let faulty = faulty.map_or("None".into(), |state| format!("Some({state})"));
        let label = format!("rules [{}] {f} {faulty}", groups.join(", "));
        if self.parts_rules_files() {
            format!("{label} {}", super::model::rules_digest(rules))
        } else {
            label
        }
    }
}
