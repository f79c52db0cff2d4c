//! Why work stopped.

use std::fmt::Display;
use std::io;
use std::path::Path;

/// The result of anything in the lab that can fail.
pub type Result<T> = std::result::Result<T, Failure>;

/// Why work stopped.
#[derive(Clone, Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Failure {
    /// The user can mend it. The text names the cause and the mend.
    #[error("{0}")]
    Input(String),
    /// The lab's [`Cancel`](crate::Cancel) token was set.
    #[error("interrupted")]
    Interrupted,
    /// Whoever read the results has stopped reading.
    #[error("the reader of the results has gone")]
    ClosedPipe,
    /// Anything else, such as a full disk.
    #[error("{0}")]
    Other(String),
}

impl Failure {
    /// A failure that the user can mend.
    pub fn input(cause: impl Display) -> Self {
        Self::Input(cause.to_string())
    }

    /// A failure that is not the fault of the input.
    pub fn other(cause: impl Display) -> Self {
        Self::Other(cause.to_string())
    }

    /// For a write that failed once the work was under way.
    #[doc(hidden)]
    pub fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| {
            Self::Other(format!(
                "cannot write {}: {cause}; mend that, and run the same command again",
                path.display()
            ))
        }
    }

    /// For an output that cannot be opened before the work starts.
    #[doc(hidden)]
    pub fn creating(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| {
            Self::Input(format!("cannot create {}: {cause}; choose another path", path.display()))
        }
    }

    /// Says where bad input stands.
    #[doc(hidden)]
    pub fn at(self, place: impl Display) -> Self {
        match self {
            Self::Input(cause) => Self::Input(format!("{place}: {cause}")),
            other => other,
        }
    }
}

impl From<pp_engine::EngineError> for Failure {
    fn from(cause: pp_engine::EngineError) -> Self {
        Self::input(cause)
    }
}

impl From<pp_core::constants::ConstantsError> for Failure {
    fn from(cause: pp_core::constants::ConstantsError) -> Self {
        Self::input(cause)
    }
}

/// An error in handing results on.
impl From<io::Error> for Failure {
    fn from(cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Other(format!("cannot write the results: {cause}")),
        }
    }
}

/// Returns bad input from the calling function.
#[doc(hidden)]
#[macro_export]
macro_rules! refusal {
    ($($text:tt)*) => {
        return Err($crate::Failure::Input(format!($($text)*)))
    };
}
pub use refusal as refuse;
