//! Errors on their way to Python, which turns each kind into an exception class.

use pyo3::exceptions::PyException;
use pyo3::prelude::*;
use quakeblock::arrow::error::ArrowError;
use quakeblock::{Error, ErrorKind};

pyo3::create_exception!(_native, Failure, PyException, "Its arguments are a kind and a message.");

pub(crate) type Result<T> = std::result::Result<T, Fault>;

pub(crate) struct Fault {
    /// `None` stands for a panic.
    kind: Option<ErrorKind>,
    message: String,
}

impl Fault {
    pub fn usage(message: impl ToString) -> Self {
        Self { kind: Some(ErrorKind::Usage), message: message.to_string() }
    }

    pub fn data(message: impl ToString) -> Self {
        Self { kind: Some(ErrorKind::Data), message: message.to_string() }
    }

    pub fn of_panic(payload: &(dyn std::any::Any + Send)) -> Self {
        let text = payload.downcast_ref::<String>().map(String::as_str);
        let text = text.or(payload.downcast_ref::<&str>().copied()).unwrap_or("a panic");
        Self { kind: None, message: format!("an internal error, which is a bug: {text}") }
    }
}

impl From<Error> for Fault {
    fn from(error: Error) -> Self {
        Self { kind: Some(error.kind()), message: error.to_string() }
    }
}

impl From<ArrowError> for Fault {
    fn from(error: ArrowError) -> Self {
        match error {
            ArrowError::ExternalError(cause) => {
                cause.downcast::<Error>().map_or_else(Self::data, |own| (*own).into())
            }
            other => Self::data(format!("cannot read the Arrow table: {other}")),
        }
    }
}

impl From<Fault> for PyErr {
    fn from(Fault { kind, message }: Fault) -> Self {
        Failure::new_err((kind.map(|kind| format!("{kind:?}")), message))
    }
}
