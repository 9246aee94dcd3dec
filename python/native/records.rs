//! XML records of a Python file, a batch at a time.

use crate::file::File;
use crate::options;
use crate::tape::{Names, Tape};
use crate::worker::{self, Pending, Worker};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};
use slabik::query::{Key, Query, Record, Split};
use slabik::{Encoding, Error, Result};
use std::iter::Peekable;

/// A batch ends once its tape has so many bytes.
const BATCH: usize = 1 << 18;

type Source = Peekable<Box<dyn Iterator<Item = Result<Record>>>>;

enum Batch {
    Records(Tape),
    /// A bad record, behind which the others go on.
    Fault(Error),
    End,
}

fn next_batch(source: &mut Source) -> Result<Batch> {
    let mut tape = Tape::default();
    while tape.size() < BATCH
        && let Some(record) = source.next_if(Result::is_ok)
    {
        tape.push(&record?);
    }
    if tape.size() > 0 {
        return Ok(Batch::Records(tape));
    }
    match source.next() {
        Some(Err(fault @ Error::BadRecord { .. })) => Ok(Batch::Fault(fault)),
        last => last.transpose().map(|_| Batch::End),
    }
}

fn query(record: &str, encoding: Option<&str>, options: &Bound<PyDict>) -> PyResult<Query> {
    let query = Query::new(record).map_err(|error| crate::error::exception(None, error))?;
    Ok(query.encoding(encoding.map(options::parse::<Encoding>).transpose()?).options(options::for_decoding(options)?))
}

#[pyclass(module = "slabik._native")]
pub struct Records {
    worker: Worker<Source>,
    /// The next batch is parsed while Python works on this one.
    pending: Option<Pending<Batch>>,
    names: Names,
}

impl Records {
    fn open<I: Iterator<Item = Result<Record>> + 'static>(
        file: Bound<PyAny>,
        name: Option<String>,
        open: impl FnOnce(File) -> Result<I> + Send + 'static,
    ) -> PyResult<Self> {
        let boxed = |records: I| (Box::new(records) as Box<dyn Iterator<Item = _>>).peekable();
        let mut worker = Worker::new(file, name, move |file| open(file).map(boxed))?;
        Ok(Self { pending: Some(worker.start(next_batch)), worker, names: Names::default() })
    }
}

#[pymethods]
impl Records {
    #[staticmethod]
    fn all(
        file: Bound<PyAny>,
        name: Option<String>,
        options: &Bound<PyDict>,
        encoding: Option<&str>,
        record: &str,
    ) -> PyResult<Self> {
        let query = query(record, encoding, options)?;
        Self::open(file, name, move |file| query.records(file))
    }

    #[staticmethod]
    fn by_key(
        file: Bound<PyAny>,
        name: Option<String>,
        options: &Bound<PyDict>,
        encoding: Option<&str>,
        wanted: (String, String),
        can_seek: bool,
    ) -> PyResult<Self> {
        let (key, value) = (options::parse::<Key>(&wanted.0)?, wanted.1);
        let query = query(key.record(), encoding, options)?;
        match can_seek {
            true => Self::open(file, name, move |file| query.get(file, &key, &value)),
            false => Self::open(file, name, move |file| query.filter(file, &key, &value)),
        }
    }

    #[staticmethod]
    fn of_split(file: Bound<PyAny>, name: Option<String>, options: &Bound<PyDict>, split: Vec<u8>) -> PyResult<Self> {
        let options = options::for_decoding(options)?;
        Self::open(file, name, move |file| Split::from_bytes(&split)?.records(file, &options))
    }

    /// A list of records, the exception for a bad one, or `None` at the end.
    fn next_batch<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let pending = self.pending.take().unwrap_or_else(|| self.worker.start(next_batch));
        let batch = self.worker.wait(py, pending)?;
        self.pending = (!matches!(batch, Batch::End)).then(|| self.worker.start(next_batch));
        Ok(match batch {
            Batch::Records(tape) => Some(tape.to_list(py, &mut self.names).map(Bound::<PyList>::into_any)?),
            Batch::Fault(fault) => Some(self.worker.exception(fault).into_value(py).into_bound(py).into_any()),
            Batch::End => None,
        })
    }
}

#[pyfunction]
pub fn record_splits(
    file: Bound<PyAny>,
    name: Option<String>,
    options: &Bound<PyDict>,
    encoding: Option<&str>,
    record: &str,
    size: u64,
) -> PyResult<Vec<Vec<u8>>> {
    let query = query(record, encoding, options)?;
    worker::run(file, name, move |file| Ok(query.splits(file, size)?.iter().map(Split::to_bytes).collect()))
}
