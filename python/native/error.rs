//! What the library's errors are in Python.

use pyo3::PyErr;
use slabik::Error;

pyo3::import_exception!(slabik._error, SlabikError);

/// `message` after the `name` of the file, if it has one.
pub fn named(name: Option<&str>, message: impl std::fmt::Display) -> String {
    name.map_or_else(|| message.to_string(), |name| format!("{name}: {message}"))
}

pub fn exception(name: Option<&str>, cause: impl std::fmt::Display) -> PyErr {
    SlabikError::new_err(named(name, cause))
}

/// `error` with the `offset` in the compressed input that it was met at, if the fault lies there.
pub fn located(error: impl Into<Error>, offset: Option<u64>) -> Error {
    match (error.into(), offset) {
        (
            error @ (Error::Checksum { .. } | Error::Damaged(_) | Error::Truncated | Error::Unsupported { .. }),
            Some(at),
        ) => Error::Io(std::io::Error::other(format!("in the part at byte {at}: {error}"))),
        (error, _) => error,
    }
}
