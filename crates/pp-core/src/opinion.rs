use std::fmt;

/// One of the two inputs of the majority problem. The paper's empty value ⊥ is `None`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Opinion {
    /// The paper's A.
    A,
    /// The paper's B.
    B,
}

impl Opinion {
    /// The other opinion.
    #[inline]
    pub const fn opposite(self) -> Self {
        match self {
            Self::A => Self::B,
            Self::B => Self::A,
        }
    }
}

impl fmt::Display for Opinion {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::A => "A",
            Self::B => "B",
        })
    }
}

/// Whether one value is A and the other B.
#[inline]
pub(crate) fn opposed(u: Option<Opinion>, v: Option<Opinion>) -> bool {
    code(u) + code(v) == 1
}

/// A value as a number: 0 for A, 1 for B, 2 for ⊥.
#[inline]
pub(crate) fn code(value: Option<Opinion>) -> u8 {
    match value {
        Some(Opinion::A) => 0,
        Some(Opinion::B) => 1,
        None => 2,
    }
}

/// The inverse of [`code`].
#[inline]
pub(crate) fn from_code(code: u8) -> Option<Opinion> {
    match code {
        0 => Some(Opinion::A),
        1 => Some(Opinion::B),
        _ => None,
    }
}
