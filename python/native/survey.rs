//! Surveying the alphabet of texts.

use crate::error::{exception, named};
use crate::options;
use crate::texts::{self, Found};
use crate::worker;
use pyo3::prelude::*;
use pyo3::types::PyDict;
use slabik::DecodeOptions;
use slabik::stats::{self, JsonOptions};

#[pyclass(module = "slabik._native")]
pub struct Survey {
    /// It goes to a worker for each file with the names of its texts, and is lost if that fails.
    state: Option<(stats::Survey, Vec<String>)>,
    options: DecodeOptions,
    keeps_bytes: bool,
}

impl Survey {
    fn take(&mut self) -> PyResult<(stats::Survey, Vec<String>)> {
        self.state.take().ok_or_else(|| exception(None, "the survey is over"))
    }
}

#[pymethods]
impl Survey {
    #[new]
    fn new(settings: &Bound<PyDict>, options: &Bound<PyDict>) -> PyResult<Self> {
        Ok(Self {
            state: Some((stats::Survey::new(&options::for_surveying(settings)?), Vec::new())),
            options: options::for_decoding(options)?,
            keeps_bytes: options::is_given(settings, "encoding")?,
        })
    }

    /// Counts each text in `file`, and returns a note on each member that has none.
    fn add(&mut self, file: Bound<PyAny>, name: Option<String>, can_seek: bool) -> PyResult<Vec<String>> {
        let ((mut survey, mut names), options, keeps_bytes) = (self.take()?, self.options.clone(), self.keeps_bytes);
        let (state, notes) = worker::run(file, name.clone(), move |file| {
            let (mut walker, mut notes) = (texts::walker(file, name.as_deref(), can_seek, &options), Vec::new());
            survey.share_memory(&walker)?;
            loop {
                match texts::next_text(&mut walker, keeps_bytes, false)? {
                    Found::Text(member) => {
                        names.push(Vec::from_iter(name.as_deref().into_iter().chain(member.name())).join(":"));
                        survey.add(&mut walker).map_err(|error| member.locate(error))?;
                    }
                    Found::Skipped(note) => notes.push(named(name.as_deref(), note)),
                    Found::End => return Ok(((survey, names), notes)),
                }
            }
        })?;
        self.state = Some(state);
        Ok(notes)
    }

    /// The report as JSON, with the `top` symbols of each unit.
    fn finish(&mut self, py: Python, top: usize) -> PyResult<String> {
        let (survey, names) = self.take()?;
        worker::run(py.None().into_bound(py), None, move |_| {
            Ok(survey.finish().to_json(&JsonOptions::new().names(&names).top(top)))
        })
    }
}
