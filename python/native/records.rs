//! XML records of a Python file, a batch at a time.

use crate::file::File;
use crate::options;
use crate::tape::{Names, Tape};
use crate::texts;
use crate::worker::{self, Pending, Worker};
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList};
use slabik::query::{Key, Note, Query, Split, Step};
use slabik::{Error, Result};
use std::iter::Peekable;

/// A batch ends once its tape has this many bytes.
const BATCH: usize = 1 << 18;

type Source = Peekable<Box<dyn Iterator<Item = Result<Step>>>>;

enum Batch {
    Records(Tape),
    /// Something to tell, after which the records go on. Its kind is the name of the Python handler for it.
    Remark {
        kind: &'static str,
        message: String,
    },
    End,
}

fn next_batch(source: &mut Source) -> Result<Batch> {
    let mut tape = Tape::default();
    while tape.size() < BATCH
        && let Some(step) = source.next_if(|step| step.as_ref().is_ok_and(|step| !matches!(step, Step::Note(_))))
    {
        if let Step::Record(record) = step? {
            tape.push(&record);
        }
    }
    if tape.size() > 0 {
        return Ok(Batch::Records(tape));
    }
    let (kind, message) = match source.next() {
        Some(Ok(Step::Note(note @ Note::NoSuchName { is_input_empty: true, .. }))) => ("empty_input", note.to_string()),
        Some(Ok(Step::Note(note @ Note::NoSuchName { .. }))) => ("no_such_name", note.to_string()),
        Some(Ok(Step::Note(note))) => ("note", note.to_string()),
        Some(Err(error @ Error::BadRecord { .. })) => ("bad_record", error.to_string()),
        Some(Err(error @ (Error::InMember { .. } | Error::CutOff))) => ("bad_text", error.to_string()),
        Some(Err(error @ Error::NoText { .. })) => ("no_text", error.to_string()),
        last => return last.transpose().map(|_| Batch::End),
    };
    Ok(Batch::Remark { kind, message })
}

fn query(record: &str, encoding: Option<&str>, options: &Bound<PyDict>) -> PyResult<Query> {
    let query = Query::new(record).map_err(|error| crate::error::exception(None, error))?;
    Ok(query.text_encoding(encoding.map(options::parse).transpose()?).options(options::for_decoding(options)?))
}

#[pyclass(module = "slabik._native")]
pub struct Records {
    worker: Worker<Source>,
    /// The next batch is parsed while Python works on this one.
    pending: Option<Pending<Batch>>,
    names: Names,
}

impl Records {
    fn open<I: Iterator<Item = Result<Step>> + 'static>(
        file: Bound<PyAny>,
        name: Option<String>,
        options: &Bound<PyDict>,
        open: impl FnOnce(File) -> Result<slabik::query::Records<I>> + Send + 'static,
    ) -> PyResult<Self> {
        let has_limit = options::is_given(options, "memory_limit")?;
        // A record that fits as XML may not fit once it is parsed.
        let within_limit = move |step| match step {
            Ok(Step::Record(record)) if has_limit => record.memory_to_walk().map(|_| Step::Record(record)),
            other => other,
        };
        let mut worker = Worker::new(file, name, move |file| {
            let steps: Box<dyn Iterator<Item = _>> = Box::new(open(file)?.steps().map(within_limit));
            Ok(steps.peekable())
        })?;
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
        can_seek: bool,
    ) -> PyResult<Self> {
        let (query, decoding) = (query(record, encoding, options)?, options::for_decoding(options)?);
        Self::open(file, name.clone(), options, move |file| {
            Ok(query.records_of(texts::walker(file, name.as_deref(), can_seek, &decoding)))
        })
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
            true => Self::open(file, name, options, move |file| query.get(file, &key, &value)),
            false => Self::open(file, name, options, move |file| query.filter(file, &key, &value)),
        }
    }

    #[staticmethod]
    fn of_split(file: Bound<PyAny>, name: Option<String>, options: &Bound<PyDict>, split: Vec<u8>) -> PyResult<Self> {
        let decoding = options::for_decoding(options)?;
        Self::open(file, name, options, move |file| Split::from_bytes(&split)?.records(file, &decoding))
    }

    /// A list of records, the kind and message of a remark, or `None` at the end.
    fn next_batch<'py>(&mut self, py: Python<'py>) -> PyResult<Option<Bound<'py, PyAny>>> {
        let pending = self.pending.take().unwrap_or_else(|| self.worker.start(next_batch));
        let batch = self.worker.wait(py, pending)?;
        self.pending = (!matches!(batch, Batch::End)).then(|| self.worker.start(next_batch));
        Ok(match batch {
            Batch::Records(tape) => Some(tape.to_list(py, &mut self.names).map(Bound::<PyList>::into_any)?),
            Batch::Remark { kind, message } => Some((kind, self.worker.named(message)).into_pyobject(py)?.into_any()),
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
