//! A file that is written as the command writes its outputs.

use crate::error::exception;
use pyo3::exceptions::{PyOSError, PyValueError};
use pyo3::prelude::*;
use slabik::output::{self, Error, Existing, Outcome, Protected, Source};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

/// As Python's own `open` raises it: of the class for `number`, and with the path.
fn os_error(number: i32, path: &Path) -> PyErr {
    Python::attach(|py| match py.import("os").and_then(|os| os.call_method1("strerror", (number,))) {
        Ok(text) => PyOSError::new_err((number, text.unbind(), path.as_os_str().to_owned())),
        Err(error) => error,
    })
}

fn raised(error: impl Into<Error>, path: &Path) -> PyErr {
    let by_name = |name: &str| Python::attach(|py| py.import("errno")?.getattr(name)?.extract());
    let number = match error.into() {
        Error::Exists => by_name("EEXIST"),
        Error::Folder => by_name("EISDIR"),
        Error::Io(cause) => cause.raw_os_error().ok_or_else(|| cause.into()),
        Error::OnlyInput => Err(exception(Some(&path.to_string_lossy()), "the target is the source")),
        other => Err(exception(Some(&path.to_string_lossy()), format_args!("the target {other}"))),
    };
    number.map_or_else(|error| error, |number| os_error(number, path))
}

#[pyclass(module = "slabik._native")]
pub struct Output {
    /// `None` once it is committed or dropped.
    output: Option<output::Output>,
    path: PathBuf,
}

fn closed() -> PyErr {
    PyValueError::new_err("I/O operation on closed file")
}

#[pymethods]
impl Output {
    /// It is made from `source`, and must not take the place of that or of the `lexicon`.
    #[new]
    fn new(
        py: Python,
        path: PathBuf,
        replaces: bool,
        source: Option<PathBuf>,
        lexicon: Option<PathBuf>,
    ) -> PyResult<Self> {
        let protected = Protected::default();
        for read in source.iter().chain(&lexicon) {
            protected.add_input(&read.metadata().map_err(|error| raised(error, read))?);
        }
        // The working folder may change before it is committed.
        let whole_path = std::path::absolute(&path).map_err(|error| raised(error, &path))?;
        let existing = if replaces { Existing::Replace } else { Existing::Keep };
        // Opening a FIFO waits for its reader.
        let created = py.detach(|| output::Output::create(&whole_path, existing, &protected));
        let mut output = created.map_err(|error| raised(error, &path))?;
        if let Some(source) = &source {
            let open = || Source::new(&std::fs::File::open(source)?, &std::path::absolute(source)?);
            output.made_from(open().map_err(|error: io::Error| raised(error, source))?);
        }
        Ok(Self { output: Some(output), path })
    }

    fn write(&mut self, py: Python, bytes: &[u8]) -> PyResult<usize> {
        let output = self.output.as_mut().ok_or_else(closed)?;
        py.detach(|| output.write_all(bytes)).map_err(|error| raised(error, &self.path))?;
        Ok(bytes.len())
    }

    #[cfg(unix)]
    fn fileno(&self) -> PyResult<i32> {
        Ok(std::os::fd::AsRawFd::as_raw_fd(self.output.as_ref().ok_or_else(closed)?.file()))
    }

    /// Gives the file its name. Unless it `is_whole`, it replaces nothing.
    fn commit(&mut self, py: Python, is_whole: bool) -> PyResult<()> {
        let output = self.output.take().ok_or_else(closed)?;
        let placed = py.detach(|| output.commit(if is_whole { Outcome::Whole } else { Outcome::Partial }));
        placed.map(drop).map_err(|error| raised(error, &self.path))
    }

    /// Removes the file, unless it has been committed.
    fn close(&mut self) {
        self.output = None;
    }
}
