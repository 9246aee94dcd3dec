//! The bytes of the lines of a Python file: those of one split, or of each text in it.

use crate::file::File;
use crate::options;
use crate::reader::take;
use crate::texts::{self, Found};
use crate::worker::{self, Worker};
use pyo3::prelude::*;
use pyo3::types::PyDict;
use slabik::query::{LineSplit, Member, MemberKind, Walker};
use slabik::{Error, Result, TextEncoding};
use std::io::{BufRead, Seek};

enum Source {
    Split(Box<dyn BufRead>),
    Whole { walker: Box<Walker<File>>, member: Option<Member> },
}

impl Source {
    fn read(&mut self, count: usize) -> Result<Vec<u8>> {
        match self {
            Self::Split(lines) => Ok(take(lines, count)?),
            Self::Whole { member: None, .. } => Ok(Vec::new()),
            Self::Whole { walker, member: Some(member) } => {
                take(walker, count).map_err(|error| member.locate(error.into()))
            }
        }
    }

    fn next_text(&mut self, is_in_folder: bool) -> Result<Found> {
        let Self::Whole { walker, member } = self else { return Ok(Found::End) };
        let found = texts::next_text(walker, false, is_in_folder)?;
        *member = if let Found::Text(next) = &found { Some(next.clone()) } else { None };
        Ok(found)
    }
}

#[derive(IntoPyObject)]
enum Next {
    /// Its name in its archive, and whether it is a document, whose text is in UTF-8.
    Text((Option<String>, bool)),
    Note(String),
}

#[pyclass(module = "slabik._native")]
pub struct Lines(Worker<Source>);

#[pymethods]
impl Lines {
    /// A `split` can be read at once. Without one, `next_text` moves to each text.
    #[new]
    fn new(
        file: Bound<PyAny>,
        name: Option<String>,
        options: &Bound<PyDict>,
        split: Option<Vec<u8>>,
    ) -> PyResult<Self> {
        let options = options::for_decoding(options)?;
        let open = |name: Option<String>| {
            move |file| match split {
                Some(split) => Ok(Source::Split(Box::new(LineSplit::from_bytes(&split)?.text(file, &options)?))),
                None => {
                    let walker = Box::new(texts::walker(file, name.as_deref(), true, &options));
                    Ok(Source::Whole { walker, member: None })
                }
            }
        };
        Worker::new(file, name.clone(), open(name)).map(Self)
    }

    /// The next text, a note on a member that has none, or `None` at the end.
    fn next_text(&mut self, py: Python, is_in_folder: bool) -> PyResult<Option<Next>> {
        Ok(match self.0.call(py, move |source| source.next_text(is_in_folder))? {
            Found::Text(member) => {
                Some(Next::Text((member.name().map(str::to_owned), member.kind() == MemberKind::Document)))
            }
            Found::Skipped(note) => Some(Next::Note(self.0.named(note))),
            Found::End => None,
        })
    }

    /// Up to `count` bytes, and none at the end of the text.
    fn read(&mut self, py: Python, count: usize) -> PyResult<Vec<u8>> {
        self.0.call(py, move |source| source.read(count))
    }
}

/// The splits of a file, or none if it has to be read whole.
#[pyfunction]
pub fn line_splits(
    file: Bound<PyAny>,
    name: Option<String>,
    options: &Bound<PyDict>,
    size: u64,
) -> PyResult<Vec<Vec<u8>>> {
    let options = options::for_decoding(options)?;
    worker::run(file, name.clone(), move |mut file| {
        let splits = match slabik::query::line_splits(file.clone(), size) {
            Err(Error::NotSlabik { .. }) => Vec::new(),
            outcome => outcome?,
        };
        file.rewind()?;
        // To see what a `.syl` file holds takes decoding a block, which a file of one split is spared.
        let is_divided =
            splits.len() > 1 && texts::is_divisible(&mut texts::walker(file, name.as_deref(), true, &options))?;
        Ok(splits.iter().filter(|_| is_divided).map(LineSplit::to_bytes).collect())
    })
}

/// The standard name of the encoding with this `label`.
#[pyfunction]
pub fn encoding_name(label: &str) -> PyResult<&'static str> {
    options::parse(label).map(TextEncoding::name)
}
