//! Compressing into a Python file.

use crate::file::File;
use crate::options;
use crate::worker::Worker;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyDict;
use slabik::{Encoder, Error, Result};
use std::io::{BufWriter, Write};

/// `None` once it is finished.
type State = Option<Encoder<BufWriter<File>>>;

fn finished() -> Error {
    Error::InvalidOption("the compressor has been flushed".into())
}

fn encoder(state: &mut State) -> Result<&mut Encoder<BufWriter<File>>> {
    state.as_mut().ok_or_else(finished)
}

#[pyclass(module = "slabik._native")]
pub struct Writer(Worker<State>);

#[pymethods]
impl Writer {
    #[new]
    fn new(file: Bound<PyAny>, name: Option<String>, options: &Bound<PyDict>) -> PyResult<Self> {
        let options = options::for_compressing(options)?;
        Worker::new(file, name, move |file| Encoder::new(BufWriter::new(file), &options).map(Some)).map(Self)
    }

    fn write(&mut self, py: Python, bytes: PyBackedBytes) -> PyResult<()> {
        self.0.call(py, move |state| Ok(encoder(state)?.write_all(&bytes)?))
    }

    fn end_block(&mut self, py: Python) -> PyResult<()> {
        self.0.call(py, |state| Ok(encoder(state)?.flush()?))
    }

    fn finish(&mut self, py: Python) -> PyResult<()> {
        self.0.call(py, |state| state.take().ok_or_else(finished)?.finish().map(drop))
    }

    fn has_failed(&mut self) -> bool {
        self.0.has_failed()
    }
}
