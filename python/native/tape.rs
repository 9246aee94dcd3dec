//! Records as a flat list of steps: a worker parses them, and the thread with the GIL only makes the objects.

use ahash::AHashMap;
use pyo3::prelude::*;
use pyo3::types::{PyDict, PyList, PyString};
use slabik::query::{Event, Record};
use std::ops::Range;

/// Data with ever new names must not fill the memory with them.
const MAX_NAMES: usize = 1 << 12;

enum Step {
    Object,
    List,
    End,
    Name(Range<usize>),
    Text(Range<usize>),
    Null,
}

#[derive(Default)]
pub struct Tape {
    steps: Vec<Step>,
    text: String,
}

/// The strings for the names that have been met, which are shared by all records.
#[derive(Default)]
pub struct Names(AHashMap<String, Py<PyString>>);

impl Names {
    fn get<'py>(&mut self, py: Python<'py>, name: &str) -> Bound<'py, PyString> {
        if let Some(known) = self.0.get(name) {
            return known.bind(py).clone();
        }
        let string = PyString::new(py, name);
        if self.0.len() < MAX_NAMES {
            self.0.insert(name.to_owned(), string.clone().unbind());
        }
        string
    }
}

enum Container<'py> {
    Object(Bound<'py, PyDict>),
    List(Bound<'py, PyList>),
}

impl Tape {
    /// About the bytes that it holds.
    pub fn size(&self) -> usize {
        self.text.len() + self.steps.len() * size_of::<Step>()
    }

    pub fn push(&mut self, record: &Record) {
        record.walk(|event| {
            let mut keep = |text: &str| {
                self.text.push_str(text);
                self.text.len() - text.len()..self.text.len()
            };
            self.steps.push(match event {
                Event::Object => Step::Object,
                Event::List => Step::List,
                Event::End => Step::End,
                Event::Name(name) => Step::Name(keep(name)),
                Event::Text(text) => Step::Text(keep(text)),
                _ => Step::Null,
            });
        });
    }

    /// A dictionary for each record.
    pub fn to_list<'py>(&self, py: Python<'py>, names: &mut Names) -> PyResult<Bound<'py, PyList>> {
        let records = PyList::empty(py);
        let (mut open, mut name) = (vec![Container::List(records.clone())], None);
        for step in &self.steps {
            let mut add = |value: &Bound<'py, PyAny>| match open.last().expect("the list of records stays open") {
                Container::Object(object) => object.set_item(name.take(), value),
                Container::List(list) => list.append(value),
            };
            match step {
                Step::Name(range) => name = Some(names.get(py, &self.text[range.clone()])),
                Step::Text(range) => add(&PyString::new(py, &self.text[range.clone()]))?,
                Step::Null => add(py.None().bind(py))?,
                Step::Object => {
                    let object = PyDict::new(py);
                    add(&object)?;
                    open.push(Container::Object(object));
                }
                Step::List => {
                    let list = PyList::empty(py);
                    add(&list)?;
                    open.push(Container::List(list));
                }
                Step::End => drop(open.pop()),
            }
        }
        Ok(records)
    }
}
