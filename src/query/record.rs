//! One XML element, with its original bytes.

use super::elements::{Elements, Event};
use super::json;
use super::prolog::Prolog;
use std::borrow::Cow;
use std::ops::Range;
use std::sync::Arc;

/// A well-formed element. It shares a buffer of a few hundred KB with its neighbours, so copy what you keep for long.
#[derive(Clone)]
pub struct Record {
    pub(super) buffer: Arc<Vec<u8>>,
    pub(super) range: Range<usize>,
    pub(super) offset: u64,
    pub(super) prolog: Arc<Prolog>,
}

impl Record {
    /// Where it starts in the original.
    pub fn offset(&self) -> u64 {
        self.offset
    }

    /// Its exact bytes, except that UTF-16, UTF-32 and the East Asian encodings are converted to UTF-8.
    pub fn as_bytes(&self) -> &[u8] {
        &self.buffer[self.range.clone()]
    }

    /// Its markup and text, decoded from the document's encoding.
    pub fn text(&self) -> Cow<'_, str> {
        self.prolog.charset().decode(self.as_bytes())
    }

    /// Calls `visit` with the events of its content as one object, in the shape of Python's xmltodict.
    ///
    /// An attribute is named `@name`. A child with nothing but text is a string, an empty one is null, and
    /// any other is an object with its text as `#text`. Children of the same name make a list.
    pub fn walk(&self, visit: impl FnMut(Event)) {
        Elements::new(&self.text()).walk(&self.prolog, visit);
    }

    /// Appends that object as JSON, on one line and without a line end.
    pub fn write_json(&self, out: &mut Vec<u8>) {
        let mut writer = json::Writer::new(out);
        self.walk(|event| writer.write(event));
    }
}

impl std::fmt::Debug for Record {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.debug_struct("Record").field("offset", &self.offset).field("text", &self.text()).finish()
    }
}
