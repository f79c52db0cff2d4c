//! Why a command stopped, and the exit status that says so.

use std::fmt::Display;
use std::io;
use std::path::Path;

pub type Result<T> = std::result::Result<T, Failure>;

#[derive(Clone, Debug)]
pub enum Failure {
    /// The user can mend it. The text names the cause and the mend.
    Input(String),
    Interrupted,
    ClosedPipe,
    Other(String),
}

impl Failure {
    pub fn input(cause: impl Display) -> Self {
        Self::Input(cause.to_string())
    }

    pub fn other(cause: impl Display) -> Self {
        Self::Other(cause.to_string())
    }

    /// For a write that failed once the work was under way.
    pub fn writing(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| {
            Self::Other(format!(
                "cannot write {}: {cause}; mend that, and run the same command again",
                path.display()
            ))
        }
    }

    /// For an output that cannot be opened before the work starts.
    pub fn creating(path: &Path) -> impl Fn(io::Error) -> Self {
        move |cause| {
            Self::Input(format!("cannot create {}: {cause}; choose another path", path.display()))
        }
    }

    /// Says where bad input stands.
    pub fn at(self, place: impl Display) -> Self {
        match self {
            Self::Input(cause) => Self::Input(format!("{place}: {cause}")),
            other => other,
        }
    }

    /// Tells the user, and returns the exit status.
    pub fn report(&self) -> u8 {
        let (status, message) = match self {
            Self::Input(cause) => (2, format!("error: {cause}")),
            Self::Other(cause) => (1, format!("error: {cause}")),
            Self::Interrupted => (130, "interrupted".into()),
            Self::ClosedPipe => return 0,
        };
        tell(message);
        status
    }
}

/// An error on standard output.
impl From<io::Error> for Failure {
    fn from(cause: io::Error) -> Self {
        match cause.kind() {
            io::ErrorKind::BrokenPipe => Self::ClosedPipe,
            _ => Self::Other(format!("cannot write the results: {cause}")),
        }
    }
}

/// Writes a line to standard error. Unlike `eprintln!`, it survives a closed pipe, and it passes
/// on no control character that a path or a stored file may hold.
pub fn tell(line: impl Display) {
    let line = crate::text::printable(&line.to_string());
    let _ = io::Write::write_all(&mut io::stderr(), format!("{line}\n").as_bytes());
}

pub fn note(remark: impl Display) {
    tell(format_args!("note: {remark}"));
}

/// Returns bad input from the calling function.
macro_rules! refuse {
    ($($text:tt)*) => {
        return Err($crate::failure::Failure::Input(format!($($text)*)))
    };
}
pub(crate) use refuse;
