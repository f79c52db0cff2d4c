//! The paper's five classes of adversary, as types and as values.

use std::fmt;

/// A class of adversary, as a value.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Power {
    /// See [`FullStatic`].
    FullStatic,
    /// See [`FullDynamic`].
    FullDynamic,
    /// See [`WeakStatic`].
    WeakStatic,
    /// See [`WeakDynamic`].
    WeakDynamic,
    /// See [`Oblivious`].
    Oblivious,
}

impl Power {
    /// Every class.
    pub const ALL: &[Self] = &[
        Self::FullStatic,
        Self::FullDynamic,
        Self::WeakStatic,
        Self::WeakDynamic,
        Self::Oblivious,
    ];

    /// The name on the command line and in records.
    pub const fn name(self) -> &'static str {
        match self {
            Self::FullStatic => "full-static",
            Self::FullDynamic => "full-dynamic",
            Self::WeakStatic => "weak-static",
            Self::WeakDynamic => "weak-dynamic",
            Self::Oblivious => "oblivious",
        }
    }

    /// What this class lacks that `needed` has, in words; `None` if it can do all of it.
    pub fn lacks(self, needed: Self) -> Option<&'static str> {
        let sight = |class| match class {
            Self::Oblivious => 0,
            Self::WeakStatic | Self::WeakDynamic => 1,
            Self::FullStatic | Self::FullDynamic => 2,
        };
        let is_static = |class| matches!(class, Self::FullStatic | Self::WeakStatic);
        if sight(self) == 0 && sight(needed) > 0 {
            Some("sees neither inputs nor states")
        } else if sight(self) < sight(needed) {
            Some("sees only the states in an exchange, not every node's")
        } else if is_static(self) && !is_static(needed) {
            Some("cannot corrupt after the first exchange")
        } else {
            None
        }
    }
}

impl fmt::Display for Power {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

mod sealed {
    pub trait Sealed {}
}

/// A class of adversary, as a type. There are these five and no others.
pub trait Class: sealed::Sealed + 'static {
    /// The same class as a value.
    const POWER: Power;
}

/// The classes that see the inputs and the states in each exchange.
pub trait Informed: Class {}

/// The classes that see every node's state at any time.
pub trait Full: Informed {}

/// The classes that may corrupt between any two exchanges.
pub trait Dynamic: Class {}

macro_rules! class {
    ($(#[$doc:meta])* $name:ident: $($right:ident),*) => {
        $(#[$doc])*
        #[derive(Debug)]
        pub enum $name {}
        impl sealed::Sealed for $name {}
        impl Class for $name {
            const POWER: Power = Power::$name;
        }
        $(impl $right for $name {})*
    };
}

class! {
    /// Sees every node's state; corrupts before the first exchange.
    FullStatic: Informed, Full
}
class! {
    /// Sees every node's state; corrupts at any time.
    FullDynamic: Informed, Full, Dynamic
}
class! {
    /// Sees the inputs and the states in each exchange; corrupts before the first exchange.
    WeakStatic: Informed
}
class! {
    /// Sees the inputs and the states in each exchange; corrupts at any time.
    WeakDynamic: Informed, Dynamic
}
class! {
    /// The paper's Weak Content-Oblivious class: sees only who meets whom; corrupts at any time.
    Oblivious: Dynamic
}
