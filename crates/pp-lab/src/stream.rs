//! The versions of what a seed gives, and every choice that depends on them.

use crate::expression;
use crate::failure::{Result, refuse};
use crate::text::shortened;

/// A version of what a seed gives.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Stream {
    /// That of the first release.
    One = 1,
    /// `auto` may pick `leaps`, `counts` adapts, and each rules file has its own schedules.
    Two = 2,
}

const _: () = assert!(Stream::NEWEST as u32 == pp_core::STREAM_VERSION);

#[doc(hidden)]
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
}
