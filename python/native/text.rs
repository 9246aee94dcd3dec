//! Cutting a text into symbols, and surveying its alphabet.

use crate::options::{self, parse};
use crate::worker;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyDict, PyList, PyString};
use slabik::stats::{self, JsonOptions, document_text, is_packed};
use slabik::{DecodeOptions, Decoder, Result, Symbols};
use std::io::{Cursor, Read};

/// Signals are looked for each time that so many symbols have been made.
const SIGNAL_INTERVAL: usize = 1 << 16;
/// An office file is read whole, but no more of it than this.
const MAX_DOCUMENT: u64 = 1 << 30;

/// The symbols of `text`, as strings if it `is_string`.
#[pyfunction]
pub fn symbols<'py>(
    py: Python<'py>,
    text: PyBackedBytes,
    is_string: bool,
    unit: &str,
    language: Option<&str>,
    cut: &str,
) -> PyResult<Bound<'py, PyList>> {
    let (unit, language, cut) = (parse(unit)?, language.map(parse).transpose()?, parse(cut)?);
    let (text, lengths) = worker::run(py.None().into_bound(py), None, move |_| {
        let symbols = language.into_iter().fold(Symbols::new(&text[..], unit).cut(cut), Symbols::language);
        let lengths = Vec::from_iter(symbols.map(<[u8]>::len));
        Ok((text, lengths))
    })?;
    let (symbols, mut rest) = (PyList::empty(py), &text[..]);
    for lengths in lengths.chunks(SIGNAL_INTERVAL) {
        py.check_signals()?;
        for symbol in lengths.iter().filter_map(|&length| rest.split_off(..length)) {
            match is_string {
                true => symbols.append(PyString::new(py, &String::from_utf8_lossy(symbol))),
                false => symbols.append(PyBytes::new(py, symbol)),
            }?;
        }
    }
    Ok(symbols)
}

/// Whether the first 16 bytes of `reader` pass `test`, and all its bytes.
fn starts_like(mut reader: Box<dyn Read>, test: fn(&[u8]) -> bool) -> Result<(bool, Box<dyn Read>)> {
    let mut start = Vec::new();
    reader.by_ref().take(16).read_to_end(&mut start)?;
    Ok((test(&start), Box::new(Cursor::new(start).chain(reader))))
}

/// What the command would survey of `file`: its original, and of an office file the text, unless it `keeps_bytes`.
fn text_of(file: impl Read + 'static, keeps_bytes: bool) -> Result<Box<dyn Read>> {
    let (is_compressed, whole) = starts_like(Box::new(file), slabik::is_compressed)?;
    let original = if is_compressed { Box::new(Decoder::new(whole, &DecodeOptions::new())) } else { whole };
    let (is_document, whole) = starts_like(original, is_packed)?;
    if !is_document || keeps_bytes {
        return Ok(whole);
    }
    let mut document = Vec::new();
    whole.take(MAX_DOCUMENT).read_to_end(&mut document)?;
    Ok(Box::new(Cursor::new(document_text(&document)?)))
}

#[pyclass(module = "slabik._native")]
pub struct Survey {
    /// It goes to a worker for each text, and is lost if that fails.
    survey: Option<stats::Survey>,
    names: Vec<String>,
    keeps_bytes: bool,
}

impl Survey {
    fn take(&mut self) -> PyResult<stats::Survey> {
        self.survey.take().ok_or_else(|| crate::error::exception(None, "the survey is over"))
    }
}

#[pymethods]
impl Survey {
    #[new]
    fn new(settings: &Bound<PyDict>) -> PyResult<Self> {
        let keeps_bytes = settings.get_item("encoding")?.is_some_and(|encoding| !encoding.is_none());
        Ok(Self {
            survey: Some(stats::Survey::new(&options::for_surveying(settings)?)),
            names: Vec::new(),
            keeps_bytes,
        })
    }

    fn add(&mut self, file: Bound<PyAny>, name: Option<String>) -> PyResult<()> {
        let (mut survey, keeps_bytes) = (self.take()?, self.keeps_bytes);
        self.names.push(name.clone().unwrap_or_default());
        self.survey =
            Some(worker::run(file, name, move |file| survey.add(text_of(file, keeps_bytes)?).map(|()| survey))?);
        Ok(())
    }

    /// The report as JSON, with the `top` symbols of each unit.
    fn finish(&mut self, py: Python, top: usize) -> PyResult<String> {
        let (survey, names) = (self.take()?, std::mem::take(&mut self.names));
        worker::run(py.None().into_bound(py), None, move |_| {
            Ok(survey.finish().to_json(&JsonOptions::new().names(&names).top(top)))
        })
    }
}
