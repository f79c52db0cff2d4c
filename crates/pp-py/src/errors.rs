//! The lab's failures as Python's exceptions.

use pp_lab::Failure;
use pp_lab::live::Trouble;
use pyo3::PyErr;
use pyo3::exceptions::{PyKeyboardInterrupt, PyMemoryError, PyRuntimeError, PyValueError};

pub fn raised(trouble: impl Into<Trouble>) -> PyErr {
    match trouble.into() {
        Trouble::Lab(Failure::Input(cause)) => PyValueError::new_err(cause),
        Trouble::Lab(Failure::Interrupted) => PyKeyboardInterrupt::new_err(()),
        Trouble::Lab(other) => PyRuntimeError::new_err(other.to_string()),
        Trouble::Memory(cause) => PyMemoryError::new_err(cause),
        // The user's own exception, with its traceback.
        Trouble::Caller(error) => match error.downcast() {
            Ok(own) => *own,
            Err(other) => PyRuntimeError::new_err(other.to_string()),
        },
    }
}
