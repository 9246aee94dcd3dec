//! Keyword arguments as the library's options. `None` is the same as leaving one out.

use crate::error::exception;
use pyo3::exceptions::PyTypeError;
use pyo3::prelude::*;
use pyo3::pybacked::PyBackedBytes;
use pyo3::types::PyDict;
use slabik::stats::Settings;
use slabik::{DecodeOptions, Error, Language, Lexicon, Markup, Method, Options, Pipeline, Unit};
use std::str::FromStr;

pub fn parse<T: FromStr<Err = Error>>(name: &str) -> PyResult<T> {
    name.parse().map_err(|error| exception(None, error))
}

/// The choice that `value` names.
fn named<T: FromStr<Err = Error>>(value: &Bound<PyAny>) -> PyResult<T> {
    parse(&value.extract::<String>()?)
}

/// The choices that a list names, or the one that a string does.
fn all_named<T: FromStr<Err = Error>>(value: &Bound<PyAny>) -> PyResult<Vec<T>> {
    match value.extract::<String>() {
        Ok(name) => Ok(vec![parse(&name)?]),
        Err(_) => value.try_iter()?.map(|name| named(&name?)).collect(),
    }
}

fn lexicon(value: &Bound<PyAny>) -> PyResult<Lexicon> {
    Lexicon::from_bytes(&value.extract::<PyBackedBytes>()?[..]).map_err(|error| exception(None, error))
}

pub fn is_given(arguments: &Bound<PyDict>, name: &str) -> PyResult<bool> {
    Ok(arguments.get_item(name)?.is_some_and(|value| !value.is_none()))
}

/// Has `set` take each argument in. That gives `None` for a name that it does not know.
fn fold<T: Default>(
    arguments: &Bound<PyDict>,
    set: impl Fn(T, &str, &Bound<PyAny>) -> PyResult<Option<T>>,
) -> PyResult<T> {
    arguments.iter().filter(|(_, value)| !value.is_none()).try_fold(T::default(), |options, (name, value)| {
        let name: String = name.extract()?;
        set(options, &name, &value)?
            .ok_or_else(|| PyTypeError::new_err(format!("unexpected keyword argument '{name}'")))
    })
}

pub fn for_compressing(arguments: &Bound<PyDict>) -> PyResult<Options> {
    fold(arguments, |options: Options, name, value| {
        Ok(Some(match name {
            // Any level that is out of range gets the library's message.
            "level" => options.level(value.extract::<i64>()?.try_into().unwrap_or(0)),
            "threads" => options.threads(value.extract()?),
            "block_size" => options.block_size(value.extract()?),
            "memory_limit" => options.memory_limit(value.extract::<u64>()?),
            "keys" => options.keys(all_named(value)?),
            "lang" => options.language(named::<Language>(value)?),
            "markup" => options.markup(named::<Markup>(value)?),
            "method" => options.method(named::<Method>(value)?),
            "unit" => options.unit(named::<Unit>(value)?),
            "pipeline" => options.pipeline(named::<Pipeline>(value)?),
            "lexicon" => options.lexicon(lexicon(value)?),
            _ => return Ok(None),
        }))
    })
}

pub fn for_decoding(arguments: &Bound<PyDict>) -> PyResult<DecodeOptions> {
    fold(arguments, |options: DecodeOptions, name, value| {
        Ok(Some(match name {
            "threads" => options.threads(value.extract()?),
            "memory_limit" => options.memory_limit(value.extract::<u64>()?),
            "output_limit" => options.output_limit(value.extract::<u64>()?),
            "lexicon" => options.lexicon(lexicon(value)?),
            _ => return Ok(None),
        }))
    })
}

pub fn for_surveying(arguments: &Bound<PyDict>) -> PyResult<Settings> {
    fold(arguments, |settings: Settings, name, value| {
        Ok(Some(match name {
            "unit" => settings.units(all_named(value)?),
            "lang" => settings.language(named::<Language>(value)?),
            "cut" => settings.cut(named(value)?),
            "markup" => settings.markup(named::<Markup>(value)?),
            "encoding" => settings.text_encoding(named::<slabik::TextEncoding>(value)?),
            "compress" => settings.compress(value.is_truthy()?),
            _ => return Ok(None),
        }))
    })
}
