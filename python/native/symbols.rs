//! Cutting a text into symbols.

use crate::options::parse;
use crate::worker;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::{PyBytes, PyList, PyString};
use slabik::Symbols;

/// Signals are looked for each time that this many symbols have been made.
const SIGNAL_INTERVAL: usize = 1 << 16;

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
